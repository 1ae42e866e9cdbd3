//! The values and levels of one leaf of a nested column, a chunk at a time.
//!
//! A page of such a column does not say how many rows it holds, so a row group has to be decoded from its start.
//! Threads that ask for neighbouring chunks therefore share one decoder, which keeps its last few results.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::ParquetError;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescPtr;

use super::check::page_is_sound;
use super::decode::{DecodedPage, PhysicalValues};
use super::file::ParquetFile;
use super::source::{MappedFile, corrupt};
use crate::error::{Context, Result};
use crate::format::unwind::catch_decoder_panic;
use crate::parallel::lock;

/// A few bytes can claim any number of repeated values, so a page may have only this many.
const MOST_PAGE_VALUES: u32 = 1 << 26;

/// A layer's chunks, none of which spans two row groups.
pub struct Chunks {
    pub rows: Vec<Range<usize>>,
    /// Each one's row group.
    pub groups: Vec<usize>,
}

/// What one chunk has of a leaf.
pub struct LeafValues {
    /// Only those that are not null.
    pub values: DecodedPage,
    /// For each value, null or empty list. Each of these two is empty if all its levels are 0.
    pub definitions: Vec<i16>,
    pub repetitions: Vec<i16>,
    /// How many of those there are.
    pub len: usize,
}

impl LeafValues {
    #[inline]
    pub fn definition(&self, at: usize) -> i16 {
        self.definitions.get(at).copied().unwrap_or(0)
    }

    #[inline]
    pub fn repetition(&self, at: usize) -> i16 {
        self.repetitions.get(at).copied().unwrap_or(0)
    }
}

/// One leaf column.
pub struct Leaf {
    /// Its place among the schema's columns.
    column: usize,
    /// Each with the chunk that it was last asked for. The one that was used last comes last.
    decoders: Mutex<Vec<(usize, Arc<Mutex<Decoder>>)>>,
}

/// A place in one row group.
#[derive(Default)]
struct Decoder {
    /// `None` until it is opened, and after a failure.
    reader: Option<ColumnReader>,
    next_chunk: usize,
    recent: VecDeque<(usize, Arc<LeafValues>)>,
}

/// How many chunks apart the threads' requests may be.
fn reach() -> usize {
    2 * rayon::current_num_threads() + 2
}

impl Leaf {
    pub fn new(column: usize) -> Self {
        Self { column, decoders: Mutex::default() }
    }

    pub fn read(&self, file: &ParquetFile, chunks: &Chunks, chunk: usize) -> Result<Arc<LeafValues>> {
        let decoder = self.decoder_near(chunks, chunk);
        let decoder = &mut *lock(&decoder);
        if let Some((_, values)) = decoder.recent.iter().find(|(number, _)| *number == chunk) {
            return Ok(values.clone());
        }
        let Range { start, end } = chunks.rows[chunk];
        catch_decoder_panic(&file.name, || self.advance(decoder, file, chunks, chunk))
            .at(format_args!("features {start} to {}", end - 1))
    }

    fn decoder_near(&self, chunks: &Chunks, chunk: usize) -> Arc<Mutex<Decoder>> {
        let mut decoders = lock(&self.decoders);
        let is_near = |last: usize| chunks.groups[last] == chunks.groups[chunk] && last.abs_diff(chunk) <= reach();
        let found = decoders.iter().position(|&(last, _)| is_near(last));
        let decoder = found.map(|place| decoders.remove(place).1).unwrap_or_default();
        decoders.push((chunk, decoder.clone()));
        if decoders.len() > rayon::current_num_threads() + 1 {
            decoders.remove(0);
        }
        decoder
    }

    fn advance(
        &self,
        decoder: &mut Decoder,
        file: &ParquetFile,
        chunks: &Chunks,
        chunk: usize,
    ) -> Result<Arc<LeafValues>> {
        let mut reader = match decoder.reader.take() {
            Some(reader) if decoder.next_chunk <= chunk => reader,
            _ => {
                let group = chunks.groups[chunk];
                decoder.next_chunk = chunks.groups.partition_point(|&earlier| earlier < group);
                let column = file.metadata.file_metadata().schema_descr().column(self.column);
                let pages = CheckedPages { pages: file.page_reader(group, self.column)?, column: column.clone() };
                get_column_reader(column, Box::new(pages))
            }
        };
        loop {
            let number = decoder.next_chunk;
            let values = Arc::new(decode(&mut reader, chunks.rows[number].len())?);
            decoder.next_chunk += 1;
            decoder.recent.truncate(reach());
            decoder.recent.push_front((number, values.clone()));
            if number == chunk {
                decoder.reader = Some(reader);
                return Ok(values);
            }
        }
    }
}

fn decode(reader: &mut ColumnReader, rows: usize) -> Result<LeafValues> {
    match reader {
        ColumnReader::BoolColumnReader(reader) => decode_as(reader, rows, PhysicalValues::Boolean),
        ColumnReader::Int32ColumnReader(reader) => decode_as(reader, rows, PhysicalValues::Int32),
        ColumnReader::Int64ColumnReader(reader) => decode_as(reader, rows, PhysicalValues::Int64),
        ColumnReader::Int96ColumnReader(reader) => decode_as(reader, rows, PhysicalValues::Int96),
        ColumnReader::FloatColumnReader(reader) => decode_as(reader, rows, PhysicalValues::Float),
        ColumnReader::DoubleColumnReader(reader) => decode_as(reader, rows, PhysicalValues::Double),
        ColumnReader::ByteArrayColumnReader(reader) => decode_as(reader, rows, PhysicalValues::Bytes),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            decode_as(reader, rows, |values| PhysicalValues::Bytes(values.into_iter().map(ByteArray::from).collect()))
        }
    }
}

fn decode_as<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    wrap: impl FnOnce(Vec<T::T>) -> PhysicalValues,
) -> Result<LeafValues> {
    let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (rows_read, _, len) = reader.read_records(rows, Some(&mut definitions), Some(&mut repetitions), &mut values)?;
    if rows_read != rows {
        return Err(corrupt("a column ends early"));
    }
    Ok(LeafValues { values: DecodedPage { values: wrap(values), nulls: None }, definitions, repetitions, len })
}

/// A row group's pages, without those whose counts would make the decoder ask for too much memory.
struct CheckedPages {
    pages: SerializedPageReader<MappedFile>,
    column: ColumnDescPtr,
}

impl Iterator for CheckedPages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        match self.pages.get_next_page()? {
            Some(page) if page.num_values() > MOST_PAGE_VALUES => {
                Err(ParquetError::NYI(format!("a nested page of more than {MOST_PAGE_VALUES} values")))
            }
            Some(page) if page.is_dictionary_page() && !page_is_sound(&page, &self.column) => {
                Err(ParquetError::General("a dictionary holds less than its header says".into()))
            }
            page => Ok(page),
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.pages.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool, ParquetError> {
        self.pages.at_record_boundary()
    }
}
