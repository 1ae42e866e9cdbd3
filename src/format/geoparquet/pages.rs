//! Any run of rows from one column, decompressing only the pages that hold it.

use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy, RowGroupMetaData,
};
use parquet::file::serialized_reader::SerializedPageReader;

use super::check::{claimed_size, page_is_sound};
use super::decode::{DecodedPage, PhysicalValue, PhysicalValues};
use super::snappy;
use super::source::{MappedFile, corrupt};
use super::strings::Strings;
use crate::error::{Context, Error, Result};
use crate::format::shared::{SharedSlots, Slot};
use crate::format::unwind::catch_decoder_panic;
use crate::storage::Bytes;

/// A page of this size is worth several threads.
const LARGE_PAGE_BYTES: usize = 8 << 20;

/// A Parquet file whose footer has been read.
pub struct ParquetFile {
    /// What messages call it.
    pub name: String,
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

    pub fn page_reader(&self, row_group: usize, column: usize) -> Result<SerializedPageReader<MappedFile>> {
        let row_group = self.metadata.row_group(row_group);
        let chunk = row_group.columns().get(column).ok_or_else(|| corrupt("a row group lacks a column"))?;
        let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
        if start < 0 || chunk.compressed_size() < 0 {
            return Err(corrupt("a column has a negative offset or size"));
        }
        Ok(SerializedPageReader::new(self.bytes.clone(), chunk, row_group.num_rows() as usize, None)?)
    }

    /// The rows of each row group.
    pub fn group_rows(&self) -> Result<Vec<Range<usize>>> {
        let mut end = 0usize;
        let rows = |group: &RowGroupMetaData| {
            let len =
                u32::try_from(group.num_rows()).map_err(|_| corrupt("a row group has an impossible count of rows"))?;
            end += len as usize;
            Ok(end - len as usize..end)
        };
        self.metadata.row_groups().iter().map(rows).collect()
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

    /// `dictionary` is the slot for that of the page's row group.
    fn decode_page(&self, column: usize, location: &PageLocation, dictionary: &Slot<Strings>) -> Result<DecodedPage> {
        let read_page = || self.read_page(column, location.row_group, location.ordinal);
        let page = catch_decoder_panic(&self.name, read_page)?.ok_or_else(|| corrupt("a page ends early"))?;
        let descriptor = self.metadata.file_metadata().schema_descr().column(column);
        let has_dictionary = matches!(page.encoding(), Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY);
        let read_dictionary = || catch_decoder_panic(&self.name, || self.read_dictionary(column, location.row_group));

        if descriptor.physical_type() == Type::BYTE_ARRAY && (has_dictionary || page.encoding() == Encoding::PLAIN) {
            let decode = || Strings::of_dictionary(&read_dictionary()?).map(Arc::new).ok_or_else(unsound_page);
            let dictionary = if has_dictionary { Some(dictionary.get_or_init(decode).clone()?) } else { None };
            let (strings, nulls) =
                Strings::of_page(&page, dictionary.as_deref(), &descriptor).ok_or_else(unsound_page)?;
            return Ok(DecodedPage { values: PhysicalValues::Strings(strings), nulls });
        }
        let pages = if has_dictionary { vec![read_dictionary()?, page] } else { vec![page] };
        catch_decoder_panic(&self.name, || {
            if !pages.iter().all(|page| page_is_sound(page, &descriptor)) {
                return Err(unsound_page());
            }
            DecodedPage::new(descriptor, pages, location.rows.len())
        })
    }

    fn read_page(&self, column: usize, row_group: usize, ordinal: usize) -> Result<Option<Page>> {
        let mut reader = self.page_reader(row_group, column)?;
        for _ in 0..ordinal {
            reader.skip_next_page()?;
        }
        Ok(reader.get_next_page()?)
    }

    fn read_dictionary(&self, column: usize, row_group: usize) -> Result<Page> {
        let first = match self.read_large_dictionary(column, row_group) {
            None => self.read_page(column, row_group, 0)?,
            large => large,
        };
        first.filter(Page::is_dictionary_page).ok_or_else(|| corrupt("a dictionary is missing"))
    }

    /// Writers put a first batch of values in the dictionary however large they are, so it can be most of a file.
    /// `None` leaves the page to the decoder, which also names any damage.
    fn read_large_dictionary(&self, column: usize, row_group: usize) -> Option<Page> {
        let row_group = self.metadata.row_group(row_group);
        let chunk = row_group.columns().get(column)?;
        let start = usize::try_from(chunk.dictionary_page_offset()?).ok()?;
        let len = claimed_size(self.bytes.0.get(start..)?)?;
        if chunk.compression() != Compression::SNAPPY || len < LARGE_PAGE_BYTES {
            return None;
        }
        // Told that the page is not compressed, the decoder checks it and lends it as it is.
        let as_stored = chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build().ok()?;
        let rows = row_group.num_rows() as usize;
        let mut reader = SerializedPageReader::new(self.bytes.clone(), &as_stored, rows, None).ok()?;
        let mut page = reader.get_next_page().ok()??;
        let Page::DictionaryPage { buf, .. } = &mut page else { return None };
        *buf = snappy::decompress(buf, len)?.into();
        Some(page)
    }
}

fn unsound_page() -> Error {
    corrupt("a page holds less than its header says")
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

/// The data pages of a column that is not nested.
pub struct ColumnPages {
    column: usize,
    /// In the order of their rows.
    pub locations: Vec<PageLocation>,
    /// By their place among the locations.
    pages: SharedSlots<DecodedPage>,
    /// By their row group.
    dictionaries: SharedSlots<Strings>,
}

impl ColumnPages {
    pub fn find(file: &ParquetFile, column: usize) -> Result<Self> {
        let locations = catch_decoder_panic(&file.name, || file.locate_pages(column))?;
        Ok(Self { column, locations, pages: SharedSlots::new(), dictionaries: SharedSlots::new() })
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
        let slot = self.pages.slot(index, location.rows.len(), rows.len());
        let decoded = slot.get_or_init(|| {
            let group_rows = file.metadata.row_group(location.row_group).num_rows() as usize;
            let dictionary = self.dictionaries.slot(location.row_group, group_rows, location.rows.len());
            file.decode_page(self.column, location, &dictionary).map(Arc::new)
        });
        let page = decoded.clone().at(format_args!("features {start} to {}", end - 1))?;
        Ok(PageSlice { page, rows, page_start: start })
    }
}
