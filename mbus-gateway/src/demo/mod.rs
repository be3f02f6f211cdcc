//! `mbus-gateway demo`: an ordinary gateway in a temporary folder, with a simulated house around it.

mod house;

use std::{
    env, fs,
    io::{self, Write},
    net::SocketAddr,
    thread,
    time::Duration,
};

use chrono::Utc;
use house::{HOUSE, Place};
use mbus_host::{
    mbus_app::mbus_frame::LongFrame,
    mbus_master::{PrimaryAddress, Simulator, Target},
    port::Server,
};

use crate::{
    Error,
    clock::Now,
    gateway::Gateway,
    intake::{Arrival, Intake},
    service,
    setup::Setup,
};

const HISTORY_SECONDS: i64 = 9 * 86_400;
const HISTORY_STEP: usize = 1800;
const RADIO_PAUSE: Duration = Duration::from_secs(8);
/// The indexes of the two sources in the configuration.
const BUS: usize = 0;
const RADIO: usize = 1;

pub fn run(listen: SocketAddr) -> Result<(), Error> {
    if !listen.ip().is_loopback() {
        return Err("the demo has no password, so it listens on loopback only".into());
    }
    let folder = tempfile::Builder::new().prefix("mbus-gateway-demo-").tempdir()?;
    let bus = Server::bind("0")?;
    let addresses: Vec<u8> = HOUSE.iter().filter_map(|meter| meter.place.address()).collect();
    let program = env::current_exe()?;
    std::os::unix::fs::symlink(program, folder.path().join("simulator"))?;
    let configuration =
        format!(include_str!("gateway.toml"), port = bus.name(), addresses = addresses, listen = listen);
    let file = folder.path().join("gateway.toml");
    fs::write(&file, configuration)?;
    fs::write(folder.path().join("meters.csv"), house::meters_file())?;
    thread::spawn(move || serve_bus(&bus));

    writeln!(
        io::stdout(),
        "The configuration and the reports are in {}. Ctrl-C ends the demo.",
        folder.path().display()
    )?;
    service::run(Setup::load(&file)?, fill_history)
}

fn fill_history(gateway: &Gateway, intake: &mut Intake<'_>) {
    let now = Now::read();
    for time in (now.seconds() - HISTORY_SECONDS..now.seconds()).step_by(HISTORY_STEP) {
        for meter in &HOUSE {
            let Some(telegram) = meter.telegram(time, now.seconds() - time) else { continue };
            let arrival = match meter.place {
                Place::Bus(address) => {
                    let target = Target::from(PrimaryAddress(address)).to_string();
                    Arrival::Wired { source: BUS, target, id: None, telegrams: vec![telegram] }
                }
                Place::Radio(_) => Arrival::Radio { source: RADIO, telegram },
            };
            intake.take(arrival, now);
        }
    }
    intake.flush(now);
    gateway.reports.iter().for_each(|report| report.send_now.make());
}

/// The gateway connects for each cycle, and then finds the meters with new values.
fn serve_bus(server: &Server) {
    while let Ok(mut client) = server.accept() {
        let mut bus = Simulator::new();
        let wired = HOUSE.iter().filter(|meter| meter.place.address().is_some());
        for telegram in wired.filter_map(|meter| meter.telegram(Utc::now().timestamp(), 0)) {
            LongFrame::parse(telegram.bytes()).into_iter().for_each(|frame| bus.add(frame));
        }
        // A broken connection concerns only its cycle.
        let _ = bus.serve(&mut client);
    }
}

/// Plays a software radio, until the gateway ends it.
pub fn transmit() -> Result<(), Error> {
    loop {
        let wireless = HOUSE.iter().filter(|meter| meter.place.address().is_none());
        for telegram in wireless.filter_map(|meter| meter.telegram(Utc::now().timestamp(), 0)) {
            writeln!(io::stdout(), "{telegram}")?;
        }
        thread::sleep(RADIO_PAUSE);
    }
}
