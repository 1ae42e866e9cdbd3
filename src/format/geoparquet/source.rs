//! Lending a mapped file to the Parquet decoder.

use std::io::{self, Cursor};
use std::ops::Range;

use parquet::errors::{ParquetError, Result};
use parquet::file::FOOTER_SIZE;
use parquet::file::reader::{ChunkReader, Length};

use super::check::header_is_sound;
use crate::error::Error;
use crate::storage::Bytes;

impl From<ParquetError> for Error {
    fn from(error: ParquetError) -> Self {
        match error {
            ParquetError::NYI(what) => Self::data(format_args!("unsupported Parquet feature: {what}")),
            ParquetError::General(cause) | ParquetError::EOF(cause) => corrupt(cause),
            other => corrupt(other),
        }
    }
}

pub fn corrupt(cause: impl std::fmt::Display) -> Error {
    Error::data(format_args!("the Parquet file is corrupt or cut short ({cause})"))
}

/// The same for a failure in writing, where the cause is the system's.
pub fn write_failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => {
            cause.downcast::<io::Error>().map_or_else(Error::data, |cause| (*cause).into())
        }
        other => Error::data(other),
    }
}

pub struct Source(pub Bytes);

/// The file from some offset on.
pub struct Tail(Bytes);

impl AsRef<[u8]> for Tail {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// A page, which leaves memory once it is decoded.
struct Window(Bytes, Range<usize>);

impl AsRef<[u8]> for Window {
    fn as_ref(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.0.release(self.1.clone());
    }
}

impl Length for Source {
    fn len(&self) -> u64 {
        self.0.len() as u64
    }
}

impl ChunkReader for Source {
    type T = Cursor<Tail>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        // The decoder asks for a stream only at the footer and at a page header.
        let tail = self.0.clone().skip(start.try_into()?);
        if tail.len() > FOOTER_SIZE && !header_is_sound(&tail) {
            return Err(ParquetError::General(format!("there is no page header at byte {start}")));
        }
        Ok(Cursor::new(Tail(tail)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<bytes::Bytes> {
        let start = usize::try_from(start)?;
        let end = start.checked_add(length).filter(|&end| end <= self.0.len());
        let end = end.ok_or_else(|| ParquetError::EOF("a page lies past the end".into()))?;
        Ok(bytes::Bytes::from_owner(Window(self.0.clone(), start..end)))
    }
}
