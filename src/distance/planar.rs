//! The exact step in a plane. Every distance in this file is squared.

use std::ops::ControlFlow;

use super::descent::{self, Probe};
use super::{Frame, Link, Refiner, contain, frontier, segment};
use crate::geometry::{Point, Rect, Segment, Shape, lesser, segments_of};

/// How the exact step searches two features' segments. All three give the same distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refine {
    /// The frontier algorithm for the kinds of pair on which it is faster, and otherwise a scan pruned by boxes.
    #[default]
    Auto,
    /// The frontier algorithm for every pair.
    Frontier,
    /// All pairs of segments.
    Brute,
}

impl Refiner {
    /// As [`between_edges`](Self::between_edges), but 0 when one feature lies inside the other.
    #[inline]
    pub(super) fn planar(&mut self, a: &Shape, b: &Shape, frame: &Frame, enough: f64, limit: f64) -> f64 {
        if self.nested_vertex(a, b).is_some() { 0.0 } else { self.between_edges(a, b, frame, enough, limit) }
    }

    /// The least distance between the features' segments, with two shortcuts.
    ///
    /// The first distance found that is at most `enough` is returned at once. If the least is over `limit`,
    /// the result is only some number over `limit`.
    #[inline]
    pub(super) fn between_edges(&mut self, a: &Shape, b: &Shape, frame: &Frame, enough: f64, limit: f64) -> f64 {
        let mut probe = DistanceProbe {
            frame,
            best: f64::INFINITY,
            limit,
            enough,
            skips_segments: self.method != Refine::Brute,
            segment_pairs: &mut self.segment_pairs,
        };
        let _ = match self.method {
            Refine::Auto if frontier::pays(a, b, frame, enough, limit) => frontier::search(a, b, &mut probe),
            Refine::Auto => descent::search(a, b, &mut probe),
            Refine::Frontier => frontier::search(a, b, &mut probe),
            Refine::Brute => descent::scan_all(a, 0..a.vertices.len(), b, 0..b.vertices.len(), &mut probe),
        };
        probe.best
    }

    /// The closest points of two features whose distance is at most `limit`.
    pub(super) fn planar_link(&self, a: &Shape, b: &Shape, limit: f64) -> Link {
        if let Some(vertex) = self.nested_vertex(a, b) {
            return Link::at(vertex);
        }
        let mut probe = ClosestPointsProbe { frame: Frame::unit(), best: Link::NONE, limit };
        let _ = descent::search(a, b, &mut probe);
        probe.best
    }

    /// A vertex of one feature inside the other. There can be none when their boxes are apart.
    #[inline]
    fn nested_vertex(&self, a: &Shape, b: &Shape) -> Option<Point> {
        if self.boundary || !a.bounds.meets(&b.bounds) {
            return None;
        }
        contain::nested_vertex(a, b, contain::contains)
    }
}

/// Looks for the least distance.
struct DistanceProbe<'a> {
    frame: &'a Frame,
    best: f64,
    /// A distance over this is of no use to the caller.
    limit: f64,
    /// A distance of at most this ends the search.
    enough: f64,
    /// Whether a scan may pass over segments whose boxes are past the bound.
    skips_segments: bool,
    segment_pairs: &'a mut u64,
}

impl Probe for DistanceProbe<'_> {
    #[inline]
    fn min_dist(&self, a: &Rect, b: &Rect) -> f64 {
        self.frame.min_dist(a, b)
    }

    #[inline]
    fn bound(&self) -> f64 {
        lesser(self.best, self.limit)
    }

    #[inline]
    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        let limit = if self.skips_segments { self.bound() } else { f64::INFINITY };
        let least = segment::between_chains(a, b, self.frame, self.enough, limit, self.segment_pairs);
        self.best = lesser(least, self.best);
        if self.best <= self.enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Looks for the closest points.
struct ClosestPointsProbe {
    frame: Frame,
    best: Link,
    /// The closest points are known to be no farther apart.
    limit: f64,
}

impl ClosestPointsProbe {
    /// The shortest link from a point to a segment.
    #[inline]
    fn link_to(&self, point: Point, to: Segment) -> Link {
        let distance = segment::to_segment(point, to, &self.frame);
        let right = if distance == 0.0 { point } else { segment::foot(point, to, &self.frame) };
        Link { distance, left: point, right }
    }
}

impl Probe for ClosestPointsProbe {
    fn min_dist(&self, a: &Rect, b: &Rect) -> f64 {
        self.frame.min_dist(a, b)
    }

    fn bound(&self) -> f64 {
        self.best.distance.min(self.limit)
    }

    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        for one in segments_of(a) {
            for other in segments_of(b) {
                if segment::touch(one, other) {
                    self.best = Link::at(segment::meeting(one, other));
                    return ControlFlow::Break(());
                }
                if self.min_dist(&Rect::spanning(one.0, one.1), &Rect::spanning(other.0, other.1)) <= self.bound() {
                    // Segments that do not touch are closest at an end of one of them.
                    let links = [
                        self.link_to(one.0, other),
                        self.link_to(one.1, other),
                        self.link_to(other.0, one).reversed(),
                        self.link_to(other.1, one).reversed(),
                    ];
                    self.best = links.into_iter().fold(self.best, Link::or_shorter);
                }
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use geo::Distance;

    use super::*;
    use crate::distance::{Metric, Reach};
    use crate::testing::{awkward_geometries, batch_of, brute_distance};

    fn distance_to(point: Point, geometry: &geo::Geometry) -> f64 {
        let point: geo::Geometry = geo::Geometry::Point((point.x, point.y).into());
        geo::Euclidean.distance(&point, geometry)
    }

    #[test]
    fn every_method_agrees_with_geo_and_with_brute_force_to_the_bit() {
        let geometries = awkward_geometries(90, 5);
        let batch = batch_of(&geometries);
        for (i, j) in (0..90).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let a = batch.shape(i);
            let b = batch.shape(j);
            let exact = brute_distance(&a, &b);
            assert!((exact - geo::Euclidean.distance(&geometries[i], &geometries[j])).abs() < 1e-9, "{i} {j}");

            for method in [Refine::Auto, Refine::Frontier, Refine::Brute] {
                let mut refiner = Refiner::new(Metric::Planar { unit: 1.0 }, method, false);
                assert_eq!(refiner.distance(&a, &b, &Reach::planar(1e9, 1.0), 1e9), Some(exact), "{method:?} {i} {j}");

                let Link { left, right, .. } = refiner.link(&a, &b, exact);
                let off_features = distance_to(left, &geometries[i]) + distance_to(right, &geometries[j]);
                let length = (left.x - right.x).hypot(left.y - right.y);
                assert!(off_features + (length - exact).abs() < 1e-9, "{method:?} {i} {j}");

                for limit in [exact, exact.next_down().max(0.0)] {
                    let reach = Reach::planar(limit, 1.0);
                    assert_eq!(refiner.within(&b, &a, &reach), limit == exact);
                }
            }
        }
    }
}
