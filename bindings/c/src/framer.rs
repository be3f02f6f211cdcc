//! Wired frames out of a stream of bytes.

use core::mem::MaybeUninit;

use ::mbus_frame::{Frame, Framer};

use crate::{
    meter::or_absent,
    opaque,
    pointer::{self, given, mbus_bytes},
    status::{Outcome, mbus_status, mbus_status::MBUS_END, run},
};

/// The length of the longest wired frame.
pub const MBUS_MAX_WIRED_LEN: usize = 261;
const _: () = assert!(MBUS_MAX_WIRED_LEN == Frame::MAX_LEN);

/// Finds wired frames in bytes as a UART delivers them, however they are split and whatever noise is between.
#[repr(C)]
pub struct mbus_framer {
    opaque: [MaybeUninit<u64>; 44],
}

#[repr(i32)]
pub enum mbus_frame_kind {
    /// The byte E5. Noise can look the same, so believe it only when you expect one.
    MBUS_FRAME_ACK = 0,
    /// A request without data.
    MBUS_FRAME_SHORT = 1,
    /// A frame with a CI field, such as a meter's telegram.
    MBUS_FRAME_LONG = 2,
}

/// A copy of one checked wired frame.
#[repr(C)]
pub struct mbus_frame {
    pub kind: mbus_frame_kind,
    /// The C field, or -1 in an acknowledgement.
    pub control: i16,
    /// The A field, or -1 in an acknowledgement.
    pub address: i16,
    pub len: usize,
    /// The whole frame, for `mbus_decode`.
    pub bytes: [u8; MBUS_MAX_WIRED_LEN],
}

impl mbus_frame {
    fn new(kind: mbus_frame_kind, fields: Option<[u8; 2]>, whole: &[u8]) -> Self {
        let mut bytes = [0; MBUS_MAX_WIRED_LEN];
        bytes.iter_mut().zip(whole).for_each(|(place, byte)| *place = *byte);
        let control = or_absent(fields.map(|[control, _]| control));
        let address = or_absent(fields.map(|[_, address]| address));
        Self { kind, control, address, len: whole.len(), bytes }
    }
}

fn hand_over(found: Option<Frame<'_>>, frame: &mut MaybeUninit<mbus_frame>) -> Outcome {
    use mbus_frame_kind::*;
    frame.write(match found.ok_or(MBUS_END)? {
        Frame::Ack => mbus_frame::new(MBUS_FRAME_ACK, None, &[Frame::ACK]),
        Frame::Short(short) => {
            mbus_frame::new(MBUS_FRAME_SHORT, Some([short.control().0, short.address().0]), &short.to_bytes())
        }
        Frame::Long(long) => {
            mbus_frame::new(MBUS_FRAME_LONG, Some([long.control().0, long.address().0]), long.as_bytes())
        }
        _ => return Err(mbus_status::MBUS_ERROR_OTHER),
    });
    Ok(())
}

/// Makes a framer that has seen nothing.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_framer_init(framer: Option<&mut MaybeUninit<mbus_framer>>) -> mbus_status {
    run(|| {
        given(framer)?.write(mbus_framer { opaque: opaque::hold(Framer::new()) });
        Ok(())
    })
}

/// Takes bytes off the front of `input` until a frame is complete.
///
/// Call it until it returns `MBUS_END`. By then `input` is empty, and an unfinished frame is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_framer_next(
    framer: Option<&mut mbus_framer>,
    input: Option<&mut mbus_bytes>,
    frame: Option<&mut MaybeUninit<mbus_frame>>,
) -> mbus_status {
    run(|| {
        let (input, frame) = (given(input)?, given(frame)?);
        let framer: &mut Framer = opaque::get_mut(&mut given(framer)?.opaque)?;
        // SAFETY: the rule for pointers covers the bytes.
        let mut rest = unsafe { pointer::input(input.data, input.len) }?;
        let found = framer.next_frame(&mut rest);
        *input = rest.into();
        hand_over(found, frame)
    })
}

/// Gives up on an unfinished frame, and gives the next frame that it was hiding.
///
/// When the line has fallen silent, call it until it returns `MBUS_END`.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_framer_flush(
    framer: Option<&mut mbus_framer>,
    frame: Option<&mut MaybeUninit<mbus_frame>>,
) -> mbus_status {
    run(|| {
        let frame = given(frame)?;
        hand_over(opaque::get_mut::<Framer>(&mut given(framer)?.opaque)?.flush(), frame)
    })
}
