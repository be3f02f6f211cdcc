//! The values of a compact profile.

use core::mem::MaybeUninit;

use mbus_app::Profile;

use crate::{
    decimal::mbus_decimal,
    opaque,
    pointer::given,
    record::{found, mbus_record},
    status::{mbus_status, named, run},
    telegram::{decoded, mbus_telegram},
    time::mbus_time,
};

/// A place among the values of a compact profile, which is a series of readings in one record.
#[repr(C)]
pub struct mbus_profile {
    opaque: [MaybeUninit<u64>; 32],
}

/// One value of a compact profile.
#[repr(C)]
pub struct mbus_profile_entry {
    /// The reading itself, also where the meter sent differences. It is in the unit of the record.
    pub number: mbus_decimal,
    /// Whether `number` holds a reading.
    pub is_valid: bool,
    /// When it was taken. All fields are -1 if that is not known.
    pub time: mbus_time,
    /// Its storage number, or -1.
    pub storage: i64,
    reserved: [u64; 2],
}

/// Starts before the first value of a record of `telegram` whose `is_profile` is true.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_profile_init(
    profile: Option<&mut MaybeUninit<mbus_profile>>,
    telegram: Option<&mbus_telegram>,
    record: Option<&mbus_record>,
) -> mbus_status {
    run(|| {
        let profile = given(profile)?.write(mbus_profile { opaque: opaque::empty() });
        let values = decoded(telegram)?.profile(&found(record)?.record);
        profile.opaque = opaque::hold(values.map_err(|error| named(error.kind().name()))?);
        Ok(())
    })
}

/// Gives the next value, or returns `MBUS_END`.
#[must_use]
#[unsafe(no_mangle)]
pub extern "C" fn mbus_profile_next(
    profile: Option<&mut mbus_profile>,
    entry: Option<&mut MaybeUninit<mbus_profile_entry>>,
) -> mbus_status {
    run(|| {
        let entry = given(entry)?;
        let values: &mut Profile<'static> = opaque::get_mut(&mut given(profile)?.opaque)?;
        let next = values.next().ok_or(mbus_status::MBUS_END)?;
        let number = next.value().to_decimal();
        entry.write(mbus_profile_entry {
            number: number.map_or_else(mbus_decimal::default, Into::into),
            is_valid: number.is_some(),
            time: next.time().into(),
            storage: next.storage().and_then(|storage| storage.try_into().ok()).unwrap_or(-1),
            reserved: [0; 2],
        });
        Ok(())
    })
}
