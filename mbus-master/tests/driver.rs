//! The blocking driver, in real time.

mod common;

use std::{error::Error as _, io, net::TcpListener, thread, time::Duration};

use common::*;
use mbus_frame::Frame;
use mbus_master::*;

const FIVE: PrimaryAddress = PrimaryAddress(5);

/// A port to one meter, which hears only its own rate.
struct Uart {
    meter: Simulator,
    meter_baud: Baud,
    /// The rate that it takes when told to change.
    next_meter_baud: Baud,
    loses_acknowledgement: bool,
    baud: Baud,
    reply: Vec<u8>,
}

impl Port for Uart {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.baud == self.meter_baud {
            self.reply = self.meter.answer(Frame::parse(bytes).unwrap());
            if bytes.get(6) == Some(&0xBD) {
                self.meter_baud = self.next_meter_baud;
                self.reply.retain(|_| !self.loses_acknowledgement);
            }
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        if self.reply.is_empty() {
            thread::sleep(timeout);
            return Err(io::ErrorKind::TimedOut.into());
        }
        io::Read::read(&mut &std::mem::take(&mut self.reply)[..], buffer)
    }

    fn set_baud(&mut self, baud: Baud) -> io::Result<()> {
        self.baud = baud;
        Ok(())
    }
}

#[test]
fn the_port_follows_the_meter_to_its_new_rate_or_stays() {
    for (next_meter_baud, loses_acknowledgement) in
        [(Baud::B9600, false), (Baud::B9600, true), (Baud::B38400, false)]
    {
        let (meter, baud) = (simulator(&[Meter::unused(1, 5)]), Baud::B38400);
        let uart =
            Uart { meter, meter_baud: baud, next_meter_baud, loses_acknowledgement, baud, reply: vec![] };
        let mut bus = Bus::new(uart, Config::new(baud).with_timeout_ms(1));
        assert_eq!(bus.set_baud(FIVE, Baud::B9600).is_ok(), next_meter_baud == Baud::B9600);
        bus.run(Readout::new(FIVE, bus.config())).unwrap();
        assert_eq!((bus.config().baud(), bus.into_port().baud), (next_meter_baud, next_meter_baud));
    }
}

#[test]
fn a_gateway_is_sent_no_baud_change_and_its_closing_is_no_silent_meter() {
    let gateway = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut bus = Bus::connect(gateway.local_addr().unwrap()).unwrap();
    let error = bus.set_baud(FIVE, Baud::B9600).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Port);
    assert!(error.source().unwrap().to_string().contains("baud rate"));

    drop(gateway.accept().unwrap());
    let error = bus.run(Readout::new(FIVE, bus.config())).unwrap_err();
    assert_eq!((error.kind(), error.target()), (ErrorKind::Closed, FIVE.into()));
}

/// An optical head, which echoes, in front of a meter that sleeps until it has seen the pattern.
struct OpticalHead {
    meter: Simulator,
    parity: Parity,
    pattern: Vec<u8>,
    received: Vec<u8>,
}

impl Port for OpticalHead {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.received.extend(bytes);
        match self.parity {
            Parity::None => self.pattern.extend(bytes),
            Parity::Even if self.pattern.is_empty() => {}
            Parity::Even => self.received.extend(self.meter.answer(Frame::parse(bytes).unwrap())),
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        match io::Read::read(&mut &self.received[..], buffer)? {
            0 => {
                thread::sleep(timeout);
                Err(io::ErrorKind::TimedOut.into())
            }
            len => Ok(self.received.drain(..len).len()),
        }
    }

    fn set_parity(&mut self, parity: Parity) -> io::Result<()> {
        self.parity = parity;
        Ok(())
    }
}

#[test]
fn a_meter_behind_an_optical_head_is_woken_once() {
    let meter = simulator(&[Meter::new(identity(1), 5, &[1, 2])]);
    let head = OpticalHead { meter, parity: Parity::Even, pattern: vec![], received: vec![] };
    let mut bus = Bus::new(Box::new(head), Config::default().with_retries(0)).with_optical_wake_up().unwrap();
    bus.run(Readout::new(FIVE, bus.config())).unwrap();
    assert_eq!(bus.into_port().pattern, [0x55; 528]);
}

#[test]
fn a_gateway_cannot_wake_an_optical_head() {
    let gateway = TcpListener::bind("127.0.0.1:0").unwrap();
    let error = Bus::connect(gateway.local_addr().unwrap()).unwrap().with_optical_wake_up().unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::Unsupported);
}
