//! Finding a remote file's chunks by its packed R-tree.
//!
//! The tree's levels are stored from the root down, and its leaves are in the order of the features. So one node
//! of a middle level stands for a run of features: it has their box, and their first leaf says where they start.

use std::ops::Range;

use super::read::buffer_at;
use crate::error::{Result, bail};
use crate::format::Chunker;
use crate::format::read_ahead::ReadAhead;
use crate::geometry::Rect;
use crate::storage::{Bytes, Ranged};

/// A node is a box, and then an offset.
const NODE_BYTES: usize = size_of::<Rect>() + size_of::<u64>();
const CHUNKS_AHEAD: usize = 8;

pub struct IndexedChunks {
    content: Ranged,
    features: usize,
    /// The features in a full chunk.
    chunk_len: usize,
    first_leaf: usize,
    first_feature: usize,
    /// Each chunk's.
    pub bounds: Vec<Rect>,
    pub ahead: ReadAhead,
}

impl IndexedChunks {
    /// `index` is where the tree lies in the file. `fanout` is at least 2.
    pub fn open(content: Ranged, index: Range<usize>, features: usize, fanout: usize) -> Result<Self> {
        let feature_bytes = (content.len().saturating_sub(index.end) / features).max(1);
        let longest = Chunker::FEATURES.min(Chunker::BYTES / feature_bytes);
        let first_leaf = index.end - features * NODE_BYTES;
        let mut level = first_leaf..index.end;
        let mut chunk_len = 1;
        while level.start > index.start && chunk_len * fanout <= longest {
            chunk_len *= fanout;
            level = level.start - features.div_ceil(chunk_len) * NODE_BYTES..level.start;
        }
        let nodes = content.stretch(level.clone())?;
        let bounds =
            nodes.get(level).chunks(NODE_BYTES).map(|node| bytemuck::pod_read_unaligned(&node[..size_of::<Rect>()]));
        let bounds =
            bounds.map(|rect: Rect| if rect.width() >= 0.0 && rect.height() >= 0.0 { rect } else { Rect::EVERYWHERE });
        let (first_feature, ahead) = (index.end, ReadAhead::default());
        Ok(Self { bounds: bounds.collect(), content, features, chunk_len, first_leaf, first_feature, ahead })
    }

    pub fn positions(&self) -> Vec<Range<usize>> {
        (0..self.bounds.len()).map(|chunk| self.positions_of(chunk)).collect()
    }

    fn positions_of(&self, chunk: usize) -> Range<usize> {
        chunk * self.chunk_len..self.features.min((chunk + 1) * self.chunk_len)
    }

    /// Where the offset of a chunk's first feature is kept.
    fn offset_place(&self, chunk: usize) -> Range<usize> {
        let end = self.first_leaf + (chunk * self.chunk_len + 1) * NODE_BYTES;
        end - size_of::<u64>()..end
    }

    /// The byte at which a chunk starts. One past the last starts at the file's end.
    fn start_of(&self, chunk: usize) -> Result<usize> {
        if chunk == self.bounds.len() {
            return Ok(self.content.len());
        }
        let place = self.offset_place(chunk);
        let offset = u64::from_le(bytemuck::pod_read_unaligned(self.content.stretch(place.clone())?.get(place)));
        Ok(self.first_feature.saturating_add(offset as usize))
    }

    fn range_of(&self, chunk: usize) -> Result<Range<usize>> {
        Ok(self.start_of(chunk)?..self.start_of(chunk + 1)?)
    }

    /// From the chunk's first byte on.
    pub fn bytes_of(&self, chunk: usize) -> Result<Bytes> {
        // The offsets run further ahead than the features, whose requests need them.
        let coming = self.ahead.from(chunk, 2 * CHUNKS_AHEAD);
        let borders = coming.iter().flat_map(|&chunk| [chunk, chunk + 1]).filter(|&chunk| chunk < self.bounds.len());
        self.content.prefetch(borders.map(|chunk| self.offset_place(chunk)).collect());
        self.content
            .prefetch(coming.iter().take(CHUNKS_AHEAD).map(|&chunk| self.range_of(chunk)).collect::<Result<_>>()?);

        let range = self.range_of(chunk)?;
        let stretch = self.content.stretch(range.clone())?;
        let own = stretch.get(range.clone());
        let end = self.positions_of(chunk).try_fold(0, |offset, _| Some(offset + buffer_at(own, offset)?.len()));
        if end != Some(own.len()) {
            bail!("the file is corrupt or cut short: its index does not match its features");
        }
        Ok(stretch.bytes.skip(range.start - stretch.offset))
    }
}
