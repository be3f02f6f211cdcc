//! The one number that is wanted from a telegram.

use core::{ffi::c_char, mem::MaybeUninit, ptr};

use mbus_app::{Decimal, Error, Function, Modifier, Register, Telegram};

use crate::{
    decimal::mbus_decimal,
    pointer::{self, given, unused, valid},
    record::mbus_function,
    status::{mbus_status, named, run},
    telegram::{decoded, mbus_telegram},
};

/// A record has at most ten VIFEs.
const MAX_MODIFIERS: usize = 10;

/// One of a meter's values. Fields that are left 0 mean the plain, current total.
#[repr(C)]
pub struct mbus_register {
    /// As `mbus_record_quantity` writes it.
    pub quantity: *const c_char,
    /// The unit that the number is wanted in, such as "kWh", or "" for a count.
    pub unit: *const c_char,
    /// As `mbus_record_modifiers` writes them, or NULL for none.
    pub modifiers: *const c_char,
    pub storage: u64,
    pub tariff: u32,
    pub subunit: u16,
    /// An `mbus_function`.
    pub function: i32,
    reserved: [u64; 2],
}

/// # Safety
///
/// The strings in `wanted` follow the rule for pointers.
unsafe fn look_up(
    telegram: Option<&mbus_telegram>,
    wanted: Option<&mbus_register>,
    number: Option<&mut MaybeUninit<mbus_decimal>>,
    pick: impl FnOnce(&Telegram<'_>, Register<'_>) -> Result<Decimal, Error>,
) -> mbus_status {
    run(|| {
        let (wanted, number) = (given(wanted)?, given(number)?);
        unused(&wanted.reserved)?;
        // SAFETY: the caller vouches for them.
        let (quantity, unit, names) = unsafe {
            (
                pointer::string(wanted.quantity)?,
                pointer::string(wanted.unit)?,
                pointer::optional_string(wanted.modifiers)?,
            )
        };
        let mut modifiers = [Modifier::FORWARD; MAX_MODIFIERS];
        let mut count = 0;
        for name in names.unwrap_or("").split_ascii_whitespace() {
            *valid(modifiers.get_mut(count))? = valid(name.parse().ok())?;
            count += 1;
        }
        let function = [Function::Instantaneous, Function::Maximum, Function::Minimum, Function::Error]
            .into_iter()
            .find(|function| mbus_function::from(*function) as i32 == wanted.function);
        let register = Register::new(valid(quantity.parse().ok())?, valid(unit.parse().ok())?)
            .with_function(valid(function)?)
            .with_storage(wanted.storage)
            .with_tariff(wanted.tariff)
            .with_subunit(wanted.subunit)
            .with_modifiers(valid(modifiers.get(..count))?);
        number.write(pick(decoded(telegram)?, register).map_err(|error| named(error.kind().name()))?.into());
        Ok(())
    })
}

/// Gives the number to bill: the current value of `quantity`, such as "volume", exactly in `unit`, such as "l".
///
/// It is never a stored, maximum, tariff, backward or unprotected value. It is an error if there is none,
/// if it is invalid, or if several records disagree. `number` is then left as it was.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_current(
    telegram: Option<&mbus_telegram>,
    quantity: *const c_char,
    unit: *const c_char,
    number: Option<&mut MaybeUninit<mbus_decimal>>,
) -> mbus_status {
    let wanted = mbus_register {
        quantity,
        unit,
        modifiers: ptr::null(),
        storage: 0,
        tariff: 0,
        subunit: 0,
        function: mbus_function::MBUS_FUNCTION_INSTANTANEOUS as i32,
        reserved: [0; 2],
    };
    // SAFETY: the rule for pointers covers the strings.
    unsafe { mbus_number(telegram, Some(&wanted), number) }
}

/// As `mbus_current`, for any of a meter's values, such as that of a tariff or of the due date.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_number(
    telegram: Option<&mbus_telegram>,
    wanted: Option<&mbus_register>,
    number: Option<&mut MaybeUninit<mbus_decimal>>,
) -> mbus_status {
    // SAFETY: the rule for pointers covers the strings.
    unsafe { look_up(telegram, wanted, number, |telegram, register| telegram.number_in(register)) }
}

/// As `mbus_number`, rounded to at most `decimals` decimals. It serves where a conversion is not exact,
/// as from J to kWh.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_number_rounded(
    telegram: Option<&mbus_telegram>,
    wanted: Option<&mbus_register>,
    decimals: u8,
    number: Option<&mut MaybeUninit<mbus_decimal>>,
) -> mbus_status {
    // SAFETY: the rule for pointers covers the strings.
    unsafe {
        look_up(telegram, wanted, number, |telegram, register| telegram.number_rounded(register, decimals))
    }
}
