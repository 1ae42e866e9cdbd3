//! Bounds on the distance from sixteen boxes to one feature, for ranking neighbours.
//!
//! The filters compare these same bounds with one limit. A search for neighbours has a limit for each
//! lane, which falls as it goes, so it needs the numbers themselves.

use fearless_simd::{dispatch, prelude::*};

use super::centred::{CentredBoxes, rounding_slack};
use super::lanes::{LANES, Lanes, Mask, WIDTH, bits, each_lane, half_of, splat};
use super::{Boxes, Frame};
use crate::geometry::{Rect, Shape, segments_of};

/// For each lane, two distances in the frame that the true one lies between. They are not squared.
pub struct Estimate {
    pub lower: [f64; LANES],
    pub upper: [f64; LANES],
}

impl Boxes {
    /// The lanes whose minDist to `rect` is within their own limit, and the least minDist among them.
    /// All of these are squared.
    #[inline]
    pub fn within_limits(&self, rect: &Rect, limits: &[f64; LANES], frame: &Frame) -> (Mask, f64) {
        dispatch!(frame.level, simd => {
            let mut mask = 0;
            let mut least = splat(simd, f64::INFINITY);
            for half in 0..2 {
                let min_dist = self.half(simd, half).min_dist(rect, frame);
                let is_near = min_dist.simd_le(Lanes::from_slice(simd, &limits[half * WIDTH..][..WIDTH]));
                mask |= bits(is_near, half);
                least = is_near.select(least.min(min_dist), least);
            }
            (mask, least.reduce_min())
        })
    }

    /// The two 1-object bounds on the distance to `shape`, for the boxes in `lanes`, all of which lie in `around`.
    pub fn estimate(&self, lanes: Mask, around: &Rect, shape: &Shape, frame: &Frame) -> Estimate {
        let slack = rounding_slack(&around.union(&shape.bounds), frame);
        let mut estimate = Estimate { lower: [0.0; LANES], upper: [f64::INFINITY; LANES] };
        dispatch!(frame.level, simd => {
            for half in 0..2 {
                if half_of(lanes, half) == 0 {
                    continue;
                }
                let centred = CentredBoxes::new(&self.half(simd, half), frame);
                // The distance to a shape is the least over its segments, so each bound is too.
                let mut lower = splat(simd, f64::INFINITY);
                let mut upper = splat(simd, f64::INFINITY);
                for (_, chain) in shape.chains(0..shape.vertices.len()) {
                    for (from, to) in segments_of(chain) {
                        let offset = centred.offset(from, to, frame);
                        let clearance = centred.clearance(offset);
                        lower = lower.min(clearance * clearance / (offset.squared_length() + f64::MIN_POSITIVE));
                        upper = upper.min(centred.min_max_dist(offset));
                    }
                }
                let at = half * WIDTH..(half + 1) * WIDTH;
                (lower.sqrt() - slack).store_slice(&mut estimate.lower[at.clone()]);
                (upper.sqrt() + slack).store_slice(&mut estimate.upper[at]);
                for lane in each_lane(centred.maybe_inside(shape) << (half * WIDTH)) {
                    estimate.lower[lane] = 0.0;
                }
            }
        });
        estimate
    }
}
