//! Finding the edges of a feature that lie near something.

use std::ops::ControlFlow;

use crate::distance::orientation;
use crate::geometry::{Part, Point, Rect, Segment, Shape, segments_of};

/// A segment of a line or ring, or a point as a segment of no length.
#[derive(Clone, Copy)]
pub struct Edge {
    pub part: Part,
    pub ends: Segment,
}

impl Edge {
    #[inline]
    pub fn bounds(&self) -> Rect {
        Rect::spanning(self.ends.0, self.ends.1)
    }

    /// Whether a point lies on it, exactly.
    #[inline]
    pub fn holds(&self, point: Point) -> bool {
        self.bounds().contains(&Rect::at(point)) && orientation(self.ends.0, self.ends.1, point) == 0.0
    }

    /// Whether both ends of `other` lie on the endless line through it.
    pub fn is_in_line_with(&self, other: &Self) -> bool {
        [other.ends.0, other.ends.1].iter().all(|&end| orientation(self.ends.0, self.ends.1, end) == 0.0)
    }

    /// Whether the two cross at a point that is an end of neither.
    #[inline]
    pub fn crosses(&self, other: &Self) -> bool {
        let separates = |(a, b): Segment, (c, d): Segment| {
            let one = orientation(a, b, c);
            let other = orientation(a, b, d);
            (one < 0.0 && other > 0.0) || (one > 0.0 && other < 0.0)
        };
        separates(self.ends, other.ends) && separates(other.ends, self.ends)
    }
}

/// Visits the edges whose boxes meet `window`, until `visit` breaks.
#[inline]
pub fn try_edges_in(shape: &Shape, window: &Rect, mut visit: impl FnMut(Edge) -> ControlFlow<()>) -> ControlFlow<()> {
    shape.each_run(
        |run| run.meets(window),
        |starts| {
            for (part, chain) in shape.chains(starts) {
                for ends in segments_of(chain) {
                    let edge = Edge { part, ends };
                    if edge.bounds().meets(window) {
                        visit(edge)?;
                    }
                }
            }
            ControlFlow::Continue(())
        },
    )
}

/// Visits the edges whose boxes meet `window`.
#[inline]
pub fn edges_in(shape: &Shape, window: &Rect, mut visit: impl FnMut(Edge)) {
    let _ = try_edges_in(shape, window, |edge| {
        visit(edge);
        ControlFlow::Continue(())
    });
}

/// Visits each edge of `a` with each of `b` whose box meets its own, until `visit` breaks.
pub fn try_close_edges(a: &Shape, b: &Shape, mut visit: impl FnMut(Edge, Edge) -> ControlFlow<()>) -> ControlFlow<()> {
    a.each_run(
        |run| run.meets(&b.bounds),
        |starts| {
            for (part, chain) in a.chains(starts) {
                try_edges_in(b, &Rect::around(chain), |of_b| {
                    let bounds = of_b.bounds();
                    let edges = segments_of(chain).map(|ends| Edge { part, ends });
                    edges.filter(|of_a| of_a.bounds().meets(&bounds)).try_for_each(|of_a| visit(of_a, of_b))
                })?;
            }
            ControlFlow::Continue(())
        },
    )
}
