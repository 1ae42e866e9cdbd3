//! The paper's frontier algorithm.
//!
//! A frontier is the part of a chain that faces another chain. Where their boxes are apart, it lies between two
//! vertices that touch the chain's box. Where the boxes meet, a case that the paper names but does not spell out,
//! it is the segments that enter the other box, as only those can cross the other chain.
//!
//! The paper proves that the nearest points lie on the frontiers, but only for simple chains. Here the frontiers
//! are scanned first, which nearly always finds the answer. A segment is skipped only when its box is farther from
//! the other chain's box than the best distance so far, so nothing skipped can be nearer, whatever the geometry.
//!
//! Finding a frontier reads every vertex. So a large feature is first divided by its run boxes, and the frontiers
//! are those of the runs that are near each other.

mod payoff;

use std::ops::ControlFlow;
use std::slice;

pub use payoff::pays;

use super::descent::{self, Probe};
use crate::geometry::{Point, Rect, Shape, segments_of};

/// Some of a chain's segments, one bit each. A lone vertex counts as one segment of no length.
type SegmentSet = u64;

/// Shows the probe every pair of segments that could improve its result, the frontiers first.
///
/// The probe is also shown single vertices of longer chains, so it must never take two vertices to be nearer than
/// their segments are.
pub fn search(a: &Shape, b: &Shape, probe: &mut impl Probe) -> ControlFlow<()> {
    descent::search(a, b, &mut FrontiersFirst(probe))
}

/// Passes each pair of chains on to another probe, in stretches.
struct FrontiersFirst<'a, P>(&'a mut P);

impl<P: Probe> Probe for FrontiersFirst<'_, P> {
    #[inline]
    fn min_dist(&self, a: &Rect, b: &Rect) -> f64 {
        self.0.min_dist(a, b)
    }

    #[inline]
    fn bound(&self) -> f64 {
        self.0.bound()
    }

    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        let probe = &mut *self.0;
        let a = Chain::new(a);
        let b = Chain::new(b);
        if probe.min_dist(&a.bounds, &b.bounds) > probe.bound() {
            return ControlFlow::Continue(());
        }
        // Two vertices that face each other give a first bound, which trims the frontiers themselves.
        let vertex_of_a = a.vertex_nearest(b.bounds.centre());
        let vertex_of_b = b.vertex_nearest(*vertex_of_a);
        probe.scan(slice::from_ref(vertex_of_a), slice::from_ref(vertex_of_b))?;

        let near_of_a = a.near(&b.bounds, probe);
        let near_of_b = b.near(&a.bounds, probe);
        if near_of_a == 0 || near_of_b == 0 {
            return ControlFlow::Continue(());
        }
        let frontier_of_a = near_of_a & a.frontier(&b.bounds);
        let frontier_of_b = near_of_b & b.frontier(&a.bounds);
        scan_sets(&a, frontier_of_a, &b, frontier_of_b, probe)?;
        if frontier_of_a == near_of_a && frontier_of_b == near_of_b {
            return ControlFlow::Continue(());
        }

        // What is left is every pair with a segment behind a frontier, if the lower bound has not ruled it out.
        let near_of_a = a.near(&b.bounds, probe);
        let near_of_b = b.near(&a.bounds, probe);
        scan_sets(&a, near_of_a & frontier_of_a, &b, near_of_b & !frontier_of_b, probe)?;
        scan_sets(&a, near_of_a & !frontier_of_a, &b, near_of_b, probe)
    }
}

/// Scans some segments of one chain against some of another.
#[inline]
fn scan_sets(a: &Chain, of_a: SegmentSet, b: &Chain, of_b: SegmentSet, probe: &mut impl Probe) -> ControlFlow<()> {
    for one in a.stretches(of_a) {
        for other in b.stretches(of_b) {
            probe.scan(one, other)?;
        }
    }
    ControlFlow::Continue(())
}

/// The vertices of one part within one leaf run, and their box.
struct Chain<'a> {
    vertices: &'a [Point],
    bounds: Rect,
}

impl<'a> Chain<'a> {
    #[inline]
    fn new(vertices: &'a [Point]) -> Self {
        assert!(vertices.len() < SegmentSet::BITS as usize, "a leaf run's segments fit in a set");
        Self { vertices, bounds: Rect::around(vertices) }
    }

    /// The vertex that `rank` puts lowest, and the first in a tie.
    #[inline]
    fn lowest_vertex<R: PartialOrd>(&self, rank: impl Fn(Point) -> R) -> usize {
        let mut lowest = 0;
        let mut lowest_rank = rank(self.vertices[0]);
        for (index, &vertex) in self.vertices.iter().enumerate().skip(1) {
            let rank = rank(vertex);
            if rank < lowest_rank {
                lowest = index;
                lowest_rank = rank;
            }
        }
        lowest
    }

    /// Nearest in plain coordinates. Any vertex would be sound, so the frame does not matter.
    #[inline]
    fn vertex_nearest(&self, to: Point) -> &'a Point {
        &self.vertices[self.lowest_vertex(|vertex| (vertex.x - to.x).powi(2) + (vertex.y - to.y).powi(2))]
    }

    /// The segments whose boxes pass a test.
    #[inline]
    fn segments_where(&self, test: impl Fn(&Rect) -> bool) -> SegmentSet {
        let passes = segments_of(self.vertices).map(|(from, to)| test(&Rect::spanning(from, to)));
        passes.enumerate().fold(0, |set, (segment, passes)| set | (SegmentSet::from(passes) << segment))
    }

    /// The segments that could beat the probe's bound against something in `other`.
    #[inline]
    fn near(&self, other: &Rect, probe: &impl Probe) -> SegmentSet {
        let bound = probe.bound();
        self.segments_where(|segment| probe.min_dist(segment, other) <= bound)
    }

    /// The segments that face a chain with this box. It sets only the order of the search, and may have spare bits.
    #[inline]
    fn frontier(&self, other: &Rect) -> SegmentSet {
        if self.bounds.meets(other) {
            return self.segments_where(|segment| segment.meets(other));
        }
        let facing = Direction::between(&self.bounds, other);
        let [one, another] = facing.flanks().map(|side| self.touching_vertex(side, facing));
        let start = one.min(another);
        let end = one.max(another);
        let between = (1 << end) - (1 << start);
        // A ring has two ways from one touching vertex to the other, and may wind either way.
        let is_ring = self.vertices.first() == self.vertices.last();
        let faces_away =
            is_ring && facing.mean_advance(&self.vertices[start..=end]) < facing.mean_advance(self.vertices);
        if faces_away { !between } else { between }
    }

    /// Of the vertices on one side of the box, the one that lies farthest towards the other chain.
    #[inline]
    fn touching_vertex(&self, side: Direction, facing: Direction) -> usize {
        self.lowest_vertex(|vertex| (-side.advance(vertex), -facing.advance(vertex)))
    }

    /// The vertices of each unbroken stretch of segments in a set.
    #[inline]
    fn stretches(&self, mut set: SegmentSet) -> impl Iterator<Item = &'a [Point]> {
        let vertices = self.vertices;
        std::iter::from_fn(move || {
            if set == 0 {
                return None;
            }
            let start = set.trailing_zeros();
            let end = start + (set >> start).trailing_ones();
            set &= SegmentSet::MAX << end;
            Some(&vertices[start as usize..vertices.len().min(end as usize + 1)])
        })
    }
}

/// One of the eight points of the compass, which are the paper's quadrants. Each part is -1, 0 or 1.
#[derive(Clone, Copy)]
struct Direction {
    x: f64,
    y: f64,
}

impl Direction {
    /// Where `other` lies, seen from `own`.
    fn between(own: &Rect, other: &Rect) -> Self {
        let sign = |is_after: bool, is_before: bool| f64::from(i8::from(is_after) - i8::from(is_before));
        Self {
            x: sign(other.west > own.east, other.east < own.west),
            y: sign(other.south > own.north, other.north < own.south),
        }
    }

    /// The sides of a box on which a frontier ends: towards a corner, the two that meet there, and towards a side,
    /// the two next to it.
    fn flanks(self) -> [Self; 2] {
        let Self { x, y } = self;
        if x != 0.0 && y != 0.0 {
            [Self { x, y: 0.0 }, Self { x: 0.0, y }]
        } else {
            [Self { x: y, y: x }, Self { x: -y, y: -x }]
        }
    }

    /// How far a point lies in this direction.
    fn advance(self, point: Point) -> f64 {
        point.x * self.x + point.y * self.y
    }

    fn mean_advance(self, points: &[Point]) -> f64 {
        points.iter().map(|&point| self.advance(point)).sum::<f64>() / points.len() as f64
    }
}

#[cfg(test)]
mod tests;
