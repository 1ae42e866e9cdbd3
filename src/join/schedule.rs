//! Cutting the left layer into tasks that are bounded in their pairs as well as their features.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::space::View;
use crate::error::Result;
use crate::geometry::Batch;
use crate::layer::Features;
use crate::storage::Budget;

/// The pairs aimed at in one task.
const PAIRS: usize = 1 << 17;
const SHORTEST: usize = 16;
/// More than any chunk holds: two tasks of one chunk would both wait for its decoding.
const LONGEST: usize = 1 << 15;

/// How many features the next task takes, learnt from the tasks before.
pub struct Pace {
    step: AtomicUsize,
    longest: usize,
    pairs: usize,
}

impl Pace {
    pub fn new(features: usize, budget: Budget) -> Self {
        // Even a small layer must give every thread several tasks.
        let longest = (features / (8 * rayon::current_num_threads())).clamp(SHORTEST, LONGEST);
        Self {
            step: AtomicUsize::new(longest.min(64)),
            longest,
            pairs: if budget.is_tight() { PAIRS / 8 } else { PAIRS },
        }
    }

    pub fn most_pairs(&self) -> usize {
        8 * self.pairs
    }

    pub fn observe(&self, features: usize, pairs: usize) {
        let fitting = features * self.pairs / pairs.max(1);
        self.step.store(fitting.min(4 * self.step.load(Relaxed)).clamp(SHORTEST, self.longest), Relaxed);
    }
}

/// Some of one chunk's features. The tasks of a chunk share its decoding.
pub struct Task<'a> {
    pub positions: Range<usize>,
    features: &'a Features,
    chunk: usize,
    batch: Arc<OnceLock<Result<[Arc<Batch>; 2]>>>,
}

impl Task<'_> {
    /// The chunk in its own coordinates, and in the working ones.
    pub fn batches(&self, view: &View) -> Result<[Arc<Batch>; 2]> {
        let read = || self.features.batch(self.chunk).and_then(|own| Ok([own.clone(), view.apply(&own)?]));
        self.batch.get_or_init(read).clone()
    }
}

pub fn tasks<'a>(
    features: &'a Features,
    wanted: Range<usize>,
    pace: &'a Pace,
) -> impl Iterator<Item = Task<'a>> + Send {
    features.chunks.iter().enumerate().flat_map(move |(chunk, positions)| {
        let (mut start, end) = (positions.start.max(wanted.start), positions.end.min(wanted.end));
        let batch = Arc::new(OnceLock::new());
        std::iter::from_fn(move || {
            let left = end.checked_sub(start).filter(|&left| left > 0)?;
            let positions = start..start + left.div_ceil(left.div_ceil(pace.step.load(Relaxed)));
            start = positions.end;
            Some(Task { positions, features, chunk, batch: Arc::clone(&batch) })
        })
    })
}
