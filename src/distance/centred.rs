//! The 1-object bounds: how near one segment can be to the features in eight boxes, and how far.
//!
//! The paper tries each vertex against the box. The segment's point nearest to the box's centre is as
//! cheap and tighter. It gives a lower bound too, which rejects most false candidates.

use fearless_simd::prelude::*;

use super::Frame;
use super::bounds::EightBoxes;
use super::lanes::{Lanes, Mask, bits, squared};
use crate::geometry::{Point, Rect, Shape};

/// Eight boxes as centres and half sizes. The half sizes are scaled to the frame.
#[derive(Clone, Copy)]
pub(super) struct CentredBoxes<S: Simd> {
    x: Lanes<S>,
    y: Lanes<S>,
    half_width: Lanes<S>,
    half_height: Lanes<S>,
}

/// How far each centre is from a segment's nearest point, along each axis of the frame. Neither is negative.
#[derive(Clone, Copy)]
pub(super) struct CentreOffset<S: Simd> {
    x: Lanes<S>,
    y: Lanes<S>,
}

impl<S: Simd> CentreOffset<S> {
    #[inline(always)]
    pub fn squared_length(self) -> Lanes<S> {
        squared(self.x, self.y)
    }
}

impl<S: Simd> CentredBoxes<S> {
    #[inline(always)]
    pub fn new(boxes: &EightBoxes<S>, frame: &Frame) -> Self {
        let x = (boxes.west + boxes.east) * 0.5;
        let y = (boxes.south + boxes.north) * 0.5;
        Self { x, y, half_width: (boxes.east - x) * frame.x, half_height: (boxes.north - y) * frame.y }
    }

    /// The centres' offsets from the segment between two points.
    #[inline(always)]
    pub fn offset(&self, from: Point, to: Point, frame: &Frame) -> CentreOffset<S> {
        let dx = (to.x - from.x) * frame.x;
        let dy = (to.y - from.y) * frame.y;
        // The tiny term keeps this finite for a segment of no length.
        let inverse = 1.0 / (dx * dx + dy * dy + f64::MIN_POSITIVE);
        let x = (self.x - from.x) * frame.x;
        let y = (self.y - from.y) * frame.y;
        let along = ((x * dx + y * dy) * inverse).max(0.0).min(1.0);
        CentreOffset { x: (x - along * dx).abs(), y: (y - along * dy).abs() }
    }

    /// The upper bound: the squared MinMaxDist from the segment's point at that offset.
    ///
    /// The box's nearer upright side and its nearer level side each touch a vertex, which is no farther
    /// than that side's far end.
    #[inline(always)]
    pub fn min_max_dist(&self, offset: CentreOffset<S>) -> Lanes<S> {
        let to_upright_side = squared(offset.x - self.half_width, offset.y + self.half_height);
        let to_level_side = squared(offset.x + self.half_width, offset.y - self.half_height);
        to_upright_side.min(to_level_side)
    }

    /// The lower bound, times the offset's length, which saves a root and a division.
    ///
    /// It is the gap between the segment and the box when both are projected onto the offset's direction.
    /// No point of the segment projects nearer than its nearest point, and projecting never widens a gap.
    #[inline(always)]
    pub fn clearance(&self, offset: CentreOffset<S>) -> Lanes<S> {
        let CentreOffset { x, y } = offset;
        (x * (x - self.half_width) + y * (y - self.half_height)).max(0.0)
    }

    /// The boxes that could lie wholly inside the shape: far from all its edges, and yet at distance 0.
    /// The lower bound does not hold for them. Any such box has its centre in the shape's box.
    #[inline(always)]
    pub fn maybe_inside(&self, shape: &Shape) -> Mask {
        if !shape.has_area {
            return 0;
        }
        let Rect { west, south, east, north } = shape.bounds;
        bits(self.x.simd_ge(west) & self.x.simd_le(east) & self.y.simd_ge(south) & self.y.simd_le(north), 0)
    }
}

/// More than rounding can move either bound, when the boxes and the segments all lie in `extent`.
///
/// The offset is off by about 1e-15 of the extent's size. Its direction, which the lower bound uses, is off
/// by that over its length, and the lower bound matters only when that length exceeds the slack.
#[inline]
pub(super) fn rounding_slack(extent: &Rect, frame: &Frame) -> f64 {
    (2e-7 * extent.half_perimeter() + 1e-14 * extent.magnitude()) * frame.x.max(frame.y)
}
