//! The 0- and 1-object filters, after Chan's "Evaluation of Buffer Queries in Spatial Databases":
//! one feature against sixteen boxes at a time.

use fearless_simd::{dispatch, prelude::*};

use super::bounds::Half;
use super::lanes::{Lanes, WIDTH, bits, splat, squared};
use super::{Boxes, Frame, Mask, Reach};
use crate::geometry::{Point, Rect, Shape, segments_of};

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

/// Lanes that are in neither mask are out of reach.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Verdict {
    pub accepted: Mask,
    pub open: Mask,
}

impl Boxes {
    /// The candidates for a feature with this box, less those that MinMaxDist accepts.
    #[inline]
    pub fn zero_object(&self, rect: &Rect, reach: &Reach) -> Verdict {
        dispatch!(reach.frame.level, simd => {
            let near = self.near_with(simd, rect, reach);
            let mut accepted = 0;
            if near != 0 {
                for half in 0..2 {
                    accepted |= bits(self.half(simd, half).min_max(rect, &reach.frame).simd_le(reach.accept), half);
                }
            }
            Verdict { accepted: accepted & near, open: near & !accepted }
        })
    }

    /// Holds `shape`'s segments against the boxes in `open`, all of which lie in `around`.
    pub fn one_object(&self, open: Mask, around: &Rect, shape: &Shape, reach: &Reach) -> Verdict {
        let slack = slack(&around.union(&shape.bounds), &reach.frame);
        let sure = reach.accept.sqrt() - slack;
        let limits = Limits {
            accept: if sure > 0.0 { sure * sure } else { -1.0 },
            reject: (reach.reject.sqrt() + slack).powi(2),
        };
        dispatch!(reach.frame.level, simd => {
            let mut verdict = Verdict::default();
            for half in 0..2 {
                let open = (open >> (half * WIDTH)) & 0xff;
                if open != 0 {
                    let part = one_object(self.half(simd, half), open, shape, reach, limits);
                    verdict.accepted |= part.accepted << (half * WIDTH);
                    verdict.open |= part.open << (half * WIDTH);
                }
            }
            verdict
        })
    }
}

/// More than rounding can move a bound from [`Centred::offset`] when all lies in `extent`. The
/// offset is off by about 1e-15 of the extent's size; its direction, which the lower bound uses,
/// by that over its length; and the lower bound matters only when that length exceeds the slack.
#[inline]
pub(super) fn slack(extent: &Rect, frame: &Frame) -> f64 {
    (2e-7 * extent.girth() + 1e-14 * extent.magnitude()) * frame.x.max(frame.y)
}

#[derive(Clone, Copy)]
struct Limits {
    accept: f64,
    reject: f64,
}

/// Eight boxes as centres and half sizes, the latter scaled to the frame.
#[derive(Clone, Copy)]
pub(super) struct Centred<S: Simd> {
    x: Lanes<S>,
    y: Lanes<S>,
    half_width: Lanes<S>,
    half_height: Lanes<S>,
}

impl<S: Simd> Centred<S> {
    #[inline(always)]
    pub fn new(boxes: &Half<S>, frame: &Frame) -> Self {
        let (x, y) = ((boxes.west + boxes.east) * 0.5, (boxes.south + boxes.north) * 0.5);
        Self { x, y, half_width: (boxes.east - x) * frame.x, half_height: (boxes.north - y) * frame.y }
    }

    /// How far each centre is, along each axis, from the segment's nearest point.
    #[inline(always)]
    pub fn offset(&self, from: Point, to: Point, frame: &Frame) -> (Lanes<S>, Lanes<S>) {
        let (dx, dy) = ((to.x - from.x) * frame.x, (to.y - from.y) * frame.y);
        let inverse = 1.0 / (dx * dx + dy * dy + f64::MIN_POSITIVE);
        let (x, y) = ((self.x - from.x) * frame.x, (self.y - from.y) * frame.y);
        let along = ((x * dx + y * dy) * inverse).max(0.0).min(1.0);
        ((x - along * dx).abs(), (y - along * dy).abs())
    }

    /// The squared MinMaxDist from the point at that offset: some vertex is no farther.
    #[inline(always)]
    pub fn upper(&self, (x, y): (Lanes<S>, Lanes<S>)) -> Lanes<S> {
        squared(x - self.half_width, y + self.half_height).min(squared(x + self.half_width, y - self.half_height))
    }

    /// The gap between segment and box along the offset's direction, times the offset's length.
    #[inline(always)]
    pub fn clearance(&self, (x, y): (Lanes<S>, Lanes<S>)) -> Lanes<S> {
        (x * (x - self.half_width) + y * (y - self.half_height)).max(0.0)
    }

    /// The lanes that could lie wholly inside the shape, far from all its edges.
    #[inline(always)]
    pub fn maybe_inside(&self, shape: &Shape) -> Mask {
        if !shape.has_area {
            return 0;
        }
        let Rect { west, south, east, north } = shape.bounds;
        bits(self.x.simd_ge(west) & self.x.simd_le(east) & self.y.simd_ge(south) & self.y.simd_le(north), 0)
    }
}

/// The paper tries each vertex against the box. The segment's point nearest to the box's centre
/// is as cheap and tighter, and it gives a lower bound too, which rejects most false candidates.
#[inline(always)]
fn one_object<S: Simd>(boxes: Half<S>, open: Mask, shape: &Shape, reach: &Reach, limits: Limits) -> Verdict {
    let (frame, centred) = (&reach.frame, Centred::new(&boxes, &reach.frame));
    // A large box is near much of a large shape and is seldom settled: the exact step is cheaper.
    let untried = match shape.runs {
        [] => 0,
        _ => open & !bits(boxes.girth(frame).simd_le(splat(boxes.simd, 8.0 * reach.reject.sqrt())), 0),
    };
    let (mut trying, mut accepted, mut near, mut next) = (open & !untried, 0, centred.maybe_inside(shape), 0);
    while trying != 0
        && let Some(starts) = shape.next_run(
            next,
            #[inline(always)]
            |run| bits(boxes.gap(run, frame).simd_le(reach.reject), 0) & trying != 0,
        )
    {
        next = starts.end;
        for (_, chain) in shape.chains(starts) {
            for (from, to) in segments_of(chain) {
                let offset = centred.offset(from, to, frame);
                let clearance = centred.clearance(offset);
                accepted |= bits(centred.upper(offset).simd_le(limits.accept), 0);
                near |= !bits((clearance * clearance).simd_gt(squared(offset.0, offset.1) * limits.reject), 0);
            }
        }
        trying &= !accepted;
    }
    Verdict { accepted: accepted & open, open: (near | untried) & open & !accepted }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::{LANES, each_lane};
    use crate::testing::{awkward_batch, brute_distance};

    #[test]
    fn verdicts_are_sound_useful_and_the_same_at_every_level() {
        let (batch, others) = (awkward_batch(LANES, 1), awkward_batch(400, 2));
        let mut boxes = Boxes::EMPTY;
        batch.boxes().iter().enumerate().for_each(|(lane, rect)| boxes.set(lane, rect));
        let mut settled = [0; 3];
        for (limit, other) in [0.0, 7.0, 60.0].into_iter().flat_map(|d| others.shapes().map(move |s| (d, s))) {
            let verdicts = |frame| {
                let reach = Reach { frame, ..Reach::planar(limit, 1.0) };
                let first = boxes.zero_object(&other.bounds, &reach);
                (first, boxes.one_object(first.open, &batch.bounds, &other, &reach))
            };
            let (first, second) = verdicts(Frame::unit());
            assert!(Frame::unit().at_every_level().into_iter().all(|frame| verdicts(frame) == (first, second)));
            for lane in each_lane(!second.open) {
                let within = brute_distance(&batch.shape(lane), &other) <= limit;
                assert_eq!(within, (first.accepted | second.accepted) >> lane & 1 == 1);
            }
            settled[0] += first.accepted.count_ones();
            settled[1] += second.accepted.count_ones();
            settled[2] += (first.open & !second.open & !second.accepted).count_ones();
        }
        assert!(settled.iter().all(|&count| count > 20), "{settled:?}");
    }
}
