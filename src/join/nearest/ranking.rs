//! One left feature's neighbours so far, and the queue of what is yet to be looked at.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::Nearest;
use crate::geometry::Rect;
use crate::index::{Branch, Node};
use crate::join::Matches;

/// The k least of the distances offered. Their bits order as they do, since none is negative.
#[derive(Default)]
struct Least(BinaryHeap<u64>);

impl Least {
    /// Returns the k-th least, once there are k.
    #[inline]
    fn offer(&mut self, distance: f64, k: usize) -> Option<f64> {
        if self.0.len() < k {
            self.0.push(distance.to_bits());
        } else if let Some(mut most) = self.0.peek_mut() {
            *most = distance.to_bits().min(*most);
        }
        self.0.peek().filter(|_| self.0.len() == k).map(|&bits| f64::from_bits(bits))
    }
}

#[derive(Default)]
pub struct Ranking {
    k: usize,
    ties: bool,
    limit: f64,
    measured: Least,
    promised: Least,
    neighbours: Vec<(f64, u32)>,
    /// Features not yet measured, each with a lower bound in the frame.
    pub deferred: Vec<(f64, u32)>,
}

impl Ranking {
    pub fn reset(&mut self, query: &Nearest, radius: f64) {
        (self.k, self.ties, self.limit) = (query.k, query.ties, radius);
        self.measured.0.clear();
        self.promised.0.clear();
        self.neighbours.clear();
        self.deferred.clear();
    }

    /// Nothing farther than this can be in the result.
    #[inline]
    pub fn limit(&self) -> f64 {
        self.limit
    }

    pub fn is_full(&self) -> bool {
        self.neighbours.len() >= self.k
    }

    /// Notes that one more feature is no farther than `distance`.
    #[inline]
    pub fn promise(&mut self, distance: f64) {
        if distance < self.limit
            && let Some(kth) = self.promised.offer(distance, self.k)
        {
            self.limit = self.limit.min(kth);
        }
    }

    #[inline]
    pub fn add(&mut self, distance: f64, right: u32) {
        self.neighbours.push((distance, right));
        if let Some(kth) = self.measured.offer(distance, self.k) {
            self.limit = self.limit.min(kth);
        }
    }

    /// Whether a feature can be passed over unmeasured: at best it would lose a tie at distance 0.
    #[inline]
    pub fn is_closed_to(&mut self, right: u32) -> bool {
        if self.ties || self.limit > 0.0 || !self.is_full() {
            return false;
        }
        self.sort();
        self.neighbours.last().is_some_and(|last| last.0 == 0.0 && last.1 < right)
    }

    fn sort(&mut self) {
        self.neighbours.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let within = self.neighbours.partition_point(|neighbour| neighbour.0 <= self.limit);
        self.neighbours.truncate(if self.ties { within } else { within.min(self.k) });
    }

    pub fn write(&mut self, matches: &mut Matches, feature: usize) {
        self.sort();
        let start = matches.rights.len();
        matches.distances.extend(self.neighbours.iter().map(|neighbour| neighbour.0));
        matches.rights.extend(self.neighbours.iter().map(|neighbour| neighbour.1));
        matches.close(feature, start);
    }
}

#[derive(Clone, Copy)]
pub enum Entry {
    Branch(Branch),
    Feature(u32, Rect),
}

impl Entry {
    /// What one lane of the node under `branch` holds.
    #[inline]
    pub fn under(branch: &Branch, node: &Node, lane: usize) -> Self {
        match branch.height {
            0 => Self::Feature(node.ids[lane], node.boxes.get(lane)),
            height => Self::Branch(node.child(lane, height)),
        }
    }

    #[inline]
    pub fn bounds(&self) -> &Rect {
        match self {
            Self::Branch(Branch { bounds, .. }) | Self::Feature(_, bounds) => bounds,
        }
    }
}

/// The one with the least gap leaves a `BinaryHeap` first.
pub struct Waiting {
    pub gap: f64,
    pub entry: Entry,
}

impl Ord for Waiting {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.gap.to_bits().cmp(&self.gap.to_bits())
    }
}

impl PartialOrd for Waiting {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}
