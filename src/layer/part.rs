//! A layer of which a job needs only some chunks. The others are never read, and their features count as null.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::{Features, Layer};
use crate::format::Reader;
use crate::geometry::Rect;

/// What a job needs of the features that can match nothing.
#[derive(Clone, Copy, PartialEq)]
pub enum Unreached {
    Nothing,
    /// Their attributes, and whether they pass the layer's filter.
    Attributes,
}

/// Which chunks are left unread.
pub struct Skipped {
    pub chunks: Vec<bool>,
    pub unreached: Unreached,
}

impl Layer {
    /// Its reader, if the features come from that, and lie where its statistics say.
    fn streamed_reader(&self) -> Option<&Arc<dyn Reader>> {
        let is_streamed = self.features().whole().is_streamed() && !self.has_short_edges();
        self.opened_reader().filter(|_| is_streamed)
    }

    /// Whether it is known where any of its chunks lie, so that some may be skipped.
    pub fn promises_bounds(&self) -> bool {
        self.streamed_reader()
            .is_some_and(|reader| (0..reader.chunks().len()).any(|chunk| reader.chunk_bounds(chunk).is_some()))
    }

    /// The box around all its features, if that is known without reading any more of them.
    pub fn known_bounds(&self) -> Option<Rect> {
        self.features().known_bounds().or_else(|| {
            let reader = self.streamed_reader()?;
            (0..reader.chunks().len()).try_fold(Rect::EMPTY, |all, chunk| Some(all.union(&reader.chunk_bounds(chunk)?)))
        })
    }

    /// This layer without the chunks that have none of `positions`, or whose bounds `is_reached` rejects.
    /// `None` if all are needed. Its reader learns which will be read.
    pub fn part(
        &self,
        positions: Range<usize>,
        is_reached: impl Fn(&Rect) -> bool,
        unreached: Unreached,
    ) -> Option<Self> {
        let reader = self.streamed_reader()?;
        let features = self.features();
        let wanted = features.chunks_with(positions);
        let mut chunks = vec![true; features.chunks.len()];
        // The chunks of a row group share their bounds.
        let mut latest: Option<(Rect, bool)> = None;
        for chunk in wanted {
            let Some(bounds) = reader.chunk_bounds(chunk) else {
                chunks[chunk] = false;
                continue;
            };
            let is_needed = match latest {
                Some((known, is_needed)) if known == bounds => is_needed,
                _ => is_reached(&bounds),
            };
            latest = Some((bounds, is_needed));
            chunks[chunk] = !is_needed;
        }
        self.expect_chunks((0..chunks.len()).filter(|&chunk| !chunks[chunk]));
        if !chunks.contains(&true) {
            return None;
        }
        let skipped = Arc::new(Skipped { chunks, unreached });
        let selection = self.selection.clone().filter(|_| unreached == Unreached::Attributes);
        let part = Features::part(&self.name, features, skipped.clone(), selection);
        Some(Self { features: Mutex::new(Arc::new(part)), skipped: Some(skipped), ..self.alike() })
    }

    /// Says that the features at these positions will be read.
    pub fn expect(&self, positions: Range<usize>) {
        self.expect_chunks(self.features().chunks_with(positions));
    }

    fn expect_chunks(&self, chunks: impl Iterator<Item = usize>) {
        if let Some(reader) = self.streamed_reader() {
            let features = self.features();
            reader.expect(&chunks.filter(|&chunk| !features.is_skipped(chunk)).collect::<Vec<_>>());
        }
    }

    /// Whether no row can show the values in this chunk of the reader's.
    pub(super) fn skips_values(&self, chunk: usize) -> bool {
        let skips = |skipped: &Arc<Skipped>| skipped.chunks[chunk] && skipped.unreached == Unreached::Nothing;
        self.skipped.as_ref().is_some_and(skips) || self.selection.as_ref().is_some_and(|own| own.rules_out(chunk))
    }
}
