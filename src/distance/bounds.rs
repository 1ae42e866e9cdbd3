//! Bounds on the distance between features, from their boxes alone, sixteen boxes at a time.
//!
//! The upper bounds rest on each side of a feature's box touching one of its vertices.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{dispatch, prelude::*};

use super::lanes::{Lanes, WIDTH, bits, splat, squared};
use super::{Frame, Reach};
use crate::geometry::Rect;

pub const LANES: usize = 2 * WIDTH;

/// One bit for each of sixteen boxes.
pub type Mask = u16;

#[inline(always)]
pub fn each_lane(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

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
        (self.west[lane], self.south[lane]) = (rect.west, rect.south);
        (self.east[lane], self.north[lane]) = (rect.east, rect.north);
    }

    /// The box around those in `lanes`.
    pub fn bounds(&self, lanes: Mask) -> Rect {
        each_lane(lanes).fold(Rect::EMPTY, |all, lane| all.union(&self.get(lane)))
    }

    /// As [`Rect::turned`].
    pub fn turned(mut self, turns: i32) -> Self {
        (0..LANES).for_each(|lane| self.set(lane, &self.get(lane).turned(turns)));
        self
    }

    /// The lanes in use.
    #[inline]
    pub fn used(&self) -> Mask {
        (0..LANES).fold(0, |mask, lane| mask | Mask::from(self.west[lane] <= self.east[lane]) << lane)
    }

    #[inline(always)]
    pub(super) fn half<S: Simd>(&self, simd: S, half: usize) -> Half<S> {
        let at = half * WIDTH..(half + 1) * WIDTH;
        Half {
            simd,
            west: Lanes::from_slice(simd, &self.west[at.clone()]),
            south: Lanes::from_slice(simd, &self.south[at.clone()]),
            east: Lanes::from_slice(simd, &self.east[at.clone()]),
            north: Lanes::from_slice(simd, &self.north[at]),
        }
    }

    /// The boxes that may hold something within reach of something in `rect`.
    #[inline]
    pub fn near(&self, rect: &Rect, reach: &Reach) -> Mask {
        dispatch!(reach.frame.level, simd => self.near_with(simd, rect, reach))
    }

    #[inline(always)]
    pub(super) fn near_with<S: Simd>(&self, simd: S, rect: &Rect, reach: &Reach) -> Mask {
        bits(self.half(simd, 0).gap(rect, &reach.frame).simd_le(reach.reject), 0)
            | bits(self.half(simd, 1).gap(rect, &reach.frame).simd_le(reach.reject), 1)
    }

    /// The boxes that meet a window. Lanes not in use meet only a window with no end.
    #[inline]
    pub fn meeting(&self, window: &Rect) -> Mask {
        dispatch!(Frame::unit().level, simd => {
            let mut mask = 0;
            for half in 0..2 {
                let Half { west, south, east, north, .. } = self.half(simd, half);
                mask |= bits(west.simd_le(window.east) & east.simd_ge(window.west) & south.simd_le(window.north) & north.simd_ge(window.south), half);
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
                let Half { west, south, .. } = self.half(simd, half);
                mask |= bits(west.simd_ge(corner.0) & south.simd_ge(corner.1), half);
            }
            mask
        })
    }

    /// The features that are certainly within reach of all that lies in `node`: MinMaxDistMBR.
    #[inline]
    pub fn reaching_all_of(&self, node: &Rect, reach: &Reach) -> Mask {
        dispatch!(reach.frame.level, simd => {
            let mut mask = 0;
            for half in 0..2 {
                let (x, y) = self.half(simd, half).offsets(node, &reach.frame);
                let bound = squared(x.own_side, y.far).min(squared(x.far, y.own_side));
                mask |= bits(bound.simd_le(reach.accept), half);
            }
            mask
        })
    }

    /// The mean girth of the boxes in `lanes`.
    #[inline]
    pub fn mean_girth(&self, lanes: Mask, frame: &Frame) -> f64 {
        let total = dispatch!(frame.level, simd => {
            let mut total = splat(simd, 0.0);
            for half in 0..2 {
                let chosen = fearless_simd::mask64x8::from_bitmask(simd, u64::from(lanes >> (half * WIDTH)) & 0xff);
                total += chosen.select(self.half(simd, half).girth(frame), splat(simd, 0.0));
            }
            total.reduce_sum()
        });
        total / f64::from(lanes.count_ones())
    }
}

/// Eight boxes, in registers.
#[derive(Clone, Copy)]
pub(super) struct Half<S: Simd> {
    pub simd: S,
    pub west: Lanes<S>,
    pub south: Lanes<S>,
    pub east: Lanes<S>,
    pub north: Lanes<S>,
}

/// Distances along one axis between the two sides of a lane's box and the two of another box.
struct Offsets<S: Simd> {
    near: Lanes<S>,
    far: Lanes<S>,
    /// From the lane's better side to anywhere in the other box.
    own_side: Lanes<S>,
    /// From the other box's better side to anywhere in the lane's.
    other_side: Lanes<S>,
}

impl<S: Simd> Offsets<S> {
    #[inline(always)]
    fn new(low: Lanes<S>, high: Lanes<S>, other: [f64; 2], scale: f64) -> Self {
        let (low_low, low_high) = ((low - other[0]).abs(), (low - other[1]).abs());
        let (high_low, high_high) = ((high - other[0]).abs(), (high - other[1]).abs());
        let (from_low, from_high) = (low_low.max(low_high), high_low.max(high_high));
        Self {
            near: low_low.min(low_high).min(high_low.min(high_high)) * scale,
            far: from_low.max(from_high) * scale,
            own_side: from_low.min(from_high) * scale,
            other_side: low_low.max(high_low).min(low_high.max(high_high)) * scale,
        }
    }
}

impl<S: Simd> Half<S> {
    /// As [`Frame::gap`].
    #[inline(always)]
    pub fn gap(&self, rect: &Rect, frame: &Frame) -> Lanes<S> {
        let x = (self.west - rect.east).max(splat(self.simd, rect.west) - self.east).max(0.0);
        let y = (self.south - rect.north).max(splat(self.simd, rect.south) - self.north).max(0.0);
        squared(x * frame.x, y * frame.y)
    }

    #[inline(always)]
    pub fn girth(&self, frame: &Frame) -> Lanes<S> {
        (self.east - self.west) * frame.x + (self.north - self.south) * frame.y
    }

    #[inline(always)]
    fn offsets(&self, rect: &Rect, frame: &Frame) -> (Offsets<S>, Offsets<S>) {
        (
            Offsets::new(self.west, self.east, [rect.west, rect.east], frame.x),
            Offsets::new(self.south, self.north, [rect.south, rect.north], frame.y),
        )
    }

    /// MinMaxDist, squared: the least, over a side of each box, of the sides' greatest distance.
    /// The sixteen pairs of sides fall into four kinds, each of which splits by axis.
    #[inline(always)]
    pub fn min_max(&self, rect: &Rect, frame: &Frame) -> Lanes<S> {
        let (x, y) = self.offsets(rect, frame);
        let parallel = squared(x.near, y.far).min(squared(x.far, y.near));
        parallel.min(squared(x.own_side, y.other_side).min(squared(x.other_side, y.own_side)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::testing::{Random, random};

    fn sides(rect: &Rect) -> Vec<Rect> {
        let corners = rect.corners();
        (0..4).map(|n| Rect::spanning(corners[n], corners[(n + 1) % 4])).collect()
    }

    fn any_rect(random: &mut Random) -> Rect {
        let corner = Point::new(random.real(0.0..60.0), random.real(0.0..60.0));
        Rect::spanning(corner, Point::new(corner.x + random.whole(0..20), corner.y + random.whole(0..20)))
    }

    #[test]
    fn lanes_agree_with_the_definitions_at_every_level() {
        let mut random = random(1);
        for frame in Frame::scaled(0.7, 1.3).at_every_level() {
            for _ in 0..300 {
                let (mut boxes, other) = (Boxes::EMPTY, any_rect(&mut random));
                (0..13).for_each(|lane| boxes.set(lane, &any_rect(&mut random)));
                let reach = Reach { frame, accept: 900.0, reject: 1000.0, ..Reach::planar(0.0, 1.0) };
                let expected = |test: &dyn Fn(&Rect) -> bool| -> Mask {
                    each_lane(boxes.used()).map(|lane| Mask::from(test(&boxes.get(lane))) << lane).sum()
                };
                assert_eq!(boxes.near(&other, &reach), expected(&|own| frame.gap(own, &other) <= 1000.0));
                let reaches_all = |own: &Rect| sides(own).iter().any(|side| frame.span(side, &other) <= 900.0);
                assert_eq!(boxes.reaching_all_of(&other, &reach), expected(&reaches_all));

                let got = dispatch!(frame.level, simd => boxes.half(simd, 0).min_max(&other, &frame).as_slice()[3]);
                let spans =
                    sides(&boxes.get(3)).into_iter().flat_map(|a| sides(&other).into_iter().map(move |b| (a, b)));
                assert_eq!(got, spans.map(|(a, b)| frame.span(&a, &b)).fold(f64::INFINITY, f64::min));
            }
        }
    }
}
