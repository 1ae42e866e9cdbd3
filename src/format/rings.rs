//! Making a feature fit to write: a Shapefile's rings sorted into polygons, and no part too short.

use geo::{Area, LineString, Polygon};

use crate::distance::ring_holds;
use crate::geometry::{BatchBuilder, Kind, Point, Rect, Role, Shape};

/// Positive when the ring winds counter-clockwise.
pub fn signed_area(ring: &[Point]) -> f64 {
    let outline: LineString = ring.iter().map(|vertex| (vertex.x, vertex.y)).collect();
    Polygon::new(outline, Vec::new()).signed_area()
}

/// Copies a feature, with each shell followed by its holes.
pub fn copy_as_polygons(shape: &Shape, out: &mut BatchBuilder) {
    if shape.kind == Kind::Rings && shape.parts.len() > 1 {
        copy_sorted_rings(shape, out);
        return;
    }
    for (role, path) in shape.paths() {
        copy_padded(role, path, out);
    }
    out.end_feature(if shape.kind == Kind::Rings { Kind::Polygon } else { shape.kind });
}

/// The formats want two vertices in a line and four in a ring. Repeating the last changes no distance.
fn copy_padded(role: Role, path: &[Point], out: &mut BatchBuilder) {
    let fewest = match role {
        Role::Point => 1,
        Role::Line => 2,
        Role::Shell | Role::Hole => 4,
    };
    match path.last() {
        Some(&last) if path.len() < fewest => {
            let mut padded = [last; 4];
            padded[..path.len()].copy_from_slice(path);
            out.path(role, &padded[..fewest]);
        }
        _ => out.path(role, path),
    }
}

fn copy_sorted_rings(shape: &Shape, out: &mut BatchBuilder) {
    let shell_of = find_shells(shape);
    let is_hole = |ring: usize| shell_of[ring] != ring;
    let mut order: Vec<usize> = (0..shape.parts.len()).collect();
    order.sort_by_key(|&ring| (shell_of[ring], is_hole(ring)));
    for &ring in &order {
        let role = if is_hole(ring) { Role::Hole } else { Role::Shell };
        copy_padded(role, shape.part_vertices(ring), out);
    }
    let polygons = order.iter().filter(|&&ring| !is_hole(ring)).count();
    out.end_feature(if polygons > 1 { Kind::MultiPolygon } else { Kind::Polygon });
}

/// Each ring's shell, which for a shell is itself.
/// Under the even-odd rule, a ring is a hole if the smallest ring around it is a shell.
fn find_shells(shape: &Shape) -> Vec<usize> {
    let boxes: Vec<Rect> = shape.paths().map(|(_, ring)| Rect::around(ring)).collect();
    let areas: Vec<f64> = shape.paths().map(|(_, ring)| signed_area(ring).abs()).collect();
    // Only a larger ring can lie around another, so in this order its role is already settled.
    let mut largest_first: Vec<usize> = (0..shape.parts.len()).collect();
    largest_first.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));

    let mut shell_of: Vec<usize> = (0..shape.parts.len()).collect();
    for (rank, &ring) in largest_first.iter().enumerate() {
        let is_around = |outer: usize| boxes[outer].contains(&boxes[ring]) && encloses(shape, outer, ring);
        let smallest_around = largest_first[..rank].iter().copied().rfind(|&outer| is_around(outer));
        if let Some(outer) = smallest_around
            && shell_of[outer] == outer
        {
            shell_of[ring] = outer;
        }
    }
    shell_of
}

/// Rings may touch, so the first vertex or midpoint of `inner` that is off `outer` decides.
///
/// `geo`'s test would walk the whole shell for each hole. This one uses the shape's boxes over runs of segments.
fn encloses(shape: &Shape, outer: usize, inner: usize) -> bool {
    let vertices = shape.part_vertices(inner);
    let midpoints = vertices.windows(2).map(|edge| edge[0].towards(edge[1], 0.5));
    let mut probes = vertices.iter().copied().chain(midpoints);
    probes.find_map(|point| ring_holds(shape, outer, point)).unwrap_or(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_ring_far_from_the_origin_keeps_its_area_and_winding() {
        let mut ring = [(0.0, 0.0), (0.5, 0.0), (0.0, 0.5), (0.0, 0.0)].map(|(x, y)| Point::new(1e12 + x, 1e12 + y));
        assert_eq!(signed_area(&ring), 0.125);
        ring.reverse();
        assert_eq!(signed_area(&ring), -0.125);
    }

    #[test]
    fn rings_in_any_order_become_shells_with_their_holes() {
        let square = |inset: f64| Rect::new(inset, inset, 20.0 - inset, 20.0 - inset).corners().to_vec();
        let touching = vec![Point::new(0.0, 0.0), Point::new(1.0, 3.0), Point::new(1.0, 2.0)];
        let mut builder = BatchBuilder::new(0);
        for (n, ring) in [square(4.0), square(8.0), touching, square(0.0), square(6.0)].iter().enumerate() {
            builder.path(if n == 0 { Role::Shell } else { Role::Hole }, ring);
        }
        builder.end_feature(Kind::Rings);
        let mut out = BatchBuilder::new(0);
        copy_as_polygons(&builder.finish().shape(0), &mut out);
        let batch = out.finish();
        let found: Vec<_> = batch.shape(0).paths().map(|(role, ring)| (role, ring[1].x)).collect();
        assert_eq!(
            found,
            [(Role::Shell, 20.0), (Role::Hole, 16.0), (Role::Hole, 1.0), (Role::Shell, 14.0), (Role::Hole, 12.0)]
        );
        assert_eq!(batch.shape(0).kind, Kind::MultiPolygon);
    }
}
