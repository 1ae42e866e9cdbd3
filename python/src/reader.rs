//! Waiting for the engine's rows, with the GIL released and an ear for Ctrl-C.

use std::sync::Arc;
use std::time::{Duration, Instant};

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, Schema, SchemaRef};
use lssgis::bindings::{Run, Step};
use pyo3::prelude::*;

use crate::errors::{exception_of, pass_on, tell, without_panic};
use crate::stream::ArrowStream;

/// How long Python's signal handlers may have to wait.
const PATIENCE: Duration = Duration::from_millis(50);

pub struct Reader {
    /// `None` once the work has ended.
    run: Option<Run>,
    schema: SchemaRef,
    /// The process that has the work's threads.
    process: u32,
    /// A stream that has failed must never seem to have ended.
    failure: Option<String>,
}

impl Reader {
    /// Returns when the layers are open and the columns are known, or when a file has been written.
    pub fn start(py: Python, run: Run) -> PyResult<Self> {
        let mut reader =
            Self { run: Some(run), schema: Arc::new(Schema::empty()), process: std::process::id(), failure: None };
        if let Some(empty) = reader.next_batch(py)? {
            reader.schema = empty.schema();
        }
        Ok(reader)
    }

    pub fn read_whole(mut self, py: Python) -> PyResult<ArrowStream> {
        let mut batches = Vec::new();
        // Taking the GIL for each batch would be slow beside a busy Python thread.
        let mut gather = |run: &mut Run| {
            let started = Instant::now();
            while started.elapsed() < PATIENCE {
                match run.step(PATIENCE)? {
                    Step::Batch(batch) => batches.push(batch),
                    other => return Ok(other),
                }
            }
            Ok(Step::Waiting)
        };
        while self.run.is_some() {
            self.advance(py, &mut gather)?;
        }
        Ok(ArrowStream::of_batches(self.schema.clone(), batches))
    }

    fn next_batch(&mut self, py: Python) -> PyResult<Option<RecordBatch>> {
        while self.run.is_some() {
            if let Some(batch) = self.advance(py, |run| run.step(PATIENCE))? {
                return Ok(Some(batch));
            }
        }
        Ok(None)
    }

    /// Waits without the GIL, and then gives Python its warnings and signals. Any error ends the work.
    fn advance(
        &mut self,
        py: Python,
        wait: impl FnOnce(&mut Run) -> lssgis::Result<Step> + Send,
    ) -> PyResult<Option<RecordBatch>> {
        let Some(mut run) = self.run.take() else { return Ok(None) };
        let step = py.detach(|| wait(&mut run));
        for note in run.new_notes() {
            pass_on(py, &note)?;
        }
        py.check_signals()?;
        let batch = match step.map_err(exception_of)? {
            Step::Batch(batch) => Some(batch),
            Step::Waiting => None,
            Step::Done { stats } => {
                stats.map(|stats| tell(py, "show_stats", &stats)).transpose()?;
                return Ok(None);
            }
        };
        self.run = Some(run);
        Ok(batch)
    }

    fn is_forked(&self) -> bool {
        self.process != std::process::id()
    }

    fn next_or_failure(&mut self) -> Result<Option<RecordBatch>, String> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if self.is_forked() {
            return Err("a stream cannot be read after a fork; start it in this process".to_owned());
        }
        let next = |py: Python| without_panic(|| self.next_batch(py)).map_err(|error| error.to_string());
        Python::try_attach(next).unwrap_or_else(|| Err("Python is shutting down".to_owned()))
    }
}

impl Iterator for Reader {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.next_or_failure().map_err(|failure| {
            self.failure = Some(failure.clone());
            // The text becomes a C string.
            ArrowError::ExternalError(failure.replace('\0', "\\0").into())
        });
        next.transpose()
    }
}

impl RecordBatchReader for Reader {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        if self.is_forked() {
            // The work's threads are not in this process, and may have held its locks.
            std::mem::forget(self.run.take());
        }
    }
}
