//! Keeping decompressed pages within a budget for the heap.
//!
//! A page is decompressed whole, and a writer may make it any size. DuckDB's are up to 100 MB.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use parquet::basic::Compression;
use parquet::column::page::PageReader;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;
use rustc_hash::{FxHashMap, FxHashSet};

use super::check::claimed_size;
use super::file::ParquetFile;
use super::source::{FileTail, MappedFile};
use crate::error::{Error, Result};
use crate::message::Setting;
use crate::parallel::lock;

/// Pages up to this size are a part of what every thread is allowed.
const USUAL_PAGE: usize = 4 << 20;

/// The room for the large pages of one file.
pub struct PageAllowance {
    budget: usize,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// The row groups and columns whose pages have been measured.
    chunks: FxHashSet<(usize, usize)>,
    /// By column, the largest page so far.
    largest: FxHashMap<usize, usize>,
}

impl PageAllowance {
    pub fn new(budget: usize) -> Self {
        Self { budget, seen: Mutex::default() }
    }

    /// Fails unless a column's pages in one row group fit, beside those of the other columns that are being read.
    pub fn admit(&self, file: &ParquetFile, row_group: usize, column: usize) -> Result<()> {
        let chunk = file.column_chunk(row_group, column)?;
        // A page that is not compressed is used where it lies.
        if chunk.compression() == Compression::UNCOMPRESSED || chunk.uncompressed_size() <= USUAL_PAGE as i64 {
            return Ok(());
        }
        let mut seen = lock(&self.seen);
        if !seen.chunks.contains(&(row_group, column)) {
            let size = largest_page(file, row_group, column)?;
            let largest = seen.largest.entry(column).or_default();
            *largest = size.max(*largest);
            seen.chunks.insert((row_group, column));
        }
        // Where one page ends and the next begins, both are in memory.
        let needed = 2 * seen.largest.values().filter(|&&size| size > USUAL_PAGE).sum::<usize>();
        if needed <= self.budget {
            return Ok(());
        }
        let [page, needed] = [seen.largest[&column], needed].map(|bytes| bytes.div_ceil(1 << 20));
        let cause = format!(
            "the column {} has a page of {page} MB, so reading it takes a memory budget of at least {needed}M",
            chunk.column_path().string()
        );
        Err(Error::data(cause).advise("raise {}, or write the file with smaller pages", &[Setting::Memory]))
    }
}

/// The decoder tells no page's size, so the headers are looked at as it passes over them.
fn largest_page(file: &ParquetFile, row_group: usize, column: usize) -> Result<usize> {
    let chunk = file.column_chunk(row_group, column)?;
    let measured = Arc::new(Measured { file: file.bytes_of(chunk)?, largest: AtomicUsize::new(0) });
    let rows = file.metadata.row_group(row_group).num_rows() as usize;
    let mut pages = SerializedPageReader::new(measured.clone(), chunk, rows, None)?;
    while pages.peek_next_page()?.is_some() {
        pages.skip_next_page()?;
    }
    Ok(measured.largest.load(Ordering::Relaxed))
}

/// A column chunk that notes the largest size that its page headers claim.
struct Measured {
    file: Arc<MappedFile>,
    largest: AtomicUsize,
}

impl Length for Measured {
    fn len(&self) -> u64 {
        self.file.len()
    }
}

impl ChunkReader for Measured {
    type T = FileTail;

    fn get_read(&self, start: u64) -> Result<FileTail, ParquetError> {
        let tail = self.file.get_read(start)?;
        self.largest.fetch_max(tail.header().and_then(claimed_size).unwrap_or(0), Ordering::Relaxed);
        Ok(tail)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<bytes::Bytes, ParquetError> {
        self.file.get_bytes(start, length)
    }
}
