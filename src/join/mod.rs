//! Joins: candidates, filters, the exact step, and rows in order.
//!
//! The left layer streams through in ranges of consecutive features. Each range is packed into a
//! small R-tree and joined against the right layer's index on one thread, so results come out in
//! order and memory depends on neither the left layer's size nor the result's.

mod buffer;
mod coverage;
mod matches;
mod nearest;
mod schedule;
mod scope;
mod setup;
mod space;
mod stats;
mod target;

use std::time::Instant;

pub use buffer::Buffer;
pub use matches::{Found, Matches, Want};
pub use nearest::Nearest;
pub use setup::{Length, MetricChoice};
pub use space::Space;
pub use stats::{Counters, Stats};
pub use target::Target;

use self::buffer::BufferSearch;
use self::coverage::Coverage;
use self::nearest::NearestSearch;
use self::schedule::{Pace, Task};
use self::scope::{Overflow, Scope};
use crate::distance::Metric;
use crate::error::Result;
use crate::layer::{Features, Layer, check_sound, despite_damage};
use crate::ordered::{Deliver, in_order};

#[derive(Clone, Debug)]
pub enum Query {
    Buffer(Buffer),
    Nearest(Nearest),
}

pub struct Join<'a> {
    pub left: &'a Layer,
    /// `None` joins the left layer with itself, leaving out each feature's pair with itself.
    pub right: Option<&'a Layer>,
    pub space: &'a Space,
    pub query: Query,
    pub want: Want,
}

/// Turns results into whatever the destination takes, on the thread that found them.
pub trait Encode: Sync {
    type Piece: Send;

    /// About how many rows make a piece of a comfortable size.
    fn rows_in_piece(&self) -> usize;

    fn encode(&self, found: &Found) -> Result<Self::Piece>;
}

#[derive(Default)]
struct Worker {
    buffer: BufferSearch,
    nearest: NearestSearch,
    matches: Matches,
}

impl Join<'_> {
    /// Gives `write` each piece in order, with the number of left features now done.
    pub fn run<E: Encode>(
        &self,
        encoder: &E,
        mut write: impl FnMut(E::Piece, usize) -> Result<()> + Send,
    ) -> Result<Stats> {
        let layers = [self.left, self.right.unwrap_or(self.left)];
        let (mut stats, mut done) = (Stats::default(), 0);
        despite_damage(&layers, || {
            let [left, right] = layers.map(Layer::features);
            let target = Target::prepare(&right, &self.space.right, self.coverage(&left, &right)?, &mut stats.seconds)?;
            let kind = |features: &Features| features.sidecar.as_ref().map(|sidecar| sidecar.index.kind());
            (stats.left_index, stats.right_index) = (kind(&left), kind(&right));

            let (started, pace) = (Instant::now(), Pace::new(left.len()));
            let work = |worker: &mut Worker, task: Task, deliver: Deliver<_>| {
                self.work(
                    worker,
                    &task,
                    &target,
                    &pace,
                    &mut |found, counters| {
                        let piece = encoder.encode(found)?;
                        check_sound(&[&left, &right])?;
                        deliver((piece, found.positions().end, counters))
                    },
                    encoder.rows_in_piece(),
                )
            };
            let outcome = in_order(schedule::tasks(&left, done..left.len(), &pace), work, |(piece, end, counters)| {
                stats.counters.add(&counters);
                done = end;
                write(piece, end)
            });
            stats.seconds.join += started.elapsed().as_secs_f64();
            outcome
        })?;
        layers.iter().for_each(|layer| layer.report_oddities());
        Ok(stats)
    }

    fn coverage(&self, left: &Features, right: &Features) -> Result<Option<Coverage>> {
        let limit = match &self.query {
            Query::Buffer(query) => query.distance,
            Query::Nearest(query) if query.max_distance < f64::MAX => query.max_distance,
            Query::Nearest(_) => return Ok(None),
        };
        if !right.is_streamed() || left.len() > (right.len() / 16).min(100_000) {
            return Ok(None);
        }
        let (metric, mut windows) = (self.space.metric, Vec::new());
        for batch in left.load()? {
            let batch = self.space.left.apply(&batch)?;
            let boxes = batch.boxes().iter().filter(|rect| !rect.is_empty());
            windows.extend(boxes.map(|rect| metric.reach(rect, limit).window(rect)));
        }
        Ok(Coverage::of(&windows, metric == Metric::Geodesic))
    }

    fn work(
        &self,
        Worker { buffer, nearest, matches }: &mut Worker,
        task: &Task,
        right: &Target,
        pace: &Pace,
        emit: &mut dyn FnMut(&Found, Counters) -> Result<()>,
        rows_in_piece: usize,
    ) -> Result<()> {
        let [native, left] = &task.batches(&self.space.left)?;
        let (mut start, end) = (task.positions.start - left.first, task.positions.end - left.first);
        let mut step = end - start;
        while start < end {
            let range = start..end.min(start + step);
            let most_pairs = if range.len() > 1 { pace.most_pairs() } else { usize::MAX };
            let scope = Scope {
                left,
                range: range.clone(),
                right,
                metric: self.space.metric,
                boundary: self.space.boundary,
                is_self_join: self.right.is_none(),
                want: self.want,
                most_pairs,
            };
            matches.reset(range.len());
            let searched = match &self.query {
                Query::Buffer(query) => buffer.run(query, &scope, matches),
                Query::Nearest(query) => nearest.run(query, &scope, matches),
            };
            let Ok(mut counters) = searched else {
                step = range.len().div_ceil(4);
                continue;
            };
            if self.want == Want::Links {
                matches.add_links(&scope, self.space);
            }
            pace.observe(range.len(), matches.stored());
            counters.pairs = matches.total();
            for part in matches.parts(rows_in_piece) {
                emit(
                    &Found { matches, part, left: native, offset: range.start, right },
                    std::mem::take(&mut counters),
                )?;
            }
            start = range.end;
        }
        Ok(())
    }
}
