//! Bounds on the distance from sixteen boxes to one feature, for ranking neighbours.

use fearless_simd::{dispatch, prelude::*};

use super::filter::{Centred, slack};
use super::lanes::{Lanes, WIDTH, bits, splat, squared};
use super::{Boxes, Frame, LANES, Mask, each_lane};
use crate::geometry::{Rect, Shape, segments_of};

/// Distances in the frame, not squared.
pub struct Estimate {
    pub lower: [f64; LANES],
    pub upper: [f64; LANES],
}

impl Boxes {
    /// The lanes whose squared gap to `rect` is within their own bound, and the least such gap.
    #[inline]
    pub fn within(&self, rect: &Rect, bounds: &[f64; LANES], frame: &Frame) -> (Mask, f64) {
        dispatch!(frame.level, simd => {
            let (mut mask, mut least) = (0, splat(simd, f64::INFINITY));
            for half in 0..2 {
                let gap = self.half(simd, half).gap(rect, frame);
                let near = gap.simd_le(Lanes::from_slice(simd, &bounds[half * WIDTH..][..WIDTH]));
                mask |= bits(near, half);
                least = near.select(least.min(gap), least);
            }
            (mask, least.reduce_min())
        })
    }

    /// The 1-object filter's two bounds, for the boxes in `lanes`, all of which lie in `around`.
    pub fn estimate(&self, lanes: Mask, around: &Rect, shape: &Shape, frame: &Frame) -> Estimate {
        let slack = slack(&around.union(&shape.bounds), frame);
        let mut estimate = Estimate { lower: [0.0; LANES], upper: [f64::INFINITY; LANES] };
        dispatch!(frame.level, simd => {
            for half in (0..2).filter(|half| (lanes >> (half * WIDTH)) & 0xff != 0) {
                let centred = Centred::new(&self.half(simd, half), frame);
                let (mut lower, mut upper) = (splat(simd, f64::INFINITY), splat(simd, f64::INFINITY));
                for (_, chain) in shape.chains(0..shape.vertices.len()) {
                    for (from, to) in segments_of(chain) {
                        let offset = centred.offset(from, to, frame);
                        let clearance = centred.clearance(offset);
                        lower = lower.min(clearance * clearance / (squared(offset.0, offset.1) + f64::MIN_POSITIVE));
                        upper = upper.min(centred.upper(offset));
                    }
                }
                let at = half * WIDTH..(half + 1) * WIDTH;
                (lower.sqrt() - slack).store_slice(&mut estimate.lower[at.clone()]);
                (upper.sqrt() + slack).store_slice(&mut estimate.upper[at]);
                each_lane(centred.maybe_inside(shape) << (half * WIDTH)).for_each(|lane| estimate.lower[lane] = 0.0);
            }
        });
        estimate
    }
}
