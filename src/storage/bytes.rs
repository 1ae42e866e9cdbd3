//! An input's content as one slice, without holding it on the heap when it is large.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::ops::{Deref, Range};
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use super::mapped::{CopyRoom, Listing};

/// Shared, read-only bytes.
#[derive(Clone)]
pub struct Bytes {
    backing: Arc<Backing>,
    /// How many bytes at the start of the backing are skipped.
    start: usize,
}

/// What holds the bytes.
enum Backing {
    Heap {
        bytes: Vec<u8>,
        _room: Option<CopyRoom>,
    },
    /// The listing comes first, so that it goes before another map can have the address.
    Mapped {
        _listing: Option<Listing>,
        map: Mmap,
    },
}

impl Bytes {
    /// Maps a file. What cannot be mapped, such as a named pipe, is spooled.
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() || metadata.len() == 0 {
            return Self::read(file);
        }
        if let Some(room) = CopyRoom::claim(metadata.len()) {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            return Ok(Self::of(Backing::Heap { bytes, _room: Some(room) }));
        }
        match map_of(&file) {
            Ok(map) => Ok(Self::of(Backing::Mapped { _listing: Some(Listing::of(&map, path)), map })),
            Err(_) => Self::read(file),
        }
    }

    fn of(backing: Backing) -> Self {
        Self { backing: Arc::new(backing), start: 0 }
    }

    /// Reads a stream to its end, through a [`Spool`].
    pub fn read(mut source: impl Read) -> io::Result<Self> {
        let mut spool = Spool::default();
        io::copy(&mut source, &mut spool)?;
        spool.finish()
    }

    /// Maps a whole file of our own making, which must not be empty.
    pub fn map(file: &File) -> io::Result<Self> {
        Ok(Self::of(Backing::Mapped { _listing: None, map: map_of(file)? }))
    }

    /// Says that these bytes are done with, so that a file read once does not stay resident.
    #[allow(unsafe_code)]
    pub fn release(&self, range: Range<usize>) {
        #[cfg(unix)]
        if let Backing::Mapped { map, .. } = &*self.backing {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // One fault can map a whole large page, which brings back parts that were released before.
            const LARGE_PAGE: usize = 2 << 20;
            let start = (self.start + range.start) / LARGE_PAGE * LARGE_PAGE;
            let end = (self.start + range.end).next_multiple_of(LARGE_PAGE).min(map.len());
            // SAFETY: the map is a shared, read-only view of a file, so a page that is dropped
            // comes back with the same content when it is next read.
            let _ = unsafe { map.unchecked_advise_range(advice, start, end.saturating_sub(start)) };
        }
        #[cfg(not(unix))]
        let _ = range;
    }

    /// A stretch of the bytes, which leaves memory when its last user is done.
    pub fn lend(&self, range: Range<usize>) -> bytes::Bytes {
        bytes::Bytes::from_owner(Loan { whole: self.clone(), range })
    }

    /// All but the first `count` bytes.
    pub fn skip(self, count: usize) -> Self {
        Self { start: self.start + count.min(self.len()), ..self }
    }
}

#[allow(unsafe_code)]
fn map_of(file: &File) -> io::Result<Mmap> {
    // SAFETY: the map is read-only, and this crate replaces files by renaming, never in place. Another program
    // could still rewrite an input while it is mapped. Every use of the bytes is bounds-checked plain data, the
    // change is found by `OpenedFile`, and `mapped` says what becomes of a page that is cut off.
    unsafe { Mmap::map(file) }
}

struct Loan {
    whole: Bytes,
    range: Range<usize>,
}

impl AsRef<[u8]> for Loan {
    fn as_ref(&self) -> &[u8] {
        &self.whole[self.range.clone()]
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.whole.release(self.range.clone());
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self::of(Backing::Heap { bytes, _room: None })
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl PartialEq for Bytes {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl std::fmt::Debug for Bytes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &*self.backing {
            Backing::Heap { bytes, .. } => &bytes[self.start..],
            Backing::Mapped { map, .. } => &map[self.start..],
        }
    }
}

/// The most bytes that a spool usually keeps on the heap.
const SPOOL_HEAP_LIMIT: usize = 4 << 20;
const SPOOL_WRITE_BUFFER: usize = 256 << 10;

/// Collects a stream: on the heap while it is small, then in a temporary file with no name.
pub struct Spool {
    heap: Vec<u8>,
    heap_limit: usize,
    file: Option<BufWriter<File>>,
}

impl Default for Spool {
    fn default() -> Self {
        Self::with_heap_limit(SPOOL_HEAP_LIMIT)
    }
}

impl Spool {
    pub fn with_heap_limit(heap_limit: usize) -> Self {
        Self { heap: Vec::new(), heap_limit, file: None }
    }

    /// All that was written.
    pub fn finish(self) -> io::Result<Bytes> {
        let Some(writer) = self.file else { return Ok(self.heap.into()) };
        let file = writer.into_inner().map_err(|error| in_temp_folder(error.into_error()))?;
        Bytes::map(&file)
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.file.is_none() && self.heap.len() + bytes.len() > self.heap_limit {
            let mut file = BufWriter::with_capacity(SPOOL_WRITE_BUFFER, tempfile::tempfile()?);
            file.write_all(&std::mem::take(&mut self.heap))?;
            self.file = Some(file);
        }
        match &mut self.file {
            Some(file) => file.write_all(bytes),
            None => self.heap.write_all(bytes),
        }
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(bytes).map_err(in_temp_folder)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Names the temporary folder in an error, since the file there has no name.
pub(super) fn in_temp_folder(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    let message = format!("temporary folder {} (set {variable} to use another): {error}", folder.display());
    io::Error::new(error.kind(), message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spool_keeps_every_byte_when_it_moves_to_a_file() {
        let content: Vec<u8> = (0..SPOOL_HEAP_LIMIT + 999).map(|n| (n % 251) as u8).collect();
        let bytes = Bytes::read(&content[..]).unwrap();
        assert!(matches!(*bytes.backing, Backing::Mapped { .. }));
        assert!(*bytes == content[..]);
    }
}
