//! Whether a point lies inside a feature's area, by counting the edges that a ray to the north crosses.
//!
//! An edge that the ray crosses lies in a run whose box the ray meets, so other runs are passed over.

use std::ops::ControlFlow;

use super::segment::{orientation, touch};
use crate::geometry::{Point, Rect, Shape};

#[inline]
fn ray_north_of(point: Point) -> Rect {
    Rect::new(point.x, point.y, point.x, f64::INFINITY)
}

/// A vertex exactly on the ray counts as west of it, so a ring that passes through there is counted once.
#[inline]
pub fn passes_north_of(edge: &[Point], point: Point) -> bool {
    let starts_west = edge[0].x <= point.x;
    let ends_west = edge[1].x <= point.x;
    // The point is south of an eastward edge when it is on its right, and of a westward one when on its left.
    starts_west != ends_west && (orientation(edge[0], edge[1], point) < 0.0) == starts_west
}

/// Calls `crossed` with the polygon's number for each ring edge due north of `point`, in order.
pub fn crossings<B>(shape: &Shape, point: Point, mut crossed: impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
    let ray = ray_north_of(point);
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
    let mut crossed_oddly = None;
    let _ = crossings(shape, point, |polygon| {
        match crossed_oddly {
            None => crossed_oddly = Some(polygon),
            Some(earlier) if earlier == polygon => crossed_oddly = None,
            // A polygon's rings are consecutive, so the earlier one's count has ended odd.
            Some(_) => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    });
    crossed_oddly.is_some()
}

/// Whether one ring of a feature encloses `point`; `None` when it passes through it.
pub fn ring_holds(shape: &Shape, part: usize, point: Point) -> Option<bool> {
    let ray = ray_north_of(point);
    let ring = shape.part_range(part);
    let mut next_vertex = shape.run_start(ring.start);
    let mut is_inside = false;
    while let Some(starts) = shape.next_run(next_vertex, |run| run.meets(&ray))
        && starts.start < ring.end
    {
        next_vertex = starts.end;
        let on_ring = starts.start.max(ring.start)..ring.end.min(starts.end + 1);
        for edge in shape.vertices[on_ring].windows(2) {
            if touch((point, point), (edge[0], edge[1])) {
                return None;
            }
            is_inside ^= passes_north_of(edge, point);
        }
    }
    Some(is_inside)
}

/// A vertex of one feature that lies inside the other, which puts them at distance 0.
///
/// Only each part's first vertex is tried. When no edges meet, a part lies wholly inside or wholly outside,
/// so that vertex speaks for it. When edges do meet, the search of the segments finds the 0.
#[inline]
pub fn nested_vertex(a: &Shape, b: &Shape, contains: impl Fn(&Shape, Point) -> bool) -> Option<Point> {
    let vertex_inside = |inner: &Shape, outer: &Shape| {
        if !outer.has_area {
            return None;
        }
        let mut firsts = (0..inner.parts.len()).filter_map(|part| inner.part_vertices(part).first().copied());
        firsts.find(|&first| contains(outer, first))
    };
    vertex_inside(a, b).or_else(|| vertex_inside(b, a))
}
