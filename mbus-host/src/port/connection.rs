//! One type for every open port, so that a program need not care which kind it has.

use std::{fmt, io, time::Duration};

use mbus_master::{Baud, Parity, Port};

use super::Trace;

/// An open serial port or TCP connection. It is a [`Port`], and can move to another thread.
pub struct Connection {
    port: Box<dyn Port + Send>,
    trace: Option<Trace>,
}

impl Connection {
    pub(super) fn new(port: impl Port + Send + 'static) -> Self {
        Self { port: Box::new(port), trace: None }
    }

    /// The same, showing every byte in `trace`, if there is one.
    #[must_use]
    pub fn with_trace(self, trace: impl Into<Option<Trace>>) -> Self {
        Self { trace: trace.into(), ..self }
    }
}

impl Port for Connection {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(trace) = &self.trace {
            trace.show('>', bytes);
        }
        self.port.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let len = self.port.receive(buffer, timeout)?;
        if let Some(trace) = &self.trace {
            trace.show('<', &buffer[..len]);
        }
        Ok(len)
    }

    fn set_baud(&mut self, baud: Baud) -> io::Result<()> {
        self.port.set_baud(baud)
    }

    fn set_parity(&mut self, parity: Parity) -> io::Result<()> {
        self.port.set_parity(parity)
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection").finish_non_exhaustive()
    }
}
