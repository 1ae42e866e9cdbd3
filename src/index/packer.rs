//! Writing an index's nodes straight to a file, from boxes that need not fit in memory.

use std::io::{self, Write};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::hilbert::{Curve, bulk_extent};
use super::rtree::add_upper_levels;
use super::{Branch, Node};
use crate::distance::LANES;
use crate::error::Result;
use crate::geometry::Rect;
use crate::storage::{Budget, Bytes, CheckedWriter, Keyed, Sorter, Span};

/// A layer's boxes by position, as a spool collected them.
pub struct AllBoxes(pub Bytes);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// What the kind of index orders by; then come the place on a curve, and the position.
    pub key: u64,
    along: u32,
    id: u32,
    pub bounds: Rect,
}

impl Keyed for Entry {
    #[inline]
    fn key(&self) -> (u64, u64) {
        (self.key, u64::from(self.along) << 32 | u64::from(self.id))
    }
}

impl AllBoxes {
    fn raw(&self) -> &[[u8; size_of::<Rect>()]] {
        self.0.as_chunks().0
    }

    pub fn len(&self) -> usize {
        self.raw().len()
    }

    /// Every `step`-th, but for empty ones.
    pub fn every(&self, step: usize) -> impl Iterator<Item = Rect> {
        self.raw().iter().step_by(step).map(|bytes| bytemuck::cast::<_, Rect>(*bytes)).filter(|rect| !rect.is_empty())
    }

    pub fn bulk_extent(&self) -> Rect {
        bulk_extent(&self.every(self.len() / 4096 + 1).collect::<Vec<_>>())
    }

    /// An entry for each key that `keys` gives a box.
    pub fn sorted(&self, budget: Budget, keys: impl Fn(&Rect, &mut dyn FnMut(u64)) + Sync) -> Result<Sorter<Entry>> {
        const BLOCK: usize = 4096;
        let (curve, mut sorter) =
            (Curve::over(&self.bulk_extent()), Sorter::new(budget.for_sorting(self.len())?, self.len()));
        let entries = |first: usize| {
            let mut entries = Vec::with_capacity(BLOCK);
            for (id, bytes) in (first as u32..).zip(self.raw()[first..].iter().take(BLOCK)) {
                let bounds: Rect = bytemuck::cast(*bytes);
                if !bounds.is_empty() {
                    keys(&bounds, &mut |key| {
                        entries.push(Entry { key, along: curve.key::<4>(&bounds) as u32, id, bounds })
                    });
                }
            }
            entries
        };
        for firsts in (0..self.len()).step_by(BLOCK).collect::<Vec<_>>().chunks(16) {
            let blocks: Vec<_> = firsts.par_iter().map(|&first| entries(first)).collect();
            blocks.into_iter().flatten().try_for_each(|entry| sorter.push(entry))?;
        }
        Ok(sorter)
    }
}

/// Writes one array of nodes: trees one after another, or bare leaves.
pub struct Packer<'a, W> {
    out: &'a mut CheckedWriter<W>,
    pub nodes: Span,
    waiting: Vec<Entry>,
    /// The boxes of the leaves since the last tree ended, and the features in them.
    pub leaves: Vec<Rect>,
    features: usize,
}

impl<'a, W: Write> Packer<'a, W> {
    pub fn new(out: &'a mut CheckedWriter<W>) -> io::Result<Self> {
        Ok(Self { nodes: out.begin_array()?, out, waiting: Vec::new(), leaves: Vec::new(), features: 0 })
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) -> io::Result<()> {
        self.waiting.push(entry);
        if self.waiting.len() == LANES { self.end_leaf() } else { Ok(()) }
    }

    pub fn end_leaf(&mut self) -> io::Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        self.features += self.waiting.len();
        let (node, bounds) = Node::leaf(self.waiting.drain(..).map(|entry| (entry.id, entry.bounds)));
        self.leaves.push(bounds);
        self.out.append(&mut self.nodes, &[node])
    }

    pub fn end_tree(&mut self) -> io::Result<Option<Branch>> {
        self.end_leaf()?;
        let mut upper = Vec::new();
        let root = add_upper_levels(
            &mut upper,
            self.nodes.len as usize,
            std::mem::take(&mut self.leaves),
            std::mem::take(&mut self.features),
        );
        self.out.append(&mut self.nodes, &upper)?;
        Ok(root)
    }
}
