//! Reads a meter over any UART that implements the `embedded-io-async` traits, as in Embassy.
//!
//! `Bus` is what goes into firmware. The rest stands in for the board and the meter.

use std::{cell::Cell, collections::VecDeque, convert::Infallible, future};

use embassy_futures::select::{Either, select};
use embedded_hal_async::delay::DelayNs;
use embedded_io_async::{ErrorType, Read, Write};
use mbus_app::{Decimal, Quantity, Telegram, Unit};
use mbus_master::{Baud, Config, Frame, LongFrame, Operation, PrimaryAddress, Readout, Simulator, Step};

#[derive(Debug, PartialEq)]
enum Failure {
    Uart,
    Bus(mbus_master::Error),
    NoEnergy,
}

/// The UART is set to 2400 baud, 8E1. It must lose no bytes when a read is cancelled, so take a buffered one.
struct Bus<U, D, C> {
    uart: U,
    delay: D,
    millis: C,
}

impl<U: Read + Write, D: DelayNs, C: Fn() -> u32> Bus<U, D, C> {
    /// Runs the readout up to its next frame, which borrows from the readout.
    async fn next<'r>(&mut self, readout: &'r mut Readout) -> Result<Option<LongFrame<'r>>, Failure> {
        let mut buffer = [0; 16];
        loop {
            match readout.poll_ready((self.millis)()) {
                Step::Send(bytes) => {
                    self.uart.write_all(bytes).await.map_err(|_| Failure::Uart)?;
                    self.uart.flush().await.map_err(|_| Failure::Uart)?;
                }
                Step::Wait(ms) => match select(self.uart.read(&mut buffer), self.delay.delay_ms(ms)).await {
                    Either::First(Ok(len)) => readout.receive((self.millis)(), &buffer[..len]),
                    // A parity error is a sign of a collision, so it is passed on as noise.
                    Either::First(Err(_)) => readout.receive((self.millis)(), &[0]),
                    Either::Second(()) => {}
                },
                Step::Item(()) => return Ok(readout.last_item()),
                Step::Done(result) => return result.map(|()| None).map_err(Failure::Bus),
            }
        }
    }

    async fn read_energy(&mut self, address: PrimaryAddress) -> Result<Decimal, Failure> {
        let mut readout = Readout::new(address, Config::new(Baud::B2400));
        while let Some(frame) = self.next(&mut readout).await? {
            let energy = Telegram::from_frame(frame)
                .and_then(|telegram| telegram.current(Quantity::Energy, Unit::WATT_HOUR));
            if let Ok(energy) = energy {
                return Ok(energy);
            }
        }
        Err(Failure::NoEnergy)
    }
}

fn read_demo_meter(address: PrimaryAddress) -> Result<Decimal, Failure> {
    let mut uart = UartWithMeter::default();
    for telegram in [&[0x08, 5, 0x78, 0x1F][..], &[0x08, 5, 0x78, 0x02, 0x06, 0x39, 0x30]] {
        uart.meter.add(LongFrame::parse_stored(telegram).expect("the telegram has its C, A and CI fields"));
    }
    let nanos = Cell::new(0);
    let mut bus = Bus { uart, delay: VirtualDelay(&nanos), millis: || (nanos.get() / 1_000_000) as u32 };
    embassy_futures::block_on(bus.read_energy(address))
}

fn main() {
    match read_demo_meter(PrimaryAddress(5)) {
        Ok(energy) => println!("{energy} Wh"),
        Err(failure) => panic!("{failure:?}"),
    }
}

#[test]
fn the_energy_is_read_from_the_second_telegram_and_silence_is_an_error() {
    assert_eq!(read_demo_meter(PrimaryAddress(5)), Ok(12_345_000.into()));
    let silence = read_demo_meter(PrimaryAddress(6));
    assert!(matches!(silence, Err(Failure::Bus(error)) if error.kind() == mbus_master::ErrorKind::NoAnswer));
}

/// A delay that moves the clock in the place of waiting.
struct VirtualDelay<'a>(&'a Cell<u64>);

impl DelayNs for VirtualDelay<'_> {
    async fn delay_ns(&mut self, ns: u32) {
        self.0.set(self.0.get() + u64::from(ns));
    }
}

#[derive(Default)]
struct UartWithMeter {
    meter: Simulator,
    unsent: Vec<u8>,
    received: VecDeque<u8>,
}

impl ErrorType for UartWithMeter {
    type Error = Infallible;
}

impl Write for UartWithMeter {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.unsent.extend(bytes);
        Ok(bytes.len())
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        if let Ok(request) = Frame::parse(&std::mem::take(&mut self.unsent)) {
            self.received.extend(self.meter.answer(request));
        }
        Ok(())
    }
}

impl Read for UartWithMeter {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        match self.received.pop_front() {
            Some(byte) => buffer[0] = byte,
            None => future::pending().await,
        }
        Ok(1)
    }
}
