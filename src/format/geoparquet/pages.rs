//! Any run of rows from one column, decompressing only the pages that hold it.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType, Int96};
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::blame::Blame;
use super::check::is_sound;
use super::source::{Source, corrupt};
use crate::error::{Context, Result};
use crate::format::Chunker;
use crate::parallel::lock;

pub enum Cell {
    Null,
    Boolean(bool),
    Int32(i32),
    Int64(i64),
    Int96(Int96),
    Float(f32),
    Double(f64),
    Bytes(ByteArray),
}

pub struct File {
    pub name: Arc<str>,
    pub source: Arc<Source>,
    pub metadata: ParquetMetaData,
}

impl File {
    fn page_reader(&self, group: usize, column: usize) -> Result<SerializedPageReader<Source>> {
        let group = self.metadata.row_group(group);
        let chunk = group.columns().get(column).ok_or_else(|| corrupt("a row group lacks a column"))?;
        if chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()) < 0 || chunk.compressed_size() < 0 {
            return Err(corrupt("a column has a negative offset or size"));
        }
        Ok(SerializedPageReader::new(self.source.clone(), chunk, group.num_rows() as usize, None)?)
    }
}

/// Where a data page is.
pub struct Place {
    pub rows: Range<usize>,
    pub group: usize,
    /// How many pages of any kind come before it in its row group.
    ordinal: usize,
}

/// A page that several chunks share, kept until each has had its rows.
struct Shared {
    page: usize,
    unread: usize,
    cells: Arc<OnceLock<Result<Vec<Cell>>>>,
}

pub struct Pages {
    column: usize,
    pub places: Vec<Place>,
    shared: Mutex<Vec<Shared>>,
}

impl Pages {
    /// Reads the page headers of a column that is not nested.
    pub fn find(file: &File, column: usize) -> Result<Self> {
        let _blame = Blame::on(&file.name);
        let (mut places, mut end) = (Vec::new(), 0);
        for (group, metadata) in file.metadata.row_groups().iter().enumerate().filter(|(_, it)| it.num_rows() != 0) {
            let (mut reader, start, mut ordinal) = (file.page_reader(group, column)?, end, 0);
            while let Some(page) = reader.peek_next_page()? {
                let len = page.num_levels.filter(|_| !page.is_dict).unwrap_or(0);
                if len > i32::MAX as usize {
                    return Err(corrupt("a page has a negative count"));
                } else if len > 0 {
                    places.push(Place { rows: end..end + len, group, ordinal });
                }
                (end, ordinal) = (end + len, ordinal + 1);
                reader.skip_next_page()?;
            }
            if (end - start) as i64 != metadata.num_rows() {
                return Err(corrupt(format_args!(
                    "row group {group} has {} rows, not {}",
                    end - start,
                    metadata.num_rows()
                )));
            }
        }
        Ok(Self { column, places, shared: Mutex::default() })
    }

    pub fn each_cell(&self, file: &File, rows: Range<usize>, mut take: impl FnMut(&Cell) -> Result<()>) -> Result<()> {
        let first = self.places.partition_point(|place| place.rows.end <= rows.start);
        for (page, place) in self.places.iter().enumerate().skip(first).take_while(|(_, it)| it.rows.start < rows.end) {
            let wanted = rows.start.max(place.rows.start)..rows.end.min(place.rows.end);
            let slot = self.slot(page, wanted.len());
            let cells = slot.get_or_init(|| self.decode(file, place)).as_ref().map_err(Clone::clone);
            let cells = cells.at(format_args!("features {} to {}", place.rows.start, place.rows.end - 1))?;
            for row in wanted {
                take(&cells[row - place.rows.start]).at(format_args!("feature {row}"))?;
            }
        }
        Ok(())
    }

    /// Where a page's cells are or will be, for a caller that takes `rows` of them.
    fn slot(&self, page: usize, rows: usize) -> Arc<OnceLock<Result<Vec<Cell>>>> {
        let mut shared = lock(&self.shared);
        let mut entry = match shared.iter().position(|entry| entry.page == page) {
            Some(index) => shared.remove(index),
            None => Shared { page, unread: self.places[page].rows.len(), cells: Arc::default() },
        };
        let cells = entry.cells.clone();
        entry.unread = entry.unread.saturating_sub(rows);
        if entry.unread > 0 {
            shared.push(entry);
        }
        // Some chunks may never be asked for.
        if shared.len() > rayon::current_num_threads() + 1 {
            shared.remove(0);
        }
        cells
    }

    fn decode(&self, file: &File, place: &Place) -> Result<Vec<Cell>> {
        let _blame = Blame::on(&file.name);
        let column = file.metadata.file_metadata().schema_descr().column(self.column);
        let mut reader = file.page_reader(place.group, self.column)?;
        (0..place.ordinal).try_for_each(|_| reader.skip_next_page())?;
        let mut pages: Vec<Page> = reader.get_next_page()?.into_iter().collect();
        if pages.iter().any(|page| matches!(page.encoding(), Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY)) {
            pages.insert(0, reader.take_deferred_dictionary()?.ok_or_else(|| corrupt("a dictionary is missing"))?);
        }
        if !pages.iter().all(|page| is_sound(page, &column)) {
            return Err(corrupt("a page holds less than its header says"));
        }
        let len = place.rows.len();
        match get_column_reader(column, Box::new(Loaded(pages.into_iter()))) {
            ColumnReader::BoolColumnReader(reader) => cells(reader, len, Cell::Boolean),
            ColumnReader::Int32ColumnReader(reader) => cells(reader, len, Cell::Int32),
            ColumnReader::Int64ColumnReader(reader) => cells(reader, len, Cell::Int64),
            ColumnReader::Int96ColumnReader(reader) => cells(reader, len, Cell::Int96),
            ColumnReader::FloatColumnReader(reader) => cells(reader, len, Cell::Float),
            ColumnReader::DoubleColumnReader(reader) => cells(reader, len, Cell::Double),
            ColumnReader::ByteArrayColumnReader(reader) => cells(reader, len, Cell::Bytes),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                cells(reader, len, |bytes| Cell::Bytes(bytes.into()))
            }
        }
    }
}

fn cells<T: DataType>(mut reader: ColumnReaderImpl<T>, len: usize, wrap: impl Fn(T::T) -> Cell) -> Result<Vec<Cell>> {
    let (mut cells, mut levels, mut values) = (Vec::with_capacity(len.min(1 << 16)), Vec::new(), Vec::new());
    while cells.len() < len {
        let (rows, ..) = reader.read_records(Chunker::FEATURES, Some(&mut levels), None, &mut values)?;
        if rows == 0 {
            return Err(corrupt("a page ends early"));
        }
        // A column that cannot be null has no levels.
        levels.resize(rows, 1);
        let mut values = values.drain(..);
        cells.extend(
            levels.drain(..).map(|level| (level == 1).then(|| values.next()).flatten().map_or(Cell::Null, &wrap)),
        );
    }
    Ok(cells)
}

/// Pages that are already decompressed and checked, to be read straight through.
struct Loaded(std::vec::IntoIter<Page>);

impl Iterator for Loaded {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Ok)
    }
}

impl PageReader for Loaded {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        let describe =
            |page: &Page| PageMetadata { num_rows: None, num_levels: None, is_dict: page.is_dictionary_page() };
        Ok(self.0.as_slice().first().map(describe))
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.get_next_page().map(drop)
    }
}
