//! A line on the terminal that shows how far a long conversion is, and the messages that pass it.

use std::{
    cell::Cell,
    fmt::Display,
    io::{self, IsTerminal},
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::outcome::{Fatal, Outcome};

/// A conversion that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(500);

pub struct Progress<'a> {
    bar: ProgressBar,
    start: Instant,
    is_writing: Cell<bool>,
    has_ended: Cell<bool>,
    outcome: &'a Outcome,
}

impl<'a> Progress<'a> {
    pub fn new(outcome: &'a Outcome) -> Self {
        let progress = Self {
            bar: ProgressBar::hidden(),
            start: Instant::now(),
            is_writing: Cell::new(false),
            has_ended: Cell::new(false),
            outcome,
        };
        if !io::stderr().is_terminal() {
            progress.end();
        }
        progress
    }

    pub fn start_reading(&self) {
        self.start_counting("{spinner} {human_pos} readouts read");
    }

    pub fn start_writing(&self) {
        self.is_writing.set(true);
        self.start_counting("{spinner} {bytes} written");
    }

    fn start_counting(&self, template: &str) {
        self.bar.set_position(0);
        self.bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()),
        );
    }

    pub fn read_one(&self) {
        self.advance(1);
    }

    /// A report that streams goes on counting its readouts.
    pub fn wrote(&self, bytes: usize) {
        if self.is_writing.get() {
            self.advance(bytes);
        }
    }

    fn advance(&self, count: usize) {
        if self.has_ended.get() {
            return;
        }
        if self.bar.is_hidden() && self.start.elapsed() > DELAY {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(count as u64);
    }

    /// Clears the line for good.
    pub fn end(&self) {
        self.has_ended.set(true);
        self.bar.finish_and_clear();
    }

    pub fn note(&self, error: &mbus_host::Error) -> Result<(), Fatal> {
        self.bar.suspend(|| self.outcome.note(error))
    }

    pub fn warn(&self, message: impl Display) {
        self.bar.suspend(|| self.outcome.warn(message));
    }

    pub fn fail(&self, message: impl Display) {
        self.bar.suspend(|| self.outcome.fail(message));
    }

    /// A file cannot be read or written, and the others still are.
    pub fn unusable_file(&self, message: impl Display) {
        self.bar.suspend(|| self.outcome.unreadable(message));
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.end();
    }
}
