//! A layer's geometry, a chunk at a time, from its reader or its sidecar.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::part::Skipped;
use super::{Selection, is_on_globe, short_edges};
use crate::error::{Context, Result};
use crate::format::Reader;
use crate::geometry::{Batch, BatchBuilder, Oddities, Point, Rect};
use crate::index::sidecar::Sidecar;
use crate::parallel::{Stop, map_in_order};

/// A layer's geometry, in chunks of consecutive features.
pub struct Features {
    /// The layer's, for errors.
    name: String,
    supply: Supply,
    /// `None` for a selection, as the index would give features that are absent.
    pub sidecar: Option<Sidecar>,
    /// The positions in each chunk.
    pub chunks: Vec<Range<usize>>,
    /// The chunks that need no decoding.
    kept: Vec<OnceLock<Arc<Batch>>>,
    /// For each chunk that has been decoded, so that one decoded twice counts once.
    oddities: Vec<OnceLock<Oddities>>,
    /// Likewise, the box around each.
    decoded_bounds: Vec<OnceLock<Rect>>,
    bounds: OnceLock<Rect>,
}

/// Where a chunk that is not kept comes from.
enum Supply {
    /// Every chunk is kept.
    Nowhere,
    Reader {
        reader: Arc<dyn Reader>,
        has_short_edges: bool,
        stop: Stop,
    },
    Selection {
        whole: Arc<Features>,
        selection: Arc<Selection>,
    },
    Part {
        whole: Arc<Features>,
        skipped: Arc<Skipped>,
        /// Says which of the skipped features are present, where that matters.
        selection: Option<Arc<Selection>>,
    },
}

impl Features {
    pub fn from_reader(name: &str, reader: Arc<dyn Reader>, has_short_edges: bool, stop: &Stop) -> Self {
        let chunks = reader.chunks().to_vec();
        let kept = vec![OnceLock::new(); chunks.len()];
        let oddities = vec![OnceLock::new(); chunks.len()];
        Self {
            name: name.to_owned(),
            supply: Supply::Reader { reader, has_short_edges, stop: stop.clone() },
            decoded_bounds: vec![OnceLock::new(); chunks.len()],
            sidecar: None,
            chunks,
            kept,
            oddities,
            bounds: OnceLock::new(),
        }
    }

    pub fn from_batches(batches: &[Arc<Batch>], oddities: Oddities) -> Self {
        Self {
            name: String::new(),
            supply: Supply::Nowhere,
            sidecar: None,
            chunks: batches.iter().map(|batch| batch.positions()).collect(),
            kept: batches.iter().cloned().map(OnceLock::from).collect(),
            oddities: vec![oddities.into()],
            decoded_bounds: batches.iter().map(|batch| batch.bounds.into()).collect(),
            bounds: OnceLock::new(),
        }
    }

    pub fn from_sidecar(sidecar: Sidecar) -> Self {
        let features = Self::from_batches(&sidecar.batches, sidecar.totals.oddities);
        Self { sidecar: Some(sidecar), ..features }
    }

    /// The features of `whole`, with those that are not selected marked as absent.
    pub(super) fn selected(name: &str, whole: Arc<Self>, selection: Arc<Selection>) -> Self {
        Self::derived(name, whole.chunks.clone(), Supply::Selection { whole, selection })
    }

    /// The features of `whole`, with those of some chunks as nulls.
    pub(super) fn part(name: &str, whole: Arc<Self>, skipped: Arc<Skipped>, selection: Option<Arc<Selection>>) -> Self {
        Self::derived(name, whole.chunks.clone(), Supply::Part { whole, skipped, selection })
    }

    fn derived(name: &str, chunks: Vec<Range<usize>>, supply: Supply) -> Self {
        Self {
            name: name.to_owned(),
            sidecar: None,
            kept: vec![OnceLock::new(); chunks.len()],
            chunks,
            oddities: Vec::new(),
            decoded_bounds: Vec::new(),
            bounds: OnceLock::new(),
            supply,
        }
    }

    /// All the layer's features, whether they are selected or not.
    pub fn whole(&self) -> &Self {
        match &self.supply {
            Supply::Selection { whole, .. } | Supply::Part { whole, .. } => whole.whole(),
            Supply::Nowhere | Supply::Reader { .. } => self,
        }
    }

    /// Whether a chunk is known to have only nulls, because the job needs none of its features.
    pub fn is_skipped(&self, chunk: usize) -> bool {
        match &self.supply {
            Supply::Part { whole, skipped, .. } => skipped.chunks[chunk] || whole.is_skipped(chunk),
            // A sidecar's chunks need not be those of the reader.
            Supply::Selection { whole, selection } => whole.sidecar.is_none() && selection.rules_out(chunk),
            Supply::Nowhere | Supply::Reader { .. } => false,
        }
    }

    pub fn len(&self) -> usize {
        self.chunks.last().map_or(0, |chunk| chunk.end)
    }

    /// Decodes a chunk, unless it has been kept.
    pub fn batch(&self, chunk: usize) -> Result<Arc<Batch>> {
        self.kept[chunk].get().cloned().map_or_else(|| self.decode(chunk).map(Arc::new), Ok)
    }

    /// Only for features that [`is_streamed`](Self::is_streamed).
    pub fn decode(&self, chunk: usize) -> Result<Batch> {
        let positions = self.chunks[chunk].clone();
        let present = |selection: &Selection| selection.present(positions.clone()).in_file(&self.name);
        match &self.supply {
            Supply::Selection { whole, selection } => {
                let present = present(selection)?;
                if present.count_set_bits() == 0 {
                    return Ok(Batch::of_nulls(positions, Some(present)));
                }
                return Ok(whole.batch(chunk)?.with_only(present));
            }
            Supply::Part { skipped, selection, .. } if skipped.chunks[chunk] => {
                return Ok(Batch::of_nulls(positions.clone(), selection.as_deref().map(present).transpose()?));
            }
            Supply::Part { whole, .. } => return whole.decode(chunk),
            Supply::Nowhere | Supply::Reader { .. } => {}
        }
        let mut builder = BatchBuilder::new(self.chunks[chunk].start);
        builder.reserve(self.chunks[chunk].len());
        let Supply::Reader { reader, has_short_edges, stop } = &self.supply else { return Ok(builder.finish()) };
        stop.check()?;
        reader.read_geometry(chunk, &mut builder).in_file(&self.name)?;
        let mut batch = builder.finish();
        if *has_short_edges {
            batch = short_edges::shorten(batch);
        } else {
            batch.oddities.long_way_round = short_edges::count_suspects(&batch);
        }
        self.decoded_bounds[chunk].get_or_init(|| batch.bounds);
        self.oddities[chunk].get_or_init(|| batch.oddities);
        Ok(batch)
    }

    /// Whether each use of a chunk decodes it anew.
    pub fn is_streamed(&self) -> bool {
        self.kept.iter().all(|kept| kept.get().is_none())
    }

    /// Does `work` for every chunk, on all threads. The error is the earliest in the file.
    pub fn each_chunk<T: Send>(&self, work: impl Fn(usize) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
        (0..self.chunks.len()).into_par_iter().with_max_len(1).map(work).collect::<Vec<_>>().into_iter().collect()
    }

    /// The chunks that hold any of these positions.
    pub fn chunks_with(&self, positions: Range<usize>) -> Range<usize> {
        let first = self.chunks.partition_point(|chunk| chunk.end <= positions.start);
        if positions.is_empty() {
            return first..first;
        }
        first..self.chunks.partition_point(|chunk| chunk.start < positions.end)
    }

    /// Saves decoding them again. There is one for each chunk.
    pub fn keep(&self, batches: &[Arc<Batch>]) {
        for (kept, batch) in self.kept.iter().zip(batches) {
            kept.get_or_init(|| batch.clone());
        }
    }

    /// What is decoded for this is kept, if all of it fits in `room` bytes.
    pub fn bounds(&self, mut room: usize) -> Result<Rect> {
        if let Some(&bounds) = self.bounds.get() {
            return Ok(bounds);
        }
        let mut bounds = Rect::EMPTY;
        let mut batches = Vec::new();
        map_in_order(
            0..self.chunks.len(),
            |chunk| self.batch(chunk),
            |batch| {
                bounds = bounds.union(&batch.bounds);
                room = room.saturating_sub(batch.heap_bytes());
                if room > 0 {
                    batches.push(batch)
                } else {
                    batches.clear()
                }
                Ok(())
            },
        )?;
        self.keep(&batches);
        Ok(*self.bounds.get_or_init(|| bounds))
    }

    /// The box around all the layer's features, if every chunk has been read by now.
    pub fn known_bounds(&self) -> Option<Rect> {
        let of_chunks: Option<Vec<&Rect>> = self.whole().decoded_bounds.iter().map(OnceLock::get).collect();
        of_chunks.map(Rect::enclosing)
    }

    /// Whether the coordinates read so far all fit lon/lat, and whether any of them is not a whole number.
    pub fn resembles_degrees(&self) -> Result<[bool; 2]> {
        let whole = self.whole();
        let seen = || (0..).zip(&whole.decoded_bounds).filter_map(|(chunk, bounds)| Some((chunk, bounds.get()?)));
        if !seen().all(|(_, bounds)| is_on_globe(bounds)) {
            return Ok([false; 2]);
        }
        let has_fraction = |vertex: &Point| vertex.x.fract() != 0.0 || vertex.y.fract() != 0.0;
        for (chunk, bounds) in seen().filter(|(_, bounds)| !bounds.is_empty()) {
            if bounds.corners().iter().any(has_fraction)
                || whole
                    .batch(chunk)?
                    .shapes()
                    .any(|shape| !shape.is_empty() && shape.vertices.iter().any(has_fraction))
            {
                return Ok([true; 2]);
            }
        }
        Ok([true, false])
    }

    /// Over the chunks read so far.
    pub fn oddities(&self) -> Oddities {
        let mut total = Oddities::default();
        self.whole().oddities.iter().filter_map(OnceLock::get).for_each(|&oddities| total.add(oddities));
        total
    }

    pub fn is_damaged(&self) -> bool {
        self.whole().sidecar.as_ref().is_some_and(Sidecar::is_damaged)
    }
}
