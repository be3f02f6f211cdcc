//! Files, folders and Python's streams as readouts.

use std::{
    io::{self, Cursor, Read},
    mem,
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use mbus_host::{Readouts, TimeZone};
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    convert::Optional,
    error::{exception, parsed_if_given},
    readout::Readout,
    receiver::Receiver,
};

/// Reads the inputs that it is given. When it has run dry, it can be given more.
#[pyclass(module = "mbus._native")]
pub struct Reader {
    /// The mutex is never locked. It only makes the class `Sync`, as Python's classes must be.
    readouts: Mutex<Readouts<'static>>,
    /// What a Python stream has raised, which the caller must get in the place of the library's `io` error.
    stream_failure: Arc<OnceLock<PyErr>>,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(timezone: Option<&str>, unpack_containers: bool, limit_unpacking: bool) -> PyResult<Self> {
        let readouts = Readouts::new()
            .with_warnings(true)
            .with_time_zone(parsed_if_given::<TimeZone>("timezone", timezone)?)
            .with_containers_unpacked(unpack_containers)
            .with_unpacking_limited(limit_unpacking);
        Ok(Self { readouts: readouts.into(), stream_failure: Arc::default() })
    }

    fn add_path(&mut self, path: PathBuf) {
        self.add(|readouts| readouts.with_path(path));
    }

    fn add_argument(&mut self, name: &str, argument: PathBuf) {
        self.add(|readouts| readouts.with_argument(name, argument));
    }

    fn add_stream(&mut self, name: &str, next_chunk: Py<PyAny>) {
        let stream = Stream { next_chunk, chunk: Cursor::default(), failure: self.stream_failure.clone() };
        self.add(|readouts| readouts.with_reader(name, stream));
    }

    /// The next readout, or the exception for the next fault.
    fn next<'py>(&mut self, py: Python<'py>, receiver: &mut Receiver) -> Optional<'py> {
        let item = self.run(py, receiver, Iterator::next)?;
        item.map(|item| match item {
            Ok(readout) => Readout(readout).into_bound_py_any(py),
            Err(error) => exception(py, error),
        })
        .transpose()
    }
}

impl Reader {
    /// Does `work` without the GIL. The receiver is only lent, so its decoder keeps what it learns.
    pub fn run<T: Send>(
        &mut self,
        py: Python<'_>,
        receiver: &mut Receiver,
        work: impl FnOnce(&mut Readouts<'static>) -> T + Send,
    ) -> PyResult<T> {
        let readouts = self.readouts();
        mem::swap(readouts.receiver(), &mut receiver.0);
        let outcome = py.detach(|| work(readouts));
        mem::swap(readouts.receiver(), &mut receiver.0);
        self.stream_failure.get().map_or(Ok(outcome), |failure| Err(failure.clone_ref(py)))
    }

    fn readouts(&mut self) -> &mut Readouts<'static> {
        self.readouts.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&mut self, with_input: impl FnOnce(Readouts<'static>) -> Readouts<'static>) {
        let readouts = self.readouts();
        *readouts = with_input(mem::take(readouts));
    }
}

/// The bytes of a Python function that gives one chunk a call, and an empty one at the end.
struct Stream {
    next_chunk: Py<PyAny>,
    chunk: Cursor<Vec<u8>>,
    failure: Arc<OnceLock<PyErr>>,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let chunk = Python::attach(|py| self.next_chunk.bind(py).call0()?.extract());
            self.chunk = Cursor::new(chunk.map_err(|failure| {
                self.failure.get_or_init(|| failure);
                io::Error::other("the stream has raised an exception")
            })?);
        }
        self.chunk.read(buffer)
    }
}
