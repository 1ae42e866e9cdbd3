//! A file of blocks with a checksum each, verified on first use.
//!
//! Layout: the content, then one little-endian XXH3-64 for each block of it, then its length.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::Pod;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Bytes, Span};

/// The bytes under one checksum.
const BLOCK: usize = 16 << 10;
/// A whole number of blocks, so that none is split between two writes.
const WRITE_BUFFER: usize = 64 * BLOCK;
const CACHE_LINE: usize = 64;

/// Seeded with the block's number, so that a block in the wrong place fails too.
fn checksum(number: usize, block: &[u8]) -> [u8; 8] {
    xxh3_64_with_seed(block, number as u64).to_le_bytes()
}

/// Content whose blocks are each verified when first read.
///
/// Damage does not interrupt a reader: it gets nothing, and [`is_damaged`](Self::is_damaged)
/// turns true. Whoever hands on a result must ask first.
pub struct CheckedBytes {
    bytes: Bytes,
    /// The length of the content, after which the checksums start.
    len: usize,
    /// For each block, whether it has passed its checksum.
    verified: Vec<AtomicBool>,
    damaged: AtomicBool,
}

impl CheckedBytes {
    /// `None` when the length is not the one recorded.
    pub fn new(bytes: Bytes) -> Option<Self> {
        let len = usize::try_from(u64::from_le_bytes(*bytes.last_chunk()?)).ok()?;
        let blocks = len.div_ceil(BLOCK);
        let trailer_len = blocks * 8 + 8;
        if len.checked_add(trailer_len)? != bytes.len() {
            return None;
        }
        let verified = (0..blocks).map(|_| AtomicBool::new(false)).collect();
        Some(Self { bytes, len, verified, damaged: AtomicBool::new(false) })
    }

    pub fn content_len(&self) -> usize {
        self.len
    }

    /// `None`, and recorded as damage, if the range passes the end or touches a bad block.
    #[inline(always)]
    pub fn get(&self, range: Range<usize>) -> Option<&[u8]> {
        let block = range.start / BLOCK;
        // Most reads are short, and lie in one block that has been read before.
        let is_known_sound = block == range.end / BLOCK
            && range.end <= self.len
            && self.verified.get(block).is_some_and(|flag| flag.load(Relaxed));
        if is_known_sound || self.verify_all(range.clone()) { self.bytes.get(range) } else { self.damage() }
    }

    #[inline(never)]
    fn verify_all(&self, range: Range<usize>) -> bool {
        let mut blocks = range.start / BLOCK..range.end.div_ceil(BLOCK);
        range.end <= self.len && blocks.all(|block| self.verified[block].load(Relaxed) || self.verify(block))
    }

    #[cold]
    fn verify(&self, block: usize) -> bool {
        let content = &self.bytes[block * BLOCK..self.len.min((block + 1) * BLOCK)];
        let stored = &self.bytes[self.len + block * 8..][..8];
        let sound = *stored == checksum(block, content);
        self.verified[block].store(sound, Relaxed);
        sound
    }

    /// Records damage, and gives the `None` that the reader is to return.
    #[cold]
    pub fn damage<T>(&self) -> Option<T> {
        self.damaged.store(true, Relaxed);
        None
    }

    pub fn is_damaged(&self) -> bool {
        self.damaged.load(Relaxed)
    }
}

/// Writes what [`CheckedBytes`] reads.
pub struct CheckedWriter<W> {
    out: W,
    /// Content that has no checksums yet, and has not been passed on.
    pending: Vec<u8>,
    /// The length of the content so far, with what is pending.
    len: usize,
    checksums: Vec<[u8; 8]>,
}

impl<W: Write> CheckedWriter<W> {
    pub fn new(out: W) -> Self {
        Self { out, pending: Vec::with_capacity(WRITE_BUFFER), len: 0, checksums: Vec::new() }
    }

    /// Starts an array on a cache line, to be filled by [`append`](Self::append).
    pub fn begin_array(&mut self) -> io::Result<Span> {
        let padding = self.len.next_multiple_of(CACHE_LINE) - self.len;
        self.write(&[0; CACHE_LINE][..padding])?;
        Ok(Span { offset: self.len as u64, len: 0 })
    }

    /// Adds to the array begun last. Nothing else may have been written since.
    pub fn append<T: Pod>(&mut self, array: &mut Span, items: &[T]) -> io::Result<()> {
        array.len += items.len() as u64;
        self.write(bytemuck::cast_slice(items))
    }

    /// Writes a whole array.
    pub fn array<T: Pod>(&mut self, items: &[T]) -> io::Result<Span> {
        let mut array = self.begin_array()?;
        self.append(&mut array, items)?;
        Ok(array)
    }

    pub fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.len += bytes.len();
        while !bytes.is_empty() {
            let room = WRITE_BUFFER - self.pending.len();
            let (head, rest) = bytes.split_at(bytes.len().min(room));
            self.pending.extend_from_slice(head);
            bytes = rest;
            if self.pending.len() == WRITE_BUFFER {
                self.drain()?;
            }
        }
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        for block in self.pending.chunks(BLOCK) {
            self.checksums.push(checksum(self.checksums.len(), block));
        }
        self.out.write_all(&self.pending)?;
        self.pending.clear();
        Ok(())
    }

    /// Ends the file with the checksums and the content's length.
    pub fn finish(mut self) -> io::Result<W> {
        self.drain()?;
        self.out.write_all(self.checksums.as_flattened())?;
        self.out.write_all(&(self.len as u64).to_le_bytes())?;
        Ok(self.out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn five_blocks() -> Vec<u8> {
        let mut writer = CheckedWriter::new(Vec::new());
        writer.write(&[7; 4 * BLOCK + 10]).unwrap();
        writer.finish().unwrap()
    }

    #[test]
    fn only_the_blocks_that_are_read_are_verified() {
        let mut file = five_blocks();
        file[2 * BLOCK + 5] ^= 1;
        let checked = CheckedBytes::new(file.into()).unwrap();
        assert_eq!(checked.get(4 * BLOCK - 1..4 * BLOCK + 1), Some(&[7, 7][..]));
        assert!(!checked.is_damaged());
        assert_eq!(checked.get(2 * BLOCK - 1..2 * BLOCK + 1), None);
        assert!(checked.is_damaged());
    }

    #[test]
    fn a_file_cut_short_is_refused() {
        let file = five_blocks();
        for len in [0, 7, BLOCK, file.len() - 8] {
            assert!(CheckedBytes::new(file[..len].to_vec().into()).is_none());
        }
    }
}
