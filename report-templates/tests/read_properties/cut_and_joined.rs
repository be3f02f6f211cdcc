//! Reports of every template that are cut at any byte, joined to any other, or given row numbers.

use mbus_app::Value;
use proptest::{
    strategy::{Strategy, ValueTree},
    test_runner::TestRunner,
};
use report_templates::read::{BUFFER_LEN, Content, Format, Reader};

use crate::round_trip::{self, Sample, Template};

const WITHOUT_VALUES: [&str; 2] = [
    "#key;value\r\ntime;2026-03-01 10:00:00\r\nserial-number;0016002609\r\nevent;boot\r\n",
    "#serial-number;created;level;message\r\n0016002609;2026-03-01 10:00:00;1;low; check it\r\n",
];

#[derive(Clone, Debug, PartialEq)]
struct Fact {
    /// What the value is said to be.
    meaning: String,
    /// `None` if it is invalid.
    value: Option<String>,
    meter_time: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
struct Readout {
    format: Format,
    /// The meter's ID and the time.
    origin: String,
    facts: Vec<Fact>,
}

#[derive(Debug, Default)]
struct Outcome {
    readouts: Vec<Readout>,
    faults: Vec<&'static str>,
    may_be_cut: bool,
}

fn read(report: &[u8]) -> Outcome {
    let (mut reader, mut outcome) = (Reader::new(report), Outcome::default());
    while let Some(row) = reader.next_row() {
        let Ok(row) = row.inspect_err(|error| outcome.faults.push(error.kind().name())) else { continue };
        outcome.may_be_cut |= row.may_be_cut();
        let mut facts = Vec::new();
        row.decode(&mut wmbus::Decoder::new(&wmbus::NoKeys), &mut [0; BUFFER_LEN], |meter, reading| {
            let Ok(reading) = reading.inspect_err(|error| outcome.faults.push(error.kind().name())) else {
                return;
            };
            let register = (reading.function(), reading.storage(), reading.tariff(), reading.subunit());
            let what = (reading.quantity(), reading.unit(), reading.modifiers().collect::<Vec<_>>());
            facts.push(Fact {
                meaning: format!("{meter:?} {what:?} {register:?} {:?}", reading.description()),
                value: Some(reading.reported_value())
                    .filter(|value| *value != Value::Invalid)
                    .map(|value| format!("{value:?}")),
                meter_time: reading.meter_time().map(|time| time.to_string()),
            });
        });
        if matches!(row.content(), Content::Readings(_) | Content::Telegram { .. }) {
            let origin = format!("{:?} {:?}", row.meter().id(), row.created());
            outcome.readouts.push(Readout { format: row.format(), origin, facts });
        }
    }
    outcome
}

/// Meters with each kind of cell in the last place, and two with the single value that makes the narrowest rows.
fn constructed() -> Vec<Sample> {
    let volume = [0x04, 0x13, 0x15, 0x31, 0x00, 0x00];
    let faulty_flow = [0x02, 0xBB, 0x18, 0x12, 0x00];
    let date = [0x02, 0x6C, 0x5F, 0x31];
    let text = [0x0D, 0xFD, 0x11, 0x05, b'2', b';', b'"', b'1', b'a'];
    let sample = |readouts: Vec<(u8, Vec<u8>)>, label: &str| Sample {
        readouts,
        label: label.into(),
        has_comma: true,
        is_latin1: false,
    };
    let varied = vec![
        (7, [&volume[..], &faulty_flow, &date].concat()),
        (0, [&volume[..], &text].concat()),
        (7, [&volume[..], &[0x0F, 0x12, 0x34]].concat()),
    ];
    vec![
        sample(varied, "Flat \"1\";\nleft"),
        sample(vec![(1, volume.into())], ""),
        sample(vec![(2, text.into())], ""),
    ]
}

fn random(count: usize) -> Vec<Sample> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| crate::sample().new_tree(&mut runner).unwrap().current()).collect()
}

/// Each different report that the templates make of the samples, if it reads without a fault.
fn reports(samples: &[Sample], is_wanted: impl Fn(&Template) -> bool) -> Vec<(Vec<u8>, Outcome)> {
    let templates = round_trip::value_templates().into_iter().filter(is_wanted);
    let written =
        templates.flat_map(|template| samples.iter().map(move |sample| round_trip::report(template, sample)));
    let mut reports: Vec<_> = written.chain(WITHOUT_VALUES.map(Vec::from)).collect();
    reports.sort();
    reports.dedup();
    let outcomes = reports.into_iter().map(|report| (read(&report), report));
    outcomes
        .filter(|(outcome, _)| outcome.faults.is_empty())
        .map(|(outcome, report)| (report, outcome))
        .collect()
}

fn is_csv(template: &Template) -> bool {
    !matches!(template, Template::Solvimus(own) if !own.name().starts_with("csv"))
}

/// Whether it stands for a family of templates, where trying them all would take too long.
fn is_typical(template: &Template) -> bool {
    match template {
        Template::Elvaco(own) => [2102, 2108, 2111, 3106].contains(&own.number()),
        Template::Solvimus(own) => {
            ["csv-0", "csv-1", "csv-3", "csv-6", "csv-10", "json-1"].contains(&own.name())
        }
    }
}

/// Whether a cut report gave only what the whole one gives, apart from the last number of an Elvaco row.
fn gives_nothing_wrong(cut: &Outcome, whole: &Outcome) -> bool {
    cut.readouts.iter().enumerate().all(|(place, readout)| {
        let Some(original) = whole.readouts.get(place).filter(|original| original.origin == readout.origin)
        else {
            return false;
        };
        let is_warned_of =
            cut.may_be_cut && place + 1 == cut.readouts.len() && readout.format == Format::ElvacoDecoded;
        readout.facts.iter().enumerate().all(|(index, fact)| {
            let is_last_number = is_warned_of
                && index + 1 == readout.facts.len()
                && fact.value.as_ref().is_none_or(|value| value.starts_with("Number"));
            original.facts.get(index).is_some_and(|own| {
                own.meaning == fact.meaning
                    && (own.value == fact.value || is_last_number)
                    && (own.meter_time == fact.meter_time || fact.meter_time.is_none())
            })
        })
    })
}

/// Whether a gateway could have written just this start of a report.
fn is_whole(start: &[u8], cut: &Outcome, whole: &Outcome) -> bool {
    let text = String::from_utf8_lossy(start);
    let last_line = text.trim_end().lines().last().unwrap_or("");
    let is_one_line = !text.trim_end().contains('\n');
    let has_whole_rows = whole.readouts.starts_with(&cut.readouts);
    match whole.readouts.first().map(|readout| readout.format) {
        // A header line that names no value, and has no row below it, is an empty report.
        _ if is_one_line && cut.readouts.is_empty() => !text.contains("Value0") && !text.contains("-value,"),
        Some(Format::SolvimusXml | Format::SolvimusJson) => cut.readouts == whole.readouts,
        // The first row of CSV-0 or CSV-1 may have any number of values.
        Some(Format::SolvimusCsv) if cut.readouts.len() == 1 && !text.starts_with('"') => true,
        Some(Format::SolvimusCsv | Format::SolvimusRaw) => has_whole_rows,
        _ => has_whole_rows && text.ends_with(['\r', '\n']) && !last_line.contains("device-identification"),
    }
}

fn check_every_cut(report: &[u8], whole: &Outcome) {
    assert!(!whole.may_be_cut, "{}", String::from_utf8_lossy(report));
    for start in (1..report.len()).map(|len| &report[..len]) {
        let cut = read(start);
        let text = || String::from_utf8_lossy(start);
        assert!(gives_nothing_wrong(&cut, whole), "{}\n{cut:?}", text());
        assert!(
            cut.may_be_cut || !cut.faults.is_empty() || is_whole(start, &cut, whole),
            "silent: {}",
            text()
        );
    }
}

#[test]
fn a_report_that_is_cut_at_any_byte_says_so_and_gives_no_wrong_value() {
    let samples = constructed();
    let mut all = reports(&samples, is_csv);
    all.extend(reports(&samples[1..2], |template| !is_csv(template)));
    assert!(all.len() > 55, "{}", all.len());
    all.iter().for_each(|(report, whole)| check_every_cut(report, whole));
}

#[test]
fn so_does_one_of_random_readouts() {
    reports(&random(2), is_typical).iter().for_each(|(report, whole)| check_every_cut(report, whole));
}

/// Every template with a single value, and one of each kind with the other samples, with none and with no value.
fn reports_to_join() -> Vec<(Vec<u8>, Outcome)> {
    let mut samples = constructed();
    samples.push(Sample { readouts: Vec::new(), ..samples[0].clone() });
    samples.push(Sample { readouts: vec![(3, Vec::new())], ..samples[1].clone() });
    let mut all = reports(&[samples.remove(1)], |_| true);
    all.extend(reports(&samples, is_typical));
    all
}

fn readings(outcomes: &[&Outcome]) -> Vec<(String, Fact)> {
    let readouts = outcomes.iter().flat_map(|outcome| &outcome.readouts);
    readouts
        .flat_map(|readout| readout.facts.iter().map(|fact| (readout.origin.clone(), fact.clone())))
        .collect()
}

#[test]
fn any_reports_that_are_joined_at_a_line_end_give_all_their_readings() {
    let all = reports_to_join();
    for (first, one) in &all {
        for (second, other) in &all {
            let line_end = if first.ends_with(b"\n") { "" } else { "\n" };
            let report = [first, line_end.as_bytes(), second].concat();
            let joined = read(&report);
            let is_right = joined.faults.is_empty() && readings(&[&joined]) == readings(&[one, other]);
            assert!(is_right, "{}\n{joined:?}", String::from_utf8_lossy(&report));
        }
    }
}

#[test]
fn any_reports_that_are_joined_without_one_give_all_or_a_fault_and_nothing_wrong() {
    let all = reports_to_join();
    for (first, one) in &all {
        for (second, other) in &all {
            let report = [first.trim_ascii_end(), second].concat();
            let joined = read(&report);
            let (found, expected) = (readings(&[&joined]), readings(&[one, other]));
            let is_real = |readout: &Readout| {
                one.readouts.iter().chain(&other.readouts).any(|own| own.origin == readout.origin)
            };
            // A last cell that is no number is withheld from an Elvaco row without its line end.
            let is_like = |(origin, fact): &(String, Fact), own: &(String, Fact)| {
                (origin, &fact.meaning) == (&own.0, &own.1.meaning)
                    && (*fact == own.1 || joined.may_be_cut && fact.value.is_none())
            };
            let is_right = found.iter().all(|reading| expected.iter().any(|own| is_like(reading, own)))
                && (found.len() == expected.len() || !joined.faults.is_empty());
            assert!(
                is_right && joined.readouts.iter().all(is_real),
                "{}\n{joined:?}",
                String::from_utf8_lossy(&report)
            );
        }
    }
}

#[test]
fn a_header_line_or_a_document_that_is_joined_to_a_solvimus_report_costs_nothing() {
    let all = reports(&constructed()[1..2], |_| true);
    for (first, one) in
        all.iter().filter(|(_, whole)| whole.readouts.first().is_some_and(|first| first.format.is_utc()))
    {
        for (second, other) in all.iter().filter(|(report, _)| !report[0].is_ascii_digit()) {
            let report = [first.trim_ascii_end(), second].concat();
            let joined = read(&report);
            let is_right = joined.faults.is_empty() && readings(&[&joined]) == readings(&[one, other]);
            assert!(is_right, "{}\n{joined:?}", String::from_utf8_lossy(&report));
        }
    }
}

#[test]
fn a_column_of_row_numbers_changes_nothing() {
    let samples: Vec<_> =
        constructed().into_iter().map(|sample| Sample { label: "Flat 1".into(), ..sample }).collect();
    for (report, whole) in reports(&samples, is_csv) {
        let report = String::from_utf8(report).unwrap();
        let separator = if report.starts_with("METER_ADDRESS") { ',' } else { ';' };
        for first in ["", "0"] {
            let number = |place: usize| if place == 0 { first.into() } else { place.to_string() };
            let lines = report.split_inclusive('\n').enumerate();
            let numbered: String =
                lines.map(|(place, line)| format!("{}{separator}{line}", number(place))).collect();
            let outcome = read(numbered.as_bytes());
            assert!(
                outcome.faults.is_empty() && outcome.readouts == whole.readouts,
                "{numbered}\n{outcome:?}"
            );
        }
    }
}

#[test]
fn no_row_is_read_under_the_header_line_above_a_damaged_one() {
    let damages: [fn(&str) -> String; 5] = [
        |header| {
            header.replace("created", "made").replace("Timestamp", "Time").replace("READING_DATE", "DATE")
        },
        |header| {
            header
                .replace("device-identification", "7")
                .replace("\"DeviceId\"", "7")
                .replace("METER_ADDRESS", "ID")
        },
        |header| header.replace([';', ','], "|"),
        |header| header.replace(['e', 'E'], "ä"),
        |header| format!("# {}", header.replace([';', ','], " ")),
    ];
    let all = reports(&constructed()[1..2], is_csv);
    let with_header =
        || all.iter().filter(|(report, whole)| !report[0].is_ascii_digit() && !whole.readouts.is_empty());
    for (first, one) in with_header() {
        for (second, other) in with_header() {
            let (header, rows) = str::from_utf8(second).unwrap().split_once('\n').unwrap();
            for damage in damages {
                let report = [first, &b"\n"[..], damage(header).as_bytes(), b"\n", rows.as_bytes()].concat();
                let joined = read(&report);
                // A raw row needs no header line.
                let expected = if other.readouts[0].format == Format::ElvacoRaw {
                    &joined.readouts
                } else {
                    &one.readouts
                };
                assert!(
                    !joined.faults.is_empty() && joined.readouts == *expected,
                    "{}\n{joined:?}",
                    String::from_utf8_lossy(&report)
                );
            }
        }
    }
}
