//! The one way in: files, folders and streams of any kind become readouts.
//!
//! ```text
//! path ─► folder ─► file ─► [gzip] ─► text ─► sniff ─┬─► telegram lines ─┬─► Receiver ─► Readout
//!                     ▲                              ├─► report rows ────┘
//!                     └──────── each body ◄──────────┴── stored HTTP requests
//! ```

mod folder;
mod http;
mod lines;
mod packing;
mod parallel;
mod sniff;
mod source;

use std::{
    collections::VecDeque,
    fmt, fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

use source::{Context, Source, Stream};

use crate::{Error, Meters, Place, Readout, Receiver, Severity, TimeZone};

/// The readouts in a file or a folder: telegram lines, logs and reports of any kind, packed or not.
///
/// ```
/// use mbus_host::{Quantity, Unit};
/// # std::env::set_current_dir("../samples")?;
///
/// for readout in mbus_host::read("elvaco-2102.csv")?.with_meters("meters.csv")? {
///     let readout = readout?;
///     if let Ok(energy) = readout.current_in(Quantity::Energy, Unit::KILOWATT_HOUR) {
///         println!("{:?}: {energy} kWh", readout.id());
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read(path: impl AsRef<Path>) -> Result<Readouts<'static>, Error> {
    let path = path.as_ref();
    fs::metadata(path).map_err(|error| Error::from(error).at(Place::new(path.display())))?;
    Ok(Readouts::new().with_path(path))
}

/// The readouts in any stream, such as a socket, an upload or a `&[u8]`. Messages call it `name`.
pub fn read_from<'a>(name: impl fmt::Display, source: impl Read + Send + 'a) -> Readouts<'a> {
    Readouts::new().with_reader(name, source)
}

/// An iterator over the readouts of its inputs, and over their faults.
///
/// It gives what `mbus decode` prints: one item for each telegram, and for each meter and time of a
/// report. Telegram lines and CSV reports stream in constant memory, each item as soon as its line has
/// come. A fault costs only its own line, row or file, so go on after an `Err`.
///
/// The radio meters that a wired receiver carries are [in its readout](Readout::contained).
/// [`with_containers_unpacked`](Self::with_containers_unpacked) makes them items of their own.
pub struct Readouts<'a> {
    waiting: VecDeque<Input<'a>>,
    current: Option<Source<'a>>,
    context: Context,
    gives_warnings: bool,
    unpacks_containers: bool,
}

/// An input that is not opened yet.
enum Input<'a> {
    Path(PathBuf),
    Stream(Stream<'a>),
    Line(Place, String),
    /// The rest of a file of stored requests, whose last body is being read.
    Requests(Box<http::Requests<'a>>),
    Fault(Error),
}

impl<'a> Readouts<'a> {
    /// No inputs yet. They are read in the order in which they are added.
    pub fn new() -> Self {
        Self {
            waiting: VecDeque::new(),
            current: None,
            context: Context::default(),
            gives_warnings: false,
            unpacks_containers: false,
        }
    }

    /// Adds a file, or a folder with its subfolders in the order of the names. Hidden files in a
    /// folder are left out, since reports have such names until they are whole.
    #[must_use]
    pub fn with_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.waiting.push_back(Input::Path(path.into()));
        self
    }

    /// Adds a stream, which needs no buffer of its own. Messages call it `name`.
    #[must_use]
    pub fn with_reader(mut self, name: impl fmt::Display, source: impl Read + Send + 'a) -> Self {
        self.waiting.push_back(Input::Stream(Stream::new(Place::new(name), source)));
        self
    }

    /// Adds what a person gave as one argument: the file or folder of that name if there is one, and
    /// else the telegram that the text spells. Messages call such a telegram `name`.
    #[must_use]
    pub fn with_argument(mut self, name: impl fmt::Display, argument: impl AsRef<Path>) -> Self {
        let path = argument.as_ref();
        let text = path.to_string_lossy();
        if path.exists() || !crate::line::is_an_attempt(text.as_bytes()) {
            return self.with_path(path);
        }
        self.waiting.push_back(Input::Line(Place::new(name), text.into()));
        self
    }

    /// Takes keys, labels and positions from a [meters file](Meters). Its bad rows are the first items.
    pub fn with_meters(mut self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let meters = Meters::open(path)?;
        self.context.ready.extend(meters.faults().iter().cloned().map(Err));
        self.context.receiver.set_meters(meters);
        Ok(self)
    }

    /// Decodes with this receiver's keys, options and state, and with its meters if it has any.
    #[must_use]
    pub fn with_receiver(mut self, mut receiver: Receiver) -> Self {
        if receiver.meters().iter().len() == 0 {
            receiver.set_meters(self.context.receiver.meters().clone());
        }
        self.context.receiver = receiver;
        self
    }

    /// Takes times without an offset as clock times in `zone`, and gives them its offset.
    /// A time that the zone's clocks skip is a fault.
    #[must_use]
    pub fn with_time_zone(mut self, zone: impl Into<Option<TimeZone>>) -> Self {
        self.context.zone = zone.into();
        self
    }

    /// Also gives an `Err` for each [warning](Severity::Warning), such as that a file is empty.
    #[must_use]
    pub fn with_warnings(mut self, gives_warnings: bool) -> Self {
        self.gives_warnings = gives_warnings;
        self
    }

    /// Takes the telegrams out of a readout's containers, and gives each as an item behind it.
    #[must_use]
    pub fn with_containers_unpacked(mut self, unpacks_containers: bool) -> Self {
        self.unpacks_containers = unpacks_containers;
        self
    }

    /// Ends a gzip file with an error once it has unpacked to 128 MiB, for a caller that keeps all
    /// that it reads. That limit always holds for XML and JSON, which are read whole.
    #[must_use]
    pub fn with_unpacking_limited(mut self, is_limited: bool) -> Self {
        self.context.limits_unpacking = is_limited;
        self
    }

    /// The receiver, with what it has learned so far.
    pub fn receiver(&mut self) -> &mut Receiver {
        &mut self.context.receiver
    }

    /// Gives the receiver back.
    pub fn into_receiver(self) -> Receiver {
        self.context.receiver
    }

    /// Reads on until something may be ready. False at the end of the last input.
    fn advance(&mut self) -> bool {
        if let Some(source) = &mut self.current {
            if !source.advance(&mut self.context) {
                self.current = None;
            }
            return true;
        }
        let Some(input) = self.waiting.pop_front() else { return false };
        if let Err(error) = self.open(input) {
            self.context.ready.push_back(Err(error));
        }
        true
    }

    fn open(&mut self, input: Input<'a>) -> Result<(), Error> {
        let next = match input {
            Input::Path(path) if path.is_dir() => folder::entries(&path)?,
            Input::Path(path) => {
                let place = Place::new(path.display());
                let file = fs::File::open(&path).map_err(|error| Error::from(error).at(place.clone()))?;
                vec![Input::Stream(Stream::new(place, file))]
            }
            Input::Stream(stream) => match stream.open(&self.context)? {
                source::Opened::Requests(requests) => vec![Input::Requests(requests)],
                source::Opened::Source(source) => {
                    self.current = Some(source);
                    Vec::new()
                }
            },
            Input::Line(place, text) => {
                self.current = Some(Source::of_argument(place, io::Cursor::new(text), &self.context));
                Vec::new()
            }
            Input::Requests(mut requests) => match requests.next_body()? {
                Some((body, doubt)) => {
                    let doubt = doubt.map(Input::Fault);
                    [Input::Stream(body)]
                        .into_iter()
                        .chain(doubt)
                        .chain([Input::Requests(requests)])
                        .collect()
                }
                None => Vec::new(),
            },
            Input::Fault(error) => return Err(error),
        };
        next.into_iter().rev().for_each(|input| self.waiting.push_front(input));
        Ok(())
    }

    fn unpack(&mut self, item: Result<Readout, Error>) -> Result<Readout, Error> {
        let mut readout = match item {
            Ok(readout) => readout,
            Err(error) => match error.readout() {
                Some(readout) if !readout.contained().is_empty() => readout.clone(),
                _ => return Err(error),
            },
        };
        for contained in std::mem::take(&mut readout.contained).into_iter().rev() {
            self.context.ready.push_front(contained.into_result());
        }
        readout.into_result()
    }
}

impl Iterator for Readouts<'_> {
    type Item = Result<Readout, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.context.ready.pop_front() {
                Some(Err(error)) if error.severity() == Severity::Warning && !self.gives_warnings => {}
                Some(item) if self.unpacks_containers => return Some(self.unpack(item)),
                Some(item) => return Some(item),
                None if self.advance() => {}
                None => return None,
            }
        }
    }
}

impl Default for Readouts<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Readouts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Readouts").field("receiver", &self.context.receiver).finish_non_exhaustive()
    }
}
