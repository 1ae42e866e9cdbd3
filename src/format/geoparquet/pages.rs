//! Any run of rows from one column, decompressing only the pages that hold it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::{Page, PageReader};
use parquet::file::serialized_reader::SerializedPageReader;

use super::check::{claimed_size, page_is_sound};
use super::decode::{DecodedPage, PhysicalValue, PhysicalValues};
use super::file::ParquetFile;
use super::snappy;
use super::source::corrupt;
use super::strings::Strings;
use crate::error::{Context, Error, Result};
use crate::format::shared::{SharedSlots, Slot};
use crate::format::unwind::catch_decoder_panic;

/// A page of this size is worth several threads.
const LARGE_PAGE_BYTES: usize = 8 << 20;

impl ParquetFile {
    /// Reads the page headers of a column chunk, whose row group has these rows.
    fn locate_pages(&self, column: usize, row_group: usize, rows: Range<usize>) -> Result<Vec<PageLocation>> {
        let mut locations = Vec::new();
        if rows.is_empty() {
            return Ok(locations);
        }
        let mut reader = self.header_reader(row_group, column)?;
        let mut next_row = rows.start;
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
        if next_row != rows.end {
            let found = next_row - rows.start;
            return Err(corrupt(format_args!("row group {row_group} has {found} rows, not {}", rows.len())));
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
        let bytes = self.bytes_of(chunk).ok()?;
        let len = claimed_size(bytes.0.bytes.get(start.checked_sub(bytes.0.offset)?..)?)?;
        if chunk.compression() != Compression::SNAPPY || len < LARGE_PAGE_BYTES {
            return None;
        }
        // Told that the page is not compressed, the decoder checks it and lends it as it is.
        let as_stored = chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build().ok()?;
        let rows = row_group.num_rows() as usize;
        let mut reader = SerializedPageReader::new(bytes, &as_stored, rows, None).ok()?;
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

/// The data pages of a column that is not nested. Those of a row group are found when it is first read.
pub struct ColumnPages {
    pub column: usize,
    /// Each row group's rows.
    pub groups: Vec<Range<usize>>,
    /// For each row group, in the order of their rows.
    locations: Vec<OnceLock<Result<Vec<PageLocation>>>>,
    /// By their first row.
    pages: SharedSlots<DecodedPage>,
    /// By their row group.
    dictionaries: SharedSlots<Strings>,
}

impl ColumnPages {
    pub fn find(file: &ParquetFile, column: usize) -> Result<Self> {
        let groups = file.group_rows()?;
        let locations = groups.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { column, groups, locations, pages: SharedSlots::new(), dictionaries: SharedSlots::new() })
    }

    pub fn row_count(&self) -> usize {
        self.groups.last().map_or(0, |rows| rows.end)
    }

    pub fn locations(&self, file: &ParquetFile, group: usize) -> Result<&[PageLocation]> {
        let locate =
            || catch_decoder_panic(&file.name, || file.locate_pages(self.column, group, self.groups[group].clone()));
        self.locations[group].get_or_init(locate).as_deref().map_err(Error::clone)
    }

    /// These rows, page by page. Each page is decoded when its turn comes.
    pub fn slices(&self, file: &ParquetFile, rows: Range<usize>) -> impl Iterator<Item = Result<PageSlice>> {
        let Range { start, end } = rows;
        let first = self.groups.partition_point(|group| group.end <= start);
        (first..self.groups.partition_point(|group| group.start < end)).flat_map(move |group| {
            let (locations, failure) = match self.locations(file, group) {
                Ok(locations) => (locations, None),
                Err(error) => (&[][..], Some(Err(error))),
            };
            let first = locations.partition_point(|location| location.rows.end <= start);
            let wanted = locations[first..].iter().take_while(move |location| location.rows.start < end);
            wanted.map(move |location| self.slice(file, location, start..end)).chain(failure)
        })
    }

    /// Those of the `wanted` rows that one page holds.
    fn slice(&self, file: &ParquetFile, location: &PageLocation, wanted: Range<usize>) -> Result<PageSlice> {
        let Range { start, end } = location.rows;
        let rows = wanted.start.max(start) - start..wanted.end.min(end) - start;
        let slot = self.pages.slot(start, location.rows.len(), rows.len());
        let decoded = slot.get_or_init(|| {
            let group_rows = file.metadata.row_group(location.row_group).num_rows() as usize;
            let dictionary = self.dictionaries.slot(location.row_group, group_rows, location.rows.len());
            file.decode_page(self.column, location, &dictionary).map(Arc::new)
        });
        let page = decoded.clone().at(format_args!("features {start} to {}", end - 1))?;
        Ok(PageSlice { page, rows, page_start: start })
    }
}
