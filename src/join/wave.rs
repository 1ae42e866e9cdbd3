//! Joining a layer that is in no spatial order, a wave of many chunks at a time.
//!
//! A few thousand consecutive features of such a layer span all of it, so no two in a leaf share a candidate.
//! A wave has up to two million. All threads sort it along a curve and search it in that order, and then its
//! matches are handed on in the layer's order.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::coverage::Coverage;
use super::schedule::{DecodedChunk, Pace};
use super::scope::{Interruption, LeftFeatures};
use super::worker::{Emit, TaskContext, Worker};
use super::{Counters, Join, Matches, Query, Target, Want};
use crate::error::{Error, Result};
use crate::geometry::{Point, Shapes};
use crate::index::along_curve;
use crate::layer::Features;
use crate::parallel::{Deliver, in_order, map_in_order};

const MEGABYTE: usize = 1 << 20;
/// A longer wave would be denser, but would miss the processor's caches more often.
const LONGEST_WAVE: usize = 1 << 21;
/// A shorter wave gains too little over a chunk.
const SHORTEST_WAVE: usize = 1 << 14;
/// A wave gives each thread this many features, if it can, as all threads wait for each other at its every stage.
const FEATURES_FOR_THREAD: usize = 1 << 17;
/// The features of one search: a full tree of three levels.
const SLICE: usize = 1 << 12;
/// The pairs aimed at in one search.
const PAIRS_IN_SLICE: usize = 1 << 16;
/// For each feature: its entry in the sort, its place in the order, and where its pairs are.
const BYTES_BESIDE_FEATURE: usize = 24;

/// Decides how long each wave is, so that both its features and its pairs fit their share of the memory.
pub struct WavePlan {
    feature_room: usize,
    /// The pairs aimed at. A wave that has twice as many is given up.
    pairs: usize,
    /// A longer wave would be no faster.
    dense_enough: usize,
    /// It is cut when a wave is given up, and grows back by stages.
    longest: usize,
    /// No wave starts before this position.
    first_start: usize,
    /// Where the right layer reaches, if that is worth knowing. The first wave finds out.
    coverage: OnceLock<Option<Coverage>>,
}

impl WavePlan {
    pub fn new(join: &Join, right: &Target) -> Self {
        let budget = join.left.budget;
        let threads = rayon::current_num_threads();
        let (feature_room, pair_room) = if budget.is_tight() {
            (6 * MEGABYTE * threads, 2 * MEGABYTE * threads)
        } else {
            ((budget.spare() / 5).min(256 * MEGABYTE), (budget.spare() / 20).min(64 * MEGABYTE))
        };
        let has_distances = join.search_want() >= Want::Distances || matches!(join.query, Query::Nearest(_));
        let pair_bytes = size_of::<u32>() + if has_distances { size_of::<f64>() } else { 0 };
        // Once a wave has a feature for each right vertex, a shorter one gains more from the cache than it loses.
        let right_bytes: usize = right.shapes.batches.iter().map(|batch| batch.resident_bytes()).sum();
        let right_vertices = (right_bytes / size_of::<Point>()).max(8 * right.shapes.positions().len());
        Self {
            dense_enough: right_vertices.max(FEATURES_FOR_THREAD * threads),
            feature_room,
            pairs: pair_room / pair_bytes,
            longest: LONGEST_WAVE,
            first_start: 0,
            coverage: OnceLock::new(),
        }
    }

    /// The length of a wave at the start of `remaining`, if one would pay. Equal shares leave no short one at the end.
    pub fn next_len(&self, remaining: &Range<usize>, pace: &Pace) -> Option<usize> {
        if !pace.disorder.is_scattered() || remaining.start < self.first_start {
            return None;
        }
        let fitting = self.feature_room / (pace.feature_bytes() + BYTES_BESIDE_FEATURE);
        let longest =
            fitting.min(pace.features_with(self.pairs)).min(self.longest.min(self.dense_enough)).min(remaining.len());
        if longest < SHORTEST_WAVE {
            return None;
        }
        Some(remaining.len().div_ceil(remaining.len().div_ceil(longest)))
    }

    fn coverage(&self, context: &TaskContext) -> Option<&Coverage> {
        let &TaskContext { join, right, .. } = context;
        let Query::Buffer(query) = &join.query else { return None };
        if query.has_own_distances() {
            return None;
        }
        let left_len = join.shard.of(join.left.features().len()).len();
        self.coverage.get_or_init(|| Coverage::of_target(right, join.space.metric, query.distance, left_len)).as_ref()
    }

    /// Learns that a wave had too many pairs.
    fn shorten(&mut self, positions: &Range<usize>) {
        self.longest = (positions.len() / 4).max(SHORTEST_WAVE);
        if positions.len() <= 2 * SHORTEST_WAVE {
            self.first_start = positions.end;
        }
    }
}

/// Consecutive chunks of the left layer, and their matches once they have been searched.
#[derive(Default)]
pub struct Wave {
    chunks: Vec<DecodedChunk>,
    /// The positions to join. The first and the last chunk may hold others too.
    positions: Range<usize>,
    /// In a join with conditions on fields, the key and labels of each feature in the chunks.
    keys: Vec<u32>,
    /// For each feature in the chunks.
    matches: Matches,
}

impl Wave {
    /// Decodes about `len` features from the start of `remaining`, or fewer if they turn out large or ordered.
    pub fn load(
        &mut self,
        left: &Features,
        remaining: &Range<usize>,
        len: usize,
        plan: &WavePlan,
        context: &TaskContext,
    ) -> Result<()> {
        self.chunks.clear();
        self.keys.clear();
        let is_complete = AtomicBool::new(false);
        let numbers = left.chunks_with(remaining.start..remaining.start + len);
        let decode = |number: usize| {
            let chunk = DecodedChunk::new(left, number, &context.join.space.left, context.pace)?;
            let keys = context.keys.map(|keys| keys.of_left(chunk.own.positions())).transpose()?;
            Ok((chunk, keys))
        };
        let mut bytes = 0;
        map_in_order(numbers.take_while(|_| !is_complete.load(Relaxed)), decode, |(chunk, keys)| {
            bytes += chunk.bytes();
            if bytes > plan.feature_room || !context.pace.disorder.is_scattered() {
                is_complete.store(true, Relaxed);
            }
            self.chunks.push(chunk);
            self.keys.extend(keys.unwrap_or_default());
            Ok(())
        })?;
        let end = self.chunks.last().map_or(remaining.start, |chunk| chunk.own.positions().end);
        // A chunk that is cut is decoded again by the next wave, so a wave runs a little over to spare that.
        self.positions = remaining.start..end.min(remaining.end).min(remaining.start + len + len / 8);
        Ok(())
    }

    /// Finds the wave's matches, unless it is interrupted.
    pub fn search(&mut self, plan: &mut WavePlan, context: &TaskContext) -> Result<Counters, Interruption> {
        let shapes = Shapes::new(self.chunks.iter().map(|chunk| chunk.working.clone()).collect());
        let coverage = plan.coverage(context);
        let wanted = self.positions.start - shapes.first..self.positions.end - shapes.first;
        let order = along_curve(
            &shapes,
            #[inline(always)]
            |offset, rect| wanted.contains(&(offset as usize)) && coverage.is_none_or(|map| map.may_meet(rect)),
        );
        self.matches.reset(shapes.positions().len());

        // Each thread's slice and those that wait for their turn must be a small part of the wave.
        let threads = rayon::current_num_threads();
        let slice_len =
            context.pace.features_with(PAIRS_IN_SLICE.min(plan.pairs / (8 * threads))).clamp(16, SLICE) / 16 * 16;
        let max_pairs = 2 * plan.pairs;
        let all_rows = &self.keys;
        let key_rows = |offsets: &[u32], len: usize| -> Vec<u32> {
            offsets.iter().flat_map(|&offset| &all_rows[offset as usize * len..][..len]).copied().collect()
        };
        let search_slice = |worker: &mut Worker, offsets, deliver: Deliver<_>| {
            let left = LeftFeatures::AlongCurve { shapes: &shapes, offsets };
            let keys = context.keys.map(|keys| key_rows(offsets, keys.row_len()));
            let outcome = worker.search(context, left, offsets.len(), keys.as_deref(), max_pairs / (2 * threads));
            deliver(outcome.map(|counters| (offsets, worker.matches.clone(), counters)))
        };

        let mut outcome = Ok(Counters::default());
        let mut absorb = |searched: Result<(&[u32], Matches, Counters), Interruption>| {
            let (offsets, matches, counters) = searched?;
            if self.matches.stored() + matches.stored() > max_pairs {
                return Err(Interruption::TooManyPairs);
            }
            self.matches.absorb(&matches, offsets);
            Ok(counters)
        };
        // The only error is the one that ends the search, and `outcome` has its reason.
        let _ = in_order(order.chunks(slice_len), search_slice, |searched| {
            match (absorb(searched), &mut outcome) {
                (Ok(more), Ok(counters)) => counters.add(&more),
                (stopped, _) => outcome = stopped,
            }
            outcome.map(drop).map_err(|_| Error::stopped())
        });
        match outcome {
            Ok(_) => {
                plan.longest = (2 * plan.longest).min(LONGEST_WAVE);
                context.pace.forget_pairs();
                context.pace.observe(self.positions.len(), self.matches.stored());
            }
            Err(Interruption::TooManyPairs) => plan.shorten(&self.positions),
            Err(Interruption::Pile | Interruption::Stopped) => {}
        }
        outcome
    }

    /// The matches in the layer's order, in parts that each lie in one chunk.
    pub fn parts(&self, rows: usize) -> impl Iterator<Item = WavePart<'_>> + Send {
        self.chunks.iter().flat_map(move |chunk| {
            let first = self.chunks[0].own.first;
            let held = chunk.own.positions();
            let features = held.start.max(self.positions.start) - first..held.end.min(self.positions.end) - first;
            self.matches.parts(features, rows).map(move |features| WavePart {
                start_in_chunk: first + features.start - held.start,
                features,
                chunk,
                matches: &self.matches,
            })
        })
    }
}

/// Some consecutive features of a wave that has been searched.
pub struct WavePart<'a> {
    chunk: &'a DecodedChunk,
    start_in_chunk: usize,
    /// The whole wave's.
    matches: &'a Matches,
    /// As `matches` numbers them.
    features: Range<usize>,
}

impl WavePart<'_> {
    pub fn emit(self, worker: &mut Worker, context: &TaskContext, emit: Emit) -> Result<()> {
        worker.matches.copy_from(self.matches, self.features);
        worker.emit_matches(context, self.chunk, self.start_in_chunk, Counters::default(), emit)
    }
}
