//! Whether a point lies inside a polygon on the globe, where a ring may wind around a pole.
//!
//! A feature whose rings are all closed is a planar one, and holds a point if it does so on any turn.
//! With an open ring, the crossings of a ray to the north are counted over all turns together. A polygon that
//! covers the north pole has an open ring along latitude 90, which every such ray crosses once.

use std::ops::ControlFlow;

use super::{turned, turns};
use crate::distance::contain;
use crate::geometry::{Point, Rect, Shape};

/// As [`contain::contains`], for a point that may be written a turn away.
pub fn contains(shape: &Shape, point: Point) -> bool {
    let places = |point: Point| turns(&Rect::at(point), &shape.bounds).map(move |turn| turned(point, turn));
    // A ring around a pole spans a whole turn, so a narrower shape has none.
    if shape.bounds.width() < 359.0 || !shape.has_open_ring() {
        return places(point).any(|place| contain::contains(shape, place));
    }
    let mut crossed = Vec::new();
    for place in places(Point::new(snapped(point.x), point.y)) {
        let _ = contain::crossings::<()>(shape, place, |polygon| {
            crossed.push(polygon);
            ControlFlow::Continue(())
        });
    }
    any_odd(crossed)
}

/// A longitude within 0.1 micrometres of this one, to which turns can be added with no rounding.
/// With rounding, a ray could slip between the two ends of an open ring, or cross both.
pub fn snapped(longitude: f64) -> f64 {
    (longitude + 6144.0) - 6144.0
}

/// Whether some number occurs an odd number of times.
pub fn any_odd<T: Ord>(mut numbers: Vec<T>) -> bool {
    numbers.sort_unstable();
    numbers.chunk_by(T::eq).any(|same| same.len() % 2 == 1)
}
