//! The exact step in a plane.

use std::ops::ControlFlow;

use super::descent::{self, Probe};
use super::{Frame, Reach, contain, frontier, segment};
use crate::geometry::{Point, Rect, Shape, lesser};

/// How the exact step searches two features' segments. All three give the same distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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

/// One thread's exact step.
#[derive(Clone, Debug)]
pub struct Refiner {
    pub method: Refine,
    /// Measure to polygons' outlines, also from inside.
    pub boundary: bool,
    pub segment_pairs: u64,
}

struct Least<'a> {
    frame: &'a Frame,
    best: f64,
    limit: f64,
    enough: f64,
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
        self.best = lesser(segment::between_chains(a, b, self.frame, self.enough, self.pairs), self.best);
        if self.best <= self.enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Refiner {
    pub fn new(method: Refine, boundary: bool) -> Self {
        Self { method, boundary, segment_pairs: 0 }
    }

    /// The least squared distance between the features' segments; or the first found that is at most
    /// `enough`; or, if the least is over `limit`, something else over it.
    #[inline]
    pub(super) fn between_edges(&mut self, a: &Shape, b: &Shape, frame: &Frame, enough: f64, limit: f64) -> f64 {
        let mut probe = Least { frame, best: f64::INFINITY, limit, enough, pairs: &mut self.segment_pairs };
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
    pub fn planar(&mut self, a: &Shape, b: &Shape, reach: &Reach, enough: f64) -> f64 {
        if !self.boundary && a.bounds.meets(&b.bounds) && contain::nested(a, b, contain::contains).is_some() {
            return 0.0;
        }
        self.between_edges(a, b, &reach.frame, enough, reach.reject)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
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
                let mut refiner = Refiner::new(method, false);
                assert_eq!(refiner.planar(&a, &b, &Reach::planar(1e9, 1.0), 0.0).sqrt(), exact, "{method:?} {i} {j}");
                for limit in [exact, exact.next_down().max(0.0)] {
                    let reach = Reach::planar(limit, 1.0);
                    assert_eq!(refiner.planar(&b, &a, &reach, reach.accept) <= reach.accept, limit == exact);
                }
            }
        }
    }
}
