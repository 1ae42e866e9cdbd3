//! Writing record batches, cut at places that depend on the rows alone.

use std::io::BufWriter;
use std::sync::{Mutex, PoisonError};

use arrow_array::{Array, RecordBatch, RecordBatchOptions};
use arrow_ipc::writer::{FileWriter, StreamWriter};
use arrow_schema::{ArrowError, SchemaRef};
use arrow_select::concat::concat;

use crate::error::{Error, Result};
use crate::format::row_groups::{Piece, RowGroup, RowGrouper};
use crate::format::{Append, Plan, Rows, Writer, arrow_schema, wkb_column};
use crate::parallel::lock;
use crate::storage::{Destination, Packing};

struct ArrowWriter {
    schema: SchemaRef,
    output: Mutex<(RowGrouper, Encoder)>,
}

enum Encoder {
    File(FileWriter<BufWriter<Destination>>),
    Stream(StreamWriter<BufWriter<Destination>>),
}

fn failure(error: ArrowError) -> Error {
    match error {
        ArrowError::IoError(_, cause) => cause.into(),
        other => Error::data(other),
    }
}

/// The stream form goes to stdout and to `.arrows`, and the file form to any other name.
pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let schema = arrow_schema(plan);
    let out = BufWriter::with_capacity(256 << 10, plan.destination()?);
    let path = plan.path.as_deref().map(Packing::inner_path);
    let is_stream =
        path.is_none_or(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("arrows")));
    let encoder = match is_stream {
        true => StreamWriter::try_new(out, &schema).map(Encoder::Stream),
        false => FileWriter::try_new(out, &schema).map(Encoder::File),
    };
    Ok(Box::new(ArrowWriter { output: Mutex::new((RowGrouper::new(None), encoder.map_err(failure)?)), schema }))
}

impl Encoder {
    fn write(&mut self, group: &RowGroup, schema: &SchemaRef) -> Result<()> {
        let column = |index: usize| {
            let slices = group
                .column(index)
                .into_iter()
                .map(|(column, rows)| Ok(column.to_arrow()?.slice(rows.start, rows.len())));
            let slices = slices.collect::<Result<Vec<_>>>()?;
            concat(&slices.iter().map(|slice| &**slice).collect::<Vec<&dyn Array>>()).map_err(failure)
        };
        let columns = (0..schema.fields().len()).map(column).collect::<Result<_>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(group.rows));
        let batch = RecordBatch::try_new_with_options(schema.clone(), columns, &options).map_err(failure)?;
        match self {
            Self::File(writer) => writer.write(&batch).map_err(failure),
            Self::Stream(writer) => writer.write(&batch).map_err(failure),
        }
    }
}

impl Writer for ArrowWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let mut columns = rows.columns;
        columns.extend(rows.geometry.as_ref().map(wkb_column));
        let piece = Piece::new(rows.len, columns);
        Ok(Box::new(move || {
            let (grouper, encoder) = &mut *lock(&self.output);
            grouper.push(piece).iter().try_for_each(|group| encoder.write(group, &self.schema))
        }))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let (mut grouper, mut encoder) = self.output.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(group) = grouper.finish() {
            encoder.write(&group, &self.schema)?;
        }
        let buffered = match encoder {
            Encoder::File(writer) => writer.into_inner(),
            Encoder::Stream(writer) => writer.into_inner(),
        };
        buffered.map_err(failure)?.into_inner().map_err(|error| error.into_error())?.finish()
    }
}
