//! What scripts may rely on since the first release: commands, flags, their values, JSON keys and CSV
//! columns. These lists only ever grow.

mod common;
#[allow(dead_code, reason = "it serves the bus tests too")]
#[path = "bus/simulation.rs"]
mod simulation;

use std::collections::BTreeSet;

use common::*;
use mbus_app::Framing;
use serde_json::Value;
use wmbus::Encoder;

const KEYS: &str = "--key --meters";
const DECODER: &str = "--framing=auto,wired,stored,a,b,stripped --assume-decrypted --lenient \
                       --require=decrypted,authenticated --reject-replays";
const BUS: &str = "--port --baud --timeout --retries --trace";
const FORMAT: &str = "--format=table,json,csv";
const REPORT: &str = "--template --list --serial --time --decimal-separator=point,comma --obis --out --post \
                      --encoding=latin-1,latin1,iso-8859-1,utf-8,utf8 --timeout --user-agent";
const FLAGS: &[(&str, &[&str])] = &[
    ("decode", &[FORMAT, KEYS, DECODER, "--explain"]),
    ("report", &[REPORT, KEYS, DECODER]),
    ("scan", &[FORMAT, BUS, "--secondary --effort=quick,normal,thorough"]),
    ("read", &[FORMAT, BUS, KEYS, "--format=hex --address --id --max-telegrams"]),
    ("set-address", &[FORMAT, BUS, "--address --id --to"]),
    ("simulate", &["--listen --port --baud --trace"]),
    ("completions", &[]),
];

const JSON_KEYS: &str = "link id manufacturer version device_type access_number status security created gateway \
    label position records content manufacturer_data more_records_follow application_error alarm withheld \
    contained contained.id contained.records error error.kind error.offset error.message \
    records.dif records.vif records.data records.quantity records.modifiers records.function records.storage \
    records.tariff records.subunit records.unit records.value records.recurring records.flagged_value \
    records.unprotected records.obis records.description records.label records.time \
    records.profile records.profile.value records.profile.time records.profile.storage";

const CSV_COLUMNS: &str = "link,id,manufacturer,version,device_type,access_number,status,security,created,gateway,\
    label,dif,vif,data,quantity,modifiers,function,storage,tariff,subunit,unit,value,time,unprotected,obis,\
    description,manufacturer_data,more_records_follow,error";

const SCAN_COLUMNS: &str = "address,id,manufacturer,version,device_type,secondary_address,device_type_name";

#[test]
fn every_flag_is_there_with_its_values() {
    for (command, groups) in FLAGS {
        let help = mbus(&[command, "-h"], "");
        assert_eq!(help.status, 0, "{command}");
        for flag in groups.iter().flat_map(|group| group.split(' ')) {
            let (flag, values) = flag.split_once('=').unwrap_or((flag, ""));
            let is_listed = |line: &str| line.split_whitespace().next() == Some(flag);
            assert!(help.text().lines().any(is_listed), "{command} {flag}");
            for value in values.split_terminator(',') {
                // A value is checked before the help that follows it is printed.
                assert_eq!(mbus(&[command, flag, value, "-h"], "").status, 0, "{command} {flag} {value}");
            }
        }
    }
    assert_eq!(mbus(&["decode", "--format", "nonsense", "-h"], "").status, 2);
    assert!(mbus(&["decode", "-h"], "").text().contains("MBUS_KEY"));
}

fn collect_keys(value: &Value, path: &str, keys: &mut BTreeSet<String>) {
    for (key, member) in value.as_object().into_iter().flatten() {
        keys.insert(format!("{path}{key}"));
        collect_keys(member, &format!("{path}{key}."), keys);
    }
    value.as_array().into_iter().flatten().for_each(|element| collect_keys(element, path, keys));
}

#[test]
fn every_json_key_is_printed() {
    let key = KEY.parse().unwrap();
    let radio = || Encoder::wireless(meter("2"), Framing::Stripped);
    let inner = radio().encode(&mbus_app::Header::short(), &VOLUME, &mut [0; 64]).unwrap().to_vec();
    let records = [
        &[0x0D, 0xFD, 0x3B, inner.len() as u8][..],
        &inner,
        &[0x02, 0x6C, 0xE1, 0xF1, 0x01, 0x93, 0x18, 5],
        &[0x42, 0x6C, 0x1F, 0x31, 0x41, 0x16, 100],
        &[0x4D, 0x96, 0x1F, 4, 0x71, 0xFE, 5, 1],
        &[0x4D, 0x96, 0x1E, 4, 0x71, 0xFE, 5, 1],
        &[0x1F, 0xAB],
    ];
    let appended = encoded(radio().with_mode5(&key).with_plain_tail(&VOLUME), &VOLUME);
    let (error, alarm) = ("680404680801700881 16", "6804046808017101 7b 16");
    let lines = [&wired("1", &records.concat()), &appended, error, alarm, "6803036808010000"].join("\n");
    let elvaco = "#serial-number;device-position;device-identification;created;volume,m3,inst-value,0,0,0\n\
                  1;Cellar;12345678;2026-01-02 03:04:05;1\n";
    let solvimus = "\"Timestamp\";\"DeviceId\";\"User\";\"Value0\";\"Scale0\";\"Unit0\";\"Description0\";\"User0\";\"Timestamp0\"\n\
                    60;\"XYZ-12345678-01-07\";\"Flat\";\"1\";1e0;\"m^3\";\"Volume\";\"Cold\";60\n";

    let mut keys = BTreeSet::new();
    for (flags, input) in
        [(&[][..], &*lines), (&["--require", "decrypted"], &appended), (&[], elvaco), (&[], solvimus)]
    {
        let run = mbus(&[&["decode", "--format", "json", "--key", KEY], flags].concat(), input);
        run.objects().iter().for_each(|object| collect_keys(object, "", &mut keys));
    }
    assert_eq!(Vec::from_iter(JSON_KEYS.split(' ').filter(|key| !keys.contains(*key))), [""; 0]);
}

#[test]
fn every_csv_column_is_in_its_place() {
    let text = mbus(&["decode", "--format", "csv"], wired("1", &VOLUME)).text();
    let [header, row] = [0, 1].map(|line| Vec::from_iter(text.lines().nth(line).unwrap().split(',')));
    assert!(header.starts_with(&Vec::from_iter(CSV_COLUMNS.split(','))), "{header:?}");
    assert_eq!(row.len(), header.len());
}

#[test]
fn a_found_meter_has_every_key_and_column() {
    let simulation = simulation::Simulation::over_tcp(&wired("1", &VOLUME));
    simulation::with_growing_timeout(|timeout| {
        let scan =
            |format| simulation.run(&format!("scan --secondary --effort quick --format {format} {timeout}"));
        assert!(scan("csv").text().starts_with(SCAN_COLUMNS));
        let meter = &scan("json").objects()[0];
        assert!(SCAN_COLUMNS.split(',').all(|key| meter.get(key).is_some()), "{meter}");
    });
}
