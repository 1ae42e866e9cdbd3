//! One left feature's neighbours so far.

use std::collections::BinaryHeap;

use super::Nearest;
use crate::join::Matches;

/// A search that meets more ties than this for one feature's last place has met a pile.
const PILE: usize = 100;

/// A right feature that has been measured.
struct Neighbour {
    distance: f64,
    right: u32,
}

impl Neighbour {
    #[inline]
    fn precedes(&self, other: &Self) -> bool {
        (self.distance < other.distance) | ((self.distance == other.distance) & (self.right < other.right))
    }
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
    /// How many features have tied for the last place, when only the earliest are wanted.
    lost_ties: usize,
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
        self.lost_ties = 0;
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

    pub fn has_met_pile(&self) -> bool {
        self.lost_ties > PILE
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
        self.lost_ties += usize::from(!self.ties && self.is_full() && distance == self.limit);
        self.neighbours.push(Neighbour { distance, right });
        if let Some(kth) = self.distances.offer(distance, self.k) {
            self.limit = self.limit.min(kth);
        }
    }

    /// Adds one of a complete list of the possible neighbours. Call [`end_list`](Self::end_list) after the last.
    /// Returns a distance past which no later one is wanted.
    #[inline]
    pub fn add_listed(&mut self, distance: f64, right: u32) -> f64 {
        // They come nearly in order, so this seldom moves any.
        let mut at = self.neighbours.len();
        self.neighbours.push(Neighbour { distance, right });
        while at > 0 && at + PILE > self.neighbours.len() && self.neighbours[at].precedes(&self.neighbours[at - 1]) {
            self.neighbours.swap(at, at - 1);
            at -= 1;
        }
        let is_in_order = self.neighbours.len() < PILE;
        self.neighbours.get(self.k - 1).filter(|_| is_in_order).map_or(self.limit, |kth| kth.distance)
    }

    #[inline]
    pub fn end_list(&mut self) {
        if self.neighbours.len() >= PILE {
            self.sort();
        }
        if let Some(kth) = self.neighbours.get(self.k - 1) {
            self.limit = kth.distance;
            if !self.ties {
                self.lost_ties = self.neighbours[self.k..].iter().take_while(|it| it.distance == self.limit).count();
            }
        }
    }

    /// Whether a feature that is `at_least` this far can be passed over, because k earlier ones are no farther.
    /// At best it would tie with them, and a tie goes to the earlier feature.
    #[inline]
    pub fn loses(&mut self, at_least: f64, right: u32) -> bool {
        if self.ties || self.limit > at_least || !self.is_full() {
            return false;
        }
        self.sort_and_trim();
        let loses = self.neighbours.get(self.k - 1).is_some_and(|last| last.distance <= at_least && last.right < right);
        self.lost_ties += usize::from(loses);
        loses
    }

    fn sort(&mut self) {
        self.neighbours.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.right.cmp(&b.right)));
    }

    /// Orders the neighbours by distance and then by id, and drops those that are not in the result.
    fn sort_and_trim(&mut self) {
        if !self.neighbours.is_sorted_by(Neighbour::precedes) {
            self.sort();
        }
        if !self.ties {
            self.neighbours.truncate(self.k);
        }
        while self.neighbours.pop_if(|last| last.distance > self.limit).is_some() {}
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
