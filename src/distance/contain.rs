//! Whether a point lies inside a feature's area.

use std::ops::ControlFlow;

use super::segment::{touch, turn};
use crate::geometry::{Point, Rect, Shape};

#[inline]
fn passes_north_of(edge: &[Point], point: Point) -> bool {
    let eastward = edge[0].x <= point.x;
    eastward != (edge[1].x <= point.x) && (turn(edge[0], edge[1], point) < 0.0) == eastward
}

/// Calls `crossed` with the polygon's number for each ring edge due north of `point`, in order.
pub fn crossings<B>(shape: &Shape, point: Point, mut crossed: impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
    let ray = Rect::new(point.x, point.y, point.x, f64::INFINITY);
    shape.each_run(
        |run| run.meets(&ray),
        |starts| {
            for (part, ring) in shape.chains(starts).filter(|(part, _)| part.is_ring()) {
                for edge in ring.windows(2) {
                    if passes_north_of(edge, point) {
                        crossed(part.group)?;
                    }
                }
            }
            ControlFlow::Continue(())
        },
    )
}

/// The even-odd rule within each polygon. A point on an edge may fall either way.
pub fn contains(shape: &Shape, point: Point) -> bool {
    if !shape.has_area || !shape.bounds.contains(&Rect::at(point)) {
        return false;
    }
    let mut odd = None;
    let _ = crossings(shape, point, |polygon| {
        match odd {
            None => odd = Some(polygon),
            Some(open) if open == polygon => odd = None,
            Some(_) => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    });
    odd.is_some()
}

/// Whether one ring of a feature encloses `point`; `None` when it passes through it.
pub fn ring_holds(shape: &Shape, part: usize, point: Point) -> Option<bool> {
    let (ray, ring) = (Rect::new(point.x, point.y, point.x, f64::INFINITY), shape.part_range(part));
    let (mut next, mut inside) = (shape.run_start(ring.start), false);
    while let Some(starts) = shape.next_run(next, |run| run.meets(&ray)).filter(|starts| starts.start < ring.end) {
        next = starts.end;
        for edge in shape.vertices[starts.start.max(ring.start)..ring.end.min(starts.end + 1)].windows(2) {
            if touch((point, point), (edge[0], edge[1])) {
                return None;
            }
            inside ^= passes_north_of(edge, point);
        }
    }
    Some(inside)
}

/// A vertex of one feature inside the other. When no edges meet, each part lies wholly inside or
/// wholly outside, so its first vertex speaks for it.
#[inline]
pub fn nested(a: &Shape, b: &Shape, contains: impl Fn(&Shape, Point) -> bool) -> Option<Point> {
    let inside = |inner: &Shape, outer: &Shape| {
        let parts = if outer.has_area { inner.parts.len() } else { 0 };
        (0..parts).filter_map(|part| inner.part_vertices(part).first().copied()).find(|&first| contains(outer, first))
    };
    inside(a, b).or_else(|| inside(b, a))
}
