//! Every later release must go on from a store of the first format. The file is never made again.
//!
//! A scan had found one wired meter. Its telegram, `authenticated(5)` and `plain(2, 10)` were delivered, and
//! `plain(2, 11)` was in a file that a folder had refused.

use mbus_host::mbus_master::{SecondaryAddress, Target};

use super::*;

#[test]
fn a_store_of_format_1_goes_on() {
    let site = site(&format!(
        "{RADIO}[[report]]\nname = 'billing'\ntemplate = '2108'\nto = 'out'\nevery = 'readout'"
    ));
    fs::write(site.path().join("gateway.db"), include_bytes!("../../tests/format-1.db")).unwrap();
    let now = at("2030-01-01T00:00:00Z");
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    [compact(12), authenticated(5)].into_iter().for_each(|bytes| hear(&mut intake, bytes, now));
    intake.flush(now);
    assert_eq!(stored_litres(&gateway), [412_565, 5, 10, 11, 12]);

    let files = deliver(&mut Courier::new(&gateway, 0).unwrap(), now, true);
    assert_eq!(litres_in(&files), [11, 12]);
    assert_eq!(files[0].name(), "77_valuereport_20261221194747_2108.csv");
    let identity: SecondaryAddress = "234567893a630307".parse().unwrap();
    assert_eq!(gateway.store.lock().found("tcp://127.0.0.1:18472").unwrap(), [Target::from(identity)]);
}
