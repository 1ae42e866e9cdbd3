//! Record batches as a layer.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use arrow_array::ArrayRef;
use arrow_schema::SchemaRef;

use super::geometry::{self, Encoding};
use super::values::ArrowField;
use crate::error::{Context, Result, bail};
use crate::format::geo_metadata::{GeometryDescription, SharedSrid};
use crate::format::shared::SharedSlots;
use crate::format::tabular::with_geometry_from_fields;
use crate::format::{Chunker, DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Rect};
use crate::notes::Notes;
use crate::table::{Column, Field, TypeSurvey};

/// Record batches whose columns can be had in any order, and more than once.
pub trait BatchSource: Send + Sync {
    fn schema(&self) -> &SchemaRef;

    /// The rows in each batch.
    fn lens(&self) -> &[usize];

    fn mean_row_bytes(&self) -> usize;

    fn column(&self, batch: usize, column: usize) -> Result<ArrayRef>;
}

struct ArrowReader {
    source: Box<dyn BatchSource>,
    description: GeometryDescription,
    /// The geometry's column and how it is read. A plain table has none.
    geometry: Option<(usize, Encoding, SharedSrid)>,
    chunks: Vec<Range<usize>>,
    /// Each chunk's batch, and its first row there.
    places: Vec<(usize, usize)>,
    /// For each column, the batches that threads are working on.
    decoded: Vec<SharedSlots<ArrayRef>>,
    /// Found when they are first wanted.
    attributes: OnceLock<Result<(Vec<Field>, Vec<ArrowField>)>>,
    notes: Notes,
}

/// The geometry is found as in a Parquet file, and by GeoArrow's own metadata too.
pub fn open_batches(source: Box<dyn BatchSource>, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let found = geometry::find(&*source, options.geometry_column.as_deref())?;
    let (geometry, description) = match found {
        Some((column, mut description)) => {
            let encoding = Encoding::of(&description, source.schema().field(column).data_type())?;
            let first =
                if description.crs == DeclaredCrs::Unknown { geometry::first_bytes(&*source, column)? } else { None };
            (Some((column, encoding, SharedSrid::find(&mut description, first.as_deref()))), description)
        }
        None => (None, GeometryDescription::default()),
    };
    description.warn_of_edges(notes);

    let chunk_len = (Chunker::BYTES / source.mean_row_bytes().max(1)).clamp(1, Chunker::FEATURES);
    let (mut chunks, mut places) = (Vec::new(), Vec::new());
    let mut first = 0;
    for (batch, &len) in source.lens().iter().enumerate() {
        for start in (0..len).step_by(chunk_len) {
            chunks.push(first + start..first + len.min(start + chunk_len));
            places.push((batch, start));
        }
        first += len;
    }
    let decoded = source.schema().fields().iter().map(|_| SharedSlots::new()).collect();
    let is_plain_table = geometry.is_none();
    let attributes = OnceLock::new();
    let reader = Box::new(ArrowReader {
        source,
        description,
        geometry,
        chunks,
        places,
        decoded,
        attributes,
        notes: notes.clone(),
    });
    if is_plain_table { with_geometry_from_fields(reader, options, notes) } else { Ok(reader) }
}

impl ArrowReader {
    /// A chunk's rows of one column.
    fn array(&self, chunk: usize, column: usize) -> Result<ArrayRef> {
        let (batch, start) = self.places[chunk];
        let len = self.chunks[chunk].len();
        let slot = self.decoded[column].slot(batch, self.source.lens()[batch], len);
        let whole = slot.get_or_init(|| self.source.column(batch, column).map(Arc::new)).clone()?;
        Ok(whole.slice(start, len))
    }

    fn attributes(&self) -> Result<&(Vec<Field>, Vec<ArrowField>)> {
        self.attributes.get_or_init(|| self.find_attributes()).as_ref().map_err(Clone::clone)
    }

    fn find_attributes(&self) -> Result<(Vec<Field>, Vec<ArrowField>)> {
        let mut sources = Vec::new();
        let mut left_out = Vec::new();
        for (column, field) in self.source.schema().fields().iter().enumerate() {
            if self.geometry.is_none() || !self.description.takes_up(field.name()) {
                ArrowField::add_all(column, field, &mut sources, &mut left_out);
            }
        }
        self.description.warn_of_others(&self.notes);
        if !left_out.is_empty() {
            self.notes.warn(format_args!("columns of a type that is not read are left out: {}", left_out.join(", ")));
        }
        let fields = sources.iter().map(|source| self.survey(source)).collect::<Result<_>>()?;
        Ok((fields, sources))
    }

    /// The field, in an array that holds all its values exactly.
    fn survey(&self, source: &ArrowField) -> Result<Field> {
        if !source.needs_survey {
            return Ok(source.field.clone());
        }
        let mut survey = TypeSurvey::default();
        survey.add_type(source.field.kind);
        for chunk in 0..self.chunks.len() {
            source.survey(&self.array(chunk, source.column)?, &mut survey)?;
        }
        Ok(survey.field(&source.field.name))
    }
}

impl Reader for ArrowReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let Some((column, encoding, srid)) = self.geometry else { bail!("it has no geometry column") };
        encoding.read(&self.array(chunk, column)?, srid, self.chunks[chunk].start, out)
    }

    fn crs(&self) -> DeclaredCrs {
        self.description.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.description.bounds
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.attributes()?.0)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let (schema, sources) = self.attributes()?;
        let read = |&field: &usize| {
            let array = self.array(chunk, sources[field].column)?;
            sources[field]
                .read(&array, &schema[field], self.chunks[chunk].start)
                .at(format_args!("field {}", schema[field].name))
        };
        fields.iter().map(read).collect()
    }
}
