//! The exact step in a plane.

use std::ops::ControlFlow;

use super::descent::{self, Probe};
use super::{Frame, Link, Refiner, contain, frontier, segment};
use crate::geometry::{Point, Rect, Shape, lesser, segments_of};

/// How the exact step searches two features' segments. All three give the same distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refine {
    /// The fastest for each pair.
    #[default]
    Auto,
    /// The frontier algorithm.
    Frontier,
    /// All pairs of segments.
    Brute,
}

struct Least<'a> {
    frame: &'a Frame,
    best: f64,
    limit: f64,
    enough: f64,
    skips_segments: bool,
    pairs: &'a mut u64,
}

impl Probe for Least<'_> {
    #[inline]
    fn gap(&self, a: &Rect, b: &Rect) -> f64 {
        self.frame.gap(a, b)
    }

    #[inline]
    fn bound(&self) -> f64 {
        lesser(self.best, self.limit)
    }

    #[inline]
    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        let limit = if self.skips_segments { self.bound() } else { f64::INFINITY };
        self.best = lesser(segment::between_chains(a, b, self.frame, [self.enough, limit], self.pairs), self.best);
        if self.best <= self.enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Refiner {
    /// The least squared distance between the features' segments; or the first found that is at most
    /// `enough`; or, if the least is over `limit`, something else over it.
    #[inline]
    pub(super) fn between_edges(&mut self, a: &Shape, b: &Shape, frame: &Frame, enough: f64, limit: f64) -> f64 {
        let skips_segments = self.method != Refine::Brute;
        let mut probe =
            Least { frame, best: f64::INFINITY, limit, enough, skips_segments, pairs: &mut self.segment_pairs };
        let _ = match self.method {
            // Measured, a vector scan is fastest for small pairs and run boxes for the rest.
            Refine::Auto => descent::search(a, b, &mut probe),
            Refine::Frontier => frontier::search(a, b, &mut probe),
            Refine::Brute => descent::scan_all(a, 0..a.vertices.len(), b, 0..b.vertices.len(), &mut probe),
        };
        probe.best
    }

    /// As [`between_edges`](Self::between_edges), but 0 when one feature lies inside the other.
    #[inline]
    pub(super) fn planar(&mut self, a: &Shape, b: &Shape, frame: &Frame, enough: f64, limit: f64) -> f64 {
        if self.nested(a, b).is_some() { 0.0 } else { self.between_edges(a, b, frame, enough, limit) }
    }

    #[inline]
    fn nested(&self, a: &Shape, b: &Shape) -> Option<Point> {
        if self.boundary || !a.bounds.meets(&b.bounds) { None } else { contain::nested(a, b, contain::contains) }
    }

    /// The closest points of two features whose squared distance is at most `limit`.
    pub(super) fn planar_link(&self, a: &Shape, b: &Shape, limit: f64) -> Link {
        let mut probe = Witness { frame: Frame::unit(), best: Link::NONE, limit };
        self.nested(a, b).map(Link::at).unwrap_or_else(|| {
            let _ = descent::search(a, b, &mut probe);
            probe.best
        })
    }
}

/// Looks for the closest points. Its link's distance is squared.
struct Witness {
    frame: Frame,
    best: Link,
    limit: f64,
}

impl Probe for Witness {
    fn gap(&self, a: &Rect, b: &Rect) -> f64 {
        self.frame.gap(a, b)
    }

    fn bound(&self) -> f64 {
        self.best.distance.min(self.limit)
    }

    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        let frame = self.frame;
        let from = |left: Point, to| {
            let distance = segment::to_segment(left, to, &frame);
            Link { distance, left, right: if distance == 0.0 { left } else { segment::foot(left, to, &frame) } }
        };
        for (one, other) in segments_of(a).flat_map(|one| segments_of(b).map(move |other| (one, other))) {
            if segment::touch(one, other) {
                self.best = Link::at(segment::meeting(one, other));
                return ControlFlow::Break(());
            }
            if self.gap(&Rect::spanning(one.0, one.1), &Rect::spanning(other.0, other.1)) <= self.bound() {
                let links = [
                    from(one.0, other),
                    from(one.1, other),
                    from(other.0, one).reversed(),
                    from(other.1, one).reversed(),
                ];
                self.best = links.into_iter().fold(self.best, Link::or_shorter);
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::{Metric, Reach};
    use crate::testing::{awkward_geometries, batch_of, brute_distance};

    #[test]
    fn every_method_agrees_with_geo_and_with_brute_force_to_the_bit() {
        use geo::Distance;
        let geometries = awkward_geometries(90, 5);
        let batch = batch_of(&geometries);
        for (i, j) in (0..90).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (a, b) = (batch.shape(i), batch.shape(j));
            let exact = brute_distance(&a, &b);
            assert!((exact - geo::Euclidean.distance(&geometries[i], &geometries[j])).abs() < 1e-9, "{i} {j}");
            for method in [Refine::Auto, Refine::Frontier, Refine::Brute] {
                let mut refiner = Refiner::new(Metric::Planar { unit: 1.0 }, method, false);
                assert_eq!(refiner.distance(&a, &b, &Reach::planar(1e9, 1.0), 1e9), Some(exact), "{method:?} {i} {j}");
                let Link { left, right, .. } = refiner.link(&a, &b, exact);
                let off = |point: Point, n: usize| {
                    geo::Euclidean.distance(&geo::Geometry::Point((point.x, point.y).into()), &geometries[n])
                };
                assert!(
                    off(left, i) + off(right, j) + ((left.x - right.x).hypot(left.y - right.y) - exact).abs() < 1e-9
                );
                for limit in [exact, exact.next_down().max(0.0)] {
                    let reach = Reach::planar(limit, 1.0);
                    assert_eq!(refiner.within(&b, &a, &reach), limit == exact);
                }
            }
        }
    }
}
