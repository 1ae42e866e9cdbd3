//! Making a feature fit to write: a Shapefile's rings sorted into polygons, and no part too short.

use crate::distance::ring_holds;
use crate::geometry::{BatchBuilder, Kind, Point, Rect, Role, Shape};

/// Twice the area, positive when the ring winds counter-clockwise.
pub fn signed_area(ring: &[Point]) -> f64 {
    let Some(&origin) = ring.first() else { return 0.0 };
    let swept = |edge: &[Point]| {
        (edge[0].x - origin.x) * (edge[1].y - origin.y) - (edge[1].x - origin.x) * (edge[0].y - origin.y)
    };
    ring.windows(2).map(swept).sum()
}

/// The formats want two vertices in a line and four in a ring. Repeating the last changes no distance.
fn copy_padded(role: Role, path: &[Point], out: &mut BatchBuilder) {
    let least = match role {
        Role::Point => 1,
        Role::Line => 2,
        Role::Shell | Role::Hole => 4,
    };
    match path.last() {
        Some(&last) if path.len() < least => out.path(role, &[path, &[last; 4][path.len()..least]].concat()),
        _ => out.path(role, path),
    }
}

/// Copies a feature. Under the even-odd rule a ring is a hole if the least ring around it is a shell.
pub fn copy_as_polygons(shape: &Shape, out: &mut BatchBuilder) {
    if shape.kind != Kind::Rings || shape.parts.len() < 2 {
        shape.paths().for_each(|(role, path)| copy_padded(role, path, out));
        return out.end_feature(if shape.kind == Kind::Rings { Kind::Polygon } else { shape.kind });
    }
    let rings: Vec<&[Point]> = shape.paths().map(|(_, ring)| ring).collect();
    let boxes: Vec<Rect> = rings.iter().map(|ring| Rect::around(ring)).collect();
    let areas: Vec<f64> = rings.iter().map(|ring| signed_area(ring).abs()).collect();
    let mut largest_first: Vec<usize> = (0..rings.len()).collect();
    largest_first.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));

    // Each ring's shell, which for a shell is itself.
    let mut shells: Vec<usize> = (0..rings.len()).collect();
    for (rank, &ring) in largest_first.iter().enumerate() {
        let holds = |&&outer: &&usize| {
            // Rings may touch, so the first vertex or midpoint that is off the outer one decides.
            let middles = rings[ring].windows(2).map(|edge| edge[0].towards(edge[1], 0.5));
            let mut probes = rings[ring].iter().copied().chain(middles);
            boxes[outer].contains(&boxes[ring])
                && probes.find_map(|point| ring_holds(shape, outer, point)).unwrap_or(true)
        };
        if let Some(&outer) = largest_first[..rank].iter().rev().find(holds).filter(|&&outer| shells[outer] == outer) {
            shells[ring] = outer;
        }
    }
    let mut order: Vec<usize> = (0..rings.len()).collect();
    order.sort_by_key(|&ring| (shells[ring], shells[ring] != ring));
    order
        .iter()
        .for_each(|&ring| copy_padded(if shells[ring] == ring { Role::Shell } else { Role::Hole }, rings[ring], out));
    let polygons = order.iter().filter(|&&ring| shells[ring] == ring).count();
    out.end_feature(if polygons > 1 { Kind::MultiPolygon } else { Kind::Polygon });
}

#[cfg(test)]
mod tests {
    use super::*;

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
