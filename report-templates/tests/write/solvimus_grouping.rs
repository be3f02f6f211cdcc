//! Meters, readouts and value indexes, against a plain model of their rules.

use proptest::prelude::*;
use report_templates::solvimus::{MeterColumn, Report, Template, ValueColumn};

use crate::*;

/// Heads of records with one data byte. The long ones differ only in their last byte.
const HEADS: [&str; 7] = [
    "01 16",
    "41 16",
    "01 96 3c",
    "01 03",
    "01 7c 06 616161616161",
    "01 7c 06 616161616162",
    "01 7c 04 61616161",
];

#[derive(Clone, Debug)]
struct Sent {
    meter: u32,
    seconds: i64,
    heads: Vec<&'static str>,
    goes_on: bool,
}

/// A meter, and the codes of its values with the number of their repeat.
type Meter = (u32, Vec<(&'static str, usize)>);

struct Readout {
    meter: usize,
    last: Sent,
    /// The index and the number of each value.
    values: Vec<(usize, u8)>,
}

fn model(sent: &[Sent], limit: u32) -> (Vec<Entry<'static>>, Vec<Meter>, Vec<Readout>) {
    let (mut entries, mut meters, mut readouts) = (Vec::new(), Vec::<Meter>::new(), Vec::<Readout>::new());
    let mut number = 0;
    for telegram in sent {
        let meter = meters.iter().position(|own| own.0 == telegram.meter).unwrap_or_else(|| {
            meters.push((telegram.meter, Vec::new()));
            meters.len() - 1
        });
        let last = readouts.iter().rposition(|readout| readout.meter == meter);
        let open =
            last.filter(|at| readouts[*at].last.goes_on && readouts[*at].last.seconds == telegram.seconds);
        let open = open.unwrap_or_else(|| {
            readouts.push(Readout { meter, last: telegram.clone(), values: Vec::new() });
            readouts.len() - 1
        });
        let (readout, list, mut payload) = (&mut readouts[open], &mut meters[meter].1, Vec::new());
        readout.last = telegram.clone();
        for head in &telegram.heads {
            number += 1;
            payload.extend(bytes(head).into_iter().chain([number]));
            if limit == 0 || readout.values.len() < limit as usize {
                let key = (*head, readout.values.iter().filter(|(index, _)| list[*index].0 == *head).count());
                if !list.contains(&key) {
                    list.push(key);
                }
                readout.values.push((list.iter().position(|own| *own == key).unwrap(), number));
            }
        }
        payload.extend(telegram.goes_on.then_some(0x1F));
        entries.push(at(telegram.seconds, wired(telegram.meter, &payload)).with_max_values(limit));
    }
    (entries, meters, readouts)
}

/// Few layouts, so that they recur.
fn telegrams() -> impl Strategy<Value = Vec<Sent>> {
    let layout = (prop::collection::vec(prop::sample::select(&HEADS[..]), 0..6), any::<bool>());
    let picks = prop::collection::vec((1..4u32, 0..3i64, any::<prop::sample::Index>()), 0..20);
    (prop::collection::vec(layout, 1..4), picks).prop_map(|(layouts, picks)| {
        let send = |(meter, seconds, pick): (_, _, prop::sample::Index)| {
            let (heads, goes_on) = pick.get(&layouts).clone();
            Sent { meter, seconds, heads, goes_on }
        };
        picks.into_iter().map(send).collect()
    })
}

impl Readout {
    fn value(&self, index: usize) -> Option<String> {
        self.values.iter().find(|value| value.0 == index).map(|value| value.1.to_string())
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn csv_has_a_row_for_each_readout(sent in telegrams(), limit in 0..8u32) {
        let (entries, meters, readouts) = model(&sent, limit);
        let groups = meters.iter().map(|meter| meter.1.len()).max().unwrap_or(0);
        let expected = readouts.iter().map(|readout| {
            let cells = (0..groups).map(|index| format!(";{}", readout.value(index).unwrap_or_default()));
            format!("{};{}{}", readout.meter, 1_767_225_600 + readout.last.seconds, cells.collect::<String>())
        });
        let template = Template::csv("", &[MeterColumn::Index, MeterColumn::Timestamp], &[ValueColumn::Value]);
        let text = solvimus_text(&Report::new(template.with_header_line(false), SERIAL, time(0)), &entries);
        prop_assert_eq!(text.replace('"', ""), expected.collect::<Vec<_>>().join("\n"));
    }

    #[test]
    fn json_has_an_entry_for_each_readout_of_a_value(sent in telegrams(), limit in 0..8u32) {
        let (entries, meters, readouts) = model(&sent, limit);
        let tree: serde_json::Value = serde_json::from_slice(&solvimus_bytes(&solvimus("json-1"), &entries)).unwrap();
        let written = tree["muc"]["meter"].as_array().unwrap();
        prop_assert_eq!(written.len(), meters.len());
        for (number, (meter, (id, list))) in written.iter().zip(&meters).enumerate() {
            prop_assert_eq!(&meter["METER_ID"], &format!("{id:08}"));
            prop_assert_eq!(meter["data"].as_array().unwrap().len(), list.len());
            for index in 0..list.len() {
                let expected = readouts.iter().filter(|readout| readout.meter == number).filter_map(|readout| {
                    let created = 1_767_225_600 + readout.last.seconds;
                    Some(serde_json::json!({"T_MUC": created, "T": 0, "VAL": readout.value(index)?}))
                });
                prop_assert_eq!(&meter["data"][index]["entry"], &expected.collect::<serde_json::Value>());
            }
        }
    }
}

#[test]
fn a_raw_reports_count_decides_on_the_readouts() {
    let (more, plain) = (wired(1, &bytes("01 16 01 1f")), wired(1, &bytes("01 16 02")));
    let rows = |entries: &[Entry<'_>]| solvimus_text(&solvimus("csv-0"), entries).lines().count();
    assert_eq!(rows(&[more, more.with_place_in_readout(0)]), 2);
    assert_eq!(rows(&[plain, plain.with_place_in_readout(1)]), 1);
}
