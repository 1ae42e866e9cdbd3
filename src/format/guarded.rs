//! A reader of local files that gives nothing once one of them has changed, as it could be a mix of old and new.

use std::ops::Range;

use super::{DeclaredCrs, Reader, TextTable};
use crate::error::Result;
use crate::geometry::{BatchBuilder, Rect};
use crate::storage::OpenedFile;
use crate::table::{Column, Field};

pub struct Guarded {
    pub reader: Box<dyn Reader>,
    pub files: Vec<OpenedFile>,
}

/// A change also explains any error that the reading met, so it is reported in that error's place.
pub fn unless_changed<T>(files: &[OpenedFile], read: Result<T>) -> Result<T> {
    files.iter().try_for_each(OpenedFile::check_unchanged).and(read)
}

impl Reader for Guarded {
    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        unless_changed(&self.files, self.reader.read_geometry(chunk, out))
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        unless_changed(&self.files, self.reader.read_values(chunk, fields))
    }

    fn fields(&self) -> Result<&[Field]> {
        self.reader.fields().or_else(|error| unless_changed(&self.files, Err(error)))
    }

    fn check_unchanged(&self) -> Result<()> {
        unless_changed(&self.files, Ok(()))
    }

    fn chunks(&self) -> &[Range<usize>] {
        self.reader.chunks()
    }

    fn crs(&self) -> DeclaredCrs {
        self.reader.crs()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.reader.claimed_bounds()
    }

    fn is_table(&self) -> bool {
        self.reader.is_table()
    }

    fn infers_types(&self) -> bool {
        self.reader.infers_types()
    }

    fn chunk_bounds(&self, chunk: usize) -> Option<Rect> {
        self.reader.chunk_bounds(chunk)
    }

    fn value_range(&self, chunk: usize, field: usize) -> Option<Column> {
        self.reader.value_range(chunk, field)
    }

    fn expect(&self, chunks: &[usize]) {
        self.reader.expect(chunks);
    }

    fn as_text_table(&self) -> Option<&dyn TextTable> {
        self.reader.as_text_table()
    }

    fn bytes_read(&self) -> Option<u64> {
        self.reader.bytes_read()
    }
}
