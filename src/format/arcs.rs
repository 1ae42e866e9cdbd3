//! Circular arcs as runs of straight segments.

use std::f64::consts::TAU;

use crate::error::{Result, bail};
use crate::geometry::Point;

/// The most that a segment strays from its arc, as a share of the radius.
const MOST_STRAY: f64 = 1e-5;
/// A circle of a few bytes becomes 700 vertices, so a run of features may have only so many.
const MOST_VERTICES: usize = 16_000_000;

/// Appends a run of vertices that goes on from the end of `path`.
pub fn append_line(vertices: &[Point], path: &mut Vec<Point>) {
    let is_joined = !vertices.is_empty() && vertices.first() == path.last();
    path.extend(&vertices[usize::from(is_joined)..]);
}

/// Appends a circular string: arcs of three points each, of which one's last is the next's first.
/// `earlier` is how many vertices the batch holds already.
pub fn append_arcs(controls: &[Point], earlier: usize, path: &mut Vec<Point>) -> Result<()> {
    if !controls.is_empty() && (controls.len() < 3 || controls.len().is_multiple_of(2)) {
        bail!("a circular string has {} points, and needs an odd number from 3", controls.len());
    }
    for arc in controls.windows(3).step_by(2) {
        if earlier + path.len() > MOST_VERTICES {
            bail!("the arcs of neighbouring features make more than {MOST_VERTICES} vertices");
        }
        // An arc that two polygons share runs opposite ways in them, and must get the same vertices in both.
        let is_reversed = (arc[2].x, arc[2].y) < (arc[0].x, arc[0].y);
        let mut vertices =
            if is_reversed { straighten(arc[2], arc[1], arc[0]) } else { straighten(arc[0], arc[1], arc[2]) };
        if is_reversed {
            vertices.reverse();
        }
        append_line(&vertices, path);
    }
    Ok(())
}

/// The vertices from `start` through `middle` to `end`, all three among them.
fn straighten(start: Point, middle: Point, end: Point) -> Vec<Point> {
    let Some((centre, turning)) = circle(start, middle, end) else { return vec![start, middle, end] };
    let radius = (start.x - centre.x).hypot(start.y - centre.y);
    let angle_of = |point: Point| libm::atan2(point.y - centre.y, point.x - centre.x);
    let longest_step = 2.0 * libm::acos(1.0 - MOST_STRAY);
    let mut vertices = vec![start];
    for (from, to) in [(start, middle), (middle, end)] {
        let sweep = (turning * (angle_of(to) - angle_of(from))).rem_euclid(TAU);
        let steps = (sweep / longest_step).ceil();
        for step in 1..steps as usize {
            let (sin, cos) = libm::sincos(angle_of(from) + turning * sweep * step as f64 / steps);
            vertices.push(Point::new(centre.x + radius * cos, centre.y + radius * sin));
        }
        vertices.push(to);
    }
    vertices
}

/// The centre, with 1 for counter-clockwise or -1. `None` if the points are as good as on a line.
fn circle(start: Point, middle: Point, end: Point) -> Option<(Point, f64)> {
    if start == end {
        return (start != middle).then(|| (start.towards(middle, 0.5), 1.0));
    }
    let [a, b] = [middle, end].map(|point| Point::new(point.x - start.x, point.y - start.y));
    let [a_squared, b_squared] = [a, b].map(|offset| offset.x * offset.x + offset.y * offset.y);
    let cross = a.x * b.y - a.y * b.x;
    let x = (b.y * a_squared - a.y * b_squared) / (2.0 * cross);
    let y = (a.x * b_squared - b.x * a_squared) / (2.0 * cross);
    // On a circle this much larger than its arc, rounding could put two angles in the wrong order.
    let is_curved = x.hypot(y) < 1e8 * a_squared.max(b_squared).sqrt();
    is_curved.then(|| (Point::new(start.x + x, start.y + y), cross.signum()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn segments_keep_to_their_arc_whichever_way_it_runs() {
        let mut random = random(2);
        for _ in 0..300 {
            let (radius, first, sweep) = (random.real(1.0..900.0), random.real(0.0..TAU), random.real(-6.2..6.2));
            let at = |share: f64| {
                Point::new(5e5 + radius * (first + share * sweep).cos(), radius * (first + share * sweep).sin())
            };
            let controls = [at(0.0), at(random.real(0.1..0.9)), at(1.0)];
            let (mut path, mut back) = (Vec::new(), Vec::new());
            append_arcs(&controls, 0, &mut path).unwrap();
            append_arcs(&[controls[2], controls[1], controls[0]], 0, &mut back).unwrap();
            assert!(path.iter().eq(back.iter().rev()) && path[0] == controls[0]);
            let mut length = 0.0;
            for edge in path.windows(2) {
                let middle = edge[0].towards(edge[1], 0.5);
                assert!(((middle.x - 5e5).hypot(middle.y) / radius - 1.0).abs() < 1.001 * MOST_STRAY);
                length += (edge[1].x - edge[0].x).hypot(edge[1].y - edge[0].y);
            }
            assert!((length / (radius * sweep.abs()) - 1.0).abs() < 1e-5);
        }
    }
}
