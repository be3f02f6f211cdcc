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
            Step::Send(bytes) => uart.write_all(bytes).map_err(|_| Failure::Uart)?,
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

fn main() {
    let (mut uart, start) = (UartWithMeter::default(), Instant::now());
    match read_energy(&mut uart, || start.elapsed().as_millis() as u32, PrimaryAddress(5)) {
        Ok(energy) => println!("{energy} Wh"),
        Err(Failure::Bus(error)) => panic!("{error}"),
        Err(failure) => panic!("{failure:?}"),
    }
}

#[derive(Default)]
struct UartWithMeter(VecDeque<u8>);

impl ErrorType for UartWithMeter {
    type Error = Infallible;
}

impl Write for UartWithMeter {
    fn write(&mut self, request: &[u8]) -> Result<usize, Infallible> {
        self.0.extend(match request {
            [0x10, 0x40, ..] => &[0xE5][..],
            _ => &[0x68, 7, 7, 0x68, 0x08, 5, 0x78, 0x02, 0x06, 0x39, 0x30, 0xF6, 0x16],
        });
        Ok(request.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl ReadReady for UartWithMeter {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(!self.0.is_empty())
    }
}

impl Read for UartWithMeter {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        let len = buffer.len().min(self.0.len());
        buffer.iter_mut().zip(self.0.drain(..len)).for_each(|(to, byte)| *to = byte);
        Ok(len)
    }
}
