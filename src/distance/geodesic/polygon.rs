//! Whether a point lies inside a polygon on the globe, where a ring may wind around a pole.

use std::ops::ControlFlow;

use super::{turned, turns};
use crate::distance::contain;
use crate::geometry::{Point, Rect, Shape};

/// As [`contain::contains`], for a point that may be written a turn away.
pub fn contains(shape: &Shape, point: Point) -> bool {
    let mut places = turns(&Rect::at(point), &shape.bounds).map(|turn| turned(point, turn));
    // A ring around a pole spans a whole turn, so a narrower shape has none.
    if shape.bounds.width() < 359.0 || !shape.has_open_ring() {
        return places.any(|place| contain::contains(shape, place));
    }
    // A ray to the north ends outside every ring but those around that pole, so each of those counts once more.
    let mut crossed: Vec<u32> = around_pole(shape, 90.0).collect();
    for place in places {
        let _ = contain::crossings::<()>(shape, place, |polygon| {
            crossed.push(polygon);
            ControlFlow::Continue(())
        });
    }
    any_odd(crossed)
}

/// Whether some polygon's number occurs an odd number of times.
pub fn any_odd(mut polygons: Vec<u32>) -> bool {
    polygons.sort_unstable();
    polygons.chunk_by(u32::eq).any(|same| same.len() % 2 == 1)
}

/// The polygon's number, for each ring that winds around the pole at this latitude.
fn around_pole(shape: &Shape, pole: f64) -> impl Iterator<Item = u32> {
    let rings = (0..shape.parts.len()).filter(|&part| shape.parts[part].is_ring());
    let winding = rings.filter(move |&part| pole_inside(shape.part_vertices(part)) == Some(pole));
    winding.map(|part| shape.parts[part].group)
}

/// The latitude of the pole that a ring winds around, if it ends a turn from its start.
/// Such a ring encloses the smaller of the two caps.
pub fn pole_inside(ring: &[Point]) -> Option<f64> {
    let winding = ring.last()?.x - ring.first()?.x;
    // In proportion to the area between the ring and the equator. It has the winding's sign in the north.
    let swept = || ring.windows(2).map(|edge| (edge[1].x - edge[0].x) * edge[0].y.to_radians().sin()).sum::<f64>();
    (winding.abs() > 180.0).then(|| 90f64.copysign(swept() * winding))
}
