//! Standard output behind one buffer, which is flushed whenever the input pauses or a message is due.

use std::{
    io::{self, BufWriter, Stdout, Write},
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
};

static BUFFERED: LazyLock<Mutex<BufWriter<Stdout>>> =
    LazyLock::new(|| Mutex::new(BufWriter::with_capacity(64 << 10, io::stdout())));

/// Hold it only while writing: messages and the readers of pipes take it too.
pub fn lock() -> MutexGuard<'static, BufWriter<Stdout>> {
    BUFFERED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn flush() -> io::Result<()> {
    lock().flush()
}
