//! One thread's share of a join: searching some left features, and handing on what was found.

use super::buffer::BufferSearch;
use super::keys::Keys;
use super::nearest::NearestSearch;
use super::relate::{PairSteps, Paired};
use super::schedule::{DecodedChunk, Pace, Task};
use super::scope::{Interruption, LeftFeatures, Scope};
use super::{Counters, Found, Join, Matches, Query, Target, Want};
use crate::error::{Error, Result};
use crate::geometry::Rect;

/// What every task of a join shares.
pub struct TaskContext<'a> {
    pub join: &'a Join<'a>,
    pub right: &'a Target,
    pub keys: Option<&'a Keys<'a>>,
    pub pace: &'a Pace,
    /// About how many rows are handed on at once.
    pub rows_in_piece: usize,
}

/// Takes some results, and the work that they cost.
pub type Emit<'a> = &'a mut dyn FnMut(&Found, Counters) -> Result<()>;

/// One thread's working memory. It lasts from task to task, so that a search seldom allocates.
#[derive(Default)]
pub struct Worker {
    buffer: BufferSearch,
    nearest: NearestSearch,
    steps: PairSteps,
    /// The boxes of the left features in hand.
    boxes: Vec<Rect>,
    pub matches: Matches,
}

impl Worker {
    /// Searches a task's features, as one range unless they have too many pairs, and emits the results in order.
    /// It stops early only for a pile.
    pub fn run(&mut self, task: &Task, context: &TaskContext, emit: Emit) -> Result<Option<Interruption>> {
        let &TaskContext { join, keys, pace, .. } = context;
        let chunk = task.decode(&join.space.left, pace)?;
        let first = chunk.working.first;
        let end = task.positions.end - first;
        let mut start = task.positions.start - first;
        let mut step = end - start;
        while start < end {
            let range = start..end.min(start + step);
            let left_keys = keys.map(|keys| keys.of_left(first + range.start..first + range.end)).transpose()?;
            // One feature cannot be split, so it may have any number of pairs.
            let max_pairs = if range.len() > 1 { pace.max_pairs() } else { usize::MAX };
            let left = LeftFeatures::Consecutive { batch: &chunk.working, start };
            match self.search(context, left, range.len(), left_keys.as_deref(), max_pairs) {
                Ok(counters) => {
                    pace.observe(range.len(), self.matches.stored());
                    self.emit_matches(context, &chunk, start, counters, emit)?;
                    start = range.end;
                }
                Err(Interruption::TooManyPairs) => step = range.len().div_ceil(4),
                Err(Interruption::Pile) => return Ok(Some(Interruption::Pile)),
                Err(Interruption::Stopped) => return Err(Error::stopped()),
            }
        }
        Ok(None)
    }

    /// Fills `matches` for `len` features.
    pub fn search(
        &mut self,
        context: &TaskContext,
        left: LeftFeatures,
        len: usize,
        keys: Option<&[u32]>,
        max_pairs: usize,
    ) -> Result<Counters, Interruption> {
        let &TaskContext { join, right, .. } = context;
        self.boxes.clear();
        match left {
            LeftFeatures::Consecutive { batch, start } => self.boxes.extend(batch.boxes_in(start..start + len)),
            LeftFeatures::AlongCurve { shapes, offsets } => shapes.gather_boxes(offsets, &mut self.boxes),
        }
        let scope = Scope {
            left,
            boxes: &self.boxes,
            keys,
            right,
            metric: join.space.metric,
            boundary: join.space.boundary,
            is_self_join: join.right.is_none(),
            want: join.search_want(),
            needs_contact: join.searches_for_contact(),
            // On the globe, boxes may be a turn apart.
            nesting: join.predicate.filter(|_| !join.space.metric.is_geodesic()),
            max_pairs,
            stop: join.stop,
        };
        self.matches.reset(len);
        match &join.query {
            Query::Buffer(query) => self.buffer.run(query, &scope, &mut self.matches),
            Query::Nearest(query) => self.nearest.run(query, &scope, &mut self.matches),
        }
    }

    /// Emits `matches`, which are those of a chunk's features from index `start` on.
    pub fn emit_matches(
        &mut self,
        context: &TaskContext,
        chunk: &DecodedChunk,
        start: usize,
        mut counters: Counters,
        emit: Emit,
    ) -> Result<()> {
        let &TaskContext { join, right, rows_in_piece, .. } = context;
        let paired = Paired { join, left: &chunk.working, start, right };
        if let Some(predicate) = join.predicate.filter(|_| !join.searches_for_contact()) {
            self.steps.keep_holding(predicate, paired, &mut self.matches)?;
        }
        if join.search_want() == Want::Links {
            self.matches.add_links(chunk, start, right, join.space);
        }
        if join.needs_overlap {
            self.steps.add_overlaps(paired, &mut self.matches)?;
        }
        if join.needs_along {
            self.steps.add_alongs(paired, &mut self.matches);
        }
        counters.pairs = self.matches.total();
        for part in self.matches.parts(0..self.matches.counts.len(), rows_in_piece) {
            let found = Found { matches: &self.matches, part, left: &chunk.own, offset: start, right };
            // The whole range's counters go with its first part.
            emit(&found, std::mem::take(&mut counters))?;
        }
        Ok(())
    }
}
