//! Any run of rows from one column, decompressing only the pages that hold it.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};
use parquet::file::serialized_reader::SerializedPageReader;

use super::check::page_is_sound;
use super::decode::{DecodedPage, PhysicalValue};
use super::source::{MappedFile, corrupt};
use super::unwind::catch_decoder_panic;
use crate::error::{Context, Result};
use crate::parallel::lock;
use crate::storage::Bytes;

/// A Parquet file whose footer has been read.
pub struct ParquetFile {
    /// What messages call it.
    name: String,
    bytes: Arc<MappedFile>,
    pub metadata: ParquetMetaData,
}

impl ParquetFile {
    pub fn open(bytes: Bytes, name: &str) -> Result<Self> {
        let bytes = Arc::new(MappedFile(bytes));
        let options = ParquetMetaDataOptions::new().with_column_stats_policy(ParquetStatisticsPolicy::SkipAll);
        let reader = ParquetMetaDataReader::new().with_metadata_options(Some(options));
        let metadata = catch_decoder_panic(name, || Ok(reader.parse_and_finish(&*bytes)?))?;
        Ok(Self { name: name.to_owned(), bytes, metadata })
    }

    fn page_reader(&self, row_group: usize, column: usize) -> Result<SerializedPageReader<MappedFile>> {
        let row_group = self.metadata.row_group(row_group);
        let chunk = row_group.columns().get(column).ok_or_else(|| corrupt("a row group lacks a column"))?;
        let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
        if start < 0 || chunk.compressed_size() < 0 {
            return Err(corrupt("a column has a negative offset or size"));
        }
        Ok(SerializedPageReader::new(self.bytes.clone(), chunk, row_group.num_rows() as usize, None)?)
    }

    /// Reads the page headers of a column.
    fn locate_pages(&self, column: usize) -> Result<Vec<PageLocation>> {
        let mut locations = Vec::new();
        let mut next_row = 0;
        for (row_group, metadata) in self.metadata.row_groups().iter().enumerate() {
            let claimed = metadata.num_rows();
            if claimed == 0 {
                continue;
            }
            let mut reader = self.page_reader(row_group, column)?;
            let first_row = next_row;
            let mut ordinal = 0;
            while let Some(page) = reader.peek_next_page()? {
                let len = if page.is_dict { 0 } else { page.num_levels.unwrap_or(0) };
                if len > i32::MAX as usize {
                    return Err(corrupt("a page has a negative count"));
                }
                if len > 0 {
                    locations.push(PageLocation { rows: next_row..next_row + len, row_group, ordinal });
                }
                next_row += len;
                ordinal += 1;
                reader.skip_next_page()?;
            }
            let found = next_row - first_row;
            if found as i64 != claimed {
                return Err(corrupt(format_args!("row group {row_group} has {found} rows, not {claimed}")));
            }
        }
        Ok(locations)
    }

    fn decode_page(&self, column: usize, location: &PageLocation) -> Result<DecodedPage> {
        let mut reader = self.page_reader(location.row_group, column)?;
        for _ in 0..location.ordinal {
            reader.skip_next_page()?;
        }
        let mut pages: Vec<Page> = reader.get_next_page()?.into_iter().collect();
        if pages.iter().any(|page| matches!(page.encoding(), Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY)) {
            let dictionary = reader.take_deferred_dictionary()?.ok_or_else(|| corrupt("a dictionary is missing"))?;
            pages.insert(0, dictionary);
        }
        let descriptor = self.metadata.file_metadata().schema_descr().column(column);
        if !pages.iter().all(|page| page_is_sound(page, &descriptor)) {
            return Err(corrupt("a page holds less than its header says"));
        }
        DecodedPage::new(descriptor, pages, location.rows.len())
    }
}

/// Where a data page is.
pub struct PageLocation {
    /// Counted from the start of the file.
    pub rows: Range<usize>,
    pub row_group: usize,
    /// How many pages of any kind come before it in its row group.
    ordinal: usize,
}

/// Consecutive rows of one page.
pub struct PageSlice {
    pub page: Arc<DecodedPage>,
    /// Counted from the start of the page.
    pub rows: Range<usize>,
    /// The page's first row, counted from the start of the file.
    page_start: usize,
}

impl PageSlice {
    /// Hands over each row's value, or `None` for a null. An error gets the row's number.
    #[inline]
    pub fn each_value(&self, mut take: impl FnMut(Option<PhysicalValue>) -> Result<()>) -> Result<()> {
        for row in self.rows.clone() {
            let position = self.page_start + row;
            take(self.page.get(row)).at(format_args!("feature {position}"))?;
        }
        Ok(())
    }
}

/// The first thread that needs a page decodes it into its slot, and any other waits for that.
type PageSlot = Arc<OnceLock<Result<Arc<DecodedPage>>>>;

/// A page that several chunks share, kept until each has had its rows.
struct CachedPage {
    /// Its place among the column's locations.
    index: usize,
    unread_rows: usize,
    slot: PageSlot,
}

/// The data pages of a column that is not nested.
pub struct ColumnPages {
    column: usize,
    /// In the order of their rows.
    pub locations: Vec<PageLocation>,
    /// The one that was used last comes last.
    cache: Mutex<Vec<CachedPage>>,
}

impl ColumnPages {
    pub fn find(file: &ParquetFile, column: usize) -> Result<Self> {
        let locations = catch_decoder_panic(&file.name, || file.locate_pages(column))?;
        Ok(Self { column, locations, cache: Mutex::default() })
    }

    pub fn row_count(&self) -> usize {
        self.locations.last().map_or(0, |location| location.rows.end)
    }

    /// These rows, page by page. Each page is decoded when its turn comes.
    pub fn slices(&self, file: &ParquetFile, rows: Range<usize>) -> impl Iterator<Item = Result<PageSlice>> {
        let first = self.locations.partition_point(|location| location.rows.end <= rows.start);
        let end = self.locations.partition_point(|location| location.rows.start < rows.end);
        (first..end).map(move |index| self.slice(file, index, &rows))
    }

    /// Those of the `wanted` rows that one page holds.
    fn slice(&self, file: &ParquetFile, index: usize, wanted: &Range<usize>) -> Result<PageSlice> {
        let location = &self.locations[index];
        let Range { start, end } = location.rows;
        let rows = wanted.start.max(start) - start..wanted.end.min(end) - start;
        let slot = self.slot(index, rows.len());
        let decode = || file.decode_page(self.column, location).map(Arc::new);
        let decoded = slot.get_or_init(|| catch_decoder_panic(&file.name, decode));
        let page = decoded.clone().at(format_args!("features {start} to {}", end - 1))?;
        Ok(PageSlice { page, rows, page_start: start })
    }

    /// Where a page is or will be, for a caller that takes this many of its rows.
    fn slot(&self, index: usize, rows_taken: usize) -> PageSlot {
        let mut cache = lock(&self.cache);
        let mut cached = match cache.iter().position(|cached| cached.index == index) {
            Some(place) => cache.remove(place),
            None => CachedPage { index, unread_rows: self.locations[index].rows.len(), slot: Arc::default() },
        };
        let slot = cached.slot.clone();
        cached.unread_rows = cached.unread_rows.saturating_sub(rows_taken);
        if cached.unread_rows > 0 {
            cache.push(cached);
        }
        // Some chunks may never be asked for, so the oldest page does not wait for them.
        if cache.len() > rayon::current_num_threads() + 1 {
            cache.remove(0);
        }
        slot
    }
}
