//! The short way to a join: pairs of positions, from an iterator or through a callback.

use std::fmt;
use std::sync::Arc;

use super::job::{Job, Unobserved};
use super::stream::Stream;
use super::{Layer, PairColumn, Request};
use crate::error::Result;
use crate::join::{Encode, Found, MetricChoice};

/// How a join measures. Start from `JoinOptions::default()`, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JoinOptions {
    /// On the ground, or on the grid.
    pub metric: MetricChoice,
    /// Measure to polygons' outlines, also from inside.
    pub boundary: bool,
    /// For [`buffer`]: fill in [`Pair::distance`], which takes longer than only matching.
    pub distances: bool,
    /// For [`nearest`]: look no farther than this.
    pub max_distance: Option<f64>,
    /// For [`nearest`]: also give all that are as far as the k-th.
    pub ties: bool,
}

/// Two features that match.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// The position in the left layer.
    pub left: usize,
    /// The position in the right layer.
    pub right: usize,
    /// From [`nearest`] always; from [`buffer`] when asked for.
    pub distance: Option<f64>,
}

/// Every pair of features within `distance`, by left position and then right.
///
/// With no right layer, the left one is joined with itself, and no feature pairs with itself.
/// The work runs on as many threads as the current `rayon` pool has.
///
/// # Units
///
/// Metres when a CRS is known, and otherwise coordinate units. [`MetricChoice::Planar`] on lon/lat is in degrees.
///
/// # Errors
///
/// If the distance is negative or NaN, or the layers cannot be brought to one CRS. The left layer streams, so a
/// corrupt record shows as the iterator's last item.
pub fn buffer_pairs(left: &Layer, right: Option<&Layer>, distance: f64, options: &JoinOptions) -> Result<Pairs> {
    Pairs::start(Request::buffer(left.into(), right.map(Into::into), distance), options)
}

/// The `k` nearest right features of every left one, by left position, then distance, then right position.
/// `k` must be at least 1. Otherwise it is as [`buffer_pairs`].
pub fn nearest_pairs(left: &Layer, right: Option<&Layer>, k: usize, options: &JoinOptions) -> Result<Pairs> {
    Pairs::start(Request::nearest(left.into(), right.map(Into::into), k), options)
}

/// Calls `each` on every pair of [`buffer_pairs`]. It may have had some by the time of an error.
pub fn buffer(
    left: &Layer,
    right: Option<&Layer>,
    distance: f64,
    options: &JoinOptions,
    mut each: impl FnMut(Pair) + Send,
) -> Result<()> {
    buffer_pairs(left, right, distance, options)?.try_for_each(|pair| pair.map(&mut each))
}

/// Calls `each` on every pair of [`nearest_pairs`]. It may have had some by the time of an error.
pub fn nearest(
    left: &Layer,
    right: Option<&Layer>,
    k: usize,
    options: &JoinOptions,
    mut each: impl FnMut(Pair) + Send,
) -> Result<()> {
    nearest_pairs(left, right, k, options)?.try_for_each(|pair| pair.map(&mut each))
}

/// A join's pairs, in order. The work runs a little ahead of the reader, and ends when this is dropped.
pub struct Pairs {
    stream: Stream<Vec<Pair>, ()>,
    piece: std::vec::IntoIter<Pair>,
}

impl Pairs {
    fn start(mut request: Request, options: &JoinOptions) -> Result<Self> {
        request.metric = options.metric;
        request.boundary = options.boundary;
        request.max_distance = options.max_distance.map(Into::into);
        request.ties = options.ties;
        if options.distances {
            request.with.push(PairColumn::Distance);
        }
        let mut stream = Stream::start(rayon::current_num_threads(), move |outlet, stop| {
            let job = Job::open(&request, Arc::new(Unobserved), stop)?;
            let space = job.space()?;
            let join = job.join(&space, &request.join_columns(false)?)?;
            // An empty piece says that the request is sound.
            outlet.send(Vec::new())?;
            join.run(&PairEncoder, |pairs, _| outlet.send(pairs)).map(drop)
        })?;
        if stream.next().is_none() {
            stream.outcome().transpose()?;
        }
        Ok(Self { stream, piece: Vec::new().into_iter() })
    }
}

impl Iterator for Pairs {
    type Item = Result<Pair>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(pair) = self.piece.next() {
                return Some(Ok(pair));
            }
            match self.stream.next() {
                Some(piece) => self.piece = piece.into_iter(),
                None => return self.stream.outcome()?.err().map(Err),
            }
        }
    }
}

impl fmt::Debug for Pairs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pairs").finish_non_exhaustive()
    }
}

/// Gives positions even for a store, whose rows would show its objects' ids.
struct PairEncoder;

impl Encode for PairEncoder {
    type Piece = Vec<Pair>;

    fn rows_in_piece(&self) -> usize {
        1 << 16
    }

    fn encode(&self, found: &Found) -> Result<Vec<Pair>> {
        let pair = |left, at: usize| Pair {
            left,
            right: found.right.position(found.matches.rights[at]) as usize,
            distance: found.matches.distances.get(at).copied(),
        };
        Ok(found.pairs().flat_map(|(left, pairs)| pairs.map(move |at| pair(left, at))).collect())
    }
}
