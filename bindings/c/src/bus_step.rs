//! Driving a conversation on a wired bus.

use core::mem::MaybeUninit;

use mbus_master::{Finding, FindingKind, Operation, Sequel, Step};
use {mbus_finding_kind::*, mbus_step_kind::*};

use crate::{
    bus::{Machine, mbus_bus, mbus_target},
    error::{Cause, mbus_error},
    meter::{mbus_meter, or_absent},
    opaque,
    pointer::{self, given, mbus_bytes},
    status::{Outcome, mbus_status, run},
    telegram::{decoded, mbus_telegram},
};

#[repr(i32)]
pub enum mbus_step_kind {
    /// The conversation has ended.
    MBUS_STEP_DONE = 0,
    /// Write `bytes` to the bus.
    MBUS_STEP_SEND = 1,
    /// Wait for up to `wait_ms`, and pass what comes to `mbus_bus_receive`. Polling sooner does no harm.
    MBUS_STEP_WAIT = 2,
    /// `bytes` are a telegram of the meter, to be decoded with `MBUS_FRAMING_WIRED`.
    MBUS_STEP_FRAME = 3,
    /// `finding` answers on the bus.
    MBUS_STEP_FOUND = 4,
}

#[repr(i32)]
pub enum mbus_finding_kind {
    /// Something acknowledges, but sends no telegram.
    MBUS_FINDING_NO_TELEGRAM = 0,
    /// One meter that can be read.
    MBUS_FINDING_METER = 1,
    /// The replies stay damaged. Most likely several meters cannot be told apart.
    MBUS_FINDING_COLLISION = 2,
}

/// Something that answers on the bus.
#[repr(C)]
pub struct mbus_finding {
    pub kind: mbus_finding_kind,
    pub meter: mbus_meter,
    /// Its primary address, or -1 if that is not known.
    pub primary_address: i16,
    /// How to reach it.
    pub target: mbus_target,
}

/// What a conversation wants next.
#[repr(C)]
pub struct mbus_step {
    pub kind: mbus_step_kind,
    pub wait_ms: u32,
    /// They lie in the `mbus_bus`, until the next call with it.
    pub bytes: mbus_bytes,
    pub finding: mbus_finding,
    /// Why the conversation has failed.
    pub error: mbus_error,
    reserved: [u64; 4],
}

impl From<Finding> for mbus_finding {
    fn from(finding: Finding) -> Self {
        Self {
            kind: match finding.kind() {
                FindingKind::Meter => MBUS_FINDING_METER,
                FindingKind::Collision => MBUS_FINDING_COLLISION,
                _ => MBUS_FINDING_NO_TELEGRAM,
            },
            meter: finding.identity().map_or_else(|| mbus_meter::new(finding.id(), None, None), Into::into),
            primary_address: or_absent(finding.primary_address().map(|address| address.0)),
            target: finding.target().into(),
        }
    }
}

impl mbus_step {
    fn new(kind: mbus_step_kind) -> Self {
        let meter = mbus_meter::new(None, None, None);
        let target = mbus_target::default();
        Self {
            kind,
            wait_ms: 0,
            bytes: None.into(),
            finding: mbus_finding { kind: MBUS_FINDING_NO_TELEGRAM, meter, primary_address: -1, target },
            error: mbus_status::MBUS_OK.into(),
            reserved: [0; 4],
        }
    }

    fn done(error: impl Into<mbus_error>) -> Self {
        Self { error: error.into(), ..Self::new(MBUS_STEP_DONE) }
    }

    fn found(finding: Finding) -> Self {
        Self { finding: finding.into(), ..Self::new(MBUS_STEP_FOUND) }
    }

    fn of<T>(step: Step<'_, T>, of_item: impl FnOnce(T) -> Self) -> Self {
        match step {
            Step::Send(bytes) => Self { bytes: bytes.into(), ..Self::new(MBUS_STEP_SEND) },
            Step::Wait(wait_ms) => Self { wait_ms, ..Self::new(MBUS_STEP_WAIT) },
            Step::Item(item) => of_item(item),
            Step::Done(Ok(())) => Self::done(mbus_status::MBUS_END),
            Step::Done(Err(error)) => Self::done(Cause::Bus(error)),
        }
    }
}

fn machine(bus: Option<&mut mbus_bus>) -> Outcome<&mut Machine> {
    opaque::get_mut(&mut given(bus)?.opaque)
}

/// Says what to do next. It returns `MBUS_END` when the conversation is complete, or the error that ends it.
///
/// `now_ms` is any clock in milliseconds that does not run backwards. It may wrap around.
#[must_use]
#[unsafe(no_mangle)]
pub extern "C" fn mbus_bus_poll(
    bus: Option<&mut mbus_bus>,
    now_ms: u32,
    step: Option<&mut MaybeUninit<mbus_step>>,
) -> mbus_status {
    let Some(step) = step else { return mbus_status::MBUS_ERROR_NULL_POINTER };
    let step = step.write(match machine(bus) {
        Ok(Machine::Readout(readout)) => mbus_step::of(readout.poll(now_ms), |frame| mbus_step {
            bytes: frame.as_bytes().into(),
            ..mbus_step::new(MBUS_STEP_FRAME)
        }),
        Ok(Machine::Scan(scan)) => mbus_step::of(scan.poll(now_ms), mbus_step::found),
        Ok(Machine::SetAddress(change)) => mbus_step::of(change.poll(now_ms), mbus_step::found),
        Ok(Machine::Command(command)) => mbus_step::of(command.poll(now_ms), |never| match never {}),
        Err(status) => mbus_step::done(status),
    });
    step.error.status
}

/// Takes bytes from the bus, however they are split. Pass on a byte with a parity error as any other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_bus_receive(
    bus: Option<&mut mbus_bus>,
    now_ms: u32,
    bytes: *const u8,
    len: usize,
) -> mbus_status {
    run(|| {
        // SAFETY: the rule for pointers covers `bytes`.
        let bytes = unsafe { pointer::input(bytes, len) }?;
        match machine(bus)? {
            Machine::Readout(readout) => readout.receive(now_ms, bytes),
            Machine::Scan(scan) => scan.receive(now_ms, bytes),
            Machine::SetAddress(change) => change.receive(now_ms, bytes),
            Machine::Command(command) => command.receive(now_ms, bytes),
        }
        Ok(())
    })
}

/// Shows a readout the telegram that its last frame has decoded to, so that it knows whether another follows.
///
/// An encrypted meter needs this, or the readout ends in `MBUS_ERROR_MORE_UNKNOWN`. Call it when you are done
/// with the telegram, before the next poll.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_bus_opened(
    bus: *mut mbus_bus,
    telegram: Option<&mbus_telegram>,
) -> mbus_status {
    run(|| {
        let sequel = Sequel::of(decoded(telegram)?);
        // SAFETY: the rule for pointers covers `bus`. The telegram may borrow from it, and is not read again.
        match machine(unsafe { bus.as_mut() })? {
            Machine::Readout(readout) => readout.set_sequel(sequel),
            _ => return Err(mbus_status::MBUS_ERROR_BAD_STATE),
        }
        Ok(())
    })
}
