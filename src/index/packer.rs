//! Writing an index's nodes straight to a file, from boxes that need not fit in memory.

use std::io::{self, Write};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::hilbert::{HilbertCurve, bulk_extent};
use super::rtree::add_upper_levels;
use super::{Branch, Node};
use crate::distance::LANES;
use crate::error::Result;
use crate::geometry::Rect;
use crate::storage::{Budget, Bytes, CheckedWriter, Keyed, Sorter, Span};

/// The boxes that one thread makes entries for at a time.
const BLOCK: usize = 4096;
/// The blocks whose entries are held at once, on their way to the sorter.
const BLOCKS_AT_ONCE: usize = 16;

/// A layer's boxes by position, as a spool collected them.
pub struct AllBoxes(pub Bytes);

/// A feature on its way into a leaf. Entries are ordered by their first three fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct IndexEntry {
    /// What the kind of index orders by: an LSS key, or a bucket's number.
    pub key: u64,
    /// Its place on a Hilbert curve over the layer.
    curve_key: u32,
    /// Its position in the layer.
    id: u32,
    pub bounds: Rect,
}

impl Keyed for IndexEntry {
    #[inline]
    fn key(&self) -> (u64, u64) {
        (self.key, (u64::from(self.curve_key) << 32) | u64::from(self.id))
    }
}

impl AllBoxes {
    /// As bytes, since a spool's content need not be aligned.
    fn raw(&self) -> &[[u8; size_of::<Rect>()]] {
        self.0.as_chunks().0
    }

    pub fn len(&self) -> usize {
        self.raw().len()
    }

    /// Every `step`-th box, but for empty ones.
    pub fn every(&self, step: usize) -> impl Iterator<Item = Rect> {
        self.raw().iter().step_by(step).map(|bytes| bytemuck::cast::<_, Rect>(*bytes)).filter(|rect| !rect.is_empty())
    }

    /// Where the bulk of the boxes lie, judged by a few thousand.
    pub fn bulk_extent(&self) -> Rect {
        let sample: Vec<Rect> = self.every(self.len() / 4096 + 1).collect();
        bulk_extent(&sample)
    }

    /// An entry for each key that `keys` gives a box.
    pub fn sorted(
        &self,
        budget: Budget,
        keys: impl Fn(&Rect, &mut dyn FnMut(u64)) + Sync,
    ) -> Result<Sorter<IndexEntry>> {
        let curve = HilbertCurve::over(&self.bulk_extent());
        let mut sorter = Sorter::new(budget.for_sorting(self.len())?, self.len());
        let entries_of_block = |first: usize| {
            let mut entries = Vec::with_capacity(BLOCK);
            for (id, bytes) in (first as u32..).zip(self.raw()[first..].iter().take(BLOCK)) {
                let bounds: Rect = bytemuck::cast(*bytes);
                if !bounds.is_empty() {
                    keys(&bounds, &mut |key| {
                        let curve_key = curve.key::<4>(&bounds) as u32;
                        entries.push(IndexEntry { key, curve_key, id, bounds });
                    });
                }
            }
            entries
        };
        let block_starts: Vec<usize> = (0..self.len()).step_by(BLOCK).collect();
        for starts in block_starts.chunks(BLOCKS_AT_ONCE) {
            let blocks: Vec<_> = starts.par_iter().map(|&first| entries_of_block(first)).collect();
            for entry in blocks.into_iter().flatten() {
                sorter.push(entry)?;
            }
        }
        Ok(sorter)
    }
}

/// Writes one array of nodes: trees one after another, or bare leaves.
pub struct Packer<'a, W> {
    out: &'a mut CheckedWriter<W>,
    /// The nodes written so far.
    pub nodes: Span,
    /// The entries of the open leaf.
    waiting: Vec<IndexEntry>,
    /// The boxes of the leaves since the last tree ended.
    pub leaves: Vec<Rect>,
    /// The number of features in those leaves.
    features: usize,
}

impl<'a, W: Write> Packer<'a, W> {
    pub fn new(out: &'a mut CheckedWriter<W>) -> io::Result<Self> {
        Ok(Self { nodes: out.begin_array()?, out, waiting: Vec::new(), leaves: Vec::new(), features: 0 })
    }

    /// Adds an entry to the open leaf, which is written once it is full.
    #[inline]
    pub fn push(&mut self, entry: IndexEntry) -> io::Result<()> {
        self.waiting.push(entry);
        if self.waiting.len() == LANES { self.end_leaf() } else { Ok(()) }
    }

    /// Writes the open leaf, unless it is empty.
    pub fn end_leaf(&mut self) -> io::Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        self.features += self.waiting.len();
        let (node, bounds) = Node::leaf(self.waiting.drain(..).map(|entry| (entry.id, entry.bounds)));
        self.leaves.push(bounds);
        self.out.append(&mut self.nodes, &[node])
    }

    /// Writes the levels above the leaves since the last tree ended. With no leaves there is no root.
    pub fn end_tree(&mut self) -> io::Result<Option<Branch>> {
        self.end_leaf()?;
        let leaves = std::mem::take(&mut self.leaves);
        let features = std::mem::take(&mut self.features);
        let mut upper = Vec::new();
        let root = add_upper_levels(&mut upper, self.nodes.len as usize, leaves, features);
        self.out.append(&mut self.nodes, &upper)?;
        Ok(root)
    }
}
