//! One left feature's neighbours so far.

use std::collections::BinaryHeap;

use super::Nearest;
use crate::join::Matches;

/// A right feature that has been measured.
struct Neighbour {
    distance: f64,
    right: u32,
}

/// A right feature that may be a neighbour, and has not been measured yet.
pub struct Deferred {
    /// In the frame, and not squared.
    pub lower_bound: f64,
    pub right: u32,
}

/// The neighbours found for one left feature, and the limit that they put on the rest of its search.
///
/// Once k different features are known to be within some distance, nothing farther can be among the k nearest.
#[derive(Default)]
pub struct Ranking {
    k: usize,
    ties: bool,
    limit: f64,
    distances: SmallestK,
    /// Kept apart from `distances`, because a feature can give one of each, and must not count twice.
    upper_bounds: SmallestK,
    /// In no order, and perhaps with some that are now past the limit.
    neighbours: Vec<Neighbour>,
    pub deferred: Vec<Deferred>,
}

impl Ranking {
    /// Starts afresh, for a search within `radius`.
    pub fn reset(&mut self, query: &Nearest, radius: f64) {
        self.k = query.k;
        self.ties = query.ties;
        self.limit = radius;
        self.distances.clear();
        self.upper_bounds.clear();
        self.neighbours.clear();
        self.deferred.clear();
    }

    /// Nothing farther than this can be in the result.
    #[inline]
    pub fn limit(&self) -> f64 {
        self.limit
    }

    /// Whether k neighbours have been measured.
    pub fn is_full(&self) -> bool {
        self.neighbours.len() >= self.k
    }

    /// Notes that one more feature is no farther than `distance`.
    #[inline]
    pub fn add_upper_bound(&mut self, distance: f64) {
        if distance < self.limit
            && let Some(kth) = self.upper_bounds.offer(distance, self.k)
        {
            self.limit = self.limit.min(kth);
        }
    }

    /// Adds a feature that was measured, and is within the limit.
    #[inline]
    pub fn add(&mut self, distance: f64, right: u32) {
        self.neighbours.push(Neighbour { distance, right });
        if let Some(kth) = self.distances.offer(distance, self.k) {
            self.limit = self.limit.min(kth);
        }
    }

    /// Whether a feature can be passed over unmeasured, because k earlier ones are at distance 0.
    /// At best it would tie with them, and a tie goes to the earlier feature.
    #[inline]
    pub fn loses_every_tie(&mut self, right: u32) -> bool {
        if self.ties || self.limit > 0.0 || !self.is_full() {
            return false;
        }
        self.sort_and_trim();
        self.neighbours.last().is_some_and(|last| last.distance == 0.0 && last.right < right)
    }

    /// Orders the neighbours by distance and then by id, and drops those that are not in the result.
    fn sort_and_trim(&mut self) {
        self.neighbours.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.right.cmp(&b.right)));
        let within = self.neighbours.partition_point(|neighbour| neighbour.distance <= self.limit);
        self.neighbours.truncate(if self.ties { within } else { within.min(self.k) });
    }

    /// Gives a left feature these neighbours as its matches.
    pub fn write(&mut self, matches: &mut Matches, feature: usize) {
        self.sort_and_trim();
        let start = matches.rights.len();
        matches.distances.extend(self.neighbours.iter().map(|neighbour| neighbour.distance));
        matches.rights.extend(self.neighbours.iter().map(|neighbour| neighbour.right));
        matches.end_feature(feature, start);
    }
}

/// The k smallest of the distances offered. They are held as bits, which order as they do, since none is negative.
#[derive(Default)]
struct SmallestK(BinaryHeap<u64>);

impl SmallestK {
    #[inline]
    fn clear(&mut self) {
        self.0.clear();
    }

    /// Returns the k-th smallest, once there are k.
    #[inline]
    fn offer(&mut self, distance: f64, k: usize) -> Option<f64> {
        if self.0.len() < k {
            self.0.push(distance.to_bits());
        } else if let Some(mut largest) = self.0.peek_mut() {
            *largest = distance.to_bits().min(*largest);
        }
        if self.0.len() < k {
            return None;
        }
        self.0.peek().map(|&bits| f64::from_bits(bits))
    }
}
