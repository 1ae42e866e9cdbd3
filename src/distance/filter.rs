//! The paper's 0- and 1-object filters, for one feature against sixteen boxes at a time.

use fearless_simd::{dispatch, prelude::*};

use super::bounds::EightBoxes;
use super::centred::{CentredBoxes, rounding_slack};
use super::lanes::{Mask, WIDTH, bits, half_of, splat, squared};
use super::{Boxes, Reach};
use crate::geometry::{Rect, Shape, segments_of};

/// Against a large shape, the 1-object filter tries no box whose width plus height is over this many reaches.
const LARGEST_BOX_TRIED: f64 = 8.0;

/// Which filters may settle a candidate before the exact step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filters {
    /// The 0-object filter (two boxes), then the 1-object filter (one feature and a box).
    #[default]
    All,
    /// The 0-object filter only.
    Box,
    /// Refine every candidate.
    None,
}

/// What a filter found out about each lane. Lanes that are in neither mask are out of reach.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FilterVerdict {
    /// The lanes that are certainly within reach.
    pub accepted: Mask,
    /// The lanes that a later step must decide.
    pub undecided: Mask,
}

impl Boxes {
    /// The 0-object filter, against a feature whose box is `rect`: minDist rejects, and MinMaxDist accepts.
    #[inline]
    pub fn zero_object(&self, rect: &Rect, reach: &Reach) -> FilterVerdict {
        dispatch!(reach.frame.level, simd => {
            let near = self.near_with(simd, rect, reach);
            let mut accepted = 0;
            if near != 0 {
                for half in 0..2 {
                    let min_max_dist = self.half(simd, half).min_max_dist(rect, &reach.frame);
                    accepted |= bits(min_max_dist.simd_le(reach.accept), half);
                }
            }
            FilterVerdict { accepted: accepted & near, undecided: near & !accepted }
        })
    }

    /// As [`zero_object`](Self::zero_object), for boxes that are points. MinMaxDist is then simpler: it is the
    /// distance to the far end of `rect`'s nearer upright side, or of its nearer level side.
    #[inline]
    pub fn zero_object_of_points(&self, rect: &Rect, reach: &Reach) -> FilterVerdict {
        dispatch!(reach.frame.level, simd => {
            let mut near = 0;
            let mut accepted = 0;
            for half in 0..2 {
                let EightBoxes { west: x, south: y, .. } = self.half(simd, half);
                let (to_west, to_east) = ((x - rect.west) * reach.frame.x, (x - rect.east) * reach.frame.x);
                let (to_south, to_north) = ((y - rect.south) * reach.frame.y, (y - rect.north) * reach.frame.y);
                let min_dist = squared(to_east.max(to_west.min(0.0)), to_north.max(to_south.min(0.0)));
                let (to_west, to_east) = (to_west * to_west, to_east * to_east);
                let (to_south, to_north) = (to_south * to_south, to_north * to_north);
                let by_upright_side = to_west.min(to_east) + to_south.max(to_north);
                let by_level_side = to_west.max(to_east) + to_south.min(to_north);
                near |= bits(min_dist.simd_le(reach.reject), half);
                accepted |= bits(by_upright_side.min(by_level_side).simd_le(reach.accept), half);
            }
            FilterVerdict { accepted: accepted & near, undecided: near & !accepted }
        })
    }

    /// The 1-object filter: holds `shape`'s segments against the boxes in `lanes`, all of which lie in `around`.
    pub fn one_object(&self, lanes: Mask, around: &Rect, shape: &Shape, reach: &Reach) -> FilterVerdict {
        let slack = rounding_slack(&around.union(&shape.bounds), &reach.frame);
        let thresholds = Thresholds::new(reach, slack);
        dispatch!(reach.frame.level, simd => {
            let mut verdict = FilterVerdict::default();
            for half in 0..2 {
                let lanes = half_of(lanes, half);
                if lanes != 0 {
                    let part = one_object_of_half(self.half(simd, half), lanes, shape, reach, thresholds);
                    verdict.accepted |= part.accepted << (half * WIDTH);
                    verdict.undecided |= part.undecided << (half * WIDTH);
                }
            }
            verdict
        })
    }
}

/// A reach's two squared distances, moved apart so that rounding in a 1-object bound cannot settle a pair wrongly.
#[derive(Clone, Copy)]
struct Thresholds {
    /// Negative when nothing can be accepted.
    accept: f64,
    reject: f64,
}

impl Thresholds {
    #[inline]
    fn new(reach: &Reach, slack: f64) -> Self {
        // The root of a negative `accept` is NaN, which fails the test below as it should.
        let certain = reach.accept.sqrt() - slack;
        let accept = if certain > 0.0 { certain * certain } else { -1.0 };
        let reject = (reach.reject.sqrt() + slack).powi(2);
        Self { accept, reject }
    }
}

/// One segment's upper bound is enough to accept a lane. To reject it, every segment's lower bound is needed.
#[inline(always)]
fn one_object_of_half<S: Simd>(
    boxes: EightBoxes<S>,
    lanes: Mask,
    shape: &Shape,
    reach: &Reach,
    thresholds: Thresholds,
) -> FilterVerdict {
    let frame = &reach.frame;
    let centred = CentredBoxes::new(&boxes, frame);
    // A large box is near much of a large shape and is seldom settled: the exact step is cheaper.
    let untried = if shape.runs.is_empty() {
        0
    } else {
        let largest = splat(boxes.simd, LARGEST_BOX_TRIED * reach.reject.sqrt());
        lanes & !bits(boxes.size(frame).simd_le(largest), 0)
    };
    let mut trying = lanes & !untried;
    let mut accepted = 0;
    let mut maybe_near = centred.maybe_inside(shape);
    let mut next_vertex = 0;
    // A run whose box is out of reach of every lane still tried can neither accept one nor keep one undecided.
    while trying != 0
        && let Some(starts) = shape.next_run(
            next_vertex,
            #[inline(always)]
            |run| bits(boxes.min_dist(run, frame).simd_le(reach.reject), 0) & trying != 0,
        )
    {
        next_vertex = starts.end;
        for (_, chain) in shape.chains(starts) {
            for (from, to) in segments_of(chain) {
                let offset = centred.offset(from, to, frame);
                let clearance = centred.clearance(offset);
                accepted |= bits(centred.min_max_dist(offset).simd_le(thresholds.accept), 0);
                let is_clear = (clearance * clearance).simd_gt(offset.squared_length() * thresholds.reject);
                maybe_near |= !bits(is_clear, 0);
            }
        }
        trying &= !accepted;
    }
    FilterVerdict { accepted: accepted & lanes, undecided: (maybe_near | untried) & lanes & !accepted }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::{Frame, LANES, each_lane, lane_bit};
    use crate::testing::{awkward_batch, brute_distance};

    #[test]
    fn verdicts_are_sound_useful_and_the_same_at_every_level() {
        let batch = awkward_batch(LANES, 1);
        let others = awkward_batch(400, 2);
        let mut boxes = Boxes::EMPTY;
        for (lane, rect) in batch.boxes().enumerate() {
            boxes.set(lane, &rect);
        }
        let mut accepted_0_object = 0;
        let mut accepted_1_object = 0;
        let mut rejected_1_object = 0;
        for limit in [0.0, 7.0, 60.0] {
            for other in others.shapes() {
                let verdicts = |frame: Frame| {
                    let reach = Reach { frame, ..Reach::planar(limit, 1.0) };
                    let first = boxes.zero_object(&other.bounds, &reach);
                    let second = boxes.one_object(first.undecided, &batch.bounds, &other, &reach);
                    (first, second)
                };
                let (first, second) = verdicts(Frame::unit());
                for frame in Frame::unit().at_every_level() {
                    assert_eq!(verdicts(frame), (first, second));
                }
                for lane in each_lane(!second.undecided) {
                    let is_within = brute_distance(&batch.shape(lane), &other) <= limit;
                    let is_accepted = lane_bit(first.accepted | second.accepted, lane) == 1;
                    assert_eq!(is_accepted, is_within);
                }
                accepted_0_object += first.accepted.count_ones();
                accepted_1_object += second.accepted.count_ones();
                rejected_1_object += (first.undecided & !second.undecided & !second.accepted).count_ones();
            }
        }
        let settled: [u32; 3] = [accepted_0_object, accepted_1_object, rejected_1_object];
        assert!(settled.iter().all(|&count| count > 20), "{settled:?}");
    }
}
