//! Apator's radio modules and allocators, and the wrapper that stands before some of their telegrams.
//!
//! ```text
//! B6 | n | n bytes, probably a repeater's | the true CI and all that follows it
//! ```

mod at16;
mod eitn;
mod na1;
mod pulse;

pub use at16::Apator16;
pub use eitn::ApatorEitn;
use mbus_app::Identity;
pub use na1::ApatorNa1;
pub use pulse::ApatorPulse;

use crate::meter::Model;

const CI_WRAPPER: u8 = 0xB6;

/// The length of the wrapper that `message` starts with, if it wraps a telegram that `is_own` takes.
fn wrapper_len(sender: Identity, message: &[u8], is_own: fn(Model) -> bool) -> Option<usize> {
    let &[CI_WRAPPER, unknown_len, ..] = message else {
        return None;
    };
    let len = 2 + usize::from(unknown_len);
    is_own(Model::new(sender, *message.get(len)?)).then_some(len)
}
