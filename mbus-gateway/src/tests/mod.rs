//! The gateway's parts in virtual time. `tests/` has the program from outside.

mod config;
mod deliveries;
mod fixture;
mod intake;
mod schedule;

use std::{fs, time::Duration};

use chrono::{DateTime, Utc};
use mbus_host::{
    Decimal, Framing, Quantity, Received, Time, Unit,
    delivery::ReportFile,
    mbus_app::{DeviceType, Header, Identity},
    wmbus::{Encoder, MAX_FRAME_LEN},
};
use tempfile::TempDir;

use crate::{
    clock::Now,
    decoding,
    gateway::Gateway,
    intake::{Arrival, Intake},
    reporting::Courier,
    setup::Setup,
    store::{Filter, Number, Parcel},
};

const KEY: &str = "000102030405060708090a0b0c0d0e0f";
const RADIO: &str = "[[radio]]\ncommand = ['none']\n";

fn utc(text: &str) -> DateTime<Utc> {
    text.parse().unwrap()
}

fn at(text: &str) -> Now {
    Now { wall: utc(text), uptime: Duration::ZERO }
}

fn later(now: Now, seconds: u64) -> Now {
    let time = Duration::from_secs(seconds);
    Now { wall: now.wall + time, uptime: now.uptime + time }
}

/// A folder with a configuration, whose meters file lists meter 1 with its key, and meter 2.
fn site(tables: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let head = "serial = '77'\ntimezone = 'Europe/Berlin'\nmeters = 'meters.csv'\n";
    fs::write(folder.path().join("gateway.toml"), format!("{head}{tables}")).unwrap();
    fs::write(folder.path().join("meters.csv"), format!("id;key\n1;{KEY}\n2;\n")).unwrap();
    folder
}

fn open(site: &TempDir, now: Now) -> Gateway {
    let setup = Setup::load(&site.path().join("gateway.toml")).unwrap();
    Gateway::open(setup.config, setup.meters, setup.destinations, now).unwrap()
}

fn identity(id: u32) -> Identity {
    Identity::new(id.to_string().parse().unwrap(), "XYZ".parse().unwrap(), 1, DeviceType::WATER)
}

fn volume(litres: u32) -> Vec<u8> {
    [&[0x04, 0x13][..], &litres.to_le_bytes()].concat()
}

fn encoded(encoder: Encoder<'_>, records: &[u8]) -> Vec<u8> {
    encoder.encode(&Header::short(), records, &mut [0; MAX_FRAME_LEN]).unwrap().to_vec()
}

fn plain(id: u32, litres: u32) -> Vec<u8> {
    encoded(Encoder::wireless(identity(id), Framing::Stripped), &volume(litres))
}

/// A telegram of meter 1 whose counter is its volume.
fn authenticated(litres: u32) -> Vec<u8> {
    let key = KEY.parse().unwrap();
    encoded(Encoder::wireless(identity(1), Framing::Stripped).with_mode7(&key, litres), &volume(litres))
}

/// A frame of meter 2 with these bytes behind its address.
fn frame(layers: &[u8]) -> Vec<u8> {
    [&[9 + layers.len() as u8, 0x44][..], &identity(2).to_link_bytes(), layers].concat()
}

/// The same as `plain(2, litres)`, for a receiver that knows the layout.
fn compact(litres: u32) -> Vec<u8> {
    let crc = |bytes: &[u8]| crc::Crc::<u16>::new(&crc::CRC_16_EN_13757).checksum(bytes).to_le_bytes();
    frame(&[&[0x79][..], &crc(&[0x04, 0x13]), &crc(&volume(litres)), &litres.to_le_bytes()].concat())
}

fn hear(intake: &mut Intake<'_>, bytes: Vec<u8>, now: Now) {
    let telegram = Received::new(bytes).with_time(Time::from(now.wall)).with_framing(Framing::Stripped);
    intake.take(Arrival::Radio { source: 0, telegram }, now);
}

/// Takes all steps that are due, and gives the files that were tried.
fn deliver(courier: &mut Courier<'_>, now: Now, is_server_up: bool) -> Vec<ReportFile> {
    let mut files = Vec::new();
    let mut server = |parcels: Vec<Parcel>| {
        let [Parcel::File(file)] = &parcels[..] else { panic!("{parcels:?}") };
        files.push(file.clone());
        if is_server_up { Ok(()) } else { Err("the server is down".into()) }
    };
    while courier.step(|| now, &mut server) {}
    files
}

fn litres_of(readout: &mbus_host::Readout) -> Option<u32> {
    let litres: Decimal = readout.current_in(Quantity::Volume, Unit::LITRE).ok()?;
    Some(litres.to_integer(0)? as u32)
}

fn litres_in(files: &[ReportFile]) -> Vec<u32> {
    let readouts = files.iter().flat_map(|file| mbus_host::read_from(file.name(), file.bytes()));
    readouts.map(|readout| litres_of(&readout.unwrap()).unwrap()).collect()
}

/// The volume of each stored telegram that has one.
fn stored_litres(gateway: &Gateway) -> Vec<u32> {
    let (mut decoder, mut litres) = (gateway.decoder(), Vec::new());
    decoding::each_readout(
        &gateway.reader().unwrap(),
        Filter::between(0, Number::MAX),
        gateway.config.zone,
        |stored| {
            litres.extend(decoding::decode_all(&mut decoder, &stored.telegrams).iter().filter_map(litres_of));
            Ok(())
        },
    )
    .unwrap();
    litres
}
