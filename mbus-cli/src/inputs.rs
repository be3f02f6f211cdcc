//! The arguments as inputs. Pipes and devices are followed live: the output is flushed when they pause.

use std::{
    ffi::{OsStr, OsString},
    fs::{self, File},
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
    process,
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use mbus_host::Readouts;

use crate::stdout;

pub const STANDARD_INPUT: &str = "standard input";
/// How long what is on its way through a pipe is still taken after a signal.
const GRACE: Duration = Duration::from_millis(200);

static ENDS_ON_SIGNAL: AtomicBool = AtomicBool::new(false);
static SIGNAL_TIME: OnceLock<Instant> = OnceLock::new();

/// The readouts of all arguments, with their warnings.
pub fn readouts(arguments: &[OsString]) -> Readouts<'static> {
    let mut readouts = Readouts::new().with_warnings(true);
    for (number, argument) in (1..).zip(or_standard_input(arguments)) {
        readouts = if argument == "-" {
            readouts.with_reader(STANDARD_INPUT, Live::new(None))
        } else if is_device(argument) {
            readouts.with_reader(Path::new(argument).display(), Live::new(Some(argument.into())))
        } else {
            readouts.with_argument(format_args!("argument {number}"), argument)
        };
    }
    readouts
}

/// Whether any argument may pause before its end.
pub fn has_live_one(arguments: &[OsString]) -> bool {
    let is_redirected_file = || Path::new("/dev/stdin").is_file();
    let is_live =
        |argument: &OsStr| if argument == "-" { !is_redirected_file() } else { is_device(argument) };
    or_standard_input(arguments).into_iter().any(is_live)
}

/// Whether it is a pipe, a serial port or the like.
fn is_device(argument: &OsStr) -> bool {
    fs::metadata(argument).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

pub fn or_standard_input(arguments: &[OsString]) -> Vec<&OsStr> {
    if arguments.is_empty() { vec![OsStr::new("-")] } else { arguments.iter().map(AsRef::as_ref).collect() }
}

/// Has SIGINT and SIGTERM end a live input instead of the program, once one is being read.
pub fn end_on_signal() {
    ENDS_ON_SIGNAL.store(true, Ordering::Relaxed);
}

/// A stream that a thread reads, so that waiting for it can be seen and given up.
struct Live {
    /// Without one, it is standard input.
    path: Option<PathBuf>,
    chunks: Option<mpsc::Receiver<io::Result<Vec<u8>>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Live {
    fn new(path: Option<PathBuf>) -> Self {
        Self { path, chunks: None, chunk: Cursor::default() }
    }

    /// The next bytes, which are none at the end.
    fn next_chunk(&mut self) -> io::Result<Vec<u8>> {
        let chunks = match self.chunks.take() {
            Some(chunks) => chunks,
            None => start_reading(self.path.take())?,
        };
        let chunks = self.chunks.insert(chunks);
        while SIGNAL_TIME.get().is_none_or(|time| time.elapsed() < GRACE) {
            if let Ok(chunk) = chunks.try_recv() {
                return chunk;
            }
            stdout::flush()?;
            match chunks.recv_timeout(GRACE) {
                Ok(chunk) => return chunk,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ok(Vec::new())
    }
}

impl Read for Live {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = Cursor::new(self.next_chunk()?);
        }
        self.chunk.read(target)
    }
}

fn start_reading(path: Option<PathBuf>) -> io::Result<mpsc::Receiver<io::Result<Vec<u8>>>> {
    if ENDS_ON_SIGNAL.swap(false, Ordering::Relaxed) {
        // A second signal means that the user will not wait.
        let on_signal = || SIGNAL_TIME.set(Instant::now()).unwrap_or_else(|_| process::exit(130));
        ctrlc::set_handler(on_signal).map_err(io::Error::other)?;
    }
    let (sender, chunks) = mpsc::sync_channel(4);
    thread::Builder::new().spawn(move || {
        let mut sink = Chunks(sender);
        let copied = match path {
            Some(path) => File::open(path).and_then(|mut file| io::copy(&mut file, &mut sink)),
            None => io::copy(&mut io::stdin().lock(), &mut sink),
        };
        // If nobody listens any more, nobody needs the error.
        let _ = copied.map_err(|error| sink.0.send(Err(error)));
    })?;
    Ok(chunks)
}

struct Chunks(mpsc::SyncSender<io::Result<Vec<u8>>>);

impl io::Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(Ok(bytes.into())).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
