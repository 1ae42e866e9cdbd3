//! One array type for data built in memory and data mapped from a sidecar.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::CheckedBytes;

/// Where an array lies in a file: its first byte, and its number of items.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Span {
    pub offset: u64,
    pub len: u64,
}

/// Items on the heap, or in a file whose blocks are verified as they are read.
pub enum Array<T> {
    Owned(Vec<T>),
    Mapped {
        file: Arc<CheckedBytes>,
        /// Where the first item is, in bytes.
        offset: usize,
        /// The number of items.
        len: usize,
    },
}

impl<T: Pod> Array<T> {
    /// `None` when the span does not lie within the file.
    pub fn mapped(file: &Arc<CheckedBytes>, span: Span) -> Option<Self> {
        let offset = usize::try_from(span.offset).ok()?;
        let len = usize::try_from(span.len).ok()?;
        let end = len.checked_mul(size_of::<T>())?.checked_add(offset)?;
        if end > file.content_len() {
            return None;
        }
        Some(Self::Mapped { file: file.clone(), offset, len })
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Owned(items) => items.len(),
            Self::Mapped { len, .. } => *len,
        }
    }

    /// `None` means that the file is damaged, which the file itself then records.
    #[inline(always)]
    pub fn slice(&self, range: Range<usize>) -> Option<&[T]> {
        match self {
            Self::Owned(items) => items.get(range),
            Self::Mapped { file, len, .. } if range.end > *len || range.start > *len => file.damage(),
            Self::Mapped { file, offset, .. } => {
                let start = offset + range.start * size_of::<T>();
                let end = offset + range.end * size_of::<T>();
                // The cast fails where the file puts an array off its alignment.
                bytemuck::try_cast_slice(file.get(start..end)?).ok().or_else(|| file.damage())
            }
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.slice(index..index.saturating_add(1))?.first()
    }

    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Owned(items) => items.capacity() * size_of::<T>(),
            Self::Mapped { .. } => 0,
        }
    }

    /// Every item, or none if the file is damaged.
    pub fn all(&self) -> &[T] {
        self.slice(0..self.len()).unwrap_or_default()
    }

    /// Records that the content makes no sense, although its checksums hold.
    pub fn damage<U>(&self) -> Option<U> {
        match self {
            Self::Owned(_) => None,
            Self::Mapped { file, .. } => file.damage(),
        }
    }
}

impl<T> From<Vec<T>> for Array<T> {
    fn from(items: Vec<T>) -> Self {
        Self::Owned(items)
    }
}
