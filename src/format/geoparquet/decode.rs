//! One data page, decoded into the physical type that Parquet stores.

use arrow_buffer::NullBuffer;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType, Int96};
use parquet::errors::ParquetError;
use parquet::schema::types::ColumnDescPtr;

use super::source::corrupt;
use super::strings::Strings;
use crate::error::Result;
use crate::format::Chunker;

/// A value for each row of a page. As in Arrow, a null row has one too, which means nothing.
pub enum PhysicalValues {
    Boolean(Vec<bool>),
    Int32(Vec<i32>),
    Int64(Vec<i64>),
    Int96(Vec<Int96>),
    Float(Vec<f32>),
    Double(Vec<f64>),
    /// Of any length, or all of one length.
    Bytes(Vec<ByteArray>),
    /// Bytes in the plain or the dictionary encoding.
    Strings(Strings),
}

/// One of [`PhysicalValues`].
#[derive(Clone, Copy)]
pub enum PhysicalValue<'a> {
    Boolean(bool),
    Int32(i32),
    Int64(i64),
    Int96(Int96),
    Float(f32),
    Double(f64),
    Bytes(&'a [u8]),
}

/// The rows of one data page of a column that is not nested.
pub struct DecodedPage {
    pub values: PhysicalValues,
    /// `None` if no row is null.
    pub nulls: Option<NullBuffer>,
}

impl DecodedPage {
    /// `pages` is a data page of `rows` rows, after its dictionary if it has one.
    pub fn new(column: ColumnDescPtr, pages: Vec<Page>, rows: usize) -> Result<Self> {
        match get_column_reader(column, Box::new(LoadedPages(pages.into_iter()))) {
            ColumnReader::BoolColumnReader(reader) => Self::read(reader, rows, PhysicalValues::Boolean),
            ColumnReader::Int32ColumnReader(reader) => Self::read(reader, rows, PhysicalValues::Int32),
            ColumnReader::Int64ColumnReader(reader) => Self::read(reader, rows, PhysicalValues::Int64),
            ColumnReader::Int96ColumnReader(reader) => Self::read(reader, rows, PhysicalValues::Int96),
            ColumnReader::FloatColumnReader(reader) => Self::read(reader, rows, PhysicalValues::Float),
            ColumnReader::DoubleColumnReader(reader) => Self::read(reader, rows, PhysicalValues::Double),
            ColumnReader::ByteArrayColumnReader(reader) => Self::read(reader, rows, PhysicalValues::Bytes),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => Self::read(reader, rows, |values| {
                PhysicalValues::Bytes(values.into_iter().map(ByteArray::from).collect())
            }),
        }
    }

    fn read<T: DataType>(
        mut reader: ColumnReaderImpl<T>,
        rows: usize,
        wrap: impl FnOnce(Vec<T::T>) -> PhysicalValues,
    ) -> Result<Self> {
        let mut levels = Vec::new();
        let mut present = Vec::with_capacity(rows.min(1 << 16));
        let mut rows_read = 0;
        // In steps, so that memory grows with what the page holds and not with what it claims.
        while rows_read < rows {
            let (more_rows, ..) = reader.read_records(Chunker::FEATURES, Some(&mut levels), None, &mut present)?;
            if more_rows == 0 {
                return Err(corrupt("a page ends early"));
            }
            rows_read += more_rows;
        }
        if present.len() == rows_read {
            return Ok(Self { values: wrap(present), nulls: None });
        }
        // In a column that is not nested, a definition level of 1 marks a value, and 0 a null.
        let nulls: NullBuffer = levels.iter().map(|&level| level == 1).collect();
        let mut values = vec![T::T::default(); nulls.len()];
        for (row, value) in nulls.valid_indices().zip(present) {
            values[row] = value;
        }
        Ok(Self { values: wrap(values), nulls: Some(nulls) })
    }

    pub fn len(&self) -> usize {
        match &self.values {
            PhysicalValues::Boolean(values) => values.len(),
            PhysicalValues::Int32(values) => values.len(),
            PhysicalValues::Int64(values) => values.len(),
            PhysicalValues::Int96(values) => values.len(),
            PhysicalValues::Float(values) => values.len(),
            PhysicalValues::Double(values) => values.len(),
            PhysicalValues::Bytes(values) => values.len(),
            PhysicalValues::Strings(values) => values.len(),
        }
    }

    /// `None` for a null.
    #[inline]
    pub fn get(&self, row: usize) -> Option<PhysicalValue<'_>> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return None;
        }
        Some(match &self.values {
            PhysicalValues::Boolean(values) => PhysicalValue::Boolean(values[row]),
            PhysicalValues::Int32(values) => PhysicalValue::Int32(values[row]),
            PhysicalValues::Int64(values) => PhysicalValue::Int64(values[row]),
            PhysicalValues::Int96(values) => PhysicalValue::Int96(values[row]),
            PhysicalValues::Float(values) => PhysicalValue::Float(values[row]),
            PhysicalValues::Double(values) => PhysicalValue::Double(values[row]),
            PhysicalValues::Bytes(values) => PhysicalValue::Bytes(values[row].data()),
            PhysicalValues::Strings(values) => PhysicalValue::Bytes(values.get(row)),
        })
    }
}

/// Pages that are already decompressed and checked, to be read straight through.
struct LoadedPages(std::vec::IntoIter<Page>);

impl Iterator for LoadedPages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Ok)
    }
}

impl PageReader for LoadedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        Ok(self.0.next())
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        let next = self.0.as_slice().first();
        Ok(next.map(|page| PageMetadata { num_rows: None, num_levels: None, is_dict: page.is_dictionary_page() }))
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.0.next();
        Ok(())
    }
}
