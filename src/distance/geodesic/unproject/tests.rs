//! Redrawn features, against the exact transform and containment in their own coordinates.

use super::{Unprojector, next_to};
use crate::crs::{Crs, TiledTransform, Transform};
use crate::distance::geodesic::ellipsoid::degree_at;
use crate::distance::geodesic::{REDRAWN_TOUCH, polygon, turns};
use crate::distance::{Frame, contain, segment};
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Rect, Role, Shape};
use crate::notes::Notes;
use crate::testing::{Random, random};

/// Mercator's x at 180 degrees.
const EDGE: f64 = 20_037_508.342_789_244;

/// EPSG codes, each with a box that has a place on the globe. They take in poles, the antimeridian and feet.
const MAPS: [(u32, Rect); 11] = [
    (3857, Rect::new(-2.1e7, -2e7, 2.1e7, 2e7)),
    (3395, Rect::new(1.9e7, -9e6, 2.1e7, 9e6)),
    (32660, Rect::new(0.0, 0.0, 1e6, 9.9e6)),
    (27700, Rect::new(0.0, 0.0, 7e5, 1.2e6)),
    (2263, Rect::new(0.0, 0.0, 2e6, 2e6)),
    (5070, Rect::new(-2e6, 0.0, 2e6, 3e6)),
    (3035, Rect::new(2e6, 1e6, 7e6, 6e6)),
    (3031, Rect::new(-2e3, -2e3, 2e3, 2e3)),
    (3413, Rect::new(-3e6, -3e6, 3e6, 3e6)),
    (8857, Rect::new(-9e6, -7e6, 9e6, 7e6)),
    (4230, Rect::new(-190.0, -90.0, 190.0, 90.0)),
];

fn transform(from: u32, to: u32) -> Transform {
    let crs = |code| Crs::parse(&format!("EPSG:{code}")).unwrap();
    Transform::new(&crs(from), &crs(to), &Notes::default()).unwrap()
}

fn point_in(random: &mut Random, rect: &Rect) -> Point {
    Point::new(random.real(rect.west..rect.east), random.real(rect.south..rect.north))
}

/// A line, or a polygon of these rings.
fn feature(kind: Kind, paths: &[Vec<Point>]) -> Batch {
    let mut builder = BatchBuilder::new(0);
    for (index, path) in paths.iter().enumerate() {
        let ring = if index == 0 { Role::Shell } else { Role::Hole };
        builder.path(if kind == Kind::Line { Role::Line } else { ring }, path);
    }
    builder.end_feature(kind);
    builder.finish()
}

fn in_degrees(own: &Batch, transform: &Transform) -> Batch {
    let mut builder = BatchBuilder::new(0);
    Unprojector::new(transform, true).add(&own.shape(0), &mut builder).unwrap();
    builder.finish()
}

/// The metres from a place to a line that passes close by.
fn gap(line: &Shape, place: Point) -> f64 {
    let scale = degree_at(place.y);
    let frame = Frame::scaled(scale.x, scale.y);
    let edges = line.vertices.windows(2).filter(|edge| edge[0].y.min(edge[1].y) < place.y + 1e-6);
    let edges = edges.filter(|edge| edge[0].y.max(edge[1].y) > place.y - 1e-6);
    let squares = edges.map(|edge| segment::to_segment(next_to(place, edge[0]), (edge[0], edge[1]), &frame));
    squares.fold(f64::INFINITY, f64::min).sqrt()
}

/// Returns how many vertices the edge has in degrees.
fn assert_follows(transform: &Transform, from: Point, to: Point, random: &mut Random) -> usize {
    let line = in_degrees(&feature(Kind::Line, &[vec![from, to]]), transform);
    for _ in 0..12 {
        let place = transform.apply(from.towards(to, random.real(0.0..1.0))).unwrap();
        let gap = gap(&line.shape(0), place);
        assert!(gap < REDRAWN_TOUCH / 2.0, "{from:?} to {to:?} strays by {gap}");
    }
    line.shape(0).vertices.len()
}

#[test]
fn tiles_agree_with_the_exact_transform_in_any_order() {
    let mut random = random(21);
    for (code, area) in MAPS {
        let forth = transform(code, 4326);
        let back = transform(4326, code);
        let points: Vec<_> = (0..100).map(|_| point_in(&mut random, &area)).collect();
        let places: Vec<_> = points.iter().map(|&point| forth.apply(point).unwrap()).collect();
        for (transform, points, unit) in [(&forth, points, back.source_unit()), (&back, places, forth.source_unit())] {
            let mut tiled = TiledTransform::new(transform);
            let moved: Vec<_> = points.iter().map(|&point| tiled.apply(point).unwrap()).collect();
            let mut fitted = 0;
            for (&point, &moved) in points.iter().zip(&moved).rev() {
                let exact = transform.apply(point).unwrap();
                assert!((moved.x - exact.x).hypot(moved.y - exact.y) * unit < 4e-6, "{point:?} in {code}");
                assert_eq!(tiled.apply(point), Some(moved));
                fitted += usize::from(tiled.polynomial_over(&Rect::at(point)).is_some());
            }
            assert!(fitted > 50 || code == 3031, "{fitted} tiles fit in {code}");
        }
    }
}

#[test]
fn edges_of_every_length_stay_where_they_were() {
    let mut random = random(22);
    for (code, area) in MAPS {
        let transform = transform(code, 4326);
        for round in 0..40 {
            let from = point_in(&mut random, &area);
            let share = if round == 0 { 0.3 } else { 10f64.powf(random.real(-6.0..-1.5)) };
            let to = from.towards(point_in(&mut random, &area), share);
            assert_follows(&transform, from, to, &mut random);
        }
    }
}

#[test]
fn edges_round_the_world_and_past_a_pole_gain_no_more_vertices_than_they_need() {
    let mut random = random(23);
    for (code, [x0, y0, x1, y1], most_vertices) in [
        (3857, [-EDGE, 0.0, EDGE, 0.0], 200),
        (3857, [-2.0 * EDGE, 5e6, 2.0 * EDGE, 5e6], 400),
        (3857, [1e6, -EDGE, 1e6, EDGE], 200),
        (4087, [EDGE, 2e6, -EDGE, 2e6], 200),
        (3031, [-1000.0, 100.0, 1000.0, 100.0], 3000),
        (3031, [-1000.0, -1000.0, 700.0, 700.0], 200),
        (3031, [0.0, 0.0, 3e5, 4e5], 200),
        (6931, [-1000.0, 500.0, 1000.0, 500.0], 10_000),
        (32633, [0.0, 7e6, 1e6, 7e6], 20_000),
    ] {
        let vertices = assert_follows(&transform(code, 4326), Point::new(x0, y0), Point::new(x1, y1), &mut random);
        assert!(vertices <= most_vertices, "{vertices} vertices in {code} from {x0} {y0}");
    }
}

#[test]
fn an_edge_that_goes_round_the_world_without_end_is_refused() {
    let far = Point::new(1e15, 1e6);
    let line = feature(Kind::Line, &[vec![Point::new(0.0, 0.0), far]]);
    let added = Unprojector::new(&transform(3857, 4326), true).add(&line.shape(0), &mut BatchBuilder::new(0));
    assert_eq!(added, Err(far));
}

fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Vec<Point> {
    Rect::new(west, south, east, north).corners().to_vec()
}

fn square(reach: f64) -> Vec<Point> {
    rectangle(-reach, -reach, reach, reach)
}

/// Tries places in `area`, which must cover no place twice.
fn assert_keeps_inside(code: u32, rings: &[Vec<Point>], area: Rect) {
    let transform = transform(code, 4326);
    let own = feature(Kind::Rings, rings);
    let redrawn = in_degrees(&own, &transform);
    let redrawn = redrawn.shape(0);
    let mut random = random(24);
    for _ in 0..300 {
        let point = point_in(&mut random, &area);
        let Some(place) = transform.apply(point) else { continue };
        let is_inside = contain::contains(&own.shape(0), point);
        assert_eq!(polygon::contains(&redrawn, place), is_inside, "{point:?} in {code} {rings:?}");
        let at = Rect::at(place);
        assert!(!is_inside || turns(&at, &redrawn.bounds).any(|turn| redrawn.bounds.contains(&at.turned(turn))));
    }
}

#[test]
fn polygons_around_a_pole_keep_their_inside() {
    let around = |reach: f64| Rect::new(-reach, -reach, reach, reach);
    for code in [3031, 3413] {
        assert_keeps_inside(code, &[square(3e4)], around(4e4));
        assert_keeps_inside(code, &[square(0.005)], around(4e4));
        assert_keeps_inside(code, &[square(1e4), square(3e4), rectangle(-2e4, -2e4, 2e4, -1.5e4)], around(4e4));
        assert_keeps_inside(code, &[rectangle(0.0, 0.0, 3e4, 3e4)], around(4e4));
        assert_keeps_inside(code, &[rectangle(-3e4, 0.0, 3e4, 3e4)], around(4e4));
        // A horseshoe, with a hole in each arm.
        let corners = [(-3, 3), (-3, -3), (3, -3), (3, 3), (1, 3), (1, -1), (-1, -1), (-1, 3)];
        let shell = corners.map(|(x, y)| Point::new(f64::from(x) * 1e4, f64::from(y) * 1e4)).to_vec();
        let holes = [rectangle(-2.8e4, 0.0, -1.2e4, 2.8e4), rectangle(1.2e4, 0.0, 2.8e4, 2.8e4)];
        assert_keeps_inside(code, &[holes[0].clone(), shell, holes[1].clone()], around(4e4));
    }
    assert_keeps_inside(6931, &[square(9e6)], around(1.2e7));
    assert_keeps_inside(3031, &[square(1.3e7)], around(3e7));
}

#[test]
fn polygons_as_wide_as_the_world_keep_their_inside() {
    let map = Rect::new(-EDGE, -EDGE, EDGE, EDGE);
    let shell = rectangle(-EDGE, -1e7, EDGE, 1e7);
    let west_hole = rectangle(-EDGE, -5e6, -1e7, 5e6);
    let east_hole = rectangle(1e7, -5e6, 1.9e7, 5e6);
    assert_keeps_inside(3857, &[shell.clone(), west_hole.clone(), east_hole.clone()], map);
    assert_keeps_inside(3857, &[east_hole, shell, west_hole], map);
    assert_keeps_inside(3857, &[rectangle(-EDGE, -2.4e8, EDGE, -1e7)], map);
    // The widest ring lies opposite one that crosses the antimeridian and has a hole beyond it.
    let rings = [square(9e6), rectangle(1.5e7, -9e6, 2.9e7, 9e6), rectangle(2.1e7, -8e6, 2.8e7, 8e6)];
    assert_keeps_inside(3857, &rings, Rect::new(-1e7, -1e7, 3e7, 1e7));

    let globe = Rect::new(-180.0, -90.0, 180.0, 90.0);
    assert_keeps_inside(4267, &[globe.corners().to_vec(), rectangle(0.0, 40.0, 30.0, 60.0)], globe);
    assert_keeps_inside(4230, &[rectangle(-180.0, -90.0, 180.0, 20.0)], globe);
    assert_keeps_inside(4230, &[rectangle(-100.0, -90.0, 120.0, 90.0)], globe);
}

#[test]
fn a_ray_along_the_meridian_where_a_ring_starts_crosses_it_once() {
    let transform = transform(3031, 4326);
    let redrawn = in_degrees(&feature(Kind::Polygon, &[square(3e4)]), &transform);
    let start = redrawn.shape(0).vertices[0].x;
    for longitude in [start.next_down(), start, start.next_up(), start + 360.0] {
        assert!(polygon::contains(&redrawn.shape(0), Point::new(longitude, -89.9)));
        assert!(!polygon::contains(&redrawn.shape(0), Point::new(longitude, -89.0)));
    }
}
