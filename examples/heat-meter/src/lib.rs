//! Firmware logic that reads one wired heat meter, without `std` or a heap.

#![no_std]

use mbus_app::{Decimal, ErrorKind, MeterId, Modifier, Quantity, Register, Status, Telegram, Unit};
use mbus_master::{Baud, Config, Operation, Readout, Step};

/// A UART at 2400 baud, 8E1, and a clock.
pub trait Board {
    /// Sends all of `bytes`.
    fn write(&mut self, bytes: &[u8]);
    /// Waits up to `ms` for a byte. One with a parity error counts too, as it shows a collision.
    fn read_within(&mut self, ms: u32) -> Option<u8>;
    /// Milliseconds since any moment. They may wrap around.
    fn millis(&self) -> u32;
}

/// The heat delivered so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heat {
    pub energy: Decimal,
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Bus(mbus_master::Error),
    Telegram(mbus_app::Error),
    /// The meter says that it is faulty.
    Faulty(Status),
    NoEnergy,
}

/// Reads the meter's telegrams up to the first that has its current energy.
pub fn read_heat(board: &mut impl Board, meter: MeterId) -> Result<Heat, Error> {
    let mut readout = Readout::new(meter, Config::new(Baud::B2400));
    loop {
        match readout.poll(board.millis()) {
            Step::Send(bytes) => board.write(bytes),
            Step::Wait(ms) => {
                let byte = board.read_within(ms);
                readout.receive(board.millis(), byte.as_slice());
            }
            Step::Item(frame) => {
                if let Some(heat) = heat_in(&Telegram::from_frame(frame).map_err(Error::Telegram)?)? {
                    return Ok(heat);
                }
            }
            Step::Done(result) => return Err(result.map_or_else(Error::Bus, |()| Error::NoEnergy)),
        }
    }
}

fn heat_in(telegram: &Telegram<'_>) -> Result<Option<Heat>, Error> {
    if let Some(status) = telegram.header().status().filter(|status| status.has_permanent_error()) {
        return Err(Error::Faulty(status));
    }
    // Units are never converted, and heat meters count in any of these.
    for unit in [Unit::WATT_HOUR, Unit::JOULE, Unit::CALORIE] {
        let plain = Register::new(Quantity::Energy, unit);
        // A meter that also counts cooling may mark its heat as forward.
        for register in [plain.with_modifiers(&[Modifier::FORWARD]), plain] {
            match telegram.number(register) {
                Ok(energy) => return Ok(Some(Heat { energy, unit })),
                Err(error) if error.kind() == ErrorKind::NoSuchValue => {}
                Err(error) => return Err(Error::Telegram(error)),
            }
        }
    }
    Ok(None)
}
