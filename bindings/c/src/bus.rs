//! Starting a conversation on a wired bus.

use core::{ffi::c_char, mem::MaybeUninit};

use mbus_master::{
    Baud, Command, Config, Effort, PrimaryAddress, Readout, Scan, SecondaryAddress, SetAddress, Target,
};

use crate::{
    opaque,
    pointer::{given, unused, valid},
    status::{Outcome, mbus_status, run},
    text,
};

/// One conversation of the bus master. It does no I/O and reads no clock: `mbus_bus_poll` says what to do.
///
/// Run one at a time. One that is dropped half-way needs no clean-up.
#[repr(C)]
pub struct mbus_bus {
    pub(crate) opaque: [MaybeUninit<u64>; 208],
}

/// How the bus is reached. Start with `mbus_bus_config_init`, and change what differs.
#[repr(C)]
pub struct mbus_bus_config {
    /// From 300 to 38400. A character is always 8E1.
    pub baud: u32,
    /// The longest silence before a reply or within it, or 0 for one that suits the rate.
    pub timeout_ms: u32,
    /// The least silence between a reply and the next request.
    pub pause_ms: u32,
    /// How many zero bytes are sent before each request, to wake a battery meter.
    pub wake_up_zeros: u16,
    /// The most telegrams that a readout takes.
    pub max_telegrams: u16,
    /// The subcode of an application select before a readout, or -1 for none.
    pub application: i16,
    /// How often a request is sent again.
    pub retries: u8,
    /// Whether the bus is behind a network gateway, which needs longer timeouts.
    pub is_gateway: bool,
    reserved: [u64; 4],
}

/// Whom a conversation is with: `{.address = 5}` or `{.secondary = "12345678"}`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct mbus_target {
    /// The primary address. It counts only if `secondary` is empty.
    pub address: u8,
    /// A meter's ID, or the 16 digits of its secondary address as libmbus writes them. `f` is a wildcard.
    pub secondary: [c_char; 17],
}

/// How far a secondary search goes for meters that the reply of another one hides.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum mbus_effort {
    MBUS_EFFORT_NORMAL = 0,
    MBUS_EFFORT_QUICK = 1,
    MBUS_EFFORT_THOROUGH = 2,
}

const EFFORTS: [(mbus_effort, Effort); 3] = [
    (mbus_effort::MBUS_EFFORT_NORMAL, Effort::Normal),
    (mbus_effort::MBUS_EFFORT_QUICK, Effort::Quick),
    (mbus_effort::MBUS_EFFORT_THOROUGH, Effort::Thorough),
];

pub enum Machine {
    Readout(Readout),
    Scan(Scan),
    SetAddress(SetAddress),
    Command(Command),
}

impl From<Target> for mbus_target {
    fn from(target: Target) -> Self {
        match target {
            Target::Primary(address) => Self { address: address.0, ..Self::default() },
            Target::Secondary(address) => Self {
                address: PrimaryAddress::SELECTED.0,
                secondary: text::field(|out| out.display(&address)),
            },
            _ => Self { address: PrimaryAddress::SELECTED.0, ..Self::default() },
        }
    }
}

fn to_target(target: Option<&mbus_target>) -> Outcome<Target> {
    let target = given(target)?;
    let bytes = target.secondary.map(|letter| letter.to_ne_bytes()[0]);
    let digits =
        valid(core::ffi::CStr::from_bytes_until_nul(&bytes).ok().and_then(|text| text.to_str().ok()))?;
    if digits.is_empty() {
        return Ok(PrimaryAddress(target.address).into());
    }
    valid(digits.parse::<SecondaryAddress>().ok()).map(Into::into)
}

fn to_config(config: Option<&mbus_bus_config>) -> Outcome<Config> {
    let config = given(config)?;
    unused(&config.reserved)?;
    let baud = valid(Baud::from_rate(config.baud))?;
    let usual = if config.is_gateway { Config::gateway(baud) } else { Config::new(baud) };
    let timed = if config.timeout_ms == 0 { usual } else { usual.with_timeout_ms(config.timeout_ms) };
    Ok(timed
        .with_retries(config.retries)
        .with_pause_ms(config.pause_ms)
        .with_wake_up_zeros(config.wake_up_zeros))
}

/// A byte, or none for -1.
fn to_subcode(subcode: i16) -> Outcome<Option<u8>> {
    (subcode != -1).then(|| valid(subcode.try_into().ok())).transpose()
}

/// Ends the earlier conversation even if the new one cannot start, so that it is not run by mistake.
fn start(bus: Option<&mut MaybeUninit<mbus_bus>>, machine: impl FnOnce() -> Outcome<Machine>) -> mbus_status {
    run(|| {
        let bus = given(bus)?.write(mbus_bus { opaque: opaque::empty() });
        bus.opaque = opaque::hold(machine()?);
        Ok(())
    })
}

/// Fills in the defaults for a serial port at this rate, which is usually 2400.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_config_init(
    config: Option<&mut MaybeUninit<mbus_bus_config>>,
    baud: u32,
) -> mbus_status {
    run(|| {
        let config = given(config)?.write(mbus_bus_config {
            baud,
            timeout_ms: 0,
            pause_ms: Config::DEFAULT_PAUSE_MS,
            wake_up_zeros: 0,
            max_telegrams: Readout::DEFAULT_MAX_TELEGRAMS,
            application: -1,
            retries: Config::DEFAULT_RETRIES,
            is_gateway: false,
            reserved: [0; 4],
        });
        to_config(Some(config)).map(drop)
    })
}

/// Starts to read a meter from its first telegram to its last. Each is an `MBUS_STEP_FRAME`, once.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_read(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
    target: Option<&mbus_target>,
) -> mbus_status {
    start(bus, || {
        let own = given(config)?;
        let readout =
            Readout::new(to_target(target)?, to_config(config)?).with_max_telegrams(own.max_telegrams);
        Ok(Machine::Readout(match to_subcode(own.application)? {
            Some(subcode) => readout.with_application(subcode),
            None => readout,
        }))
    })
}

/// Starts to try the primary addresses from 0 to 250. Whatever answers is an `MBUS_STEP_FOUND`.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_scan_primary(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
) -> mbus_status {
    start(bus, || Ok(Machine::Scan(Scan::primary(to_config(config)?))))
}

/// Starts to search for meters by their IDs, with an `mbus_effort`. Each is an `MBUS_STEP_FOUND`.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_scan_secondary(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
    effort: i32,
) -> mbus_status {
    start(bus, || {
        let (_, effort) = valid(EFFORTS.into_iter().find(|(constant, _)| *constant as i32 == effort))?;
        Ok(Machine::Scan(Scan::secondary(to_config(config)?).with_effort(effort)))
    })
}

/// Starts to find out who answers to one address. Do so before you read an address that meters may share.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_scan_at(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
    target: Option<&mbus_target>,
) -> mbus_status {
    start(bus, || Ok(Machine::Scan(Scan::at(to_target(target)?, to_config(config)?))))
}

/// Starts to give a meter a new primary address, if the target is one meter and the address is free.
/// The meter at its new address is an `MBUS_STEP_FOUND`.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_set_address(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
    target: Option<&mbus_target>,
    address: u8,
) -> mbus_status {
    start(bus, || {
        Ok(Machine::SetAddress(SetAddress::new(
            to_target(target)?,
            PrimaryAddress(address),
            to_config(config)?,
        )))
    })
}

/// Starts to see whether a meter is there.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_ping(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
    target: Option<&mbus_target>,
) -> mbus_status {
    start(bus, || Ok(Machine::Command(Command::ping(to_target(target)?, to_config(config)?))))
}

/// Starts to reset a meter's application. `subcode` picks the data set that it sends from then on, or is -1.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_reset_application(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
    target: Option<&mbus_target>,
    subcode: i16,
) -> mbus_status {
    start(bus, || {
        let reset = Command::application_reset(to_target(target)?, to_subcode(subcode)?, to_config(config)?);
        Ok(Machine::Command(reset))
    })
}

/// Starts to tell a meter to change to `baud`. Then switch the port and ping it at once, or it falls back.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_set_baud(
    bus: Option<&mut MaybeUninit<mbus_bus>>,
    config: Option<&mbus_bus_config>,
    target: Option<&mbus_target>,
    baud: u32,
) -> mbus_status {
    start(bus, || {
        Ok(Machine::Command(Command::set_baud(
            to_target(target)?,
            valid(Baud::from_rate(baud))?,
            to_config(config)?,
        )))
    })
}
