//! A listener against simulated receivers on loopback.
#![cfg(feature = "radio")]

use std::{
    io::{Read, Write},
    net::TcpListener,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

use mbus_host::{
    Received, Time,
    mbus_app::{DeviceType, Framing, Header, Identity, MeterId},
    port::{PortName, Server},
    radio::*,
    wmbus::{Encoder, MAX_FRAME_LEN, receiver::SimulatedStick},
};

fn telegram(id: u32, framing: Framing) -> Vec<u8> {
    let meter = Identity::new(MeterId::from_bcd(id), "XYZ".parse().unwrap(), 1, DeviceType::WATER);
    let mut buffer = [0; MAX_FRAME_LEN];
    Encoder::wireless(meter, framing)
        .encode(&Header::short(), &[0x01, 0x16, 7], &mut buffer)
        .unwrap()
        .to_vec()
}

/// Serves each client a receiver that hears these meters.
fn play(model: Model, ids: &[u32]) -> PortName {
    let mut player = Player::new(model);
    for id in ids {
        player.add(&Received::new(telegram(*id, Framing::FormatA)).with_rssi(-60 - *id as i16)).unwrap();
    }
    let server = Server::bind("0").unwrap();
    let name = server.name().clone();
    thread::spawn(move || while player.serve(&mut server.accept().unwrap()).is_ok() {});
    name
}

fn summary(event: Event) -> String {
    match event {
        Event::Telegram(arrival) => format!("meter {}", arrival.bytes()[4]),
        Event::Fault(Fault::Lost(_)) => "lost".into(),
        Event::Fault(Fault::Silent(_)) => "silent".into(),
        other => format!("{other:?}"),
    }
}

fn loopback() -> (TcpListener, PortName) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let name = format!("tcp://{}", listener.local_addr().unwrap()).parse().unwrap();
    (listener, name)
}

#[test]
fn every_model_gives_each_telegram_once_with_its_time_and_level() {
    for &model in Model::ALL {
        let start = Time::now().instant();
        let mut listener = Listener::new(play(model, &[1, 1, 2, 1, 3]), model);
        assert!(matches!(listener.next(), Some(Event::Listening)), "{model}");
        let framing = if model == Model::Cul { Framing::FormatA } else { Framing::Stripped };
        for id in 1..=3 {
            let Some(Event::Telegram(arrival)) = listener.next() else { panic!("{model}") };
            assert_eq!((arrival.framing(), arrival.bytes()), (Some(framing), &telegram(id, framing)[..]));
            assert_eq!(arrival.rssi(), Some(-60 - id as i16));
            assert!((start..=Time::now().instant()).contains(&arrival.time().unwrap().instant()));
        }
    }
}

#[test]
fn a_silent_receiver_is_opened_and_set_up_again() {
    let listener =
        Listener::new(play(Model::Cul, &[]), Model::Cul).with_silence_limit(Duration::from_millis(50));
    assert_eq!(listener.take(3).map(summary).collect::<Vec<_>>(), ["Listening", "silent", "Listening"]);
}

#[test]
fn an_unplugged_receiver_gives_its_last_telegram_and_is_set_up_again() {
    let (server, name) = loopback();
    thread::spawn(move || {
        for id in 1..=2 {
            let mut stream = server.accept().unwrap().0;
            let mut stick = SimulatedStick::new(Model::Im871a);
            while stick.setups() == 0 {
                let mut byte = [0];
                stream.read_exact(&mut byte).unwrap();
                stream.write_all(stick.answer(&mut &byte[..]).unwrap_or_default()).unwrap();
            }
            let false_start = [0xA5, 0x82, 0x03, 0xFF];
            let frame = stick.hear(None, &telegram(id, Framing::Stripped), -70).unwrap();
            stream.write_all(&[&false_start, frame].concat()).unwrap();
        }
    });
    let events: Vec<_> = Listener::new(name, Model::Im871a).take(6).map(summary).collect();
    assert_eq!(events, ["Listening", "meter 1", "lost", "Listening", "meter 2", "lost"]);
}

#[test]
fn a_port_that_cannot_be_opened_is_named_and_tried_again() {
    let folder = tempfile::tempdir().unwrap();
    let device = folder.path().join("stick").display().to_string();
    for event in Listener::new(device.parse().unwrap(), Model::Cul).take(2) {
        assert!(
            matches!(&event, Event::Fault(fault @ Fault::Open(_)) if fault.to_string().starts_with(&device))
        );
    }
}

#[test]
fn another_thread_stops_a_listener_but_never_within_an_rc1180s_command_state() {
    let (server, name) = loopback();
    let stop = Arc::new(AtomicBool::new(false));
    let listener = Listener::new(name, Model::Rc1180).with_mode(Mode::C).with_stop(stop.clone());
    let listening = thread::spawn(move || listener.count());

    let mut stream = server.accept().unwrap().0;
    let mut stick = SimulatedStick::new(Model::Rc1180);
    let mut received = Vec::new();
    let mut byte = [0];
    while stream.read_exact(&mut byte).is_ok() {
        stop.store(true, Ordering::Relaxed);
        received.extend(byte);
        stream.write_all(stick.answer(&mut &byte[..]).unwrap_or_default()).unwrap();
    }
    assert_eq!((&received[..], listening.join().unwrap()), (&b"\x000G\x09X"[..], 0));
}

#[test]
fn a_player_can_start_over() {
    let mut player = Player::new(Model::Iu891a).with_repeat(Duration::from_millis(50));
    player.add(&Received::new(telegram(1, Framing::Stripped))).unwrap();
    assert!(player.add(&Received::new([0xE5])).is_err());
    let server = Server::bind("0").unwrap();
    let listener = Listener::new(server.name().clone(), Model::Iu891a);
    thread::spawn(move || player.serve(&mut server.accept().unwrap()));
    assert_eq!(listener.take(3).map(summary).collect::<Vec<_>>(), ["Listening", "meter 1", "meter 1"]);
}

#[test]
fn a_port_that_is_no_port_is_refused_unopened() {
    for wrong in ["", "tcp://", "tcp://localhost", "tcp://localhost:0", "tcp://localhost:80800", "tcp://:1"] {
        assert!(wrong.parse::<PortName>().is_err(), "{wrong}");
    }
    for (name, is_tcp) in [("COM3", false), ("tcp://[::1]:10001/", true)] {
        assert_eq!(name.parse::<PortName>().map(|name| name.is_tcp()), Ok(is_tcp));
    }
}
