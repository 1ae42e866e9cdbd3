//! Writing GeoParquet 1.1, as the rows come.
//!
//! Rows arrive in pieces whose sizes depend on timing. They are regrouped by count and size alone, so the
//! file's bytes are always the same, and whichever thread is free encodes each row group.

mod chunk;
mod dictionary;
mod footer;
mod gather;
mod hybrid;
mod schema;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::SchemaDescriptor;
use rayon::prelude::*;

use self::chunk::ColumnChunk;
use self::footer::Outlet;
use self::schema::GeometrySummary;
use super::source::write_failure;
use crate::error::{Context, Error, Result};
use crate::format::row_groups::{Piece, RowGroup, RowGrouper};
use crate::format::{Append, Plan, Rows, Writer, wkb_column};
use crate::parallel::lock;
use crate::storage::Destination;
use crate::table::time::instant;
use crate::table::{ArrayType, Column, Field, Value};

struct GeoParquetWriter {
    plan: Plan,
    schema: SchemaDescriptor,
    /// Row groups that no thread has offered to encode yet.
    unclaimed: Mutex<VecDeque<Arc<PendingGroup>>>,
    progress: Mutex<Appended>,
}

/// What changes as rows are appended.
struct Appended {
    grouper: RowGrouper,
    geometry: GeometrySummary,
    /// Full row groups that are not written yet, in order.
    pending: VecDeque<Arc<PendingGroup>>,
    /// The latest of those, which are not yet offered to the threads.
    held: Vec<Arc<PendingGroup>>,
    /// It moves into `file` with the first row group, so that a run that fails early prints nothing.
    destination: Option<Destination>,
    file: Option<SerializedFileWriter<Outlet>>,
}

struct PendingGroup {
    rows: Mutex<RowGroup>,
    chunks: OnceLock<Result<Vec<ColumnChunk>>>,
}

impl PendingGroup {
    /// Encodes it, or waits for the thread that is doing so.
    fn chunks(&self, schema: &SchemaDescriptor) -> &Result<Vec<ColumnChunk>> {
        self.chunks.get_or_init(|| {
            let rows = std::mem::take(&mut *lock(&self.rows));
            let encode = |(index, column): (usize, &Arc<_>)| {
                let name = schema.column(index).name().to_owned();
                chunk::encode(&rows.column(index), Arc::clone(column)).at(format_args!("field {name}"))
            };
            schema.columns().iter().enumerate().map(encode).collect()
        })
    }
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let progress = Appended {
        grouper: RowGrouper::new(plan.sorted_rows),
        geometry: GeometrySummary::default(),
        pending: VecDeque::new(),
        held: Vec::new(),
        destination: Some(plan.destination()?),
        file: None,
    };
    for field in plan.fields.iter().filter(|field| field.is_held_as_text()) {
        let name = &field.name;
        plan.notes.note(format_args!("field {name} is written as text, which alone holds all its values exactly"));
    }
    let schema = schema::of(plan).map_err(write_failure)?;
    Ok(Box::new(GeoParquetWriter {
        plan: plan.clone(),
        schema,
        unclaimed: Mutex::default(),
        progress: progress.into(),
    }))
}

impl Writer for GeoParquetWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let unclaimed = lock(&self.unclaimed).pop_front();
        if let Some(group) = unclaimed {
            group.chunks(&self.schema);
        }
        for (field, column) in self.plan.fields.iter().zip(&rows.columns) {
            if loses_offsets(field, column) {
                self.plan.notes.note(format_args!("the times in field {} are written in UTC", field.name));
            }
        }
        let mut columns = rows.columns;
        let mut geometry = GeometrySummary::default();
        if let Some(batch) = &rows.geometry {
            geometry = GeometrySummary::of(batch);
            columns.push(wkb_column(batch));
            columns.extend(schema::covering_columns(batch));
        }
        let piece = Piece::new(rows.len, columns);
        Ok(Box::new(move || {
            let mut progress = lock(&self.progress);
            progress.geometry.add(&geometry);
            for group in progress.grouper.push(piece) {
                self.enqueue(&mut progress, group);
            }
            self.write_groups(&mut progress, rayon::current_num_threads() + groups_in_set() - 1)
        }))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let mut progress = lock(&self.progress);
        if let Some(group) = progress.grouper.finish() {
            self.enqueue(&mut progress, group);
        }
        progress.pending.par_iter().for_each(|group| _ = group.chunks(&self.schema));
        self.write_groups(&mut progress, 0)?;
        if self.plan.has_geometry {
            let geo = schema::geo_metadata(&self.plan, &progress.geometry);
            self.file(&mut progress)?.append_key_value_metadata(KeyValue::new("geo".into(), geo));
        }
        self.file(&mut progress)?;
        progress.file.take().map_or(Ok(()), footer::finish)
    }
}

impl GeoParquetWriter {
    fn enqueue(&self, progress: &mut Appended, rows: RowGroup) {
        let group = Arc::new(PendingGroup { rows: rows.into(), chunks: OnceLock::new() });
        progress.pending.push_back(group.clone());
        progress.held.push(group);
        if progress.held.len() >= groups_in_set() {
            lock(&self.unclaimed).extend(progress.held.drain(..));
        }
    }

    /// Writes the groups that are encoded, and as many more as leaves `most_pending`, which bounds memory.
    fn write_groups(&self, progress: &mut Appended, most_pending: usize) -> Result<()> {
        while let Some(group) = progress.pending.front().cloned() {
            if group.chunks.get().is_none() && progress.pending.len() <= most_pending {
                break;
            }
            progress.pending.pop_front();
            lock(&self.unclaimed).retain(|other| !Arc::ptr_eq(other, &group));
            let chunks = group.chunks(&self.schema).as_ref().map_err(Error::clone)?;
            let mut writer = self.file(progress)?.next_row_group().map_err(write_failure)?;
            for chunk in chunks {
                writer.append_column(&chunk.bytes, chunk.summary.clone()).map_err(write_failure)?;
            }
            writer.close().map_err(write_failure)?;
        }
        Ok(())
    }

    fn file<'a>(&self, progress: &'a mut Appended) -> Result<&'a mut SerializedFileWriter<Outlet>> {
        if let Some(destination) = progress.destination.take() {
            let out = Outlet::new(destination);
            let file = SerializedFileWriter::new(out, self.schema.root_schema_ptr(), Arc::default());
            progress.file = Some(file.map_err(write_failure)?);
        }
        progress.file.as_mut().ok_or_else(|| Error::data("the file could not be started"))
    }
}

/// Row groups are offered in sets. A thread that encodes one alone holds up the rest, whose rows must wait for its.
fn groups_in_set() -> usize {
    rayon::current_num_threads().min(8)
}

/// Whether any of these times has an offset other than UTC's, which a Parquet timestamp cannot keep.
fn loses_offsets(field: &Field, column: &Column) -> bool {
    let has_offset = |value| match value {
        Value::Written(_, text) => instant(text).is_some_and(|(_, offset)| offset.is_some_and(|seconds| seconds != 0)),
        _ => false,
    };
    matches!(field.array_type, ArrayType::Timestamp { .. })
        && column.has_written_values()
        && column.values().flatten().any(has_offset)
}
