//! A bus of meters that play back telegrams, for trying a master without hardware.

mod meter;

use std::{
    io,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
    vec::Vec,
};

use mbus_frame::{Frame, Framer, LongFrame};
pub use meter::Habit;
use meter::Meter;

use super::port::{self, Port};
use crate::line::Sender;

/// A request that pauses this long has been cut off.
const REQUEST_GAP_MS: u32 = 500;

/// Meters that play back telegrams, to try a master without hardware.
///
/// They follow link resets, selections, the frame count bit, application resets and address
/// changes, and acknowledge every other command. Replies of several overlap as a bitwise AND.
/// A [`Habit`] makes them as awkward as some real ones.
///
/// ```
/// # use mbus_master::{*, mbus_app::mbus_frame::Frame};
/// let mut meters = Simulator::new();
/// meters.add(LongFrame::parse(&[0x68, 6, 6, 0x68, 0x08, 5, 0x78, 0x01, 0x16, 42, 0xC6, 0x16])?);
/// let reset_of_address_5 = Frame::parse(&[0x10, 0x40, 5, 0x45, 0x16])?;
/// assert_eq!(meters.answer(reset_of_address_5), [Frame::ACK]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Simulator {
    meters: Mutex<Vec<Meter>>,
}

impl Simulator {
    /// A bus without meters.
    pub const fn new() -> Self {
        Self { meters: Mutex::new(Vec::new()) }
    }

    /// Adds the next telegram of the meter that it names; or, if it names none, of the latest meter
    /// with its A field. A new meter's primary address is that field, or 0 if it is above 250.
    pub fn add(&mut self, frame: LongFrame<'_>) {
        let sender = Sender::of(frame);
        let mut meters = self.meters();
        match meters.iter_mut().rfind(|meter| meter.is(sender)) {
            Some(meter) => meter.telegrams.push(frame.body().to_vec()),
            None => meters.push(Meter::new(frame)),
        }
    }

    /// Gives a habit to the meters that have been added so far.
    pub fn add_habit(&mut self, habit: Habit) {
        for meter in self.meters().iter_mut() {
            meter.habits.push(habit);
        }
    }

    fn meters(&self) -> MutexGuard<'_, Vec<Meter>> {
        self.meters.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many meters there are.
    pub fn meter_count(&self) -> usize {
        self.meters().len()
    }

    /// What the master hears in reply to `request`, which may be nothing.
    pub fn answer(&self, request: Frame<'_>) -> Vec<u8> {
        self.answer_after(Duration::MAX, request)
    }

    /// Like [`answer`](Self::answer), for a request that starts `pause` after the last reply.
    pub fn answer_after(&self, pause: Duration, request: Frame<'_>) -> Vec<u8> {
        let mut line = Vec::new();
        for reply in self.meters().iter_mut().filter_map(|meter| meter.answer(pause, request)) {
            line.resize(line.len().max(reply.len()), 0xFF);
            line.iter_mut().zip(reply).for_each(|(heard, sent)| *heard &= sent);
        }
        line
    }

    /// Answers the requests that come through `port`, until the other end closes it.
    /// Several threads can serve the same meters.
    pub fn serve(&self, port: &mut impl Port) -> io::Result<()> {
        let mut framer = Framer::new();
        let mut buffer = [0; 512];
        let mut last_reply: Option<Instant> = None;
        let mut serve_next = || -> io::Result<()> {
            let mut bytes = port::receive(port, &mut buffer, REQUEST_GAP_MS)?;
            let is_silent = bytes.is_empty();
            while let Some(request) = if is_silent { framer.flush() } else { framer.next_frame(&mut bytes) } {
                let reply =
                    self.answer_after(last_reply.map_or(Duration::MAX, |sent| sent.elapsed()), request);
                if !reply.is_empty() {
                    last_reply = Some(Instant::now());
                    port.send(&reply)?;
                }
            }
            Ok(())
        };
        loop {
            if let Err(error) = serve_next() {
                return if port::is_closed(&error) { Ok(()) } else { Err(error) };
            }
        }
    }
}
