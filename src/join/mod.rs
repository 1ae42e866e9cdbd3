//! Joins: candidates, filters, the exact step, and rows in order.
//!
//! The left layer streams through in ranges of features. Each range is packed into a
//! small R-tree and joined against the right layer's index on one thread, so results come out in
//! order and memory depends on neither the left layer's size nor the result's.
//!
//! A join goes through the files in this order:
//!
//! 1. [`setup`] chooses the metric and the working coordinates, which make a [`Space`].
//! 2. [`reach`] rules out the files and row groups that can have no match, and [`target`] loads and indexes
//!    the rest of the right layer.
//! 3. [`schedule`] cuts the left layer into tasks, and a [`worker`] on each thread takes them in turn.
//!    Where the layer is in no spatial order, the [`pass`] over it sorts a [`wave`] of many chunks first.
//! 4. [`buffer`] or [`nearest`] searches one range, and fills its [`Matches`].
//!    [`relate`] then drops the pairs that fail a predicate, and measures overlaps.
//! 5. The caller's [`Encode`] turns those into pieces of output, which are written in order.
//!
//! The `distance` module says where each bound of Chan's paper on buffer queries is computed.

mod buffer;
mod coverage;
mod crs_checks;
mod disorder;
mod distances;
mod keys;
mod labels;
mod length;
mod links;
mod matches;
mod nearest;
mod pass;
mod piles;
mod range;
mod reach;
mod relate;
mod schedule;
mod scope;
mod setup;
mod space;
mod spellings;
mod spill;
mod stats;
mod target;
mod wave;
mod window_test;
mod worker;

use std::time::Instant;

pub use buffer::Buffer;
pub use crs_checks::borrow_crs;
pub use distances::DistanceField;
pub use keys::FieldCondition;
pub use length::Length;
pub use links::ClosestPoints;
pub use matches::{Found, Matches, Want};
pub use nearest::Nearest;
pub use range::{Hit, Range};
pub use setup::MetricChoice;
pub use space::Space;
pub use spill::BatchCollector;
pub use stats::{Counters, Seconds, Stats, Tally};
pub use target::Target;
pub use window_test::WindowTest;

use self::coverage::{Coverage, is_small_beside};
use self::keys::Keys;
use self::pass::{Ending, Pass};
use self::schedule::Pace;
use self::scope::{Interruption, Key, Scope};
use self::target::TargetOptions;
use self::worker::TaskContext;
use crate::error::Result;
use crate::layer::{Features, Layer, Shard, with_sidecar_fallback};
use crate::parallel::Stop;
use crate::topology::Predicate;

/// What a join looks for.
#[derive(Clone, Debug)]
pub enum Query {
    Buffer(Buffer),
    Nearest(Nearest),
}

impl Query {
    /// No pair farther apart can match. It is `f64::MAX` when no one limit holds for all pairs.
    fn limit(&self) -> f64 {
        match self {
            Self::Buffer(query) if query.has_own_distances() => f64::MAX,
            Self::Buffer(query) => query.distance,
            Self::Nearest(query) => query.max_distance,
        }
    }
}

/// A join of two layers, ready to run.
pub struct Join<'a> {
    pub left: &'a Layer,
    /// `None` joins the left layer with itself, leaving out each feature's pair with itself.
    pub right: Option<&'a Layer>,
    /// In a self-join with a filter on either side, the layer as the right side has it.
    pub own_right: Option<&'a Layer>,
    pub space: &'a Space,
    pub query: Query,
    /// What a pair's fields must all meet.
    pub on: Vec<FieldCondition>,
    /// What must hold for a pair that the query has found.
    pub predicate: Option<Predicate>,
    pub want: Want,
    /// Whether to fill [`Matches::overlaps`].
    pub needs_overlap: bool,
    /// Whether to fill [`Matches::alongs`].
    pub needs_along: bool,
    /// Whether [`Target::own_shape`] will be called.
    pub needs_right_shapes: bool,
    /// The share of the left layer to join.
    pub shard: Shard,
    pub stop: &'a Stop,
}

/// Turns results into whatever the destination takes, on the thread that found them.
pub trait Encode: Sync {
    type Piece: Send;

    /// About how many rows make a piece of a comfortable size.
    fn rows_in_piece(&self) -> usize;

    fn encode(&self, found: &Found) -> Result<Self::Piece>;
}

impl<'a> Join<'a> {
    /// The left and the right layer, which have the same positions in a self-join.
    pub fn layers(&self) -> [&'a Layer; 2] {
        [self.left, self.right.or(self.own_right).unwrap_or(self.left)]
    }

    /// What the search must find out, for the caller and for the steps that follow the search.
    fn search_want(&self) -> Want {
        if self.needs_along {
            Want::Links
        } else if self.needs_overlap || self.predicate.is_some_and(|predicate| predicate != Predicate::Intersects) {
            self.want.max(Want::Pairs)
        } else {
            self.want
        }
    }

    /// Whether the search itself decides the predicate, so that its pairs need no second look.
    fn searches_for_contact(&self) -> bool {
        self.predicate == Some(Predicate::Intersects) && self.search_want() < Want::Distances
    }

    /// Gives `write` each piece in order, with the left position now reached.
    pub fn run<E: Encode>(
        &self,
        encoder: &E,
        mut write: impl FnMut(E::Piece, usize) -> Result<()> + Send,
    ) -> Result<Stats> {
        let layers = self.layers();
        let keys = if self.on.is_empty() { None } else { Some(Keys::new(layers, &self.on)?) };
        let mut unwritten = self.shard.of(self.left.features().len());
        let mut stats = Stats::default();
        with_sidecar_fallback(&layers, || {
            self.attempt(keys.as_ref(), &mut unwritten, &mut stats, encoder, &mut write)
        })?;
        for layer in layers {
            // A Shapefile's vertices are used where they lie, long after they were decoded.
            layer.check_unchanged()?;
            layer.report_oddities();
        }
        Ok(stats)
    }

    /// Joins the left positions in `unwritten`, which shrinks as their rows are written.
    ///
    /// An attempt stops if it meets a damaged sidecar. The next one reads the source, and carries on from there.
    fn attempt<E: Encode>(
        &self,
        keys: Option<&Keys>,
        unwritten: &mut std::ops::Range<usize>,
        stats: &mut Stats,
        encoder: &E,
        mut write: impl FnMut(E::Piece, usize) -> Result<()> + Send,
    ) -> Result<()> {
        let [_, right_layer] = self.layers();
        let left = self.left.features();
        let right = right_layer.features();
        let options = TargetOptions {
            converter: &self.space.right,
            coverage: self.coverage(&left, &right)?,
            keys: keys.map(|keys| &keys.right),
            own_shapes: self.needs_right_shapes,
            budget: right_layer.budget,
        };
        let mut target = Target::prepare(&right, &options, &mut stats.seconds)?;
        if let Query::Buffer(query) = &self.query
            && query.has_own_distances()
        {
            target.index_distances(query.right_distances.as_deref());
        }
        // A left sidecar saves decoding, but its index is searched only if it is the right one too.
        stats.left_index = target.sidecar_kind.filter(|_| self.right.is_none());
        stats.right_index = target.sidecar_kind;

        let started = Instant::now();
        let pace = Pace::new(unwritten.len(), self.left.budget);
        let outcome = loop {
            let context =
                TaskContext { join: self, right: &target, keys, pace: &pace, rows_in_piece: encoder.rows_in_piece() };
            let counters = &mut stats.counters;
            let mut pass =
                Pass { context: &context, features: [&left, &right], encoder, write: &mut write, unwritten, counters };
            match (pass.run(), &self.query) {
                (Ok(Ending::AtPile), Query::Nearest(query)) => target.thin(query.k, right_layer.budget),
                (outcome, _) => break outcome.map(drop),
            }
        };
        stats.seconds.join += started.elapsed().as_secs_f64();
        outcome
    }

    /// Where the left layer can reach, if it is so small that most of the right layer could be left out.
    fn coverage(&self, left: &Features, right: &Features) -> Result<Option<Coverage>> {
        let limit = self.query.limit();
        let wanted = self.shard.of(left.len());
        let is_left_small = is_small_beside(wanted.len(), right.len());
        // A self-join tells a feature from itself by its id, which leaving some out would change.
        let is_self_join = self.right.is_none();
        if limit == f64::MAX || is_self_join || !right.is_streamed() || !is_left_small {
            return Ok(None);
        }
        let windows = self.windows_reached(left, &wanted, &self.space.left, 1)?;
        Ok(Coverage::of(&windows, self.space.metric.is_geodesic()))
    }
}
