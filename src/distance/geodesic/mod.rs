//! Distance on WGS 84, between edges that are straight in longitude and latitude.
//!
//! Such edges stay straight when each axis is scaled, so within a band of latitude the planar code
//! gives proven bounds, and settles all but the pairs in a thin margin. Only those, and distances
//! that are printed, reach the solver in [`edge`].

mod edge;
mod ellipsoid;
mod unproject;

use std::ops::{ControlFlow, RangeInclusive};

pub use ellipsoid::{HALF_WAY_ROUND, course, gap};
pub use unproject::Unprojector;

use super::descent::{self, Probe};
use super::{Frame, Link, Reach, Refiner, contain, segment};
use crate::geometry::{Point, Rect, Shape, segments_of};

/// The solver's own error is within half of this, as a fraction and in metres.
const MARGIN: f64 = 1e-6;

/// The most that a bound may be, for a pair whose computed distance is `distance`.
pub fn with_margin(distance: f64) -> f64 {
    distance * (1.0 + 2.0 * MARGIN) + MARGIN
}

/// A path of at most `limit` from `bounds` stays in a band of latitude. Scaled by the band's
/// shortest degree on each axis, a plane never overstates such a path; scaled by the longest, it
/// never understates the straight one.
pub fn reach(bounds: &Rect, limit: f64) -> Reach {
    let outer = with_margin(limit.min(HALF_WAY_ROUND));
    let spread = outer / ellipsoid::SHORTEST_DEGREE;
    let (least, most) = ellipsoid::degree_range(bounds.south - spread, bounds.north + spread);
    let reject = outer * outer;
    if outer >= 170.0 * least.x {
        // Any longitude may be in reach, so only latitude can rule a pair out.
        return Reach { frame: Frame::scaled(0.0, least.y), limit, accept: -1.0, reject, stretch: f64::INFINITY };
    }
    let stretch = (most.x / least.x).max(most.y / least.y);
    let inner = (limit * (1.0 - 2.0 * MARGIN) - MARGIN) / stretch;
    Reach { frame: Frame::scaled(least.x, least.y), limit, accept: inner * inner.abs(), reject, stretch }
}

/// The whole turns that move `window` onto the longitudes of `other`.
#[inline]
pub fn turns(window: &Rect, other: &Rect) -> RangeInclusive<i32> {
    if window.width() == f64::INFINITY || window.east - other.west < 359.0 && other.east - window.west < 359.0 {
        return 0..=0;
    }
    let (first, last) = ((other.west - window.east) / 360.0, (other.east - window.west) / 360.0);
    (first - 1e-12).ceil() as i32..=(last + 1e-12).floor() as i32
}

/// As [`contain::contains`], for a point that may be written a turn away.
fn contains(shape: &Shape, point: Point) -> bool {
    let mut places =
        turns(&Rect::at(point), &shape.bounds).map(|turn| Point::new(point.x + 360.0 * f64::from(turn), point.y));
    if shape.bounds.width() < 359.0 {
        return places.any(|place| contain::contains(shape, place));
    }
    // A ray to the north starts its count outside, but for the rings around that pole.
    let mut crossed: Vec<u32> = unproject::around_pole(shape, 90.0).collect();
    for place in places {
        let _ = contain::crossings::<()>(shape, place, |polygon| {
            crossed.push(polygon);
            ControlFlow::Continue(())
        });
    }
    any_odd(crossed)
}

fn any_odd(mut polygons: Vec<u32>) -> bool {
    polygons.sort_unstable();
    polygons.chunk_by(u32::eq).any(|same| same.len() % 2 == 1)
}

struct Closest<'a> {
    /// Set when the pair is near enough for this frame's bounds to be tight, with no turn needed.
    local: Option<&'a Frame>,
    best: Link,
    limit: f64,
    enough: f64,
    pairs: &'a mut u64,
}

impl Probe for Closest<'_> {
    fn gap(&self, a: &Rect, b: &Rect) -> f64 {
        self.local.map_or_else(|| gap(a, b), |frame| frame.gap(a, b).sqrt())
    }

    fn bound(&self) -> f64 {
        with_margin(self.best.distance.min(self.limit))
    }

    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        let around = Rect::around(b);
        for one in segments_of(a) {
            let own = Rect::spanning(one.0, one.1);
            if self.gap(&own, &around) > self.bound() {
                continue;
            }
            for other in segments_of(b) {
                if self.gap(&own, &Rect::spanning(other.0, other.1)) > self.bound()
                    || self.local.is_some_and(|frame| segment::squared(one, other, frame).sqrt() > self.bound())
                {
                    continue;
                }
                *self.pairs += 1;
                self.best = self.best.or_shorter(edge::closest(one, other));
                if self.best.distance <= self.enough {
                    return ControlFlow::Break(());
                }
            }
        }
        ControlFlow::Continue(())
    }
}

impl Refiner {
    /// The shortest link if it is at most `limit`, and otherwise a longer one. With `any`, a link
    /// whose distance says only whether the pair is within `reach`.
    pub(super) fn geodesic(&mut self, a: &Shape, b: &Shape, reach: &Reach, mut limit: f64, any: bool) -> Link {
        if !self.boundary
            && let Some(inside) = contain::nested(a, b, contains)
        {
            return Link::at(inside);
        }
        let is_local = reach.stretch < 1.25 && turns(&reach.window(&a.bounds), &b.bounds) == (0..=0);
        if is_local {
            let (enough, reject) = (if any { reach.accept.max(0.0) } else { 0.0 }, with_margin(limit).powi(2));
            let least = self.between_edges(a, b, &reach.frame, enough, reject);
            if least > reject {
                return Link::NONE;
            }
            if any && least <= reach.accept {
                return Link { distance: 0.0, ..Link::NONE };
            }
            limit = limit.min(with_margin(least.sqrt() * reach.stretch));
        }
        let (local, enough) = (is_local.then_some(&reach.frame), if any { limit } else { 0.0 });
        let mut probe = Closest { local, best: Link::NONE, limit, enough, pairs: &mut self.segment_pairs };
        let _ = descent::search(a, b, &mut probe);
        probe.best
    }
}

#[cfg(test)]
mod tests;
