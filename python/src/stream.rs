//! Arrow's C stream interface, in and out.

use std::ffi::CStr;
use std::sync::{Mutex, PoisonError};

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::DataError;

const CAPSULE_NAME: &CStr = c"arrow_array_stream";

/// Record batches that any Arrow library can take, once.
#[pyclass(frozen, module = "lssgis._engine")]
pub struct ArrowStream(Mutex<Option<FFI_ArrowArrayStream>>);

impl ArrowStream {
    pub fn new(reader: impl RecordBatchReader + Send + 'static) -> Self {
        Self(Mutex::new(Some(FFI_ArrowArrayStream::new(Box::new(reader)))))
    }

    pub fn of_batches(schema: SchemaRef, batches: Vec<RecordBatch>) -> Self {
        Self::new(RecordBatchIterator::new(batches.into_iter().map(Ok), schema))
    }
}

#[pymethods]
impl ArrowStream {
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The protocol lets a producer keep to its own schema.
        drop(requested_schema);
        let stream = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        let stream = stream.ok_or_else(|| PyValueError::new_err("the stream has been taken already"))?;
        PyCapsule::new_with_value(py, stream, CAPSULE_NAME)
    }
}

/// All the batches of an object that has `__arrow_c_stream__`.
pub fn read_whole(layer: &Bound<PyAny>) -> PyResult<(SchemaRef, Vec<RecordBatch>)> {
    let py = layer.py();
    let stream = take_stream(layer.call_method0("__arrow_c_stream__")?.cast()?)?;
    let failed = |error: ArrowError| DataError::new_err(format!("a layer's Arrow stream failed: {error}"));
    // The producer may run a query on threads that need the GIL.
    let mut reader = py.detach(|| RecordBatchStreamReader::try_new(stream)).map_err(failed)?;
    let mut batches = Vec::new();
    while let Some(batch) = py.detach(|| reader.next()) {
        py.check_signals()?;
        batches.push(batch.map_err(failed)?);
    }
    Ok((reader.schema(), batches))
}

#[allow(unsafe_code)]
fn take_stream(capsule: &Bound<PyCapsule>) -> PyResult<FFI_ArrowArrayStream> {
    let pointer = capsule.pointer_checked(Some(CAPSULE_NAME))?;
    // SAFETY: By Arrow's protocol, a capsule of this name holds a valid `ArrowArrayStream`. It is moved out, and
    // the capsule is left with a released one, as the protocol asks of a consumer.
    Ok(unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) })
}
