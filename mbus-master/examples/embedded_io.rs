//! Reads a heat meter over any UART that implements the `embedded-io` traits.
//!
//! `read_energy` is what goes into firmware. The rest stands in for the board and the meter.

use std::{collections::VecDeque, convert::Infallible, time::Instant};

use embedded_io::{ErrorType, Read, ReadReady, Write};
use mbus_app::{Decimal, Quantity, Telegram, Unit};
use mbus_master::{Baud, Config, Operation, PrimaryAddress, Readout, Step};

#[derive(Debug)]
enum Failure {
    Uart,
    Bus(mbus_master::Error),
    NoEnergy,
}

/// The UART is set to 2400 baud, 8E1.
fn read_energy(
    uart: &mut (impl Read + ReadReady + Write),
    millis: impl Fn() -> u32,
    address: PrimaryAddress,
) -> Result<Decimal, Failure> {
    let mut readout = Readout::new(address, Config::new(Baud::B2400));
    let mut buffer = [0; 16];
    loop {
        match readout.poll(millis()) {
            // A buffered UART may hold the request back until it is flushed.
            Step::Send(bytes) => {
                uart.write_all(bytes).and_then(|()| uart.flush()).map_err(|_| Failure::Uart)?
            }
            // A board may sleep here, until a byte comes or the time is up.
            Step::Wait(_) if matches!(uart.read_ready(), Ok(false)) => {}
            Step::Wait(_) => match uart.read(&mut buffer) {
                Ok(len) => readout.receive(millis(), &buffer[..len]),
                // A parity error is a sign of a collision, so it is passed on as noise.
                Err(_) => readout.receive(millis(), &[0]),
            },
            Step::Item(frame) => {
                let energy = Telegram::from_frame(frame)
                    .and_then(|telegram| telegram.current(Quantity::Energy, Unit::WATT_HOUR));
                if let Ok(energy) = energy {
                    return Ok(energy);
                }
            }
            Step::Done(result) => return Err(result.map_or_else(Failure::Bus, |()| Failure::NoEnergy)),
        }
    }
}

fn read_demo_meter() -> Result<Decimal, Failure> {
    let start = Instant::now();
    read_energy(&mut UartWithMeter::default(), || start.elapsed().as_millis() as u32, PrimaryAddress(5))
}

#[test]
fn the_energy_is_read_through_a_buffered_uart() {
    assert_eq!(read_demo_meter().unwrap(), 12_345_000.into());
}

fn main() {
    match read_demo_meter() {
        Ok(energy) => println!("{energy} Wh"),
        Err(Failure::Bus(error)) => panic!("{error}"),
        Err(failure) => panic!("{failure:?}"),
    }
}

#[derive(Default)]
struct UartWithMeter {
    unsent: Vec<u8>,
    received: VecDeque<u8>,
}

impl ErrorType for UartWithMeter {
    type Error = Infallible;
}

impl Write for UartWithMeter {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.unsent.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        self.received.extend(match std::mem::take(&mut self.unsent)[..] {
            [0x10, 0x40, ..] => &[0xE5][..],
            _ => &[0x68, 7, 7, 0x68, 0x08, 5, 0x78, 0x02, 0x06, 0x39, 0x30, 0xF6, 0x16],
        });
        Ok(())
    }
}

impl ReadReady for UartWithMeter {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(!self.received.is_empty())
    }
}

impl Read for UartWithMeter {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        let len = buffer.len().min(self.received.len());
        buffer.iter_mut().zip(self.received.drain(..len)).for_each(|(to, byte)| *to = byte);
        Ok(len)
    }
}
