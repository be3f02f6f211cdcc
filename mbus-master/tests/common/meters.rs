//! Constructed meters.

use std::collections::BTreeSet;

use mbus_app::{DeviceType, Header};
use mbus_frame::{Ci, Control};
use mbus_master::*;

use super::Rng;

#[derive(Clone, Debug)]
pub struct Meter {
    pub identity: Identity,
    pub address: PrimaryAddress,
    pub telegrams: Vec<Vec<u8>>,
}

pub fn identity(id: u32) -> Identity {
    Identity::new(MeterId::from_bcd(id), "XYZ".parse().unwrap(), 1, DeviceType::WATER)
}

impl Meter {
    /// A meter with one telegram for each volume.
    pub fn new(identity: Identity, address: u8, volumes: &[u32]) -> Self {
        let payloads = volumes.iter().enumerate().map(|(index, volume)| {
            let more: &[u8] = if index + 1 < volumes.len() { &[0x1F] } else { &[] };
            [&[0x04, 0x13], &volume.to_le_bytes()[..], more].concat()
        });
        Self::with_payloads(Header::long(identity), address, payloads)
    }

    pub fn with_payloads(
        header: Header,
        address: u8,
        payloads: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Self {
        let address = PrimaryAddress(address);
        let telegrams = payloads
            .into_iter()
            .map(|payload| {
                header.build_frame(address, payload.as_ref(), &mut [0; 261]).unwrap().as_bytes().to_vec()
            })
            .collect();
        Self { identity: header.identity().unwrap(), address, telegrams }
    }

    /// As it leaves the factory: the replies of such meters differ in little but their IDs.
    pub fn unused(id: u32, address: u8) -> Self {
        Self::new(identity(id), address, &[0])
    }
}

pub fn reply(address: u8, ci: u8, data: &[u8]) -> Vec<u8> {
    LongFrame::build(Control::RSP_UD, PrimaryAddress(address), Ci(ci), data.iter().copied(), &mut [0; 261])
        .unwrap()
        .as_bytes()
        .to_vec()
}

pub fn bcd(number: u64) -> u32 {
    u32::from_str_radix(&number.to_string(), 16).unwrap()
}

/// Meters with random IDs at the addresses from 1, each with one to four telegrams.
pub fn random_meters(count: usize, rng: &mut Rng) -> Vec<Meter> {
    let mut ids = BTreeSet::new();
    std::iter::repeat_with(|| {
        let id = MeterId::from_bcd(bcd(rng.below(100_000_000)));
        let manufacturer = rng.pick(&["XYZ", "ABC", "QRS"]).parse().unwrap();
        let identity =
            Identity::new(id, manufacturer, rng.below(4) as u8, DeviceType(rng.pick(&[2, 4, 6, 7])));
        let volumes: Vec<_> = (0..=rng.below(4)).map(|_| rng.below(1 << 24) as u32).collect();
        (identity, volumes)
    })
    .filter(|(identity, _)| ids.insert(identity.id()))
    .take(count)
    .zip(1..)
    .map(|((identity, volumes), address)| Meter::new(identity, address, &volumes))
    .collect()
}

pub fn simulator<'a>(meters: impl IntoIterator<Item = &'a Meter>) -> Simulator {
    let mut simulator = Simulator::new();
    for telegram in meters.into_iter().flat_map(|meter| &meter.telegrams) {
        simulator.add(LongFrame::parse(telegram).unwrap());
    }
    simulator
}

/// Checks that the findings are exactly these meters, each once.
#[track_caller]
pub fn assert_found(findings: &[Finding], meters: &[Meter]) {
    let mut found: Vec<_> = findings
        .iter()
        .map(|finding| (finding.identity(), finding.primary_address(), finding.kind().name()))
        .collect();
    let mut expected: Vec<_> =
        meters.iter().map(|meter| (Some(meter.identity), Some(meter.address), "meter")).collect();
    found.sort();
    expected.sort();
    let phantoms: Vec<_> = found.iter().filter(|finding| !expected.contains(finding)).collect();
    let missed: Vec<_> = expected.iter().filter(|meter| !found.contains(meter)).collect();
    assert_eq!((phantoms, missed), (vec![], vec![]));
    assert_eq!(found, expected);
}
