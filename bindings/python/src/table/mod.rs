//! `mbus.Table`: readouts as Arrow record batches, handed over by Arrow's PyCapsule interface.

mod batch;
mod columns;

use arrow_array::{RecordBatch, RecordBatchIterator, ffi_stream::FFI_ArrowArrayStream};
use arrow_schema::{ArrowError, SchemaRef, ffi::FFI_ArrowSchema};
use mbus_host::{Error, Readout, Readouts};
use pyo3::{exceptions::PyRuntimeError, prelude::*, types::PyCapsule};

use crate::{error::exceptions, reader::Reader, receiver::Receiver};

/// About so many rows make a batch. Every column walks its readouts, so they should fit a cache.
const BATCH_ROWS: usize = 1024;

/// One row for each record. Pass it to polars.DataFrame, pyarrow.table or DuckDB, as often as you like.
#[pyclass(module = "mbus", frozen)]
pub struct Table {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
}

#[pymethods]
impl Table {
    /// The names of the columns.
    #[getter]
    fn column_names(&self) -> Vec<&str> {
        self.schema.fields().iter().map(|field| field.name().as_str()).collect()
    }

    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The protocol lets a producer keep its own schema, and leaves casting to the consumer.
        drop(requested_schema);
        let batches = RecordBatchIterator::new(self.batches.clone().into_iter().map(Ok), self.schema.clone());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(batches)), c"arrow_array_stream")
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = FFI_ArrowSchema::try_from(&*self.schema).map_err(arrow_failure)?;
        PyCapsule::new_with_value(py, schema, c"arrow_schema")
    }

    fn __len__(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    fn __repr__(&self) -> String {
        format!("<Table rows={} columns={}>", self.__len__(), self.schema.fields().len())
    }
}

#[pyclass(module = "mbus._native")]
#[derive(Default)]
pub struct TableBuilder {
    batches: Vec<RecordBatch>,
    /// The readouts of the next batch.
    waiting: Vec<Readout>,
    waiting_rows: usize,
}

/// Why the builder has stopped reading.
#[derive(Default)]
struct Pause {
    is_at_end: bool,
    faults: Vec<Error>,
    contained_faults: Vec<Error>,
}

type Exceptions<'py> = Vec<Bound<'py, PyAny>>;

#[pymethods]
impl TableBuilder {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Reads up to a fault or to the end of a batch, so that Python can raise and be interrupted.
    /// It gives the faults, and those of contained telegrams, or None when the reader has run dry.
    fn fill<'py>(
        &mut self,
        py: Python<'py>,
        reader: &mut Reader,
        receiver: &mut Receiver,
    ) -> PyResult<Option<(Exceptions<'py>, Exceptions<'py>)>> {
        let pause = reader.run(py, receiver, |readouts| self.read(readouts))?.map_err(arrow_failure)?;
        if pause.is_at_end {
            return Ok(None);
        }
        Ok(Some((exceptions(py, pause.faults)?, exceptions(py, pause.contained_faults)?)))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Table> {
        // The last batch gives the schema, even if it has no rows.
        let schema = py.detach(|| self.end_batch()).map_err(arrow_failure)?;
        Ok(Table { schema, batches: std::mem::take(&mut self.batches) })
    }
}

impl TableBuilder {
    fn read(&mut self, readouts: &mut Readouts<'_>) -> Result<Pause, ArrowError> {
        let mut pause = Pause::default();
        while pause.faults.is_empty() && pause.contained_faults.is_empty() {
            if self.waiting_rows >= BATCH_ROWS {
                self.end_batch()?;
                break;
            }
            let readout = match readouts.next() {
                None => return Ok(Pause { is_at_end: true, ..pause }),
                Some(Ok(readout)) => readout,
                Some(Err(error)) => {
                    let readout = error.readout().cloned();
                    pause.faults.push(error);
                    let Some(readout) = readout else { break };
                    readout
                }
            };
            let failed = readout.contained().iter().filter(|contained| contained.fault().is_some());
            pause
                .contained_faults
                .extend(failed.filter_map(|contained| contained.clone().into_result().err()));
            // A readout without records counts too, or endless ones would never fill a batch.
            self.waiting_rows += readout.records().len().max(1);
            self.waiting.push(readout);
        }
        Ok(pause)
    }

    fn end_batch(&mut self) -> Result<SchemaRef, ArrowError> {
        let batch = columns::of(&batch::Batch::new(&self.waiting))?;
        let schema = batch.schema();
        self.batches.extend(Some(batch).filter(|batch| batch.num_rows() > 0));
        self.waiting.clear();
        self.waiting_rows = 0;
        Ok(schema)
    }
}

fn arrow_failure(error: ArrowError) -> PyErr {
    PyRuntimeError::new_err(error.to_string())
}
