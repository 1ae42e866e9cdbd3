//! Bounds on the distance between features, from their boxes alone, sixteen boxes at a time.
//!
//! The lower bound, minDist, holds because a feature lies inside its box. The upper bounds hold because
//! a feature's box is tight: each of its four sides touches one of the feature's vertices.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{dispatch, mask64x8, prelude::*};

use super::lanes::{LANES, Lanes, Mask, WIDTH, bits, each_lane, half_of, splat, squared};
use super::{Frame, Reach};
use crate::geometry::{Point, Rect};

/// Sixteen boxes, side by side. Lanes not in use hold the empty box.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Boxes {
    west: [f64; LANES],
    south: [f64; LANES],
    east: [f64; LANES],
    north: [f64; LANES],
}

impl Boxes {
    pub const EMPTY: Self = Self {
        west: [Rect::EMPTY.west; LANES],
        south: [Rect::EMPTY.south; LANES],
        east: [Rect::EMPTY.east; LANES],
        north: [Rect::EMPTY.north; LANES],
    };

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Rect {
        Rect::new(self.west[lane], self.south[lane], self.east[lane], self.north[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, rect: &Rect) {
        self.west[lane] = rect.west;
        self.south[lane] = rect.south;
        self.east[lane] = rect.east;
        self.north[lane] = rect.north;
    }

    /// The box around those in `lanes`.
    pub fn bounds(&self, lanes: Mask) -> Rect {
        each_lane(lanes).fold(Rect::EMPTY, |all, lane| all.union(&self.get(lane)))
    }

    /// As [`Rect::turned`].
    pub fn turned(mut self, turns: i32) -> Self {
        for lane in 0..LANES {
            let turned = self.get(lane).turned(turns);
            self.set(lane, &turned);
        }
        self
    }

    /// The lanes in use.
    #[inline]
    pub fn used(&self) -> Mask {
        (0..LANES).fold(0, |mask, lane| mask | (Mask::from(self.west[lane] <= self.east[lane]) << lane))
    }

    /// The lanes whose boxes are single points. Such a feature is that point, whatever its type.
    #[inline]
    pub fn points(&self) -> Mask {
        let is_point = |lane: usize| (self.west[lane] == self.east[lane]) & (self.south[lane] == self.north[lane]);
        (0..LANES).fold(0, |mask, lane| mask | (Mask::from(is_point(lane)) << lane))
    }

    /// The south-west corner of a box.
    #[inline(always)]
    pub fn corner(&self, lane: usize) -> Point {
        Point::new(self.west[lane], self.south[lane])
    }

    /// Loads half 0 or half 1.
    #[inline(always)]
    pub(super) fn half<S: Simd>(&self, simd: S, half: usize) -> EightBoxes<S> {
        let lanes = half * WIDTH..(half + 1) * WIDTH;
        EightBoxes {
            simd,
            west: Lanes::from_slice(simd, &self.west[lanes.clone()]),
            south: Lanes::from_slice(simd, &self.south[lanes.clone()]),
            east: Lanes::from_slice(simd, &self.east[lanes.clone()]),
            north: Lanes::from_slice(simd, &self.north[lanes]),
        }
    }

    /// The boxes whose minDist to `rect` is within reach. Nothing in another box can match anything in `rect`.
    #[inline]
    pub fn near(&self, rect: &Rect, reach: &Reach) -> Mask {
        dispatch!(reach.frame.level, simd => self.near_with(simd, rect, reach))
    }

    /// As [`near`](Self::near), for a caller that has already chosen its vector instructions.
    #[inline(always)]
    pub(super) fn near_with<S: Simd>(&self, simd: S, rect: &Rect, reach: &Reach) -> Mask {
        let low = bits(self.half(simd, 0).min_dist(rect, &reach.frame).simd_le(reach.reject), 0);
        let high = bits(self.half(simd, 1).min_dist(rect, &reach.frame).simd_le(reach.reject), 1);
        low | high
    }

    /// The boxes that meet a window. Lanes not in use meet only a window with no end.
    #[inline]
    pub fn meeting(&self, window: &Rect) -> Mask {
        dispatch!(Frame::unit().level, simd => {
            let mut mask = 0;
            for half in 0..2 {
                let EightBoxes { west, south, east, north, .. } = self.half(simd, half);
                let meets_in_x = west.simd_le(window.east) & east.simd_ge(window.west);
                let meets_in_y = south.simd_le(window.north) & north.simd_ge(window.south);
                mask |= bits(meets_in_x & meets_in_y, half);
            }
            mask
        })
    }

    /// The boxes that start neither west nor south of a corner.
    #[inline]
    pub fn starting_from(&self, corner: (f64, f64)) -> Mask {
        dispatch!(Frame::unit().level, simd => {
            let mut mask = 0;
            for half in 0..2 {
                let EightBoxes { west, south, .. } = self.half(simd, half);
                mask |= bits(west.simd_ge(corner.0) & south.simd_ge(corner.1), half);
            }
            mask
        })
    }

    /// The features that are certainly within reach of all that lies in `node`, by MinMaxDistMBR.
    ///
    /// If all of one side of a feature's box is within reach of all of `node`, so is the vertex on that side.
    #[inline]
    pub fn reaching_all_of(&self, node: &Rect, reach: &Reach) -> Mask {
        dispatch!(reach.frame.level, simd => {
            let mut mask = 0;
            for half in 0..2 {
                let (x, y) = self.half(simd, half).side_distances(node, &reach.frame);
                let from_upright_side = squared(x.from_own_side, y.farthest);
                let from_level_side = squared(x.farthest, y.from_own_side);
                mask |= bits(from_upright_side.min(from_level_side).simd_le(reach.accept), half);
            }
            mask
        })
    }

    /// The mean width plus height of the boxes in `lanes`, in the frame.
    #[inline]
    pub fn mean_size(&self, lanes: Mask, frame: &Frame) -> f64 {
        let total = dispatch!(frame.level, simd => {
            let mut total = splat(simd, 0.0);
            for half in 0..2 {
                let chosen = mask64x8::from_bitmask(simd, u64::from(half_of(lanes, half)));
                total += chosen.select(self.half(simd, half).size(frame), splat(simd, 0.0));
            }
            total.reduce_sum()
        });
        total / f64::from(lanes.count_ones())
    }
}

/// Half of [`Boxes`], in vector registers.
#[derive(Clone, Copy)]
pub(super) struct EightBoxes<S: Simd> {
    pub simd: S,
    pub west: Lanes<S>,
    pub south: Lanes<S>,
    pub east: Lanes<S>,
    pub north: Lanes<S>,
}

impl<S: Simd> EightBoxes<S> {
    /// As [`Frame::min_dist`], so it is squared.
    #[inline(always)]
    pub fn min_dist(&self, rect: &Rect, frame: &Frame) -> Lanes<S> {
        let x = (self.west - rect.east).max(splat(self.simd, rect.west) - self.east).max(0.0);
        let y = (self.south - rect.north).max(splat(self.simd, rect.south) - self.north).max(0.0);
        squared(x * frame.x, y * frame.y)
    }

    /// MinMaxDist, squared: the least maxDist between a side of a lane's box and a side of `rect`.
    ///
    /// Each of those two sides touches its feature, so the features are no farther apart. The sixteen pairs
    /// of sides fall into four kinds, and the best pair of each kind can be chosen one axis at a time.
    #[inline(always)]
    pub fn min_max_dist(&self, rect: &Rect, frame: &Frame) -> Lanes<S> {
        let (x, y) = self.side_distances(rect, frame);
        let both_upright = squared(x.nearest, y.farthest);
        let both_level = squared(x.farthest, y.nearest);
        let own_upright = squared(x.from_own_side, y.from_other_side);
        let own_level = squared(x.from_other_side, y.from_own_side);
        both_upright.min(both_level).min(own_upright.min(own_level))
    }

    /// Width plus height, in the frame.
    #[inline(always)]
    pub fn size(&self, frame: &Frame) -> Lanes<S> {
        (self.east - self.west) * frame.x + (self.north - self.south) * frame.y
    }

    /// Along x and along y.
    #[inline(always)]
    fn side_distances(&self, rect: &Rect, frame: &Frame) -> (SideDistances<S>, SideDistances<S>) {
        let x = SideDistances::new(self.west, self.east, [rect.west, rect.east], frame.x);
        let y = SideDistances::new(self.south, self.north, [rect.south, rect.north], frame.y);
        (x, y)
    }
}

/// Distances along one axis between the two sides of a lane's own box and the two of another box.
struct SideDistances<S: Simd> {
    /// Between the two sides that are nearest to each other.
    nearest: Lanes<S>,
    /// Between the two sides that are farthest from each other.
    farthest: Lanes<S>,
    /// The most from the lane's better side to any point of the other box.
    from_own_side: Lanes<S>,
    /// The most from the other box's better side to any point of the lane's box.
    from_other_side: Lanes<S>,
}

impl<S: Simd> SideDistances<S> {
    #[inline(always)]
    fn new(low: Lanes<S>, high: Lanes<S>, [other_low, other_high]: [f64; 2], scale: f64) -> Self {
        let low_to_low = (low - other_low).abs();
        let low_to_high = (low - other_high).abs();
        let high_to_low = (high - other_low).abs();
        let high_to_high = (high - other_high).abs();
        let from_low = low_to_low.max(low_to_high);
        let from_high = high_to_low.max(high_to_high);
        let from_other_low = low_to_low.max(high_to_low);
        let from_other_high = low_to_high.max(high_to_high);
        Self {
            nearest: low_to_low.min(low_to_high).min(high_to_low.min(high_to_high)) * scale,
            farthest: from_low.max(from_high) * scale,
            from_own_side: from_low.min(from_high) * scale,
            from_other_side: from_other_low.min(from_other_high) * scale,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, random};

    fn sides(rect: &Rect) -> Vec<Rect> {
        let corners = rect.corners();
        (0..4).map(|n| Rect::spanning(corners[n], corners[(n + 1) % 4])).collect()
    }

    fn any_rect(random: &mut Random) -> Rect {
        let corner = Point::new(random.real(0.0..60.0), random.real(0.0..60.0));
        let opposite = Point::new(corner.x + random.whole(0..20), corner.y + random.whole(0..20));
        Rect::spanning(corner, opposite)
    }

    fn lanes_where(boxes: &Boxes, test: impl Fn(&Rect) -> bool) -> Mask {
        each_lane(boxes.used()).map(|lane| Mask::from(test(&boxes.get(lane))) << lane).sum()
    }

    /// As the paper defines it.
    fn plain_min_max_dist(a: &Rect, b: &Rect, frame: &Frame) -> f64 {
        let mut least = f64::INFINITY;
        for side_of_a in sides(a) {
            for side_of_b in sides(b) {
                least = least.min(frame.max_dist(&side_of_a, &side_of_b));
            }
        }
        least
    }

    #[test]
    fn lanes_agree_with_the_definitions_at_every_level() {
        let mut random = random(1);
        for frame in Frame::scaled(0.7, 1.3).at_every_level() {
            let reach = Reach { frame, accept: 900.0, reject: 1000.0, ..Reach::planar(0.0, 1.0) };
            for _ in 0..300 {
                let other = any_rect(&mut random);
                let mut boxes = Boxes::EMPTY;
                for lane in 0..13 {
                    boxes.set(lane, &any_rect(&mut random));
                }

                let is_near = |own: &Rect| frame.min_dist(own, &other) <= reach.reject;
                assert_eq!(boxes.near(&other, &reach), lanes_where(&boxes, is_near));

                let reaches_all =
                    |own: &Rect| sides(own).iter().any(|side| frame.max_dist(side, &other) <= reach.accept);
                assert_eq!(boxes.reaching_all_of(&other, &reach), lanes_where(&boxes, reaches_all));

                let got =
                    dispatch!(frame.level, simd => boxes.half(simd, 0).min_max_dist(&other, &frame).as_slice()[3]);
                assert_eq!(got, plain_min_max_dist(&boxes.get(3), &other, &frame));
            }
        }
    }
}
