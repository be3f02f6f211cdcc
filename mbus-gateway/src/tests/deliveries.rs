use std::collections::HashSet;

use super::*;
use crate::housekeeping;

fn report(template: &str, every: &str) -> String {
    format!("[[report]]\nname = '{template}'\ntemplate = '{template}'\nto = 'out'\nevery = '{every}'\n")
}

fn text(file: &ReportFile) -> String {
    String::from_utf8_lossy(file.bytes()).into_owned()
}

#[test]
fn a_months_outage_loses_nothing_and_its_backlog_goes_out_in_bounded_files() {
    let site = site(&format!("keep = '2d'\n{RADIO}{}", report("3108", "1d")));
    let mut now = at("2026-03-10T12:00:00Z");
    let (mut tried, mut count) = (Vec::new(), 0);
    for _week in 0..5 {
        let gateway = open(&site, now);
        let (mut intake, mut courier) = (Intake::new(&gateway).unwrap(), Courier::new(&gateway, 0).unwrap());
        for _day in 0..6 {
            for _ in 0..96 {
                now = later(now, 900);
                hear(&mut intake, plain(2, count), now);
                count += 1;
            }
            assert!(intake.flush(now));
            tried.extend(deliver(&mut courier, now, false));
            housekeeping::prune(&gateway, now).unwrap();
        }
        assert_eq!(gateway.troubles().collect::<Vec<_>>(), ["report 3108: the server is down"]);
    }
    assert!(tried.len() == 30 && tried.iter().all(|file| *file == tried[0]));

    let gateway = open(&site, now);
    let files = deliver(&mut Courier::new(&gateway, 0).unwrap(), now, true);
    assert_eq!(files[0], tried[0]);
    assert_eq!(litres_in(&files), Vec::from_iter(0..count));
    assert_eq!(files.iter().map(|file| text(file).lines().count() - 1).collect::<Vec<_>>(), [96, 2000, 784]);

    Intake::new(&gateway).unwrap();
    housekeeping::prune(&gateway, now).unwrap();
    assert_eq!(stored_litres(&gateway), Vec::from_iter(count - 2 * 96 - 1..count));
}

#[test]
fn no_name_comes_twice_on_a_clock_that_jumps() {
    let site = site(&format!("{RADIO}{}", report("2108", "readout")));
    let boots = [
        "1970-01-01T00:00:09Z",
        "2026-10-25T00:30:00Z",
        "1970-01-01T00:00:09Z",
        "2026-10-25T01:30:00Z",
        "2026-10-25T00:29:59Z",
        "2026-10-25T00:29:59Z",
    ];
    let mut files = Vec::new();
    for (litres, now) in (0..).zip(boots.map(at)) {
        let gateway = open(&site, now);
        let mut intake = Intake::new(&gateway).unwrap();
        hear(&mut intake, plain(2, litres), now);
        intake.flush(now);
        files.extend(deliver(&mut Courier::new(&gateway, 0).unwrap(), now, true));
    }
    let times: Vec<_> = files.iter().map(|file| file.name().split('_').nth(2).unwrap()).collect();
    let expected = [
        "19700101010009",
        "20261025023000",
        "19700101010010",
        "20261025023001",
        "20261025022959",
        "20261025023002",
    ];
    assert_eq!(times, expected);
    assert_eq!(litres_in(&files), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn what_came_before_the_clock_was_set_is_kept_as_long_as_what_followed() {
    let site = site(&format!("keep = '2d'\n{RADIO}"));
    let (unset, set) = (at("1970-01-01T00:00:09Z"), at("2026-01-01T00:00:00Z"));
    let gateway = open(&site, unset);
    let mut intake = Intake::new(&gateway).unwrap();
    hear(&mut intake, plain(2, 1), unset);
    hear(&mut intake, plain(2, 2), set);
    intake.finish(set);
    housekeeping::prune(&gateway, later(set, 86_400)).unwrap();
    assert_eq!(stored_litres(&gateway), [1, 2]);
    housekeeping::prune(&gateway, later(set, 3 * 86_400)).unwrap();
    assert!(stored_litres(&gateway).is_empty());
}

#[test]
fn a_full_disk_is_told_and_outlasted() {
    let site = site(&format!("{RADIO}{}", report("2108", "readout")));
    let now = at("2026-01-01T00:00:00Z");
    let gateway = open(&site, now);
    let (mut intake, mut courier) = (Intake::new(&gateway).unwrap(), Courier::new(&gateway, 0).unwrap());
    (0..500).for_each(|litres| hear(&mut intake, plain(2, litres), now));
    assert!(intake.flush(now));

    gateway.store.lock().set_full(true);
    (500..1000).for_each(|litres| hear(&mut intake, plain(2, litres), now));
    assert!(!intake.flush(now));
    assert_eq!(deliver(&mut courier, now, true), []);
    assert_eq!(gateway.troubles().filter(|fault| fault.contains("disk is full")).count(), 2);

    gateway.store.lock().set_full(false);
    assert!(intake.flush(now));
    assert_eq!(litres_in(&deliver(&mut courier, later(now, 5), true)), Vec::from_iter(0..1000));
    assert_eq!(gateway.troubles().count(), 0);
}

#[test]
fn every_template_for_values_gives_each_telegram_once() {
    let is_for_values =
        |template: &mbus_host::Template| template.takes_readouts() && !template.to_string().ends_with("001");
    let templates: Vec<_> =
        mbus_host::Template::all().filter(is_for_values).map(|template| template.to_string()).collect();
    let site =
        site(&format!("{RADIO}{}", templates.iter().map(|name| report(name, "readout")).collect::<String>()));
    let now = at("2026-01-01T00:00:00Z");
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    hear(&mut intake, plain(1, 5), now);
    hear(&mut intake, plain(2, 6), now);
    intake.flush(now);
    for (index, template) in templates.iter().enumerate() {
        let files = deliver(&mut Courier::new(&gateway, index).unwrap(), now, true);
        let readouts = files.iter().flat_map(|file| mbus_host::read_from(file.name(), file.bytes()));
        let ids: Vec<_> = readouts.map(|readout| readout.unwrap().id_text().unwrap()).collect();
        assert_eq!(ids, ["00000001", "00000002"], "{template}");
        assert_eq!(files.iter().map(ReportFile::name).collect::<HashSet<_>>().len(), files.len());
    }
}

#[test]
fn the_gateway_reports_its_new_meters_its_events_its_log_and_its_state() {
    let site =
        site(&format!("{RADIO}{}", ["2001", "2005", "2006", "2007"].map(|name| report(name, "1h")).concat()));
    let now = at("2026-01-01T00:00:00Z");
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    gateway.log.event("boot", "started");
    gateway.sources[0].trouble.raise(&gateway.log, "=gone; for good");
    [plain(1, 5), plain(1, 6), plain(2, 7)].into_iter().for_each(|bytes| hear(&mut intake, bytes, now));
    intake.flush(now);
    let files = |index, hours: u64| {
        deliver(&mut Courier::new(&gateway, index).unwrap(), later(now, 3600 * hours), true)
    };

    let install = files(0, 1);
    assert_eq!(
        (install[0].name(), litres_in(&install)),
        ("77_installreport_20260101020000_2001.csv", vec![5, 7])
    );
    let events: Vec<_> = files(1, 1).iter().map(text).collect();
    assert!(
        events.len() == 2
            && events[0].contains("\nevent;boot\r")
            && events[1].contains("\nevent;radio-failed\r")
    );
    let log = text(&files(2, 1)[0]);
    assert!(log.contains(";6;started\r") && log.contains(";2;\"radio none: =gone; for good\"\r"), "{log}");
    assert!(log.contains(";0;new meter 00000002 on none\r"), "{log}");
    let status = text(&files(3, 1)[0]);
    assert!(
        status.contains("\nboot-time;2026-01-01 01:00:00\r") && status.contains("\nmeters;2\r"),
        "{status}"
    );

    assert_eq!([0, 1, 2, 3].map(|index| files(index, 2).len()), [0, 0, 0, 1]);
}
