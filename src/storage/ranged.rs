//! Content that is read a range at a time, so that a remote file need not be fetched whole.

use std::ops::Range;

use super::Bytes;
use super::remote::Remote;
use crate::error::{Result, bail};

/// A file, here or elsewhere.
#[derive(Clone)]
pub enum Ranged {
    /// All of it is at hand.
    Whole(Bytes),
    Remote {
        object: Remote,
        len: usize,
    },
}

/// Some consecutive bytes of a file.
#[derive(Clone, Debug)]
pub struct Stretch {
    /// Where in the file they start.
    pub offset: usize,
    pub bytes: Bytes,
}

impl Stretch {
    pub fn end(&self) -> usize {
        self.offset + self.bytes.len()
    }

    pub fn holds(&self, range: &Range<usize>) -> bool {
        self.offset <= range.start && range.end <= self.end()
    }

    /// `range` is counted from the start of the file, and is one that this [`holds`](Self::holds).
    pub fn get(&self, range: Range<usize>) -> &[u8] {
        &self.bytes[range.start - self.offset..range.end - self.offset]
    }
}

impl Ranged {
    pub fn len(&self) -> usize {
        match self {
            Self::Whole(bytes) => bytes.len(),
            Self::Remote { len, .. } => *len,
        }
    }

    pub fn is_remote(&self) -> bool {
        matches!(self, Self::Remote { .. })
    }

    /// Bytes that include `range`.
    pub fn stretch(&self, range: Range<usize>) -> Result<Stretch> {
        if range.start > range.end || range.end > self.len() {
            bail!("the file is corrupt or cut short (a part of it lies past its end)");
        }
        match self {
            Self::Whole(bytes) => Ok(Stretch { offset: 0, bytes: bytes.clone() }),
            Self::Remote { object, .. } => object.stretch(range),
        }
    }

    /// Says that these ranges will be read soon.
    pub fn prefetch(&self, ranges: Vec<Range<usize>>) {
        if let Self::Remote { object, .. } = self {
            object.prefetch(ranges);
        }
    }
}

impl From<Bytes> for Ranged {
    fn from(bytes: Bytes) -> Self {
        Self::Whole(bytes)
    }
}
