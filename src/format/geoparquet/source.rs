//! Lending a mapped file to the Parquet decoder.

use std::io::{self, Cursor, Read};

use parquet::errors::{ParquetError, Result};
use parquet::file::FOOTER_SIZE;
use parquet::file::reader::{ChunkReader, Length};

use super::check::header_is_sound;
use crate::error::Error;
use crate::storage::{Bytes, Stretch};

impl From<ParquetError> for Error {
    fn from(error: ParquetError) -> Self {
        match error {
            ParquetError::NYI(what) => Self::data(format_args!("unsupported Parquet feature: {what}")),
            ParquetError::General(cause) | ParquetError::EOF(cause) => corrupt(cause),
            ParquetError::External(cause) => corrupt(cause),
            other => corrupt(other),
        }
    }
}

/// The error for a file that is damaged.
pub fn corrupt(cause: impl std::fmt::Display) -> Error {
    Error::data(format_args!("the Parquet file is corrupt or cut short ({cause})"))
}

/// The error for a failure in writing, whose cause is usually the system's.
pub fn write_failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => {
            cause.downcast::<io::Error>().map_or_else(Error::data, |cause| (*cause).into())
        }
        other => Error::data(other),
    }
}

/// A file, or the part of one that is at hand, as the decoder reads it.
pub struct MappedFile(pub Stretch);

/// The file from some offset on, where the decoder may read a page header.
pub struct FileTail {
    rest: Cursor<Bytes>,
    start: u64,
}

impl FileTail {
    /// Its bytes, if they start with a page header.
    pub fn header(&self) -> Option<&[u8]> {
        Some(&self.rest.get_ref()[..]).filter(|tail| header_is_sound(tail))
    }
}

impl Read for FileTail {
    /// The check waits for the first read. Having looked ahead at a header, the decoder asks for a stream at the
    /// page's content too, and never reads that.
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let tail = self.rest.get_ref();
        if self.rest.position() == 0 && tail.len() > FOOTER_SIZE && !header_is_sound(tail) {
            return Err(io::Error::other(format!("there is no page header at byte {}", self.start)));
        }
        self.rest.read(out)
    }
}

impl Length for MappedFile {
    fn len(&self) -> u64 {
        self.0.end() as u64
    }
}

impl MappedFile {
    /// A byte's place among those at hand.
    fn place_of(&self, offset: u64) -> Result<usize> {
        let place = usize::try_from(offset)?.checked_sub(self.0.offset);
        place.ok_or_else(|| ParquetError::EOF("a page lies outside its column".into()))
    }
}

impl ChunkReader for MappedFile {
    type T = FileTail;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        Ok(FileTail { rest: Cursor::new(self.0.bytes.clone().skip(self.place_of(start)?)), start })
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<bytes::Bytes> {
        let start = self.place_of(start)?;
        let end = start.checked_add(length).filter(|&end| end <= self.0.bytes.len());
        let end = end.ok_or_else(|| ParquetError::EOF("a page lies past the end".into()))?;
        Ok(self.0.bytes.lend(start..end))
    }
}
