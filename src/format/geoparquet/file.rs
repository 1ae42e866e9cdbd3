//! A file's footer, and the bytes of its column chunks.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use parquet::file::FOOTER_SIZE;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;
use rustc_hash::FxHashSet;

use super::allowance::PageAllowance;
use super::nesting::is_too_deep;
use super::source::{MappedFile, corrupt};
use crate::error::{Result, bail};
use crate::format::MAX_NESTING;
use crate::format::read_ahead::ReadAhead;
use crate::format::unwind::catch_decoder_panic;
use crate::parallel::lock;
use crate::storage::{Ranged, Stretch};

/// A remote file is fetched this far ahead of the row group in hand.
const GROUPS_AHEAD: usize = 16;
const BYTES_AHEAD: usize = 64 << 20;

/// A Parquet file whose footer has been read.
pub struct ParquetFile {
    /// What messages call it.
    pub name: String,
    content: Ranged,
    pub metadata: ParquetMetaData,
    footer_len: usize,
    /// The bytes of each column chunk that has been decoded.
    used: Mutex<FxHashSet<Range<usize>>>,
    /// By row group.
    pub ahead: ReadAhead,
    /// `None` unless the user gave a budget.
    allowance: Option<PageAllowance>,
}

/// Bytes that end with the footer, and its length.
fn read_footer(content: &Ranged) -> Result<(Stretch, usize)> {
    let last = |len: usize| content.stretch(content.len().saturating_sub(len)..content.len());
    let end = last(FOOTER_SIZE)?.bytes;
    if end.ends_with(b"PARE") {
        bail!("the Parquet file is encrypted, which is not supported");
    }
    let claimed = match end.last_chunk::<FOOTER_SIZE>() {
        Some(&[a, b, c, d, b'P', b'A', b'R', b'1']) => u32::from_le_bytes([a, b, c, d]) as usize,
        _ => 0,
    };
    // The start of a remote file is worth a request only to say what is wrong with it.
    if (claimed == 0 || !content.is_remote()) && !content.stretch(0..content.len().min(4))?.bytes.starts_with(b"PAR1") {
        bail!("not a Parquet file: it does not start with PAR1");
    }
    Ok((last(claimed + FOOTER_SIZE)?, claimed + FOOTER_SIZE))
}

fn byte_range(chunk: &ColumnChunkMetaData) -> Option<Range<usize>> {
    let start = usize::try_from(chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset())).ok()?;
    Some(start..start.checked_add(usize::try_from(chunk.compressed_size()).ok()?)?)
}

impl ParquetFile {
    pub fn open(content: Ranged, name: &str, memory: Option<usize>) -> Result<Self> {
        let (footer, footer_len) = read_footer(&content)?;
        if is_too_deep(&footer.bytes) {
            bail!("its columns are nested more than {MAX_NESTING} deep");
        }
        let parse = || Ok(ParquetMetaDataReader::new().parse_and_finish(&MappedFile(footer))?);
        let metadata = catch_decoder_panic(name, parse)?;
        let (used, ahead) = Default::default();
        Ok(Self {
            name: name.to_owned(),
            content,
            metadata,
            footer_len,
            used,
            ahead,
            allowance: memory.map(PageAllowance::new),
        })
    }

    pub fn is_remote(&self) -> bool {
        self.content.is_remote()
    }

    pub fn column_chunk(&self, row_group: usize, column: usize) -> Result<&ColumnChunkMetaData> {
        self.metadata.row_group(row_group).columns().get(column).ok_or_else(|| corrupt("a row group lacks a column"))
    }

    /// Bytes that include a column chunk.
    pub fn bytes_of(&self, chunk: &ColumnChunkMetaData) -> Result<Arc<MappedFile>> {
        let range = byte_range(chunk).ok_or_else(|| corrupt("a column has a negative offset or size"))?;
        // The decoder names the damage, if a column claims to run past the end.
        let len = self.content.len();
        Ok(Arc::new(MappedFile(self.content.stretch(range.start.min(len)..range.end.min(len))?)))
    }

    /// For reading the pages' headers alone, which does not count as a use.
    pub fn header_reader(&self, row_group: usize, column: usize) -> Result<SerializedPageReader<MappedFile>> {
        let chunk = self.column_chunk(row_group, column)?;
        let rows = self.metadata.row_group(row_group).num_rows() as usize;
        Ok(SerializedPageReader::new(self.bytes_of(chunk)?, chunk, rows, None)?)
    }

    pub fn page_reader(&self, row_group: usize, column: usize) -> Result<SerializedPageReader<MappedFile>> {
        let chunk = self.column_chunk(row_group, column)?;
        if let Some(allowance) = &self.allowance {
            allowance.admit(self, row_group, column)?;
        }
        lock(&self.used).extend(byte_range(chunk));
        self.header_reader(row_group, column)
    }

    /// Starts to fetch these columns of a row group, and of those that are expected next.
    pub fn prefetch(&self, row_group: usize, columns: &[usize]) {
        if !self.is_remote() {
            return;
        }
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for group in self.ahead.from(row_group, GROUPS_AHEAD) {
            ranges.extend(columns.iter().filter_map(|&column| byte_range(self.column_chunk(group, column).ok()?)));
            if ranges.iter().map(Range::len).fold(0, usize::saturating_add) > BYTES_AHEAD {
                break;
            }
        }
        self.content.prefetch(ranges);
    }

    /// The footer, and the column chunks that have been decoded.
    pub fn bytes_used(&self) -> u64 {
        let len = lock(&self.used).iter().map(Range::len).fold(self.footer_len, usize::saturating_add);
        len.min(self.content.len()) as u64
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
}
