//! Standard output behind one buffer, which is flushed whenever the input pauses or a message is due.

use std::{
    io::{self, BufWriter, Write},
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
};

type Buffered = BufWriter<Box<dyn Write + Send>>;

static BUFFERED: LazyLock<Mutex<Buffered>> =
    LazyLock::new(|| Mutex::new(BufWriter::with_capacity(64 << 10, unbuffered())));

/// `Stdout` has a buffer of its own, and searches all that it gets for line ends.
fn unbuffered() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout())
}

/// Hold it only while writing: messages and the readers of pipes take it too.
pub fn lock() -> MutexGuard<'static, Buffered> {
    BUFFERED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn flush() -> io::Result<()> {
    lock().flush()
}
