//! A request's result as Arrow record batches.

use std::fmt;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::job::{Job, Unobserved};
use super::stream::{Outlet, Stream};
use super::{Observer, Report, Request};
use crate::error::{Error, Result};
use crate::format::{Append, Plan, Rows, Writer, arrow_schema, record_batch};
use crate::rows::{CreateWriter, Sink};

/// A request's rows, in order. The work runs a few batches ahead of the reader, and ends when this is dropped.
///
/// A geometry is the last column, as GeoArrow's WKB with the CRS. An error is the last item.
pub struct Batches {
    schema: SchemaRef,
    stream: Stream<RecordBatch, Report>,
    report: Option<Report>,
}

impl Request {
    /// Starts the request on as many threads as the current `rayon` pool has.
    ///
    /// # Errors
    ///
    /// If the options make no sense, or a layer cannot be opened. Layers stream, so a corrupt record may
    /// show only as the iterator's last item.
    pub fn batches(&self) -> Result<Batches> {
        self.batches_observed(Arc::new(Unobserved))
    }

    /// As [`batches`](Self::batches), telling `observer` of notes and progress as they come.
    pub fn batches_observed(&self, observer: Arc<dyn Observer>) -> Result<Batches> {
        let mut stream = self.clone().start_batches(rayon::current_num_threads(), observer)?;
        match stream.next() {
            Some(empty) => Ok(Batches { schema: empty.schema(), stream, report: None }),
            None => Err(stream.outcome().and_then(Result::err).unwrap_or_else(Error::stopped)),
        }
    }

    /// The first batch is empty, and tells the schema.
    pub(crate) fn start_batches(
        self,
        threads: usize,
        observer: Arc<dyn Observer>,
    ) -> Result<Stream<RecordBatch, Report>> {
        Stream::start(threads, move |outlet, stop| {
            Job::open(&self, observer, stop)?.run(Sink::Caller(BatchWriter::creator(outlet)))
        })
    }
}

impl Batches {
    /// The columns of every batch.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// How the request went, once every batch has been read.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_ref()
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(batch) = self.stream.next() {
            return Some(Ok(batch));
        }
        match self.stream.outcome()? {
            Ok(report) => self.report = Some(report),
            Err(error) => return Some(Err(error)),
        }
        None
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batches").field("schema", &self.schema).finish_non_exhaustive()
    }
}

/// Hands rows to the reader. Its first batch is empty, and tells the schema.
struct BatchWriter {
    schema: SchemaRef,
    outlet: Outlet<RecordBatch>,
}

impl BatchWriter {
    fn creator(outlet: Outlet<RecordBatch>) -> Box<CreateWriter> {
        Box::new(move |plan: &Plan| {
            let schema = arrow_schema(plan);
            outlet.send(RecordBatch::new_empty(schema.clone()))?;
            Ok(Box::new(Self { schema, outlet: outlet.clone() }))
        })
    }
}

impl Writer for BatchWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let batch = record_batch(&self.schema, &rows)?;
        Ok(Box::new(|| self.outlet.send(batch)))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}
