//! Cutting the left layer into tasks that are bounded in their pairs as well as their features.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::disorder::Disorder;
use super::space::Converter;
use crate::error::Result;
use crate::geometry::Batch;
use crate::layer::Features;
use crate::storage::Budget;

/// The pairs aimed at in one task, when memory is not tight.
const PAIRS_IN_TASK: usize = 1 << 17;
/// The features in the first task, before anything is known about their pairs.
const FIRST_STEP: usize = 64;
/// One full leaf.
const SHORTEST_STEP: usize = 16;
/// More than any chunk holds: two tasks of one chunk would both wait for its decoding.
const LONGEST_STEP: usize = 1 << 15;

/// How many features the next task takes, learnt from the tasks before.
pub struct Pace {
    /// Threads may overwrite each other's value. That changes only how the work is cut, never the result.
    step: AtomicUsize,
    longest_step: usize,
    /// The pairs aimed at in one task.
    pairs_in_task: usize,
    /// The features searched since the last wave began, and their pairs.
    features_seen: AtomicUsize,
    pairs_seen: AtomicUsize,
    /// The memory for each feature of the latest chunk.
    feature_bytes: AtomicUsize,
    pub disorder: Disorder,
}

impl Pace {
    /// For a join of this many left features.
    pub fn new(features: usize, budget: Budget) -> Self {
        // Even a small layer must give every thread several tasks.
        let fewest_tasks = 8 * rayon::current_num_threads();
        let longest_step = (features / fewest_tasks).clamp(SHORTEST_STEP, LONGEST_STEP);
        let pairs_in_task = if budget.is_tight() { PAIRS_IN_TASK / 8 } else { PAIRS_IN_TASK };
        Self {
            step: AtomicUsize::new(longest_step.min(FIRST_STEP)),
            longest_step,
            pairs_in_task,
            features_seen: AtomicUsize::new(0),
            pairs_seen: AtomicUsize::new(0),
            feature_bytes: AtomicUsize::new(0),
            disorder: Disorder::default(),
        }
    }

    /// A range with more pairs than this is given up, and searched again in shorter ones.
    pub fn max_pairs(&self) -> usize {
        8 * self.pairs_in_task
    }

    /// Learns from a range that has just been searched. The step may shrink at once, but only grows by stages.
    pub fn observe(&self, features: usize, pairs: usize) {
        let fitting = features * self.pairs_in_task / pairs.max(1);
        let step = fitting.min(4 * self.step.load(Relaxed));
        self.step.store(step.clamp(SHORTEST_STEP, self.longest_step), Relaxed);
        self.features_seen.fetch_add(features, Relaxed);
        self.pairs_seen.fetch_add(pairs, Relaxed);
    }

    /// Forgets the pairs seen so far, so that what comes next sets the pace alone.
    pub fn forget_pairs(&self) {
        self.features_seen.store(0, Relaxed);
        self.pairs_seen.store(0, Relaxed);
    }

    /// About how many features have this many pairs. None do until some have been searched.
    pub fn features_with(&self, pairs: usize) -> usize {
        pairs.saturating_mul(self.features_seen.load(Relaxed)) / self.pairs_seen.load(Relaxed).max(1)
    }

    /// About how much memory a decoded feature takes.
    pub fn feature_bytes(&self) -> usize {
        self.feature_bytes.load(Relaxed)
    }

    /// The next task's share of a chunk's `remaining` features. Equal shares leave no tiny task at the end.
    fn next_len(&self, remaining: usize) -> usize {
        let tasks = remaining.div_ceil(self.step.load(Relaxed));
        remaining.div_ceil(tasks)
    }
}

/// One chunk of the left layer. The two batches are the same one unless its coordinates are converted.
#[derive(Clone)]
pub struct DecodedChunk {
    /// In the layer's own coordinates.
    pub own: Arc<Batch>,
    /// In the working coordinates.
    pub working: Arc<Batch>,
}

impl DecodedChunk {
    /// Decodes a chunk, and tells `pace` what it is like.
    pub fn new(features: &Features, chunk: usize, converter: &Converter, pace: &Pace) -> Result<Self> {
        let own = features.batch(chunk)?;
        let working = converter.apply(&own)?;
        let decoded = Self { own, working };
        pace.feature_bytes.store(decoded.bytes() / decoded.own.len().max(1), Relaxed);
        pace.disorder.observe(&decoded.working);
        Ok(decoded)
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let is_one_batch = Arc::ptr_eq(&self.own, &self.working);
        self.own.resident_bytes() + if is_one_batch { 0 } else { self.working.resident_bytes() }
    }
}

/// Some of one chunk's features.
pub struct Task<'a> {
    pub positions: Range<usize>,
    features: &'a Features,
    chunk: usize,
    /// Shared by the tasks of the chunk, so that it is decoded once.
    decoded: Arc<OnceLock<Result<DecodedChunk>>>,
}

impl Task<'_> {
    /// The chunk that holds this task's features.
    pub fn decode(&self, converter: &Converter, pace: &Pace) -> Result<DecodedChunk> {
        self.decoded.get_or_init(|| DecodedChunk::new(self.features, self.chunk, converter, pace)).clone()
    }
}

/// The tasks for the positions in `wanted`, in order. Each is cut only when it is taken, at the pace of that moment.
pub fn tasks<'a>(
    features: &'a Features,
    wanted: Range<usize>,
    pace: &'a Pace,
) -> impl Iterator<Item = Task<'a>> + Send {
    features.chunks_with(wanted.clone()).flat_map(move |chunk| {
        let positions = &features.chunks[chunk];
        let mut start = positions.start.max(wanted.start);
        let end = positions.end.min(wanted.end);
        let decoded = Arc::new(OnceLock::new());
        std::iter::from_fn(move || {
            if start >= end {
                return None;
            }
            let positions = start..start + pace.next_len(end - start);
            start = positions.end;
            Some(Task { positions, features, chunk, decoded: Arc::clone(&decoded) })
        })
    })
}
