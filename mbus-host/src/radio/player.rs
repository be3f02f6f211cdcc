//! A simulated receiver on a port, which plays a list of telegrams to whoever sets it up.

use std::{
    io,
    time::{Duration, Instant},
};

use mbus_master::Port;
use wmbus::receiver::{Model, SimulatedStick};

use super::wire::{is_closed, receive_within};
use crate::{Error, Fault, Received};

/// An RC1180 listens from the start. A host gets this long to set it up before it plays unasked.
const POWER_UP: Duration = Duration::from_secs(1);
const AFTER_SETUP: Duration = Duration::from_millis(100);
const BETWEEN_TELEGRAMS: Duration = Duration::from_millis(10);
/// A command that pauses this long has been cut off.
const COMMAND_GAP: Duration = Duration::from_millis(500);

/// Plays a receiver and the meters around it, to try a [`Listener`](super::Listener) without hardware.
///
/// Each time that a host sets the receiver to listen, it hears the telegrams once, in their order.
#[derive(Clone, Debug)]
pub struct Player {
    model: Model,
    telegrams: Vec<Received>,
    repeat: Option<Duration>,
}

impl Player {
    /// The level in dBm of a telegram that is given none.
    const DEFAULT_RSSI: i16 = -70;

    /// A receiver that has nothing to hear yet.
    pub const fn new(model: Model) -> Self {
        Self { model, telegrams: Vec::new(), repeat: None }
    }

    /// The same, starting over this long after the last telegram.
    #[must_use]
    pub fn with_repeat(self, pause: Duration) -> Self {
        Self { repeat: Some(pause), ..self }
    }

    /// Adds a radio frame, whose framing is guessed unless it is given. It is an error if the receiver
    /// could not hand it over.
    pub fn add(&mut self, telegram: &Received) -> Result<(), Error> {
        hear(&mut SimulatedStick::new(self.model), telegram).map_err(Fault::from)?;
        self.telegrams.push(telegram.clone());
        Ok(())
    }

    /// How many telegrams there are.
    pub const fn telegram_count(&self) -> usize {
        self.telegrams.len()
    }

    /// Is a freshly plugged-in receiver on `port`, until the other end closes it.
    pub fn serve(&self, port: &mut impl Port) -> io::Result<()> {
        let now = Instant::now();
        let mut playback = Playback {
            stick: SimulatedStick::new(self.model),
            next: 0,
            due: Some(now + POWER_UP),
            last_input: now,
        };
        loop {
            if let Err(error) = playback.answer(port).and_then(|()| playback.play(self, port)) {
                return if is_closed(&error) { Ok(()) } else { Err(error) };
            }
        }
    }
}

struct Playback {
    stick: SimulatedStick,
    /// The place of the next telegram, and when it is heard. After the last, no time is set.
    next: usize,
    due: Option<Instant>,
    last_input: Instant,
}

impl Playback {
    /// Answers the commands that come until the next telegram is due.
    fn answer(&mut self, port: &mut impl Port) -> io::Result<()> {
        let until_due = self.due.map_or(COMMAND_GAP, |due| due.saturating_duration_since(Instant::now()));
        let bytes = receive_within(port, until_due.clamp(Duration::from_millis(1), COMMAND_GAP))?;
        if !bytes.is_empty() {
            self.last_input = Instant::now();
        }
        let is_silent = bytes.is_empty() && self.last_input.elapsed() >= COMMAND_GAP;
        let setups = self.stick.setups();
        let mut input = &bytes[..];
        while let Some(answer) = if is_silent { self.stick.flush() } else { self.stick.answer(&mut input) } {
            port.send(answer)?;
        }
        if self.stick.setups() != setups {
            self.next = 0;
            self.due = Some(Instant::now() + AFTER_SETUP);
        }
        Ok(())
    }

    fn play(&mut self, player: &Player, port: &mut impl Port) -> io::Result<()> {
        let now = Instant::now();
        if self.due.is_none_or(|due| due > now) {
            return Ok(());
        }
        let Some(telegram) = player.telegrams.get(self.next) else {
            self.next = 0;
            self.due = player.repeat.and_then(|pause| now.checked_add(pause));
            return Ok(());
        };
        self.next += 1;
        self.due = Some(now + BETWEEN_TELEGRAMS);
        let bytes = hear(&mut self.stick, telegram).map_err(io::Error::other)?;
        match port.send(bytes) {
            // A stick does not care whether anyone reads its port.
            Err(error) if error.kind() == io::ErrorKind::TimedOut => Ok(()),
            sent => sent,
        }
    }
}

fn hear<'s>(stick: &'s mut SimulatedStick, telegram: &Received) -> Result<&'s [u8], wmbus::Error> {
    stick.hear(telegram.framing(), telegram.bytes(), telegram.rssi().unwrap_or(Player::DEFAULT_RSSI))
}
