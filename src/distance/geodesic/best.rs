//! The shortest link that a search of two features has found, and what it can rule out.

use std::ops::ControlFlow;

use super::chord::longest_chord;
use super::edge;
use super::ellipsoid::{least_long_distance, longest_diagonal};
use crate::distance::Link;
use crate::geometry::{Point, Rect, Segment};

/// Past this many metres a measurement takes the solver, and chords let many edges through.
const FAR: f64 = 1e6;

/// The most that a link can truly be, if it is measured as this long.
#[inline]
fn most_true(distance: f64) -> f64 {
    distance * (1.0 + 5e-8) + 1e-6
}

/// Measures what a search brings it, and keeps the shortest link.
pub struct Shortest {
    pub link: Link,
    /// A link longer than this is of no use to the caller.
    limit: f64,
    /// A link no longer than this ends the search.
    enough: f64,
    /// Nothing with a longer squared chord can improve the result.
    pub chord_bound: f64,
    /// The latest pairs of long edges, which a search may meet many times and are dear to measure.
    measured: Vec<(Segment, Segment)>,
    /// How many links have been measured.
    pub measurements: u64,
}

impl Shortest {
    /// How many pairs of long edges are remembered.
    const REMEMBERED: usize = 32;

    pub fn new(limit: f64, enough: f64) -> Self {
        let chord_bound = longest_chord(most_true(limit));
        Self { link: Link::NONE, limit, enough, chord_bound, measured: Vec::new(), measurements: 0 }
    }

    /// Nothing that is truly farther can improve the result.
    #[inline]
    pub fn bound(&self) -> f64 {
        most_true(self.link.distance.min(self.limit))
    }

    #[inline]
    pub fn offer(&mut self, link: Link) -> ControlFlow<()> {
        self.measurements += 1;
        if link.distance < self.link.distance {
            self.link = link;
            self.chord_bound = longest_chord(self.bound());
        }
        if self.link.distance <= self.enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Measures an edge of the left feature and one of the right.
    pub fn measure_edges(&mut self, one: Segment, other: Segment) -> ControlFlow<()> {
        if edge::extent(one).max(edge::extent(other)) > edge::SHORT_EDGE_DEGREES {
            if self.measured.contains(&(one, other)) {
                return ControlFlow::Continue(());
            }
            self.measured.truncate(Self::REMEMBERED - 1);
            self.measured.insert(0, (one, other));
        }
        self.offer(edge::closest(one, other))
    }

    /// By the triangle inequality, from the edge's two ends.
    fn is_too_far(&self, vertex: Point, (from, to): Segment) -> bool {
        let length = longest_diagonal(&Rect::spanning(from, to));
        least_long_distance(vertex, from) + least_long_distance(vertex, to) - length > 2.0 * self.bound()
    }

    /// Measures a vertex to an edge of the other feature. Unless they touch, two edges of which one is short are
    /// as far apart as the best of their four such links.
    #[inline]
    pub fn measure_vertex(&mut self, vertex: Point, to: Segment, is_vertex_left: bool) -> ControlFlow<()> {
        if self.link.distance.min(self.limit) > FAR && self.is_too_far(vertex, to) {
            return ControlFlow::Continue(());
        }
        let link = edge::from_point(vertex, to);
        self.offer(if is_vertex_left { link } else { link.reversed() })
    }
}
