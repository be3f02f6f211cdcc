//! A log of the bytes on a port, for finding out why a device does not answer.

use std::{
    fmt,
    io::Write,
    sync::{Arc, Mutex, PoisonError},
    time::Instant,
};

/// Writes a line for the bytes of each write (`>`) and read (`<`), behind the seconds since it was made.
///
/// ```text
///    0.021 > 10 40 05 45 16
///    0.049 < e5
/// ```
///
/// Its clones share the writer and the clock.
#[derive(Clone)]
pub struct Trace {
    writer: Arc<Mutex<dyn Write + Send>>,
    since: Instant,
}

impl Trace {
    /// A trace into `writer`, such as standard error.
    pub fn new(writer: impl Write + Send + 'static) -> Self {
        Self { writer: Arc::new(Mutex::new(writer)), since: Instant::now() }
    }

    pub(super) fn show(&self, direction: char, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let hex: String = bytes.iter().map(|byte| format!(" {byte:02x}")).collect();
        let line = format!("{:8.3} {direction}{hex}\n", self.since.elapsed().as_secs_f64());
        // The port does not depend on anyone reading the trace.
        let _ = self.writer.lock().unwrap_or_else(PoisonError::into_inner).write_all(line.as_bytes());
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").finish_non_exhaustive()
    }
}
