//! The k nearest features of sixteen points, ranked in lanes with no branch for each lane.
//!
//! Each lane keeps its k + 1 least distances in order, and a new one sinks into place through a chain of
//! minimums and maximums. The lowest bits of a distance are replaced by the number of the row that it came from,
//! so the feature travels with it. The rows keep the exact distances.

use fearless_simd::{dispatch, mask64x8, prelude::*};

use super::{PointSet, load, store};
use crate::distance::lanes::{LANES, Lanes, Mask, bits, each_lane, half_of, lane_bit, splat};
use crate::distance::segment::EightPoints;
use crate::distance::{Boxes, Frame, Metric, Reach};

/// The bits of a distance that hold a row's number.
const ROW_BITS: u64 = (1 << 14) - 1;
/// More than those bits can change a distance by, as a factor.
const TAG_ERROR: f64 = 1.0 + 1e-11;
/// Added to each distance, so that one of 0 does not become a subnormal number, which some processors are slow on.
const LEAST_TAGGED: f64 = 1e-300;

/// One feature's distances from all the points.
struct Row {
    /// Infinite for a lane that does not want it.
    squared: [f64; LANES],
    feature: u32,
}

/// The features that may be among each point's k nearest.
#[derive(Default)]
pub struct Shortlist {
    /// For each rank up to k + 1, each lane's tagged distance.
    ranks: Vec<[f64; LANES]>,
    rows: Vec<Row>,
    /// A feature that is farther from a point is not among its neighbours. It only falls, and it is negative
    /// for a lane that is not searching.
    cutoffs: [f64; LANES],
    /// From a k-th distance to a cutoff: a factor, and then a term.
    rival_limit: (f64, f64),
}

impl Shortlist {
    /// No more features than this may be offered. A whole leaf may still be offered when one fewer have been.
    pub const MAX_ROWS: usize = ROW_BITS as usize - LANES;

    /// Starts afresh, for the k nearest within reach of each of `lanes`.
    pub fn reset(&mut self, k: usize, lanes: Mask, metric: Metric, reach: &Reach) {
        self.ranks.clear();
        self.ranks.resize(k + 1, [f64::INFINITY; LANES]);
        self.rows.clear();
        // It stays finite, so that the empty box of an unused place is never within it.
        let radius = reach.reject.min(f64::MAX / 2.0);
        self.cutoffs = std::array::from_fn(|lane| if lane_bit(lanes, lane) == 1 { radius } else { -1.0 });
        let (factor, term) = metric.rival_limit(reach);
        self.rival_limit = (factor * TAG_ERROR, term);
    }

    #[inline]
    pub fn cutoffs(&self) -> &[f64; LANES] {
        &self.cutoffs
    }

    /// How many features some lane has wanted.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Ranks a feature that is at these distances from `lanes`.
    pub fn offer(&mut self, feature: u32, lanes: Mask, squared: &[f64; LANES], frame: &Frame) {
        dispatch!(frame.level, simd => {
            let mut halves = [splat(simd, f64::INFINITY); 2];
            for (half, values) in halves.iter_mut().enumerate() {
                let is_measured = mask64x8::from_bitmask(simd, u64::from(half_of(lanes, half)));
                *values = is_measured.select(load(simd, squared, half), *values);
            }
            self.insert(simd, feature, halves);
        });
    }

    /// Ranks the `entries` of a leaf, which are points and have these `ids`.
    pub fn offer_points(&mut self, points: PointSet, leaf: &Boxes, ids: &[u32; LANES], entries: Mask, frame: &Frame) {
        dispatch!(frame.level, simd => {
            for entry in each_lane(entries) {
                let other = EightPoints::splat(simd, leaf.corner(entry));
                let low = points.half(simd, 0).minus(other, frame);
                let high = points.half(simd, 1).minus(other, frame);
                self.insert(simd, ids[entry], [low.dot(low), high.dot(high)]);
            }
        });
    }

    #[inline(always)]
    fn insert<S: Simd>(&mut self, simd: S, feature: u32, squared: [Lanes<S>; 2]) {
        let is_wanted =
            [squared[0].simd_le(load(simd, &self.cutoffs, 0)), squared[1].simd_le(load(simd, &self.cutoffs, 1))];
        if bits(is_wanted[0] | is_wanted[1], 0) == 0 {
            return;
        }
        let never = splat(simd, f64::INFINITY);
        let mut row = Row { squared: [0.0; LANES], feature };
        let mut sinking = [never; 2];
        for half in 0..2 {
            store(is_wanted[half].select(squared[half], never), &mut row.squared, half);
            let tagged = ((squared[half] + LEAST_TAGGED).to_bits() & !ROW_BITS) | self.rows.len() as u64;
            sinking[half] = is_wanted[half].select(Lanes::from_bits(tagged), never);
        }
        self.rows.push(row);
        for rank in &mut self.ranks {
            for (half, sinking) in sinking.iter_mut().enumerate() {
                let held = load(simd, rank, half);
                store(held.min(*sinking), rank, half);
                *sinking = held.max(*sinking);
            }
        }
        let (factor, term) = self.rival_limit;
        let kth = &self.ranks[self.ranks.len() - 2];
        for half in 0..2 {
            let cutoff = load(simd, kth, half) * factor + term;
            store(cutoff.min(load(simd, &self.cutoffs, half)), &mut self.cutoffs, half);
        }
    }

    /// Gives each feature that is within a lane's cutoff, with its distance. They mostly come nearest first.
    #[inline(always)]
    pub fn each_within_cutoff(&self, lane: usize, mut take: impl FnMut(u32, f64)) {
        let cutoff = self.cutoffs[lane];
        let Some((runner_up, nearest)) = self.ranks.split_last() else { return };
        if runner_up[lane] > (cutoff + LEAST_TAGGED) * TAG_ERROR {
            for rank in nearest.iter().take_while(|rank| rank[lane] < f64::INFINITY) {
                let row = &self.rows[(rank[lane].to_bits() & ROW_BITS) as usize];
                take(row.feature, row.squared[lane]);
            }
        } else {
            // The k-th place is contested, perhaps by more features than the ranks hold.
            for row in self.rows.iter().filter(|row| row.squared[lane] <= cutoff) {
                take(row.feature, row.squared[lane]);
            }
        }
    }
}
