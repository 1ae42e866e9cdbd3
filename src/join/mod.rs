//! Joins: candidates, filters, the exact step, and rows in order.
//!
//! The left layer streams through in ranges of consecutive features. Each range is packed into a
//! small R-tree and joined against the right layer's index on one thread, so results come out in
//! order and memory depends on neither the left layer's size nor the result's.

mod buffer;
mod coverage;
mod holder;
mod keys;
mod matches;
mod nearest;
mod range;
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
pub use range::{Hit, Range};
pub use setup::{Length, MetricChoice, borrow as borrow_crs};
pub use space::Space;
pub use stats::{Counters, Stats};
pub use target::Target;

use self::buffer::BufferSearch;
use self::coverage::Coverage;
use self::keys::Keys;
use self::nearest::NearestSearch;
use self::schedule::{Pace, Task};
use self::scope::{Overflow, Scope};
use self::target::Needs;
use crate::distance::Metric;
use crate::error::Result;
use crate::layer::{Features, Layer, Shard, stop_if_damaged, with_sidecar_fallback};
use crate::parallel::{Deliver, in_order, map_in_order};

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
    /// The left and the right field that must be equal.
    pub on: Option<[String; 2]>,
    pub want: Want,
    /// Whether [`Target::own_shape`] will be called.
    pub needs_right_shapes: bool,
    /// Of the left layer.
    pub shard: Shard,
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

/// What every task of one attempt shares.
struct Shared<'a> {
    right: &'a Target,
    keys: Option<&'a Keys<'a>>,
    pace: &'a Pace,
    rows_in_piece: usize,
}

impl<'a> Join<'a> {
    pub fn layers(&self) -> [&'a Layer; 2] {
        [self.left, self.right.unwrap_or(self.left)]
    }

    /// Gives `write` each piece in order, with the left position now reached.
    pub fn run<E: Encode>(
        &self,
        encoder: &E,
        mut write: impl FnMut(E::Piece, usize) -> Result<()> + Send,
    ) -> Result<Stats> {
        let layers = self.layers();
        let keys = self.on.as_ref().map(|names| Keys::new(layers, names)).transpose()?;
        let wanted = self.shard.of(self.left.features().len());
        let (mut stats, mut done) = (Stats::default(), wanted.start);
        with_sidecar_fallback(&layers, || {
            let [left, right] = layers.map(Layer::features);
            let needs = Needs {
                view: &self.space.right,
                coverage: self.coverage(&left, &right)?,
                keys: keys.as_ref().map(|keys| &keys.right[..]),
                own_shapes: self.needs_right_shapes,
                budget: layers[1].budget,
            };
            let target = Target::prepare(&right, &needs, &mut stats.seconds)?;
            let kind = |features: &Features| features.sidecar.as_ref().map(|sidecar| sidecar.index.kind());
            (stats.left_index, stats.right_index) = (kind(&left), kind(&right));

            let (started, pace) = (Instant::now(), &Pace::new(wanted.len(), self.left.budget));
            let shared = Shared { right: &target, keys: keys.as_ref(), pace, rows_in_piece: encoder.rows_in_piece() };
            let work = |worker: &mut Worker, task: Task, deliver: Deliver<_>| {
                self.work(worker, &task, &shared, &mut |found, counters| {
                    let piece = encoder.encode(found)?;
                    stop_if_damaged(&[&left, &right])?;
                    deliver((piece, found.positions().end, counters))
                })
            };
            let outcome = in_order(schedule::tasks(&left, done..wanted.end, pace), work, |(piece, end, counters)| {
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
        let (Query::Buffer(Buffer { distance: limit, .. }) | Query::Nearest(Nearest { max_distance: limit, .. })) =
            self.query;
        let wanted = self.shard.of(left.len());
        // A self-join tells a feature from itself by its id, which leaving some out would change.
        if limit == f64::MAX
            || self.right.is_none()
            || !right.is_streamed()
            || wanted.len() > (right.len() / 16).min(100_000)
        {
            return Ok(None);
        }
        let (metric, mut windows) = (self.space.metric, Vec::new());
        let reach = |chunk| {
            let batch = self.space.left.apply(&left.batch(chunk)?)?;
            let boxes = batch
                .positions()
                .zip(batch.boxes())
                .filter(|(position, rect)| wanted.contains(position) && !rect.is_empty());
            Ok(boxes.map(|(_, rect)| metric.reach(rect, limit).window(rect)).collect::<Vec<_>>())
        };
        map_in_order(left.chunks_with(wanted.clone()), reach, |more| {
            windows.extend(more);
            Ok(())
        })?;
        Ok(Coverage::of(&windows, metric == Metric::Geodesic))
    }

    fn work(
        &self,
        worker: &mut Worker,
        task: &Task,
        shared: &Shared,
        emit: &mut dyn FnMut(&Found, Counters) -> Result<()>,
    ) -> Result<()> {
        let (Worker { buffer, nearest, matches }, &Shared { right, pace, .. }) = (worker, shared);
        let [own, left] = &task.batches(&self.space.left)?;
        let (mut start, end) = (task.positions.start - left.first, task.positions.end - left.first);
        let mut step = end - start;
        while start < end {
            let range = start..end.min(start + step);
            let keys =
                shared.keys.map(|keys| keys.of_left(left.first + range.start..left.first + range.end)).transpose()?;
            let scope = Scope {
                left,
                range: range.clone(),
                keys: keys.as_deref(),
                right,
                metric: self.space.metric,
                boundary: self.space.boundary,
                is_self_join: self.right.is_none(),
                want: self.want,
                most_pairs: if range.len() > 1 { pace.most_pairs() } else { usize::MAX },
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
            for part in matches.parts(shared.rows_in_piece) {
                emit(&Found { matches, part, left: own, offset: range.start, right }, std::mem::take(&mut counters))?;
            }
            start = range.end;
        }
        Ok(())
    }
}
