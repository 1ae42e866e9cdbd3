use geo::{Distance, MapCoords};

use super::*;
use crate::distance::{Metric, Refine};
use crate::geometry::{BatchBuilder, Kind, Role, Segment};
use crate::testing::{Random, awkward_geometries, batch_of, random};

fn karney(a: Point, b: Point) -> f64 {
    geo::Geodesic.distance(geo::Point::new(a.x, a.y), geo::Point::new(b.x, b.y))
}

/// The least of `at` over 0 to 1: a scan, then finer scans around the best.
fn scan(at: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high, mut steps, mut least) = (0.0, 1.0, 24, f64::INFINITY);
    for _ in 0..24 {
        let step = (high - low) / f64::from(steps);
        let tried = (0..=steps).map(|n| low + step * f64::from(n)).map(|t| (at(t), t));
        let (distance, best) = tried.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        (low, high, steps, least) = ((best - step).max(0.0), (best + step).min(1.0), 4, least.min(distance));
    }
    least
}

fn edge_near(random: &mut Random, at: Point, size: f64) -> Segment {
    let mut end = || Point::new(at.x + random.real(-size..size), (at.y + random.real(-size..size)).clamp(-90.0, 90.0));
    (end(), end())
}

#[test]
fn edges_agree_with_a_scan_at_every_scale_and_latitude() {
    let mut random = random(6);
    for round in 0..60 {
        let size = [0.001, 0.05, 2.0, 40.0][round % 4];
        let at =
            Point::new(random.real(170.0..190.0), [random.real(-80.0..80.0), 90.0 - size][usize::from(round % 3 == 0)]);
        let one = edge_near(&mut random, at, size);
        // Nearly parallel edges are the ones whose closest points can both lie inside.
        let beside = |end: Point| Point::new(end.x - 360.0, end.y - size * parallel_gap(round));
        let other = if round % 5 < 2 { (beside(one.0), beside(one.1)) } else { edge_near(&mut random, at, 2.0 * size) };
        let got = edge::closest(one, other);
        assert_eq!(got.distance, edge::closest(other, one).distance);
        assert!((karney(got.left, got.right) - got.distance).abs() <= 1e-6 + 1e-7 * got.distance);
        let truth = scan(|s| scan(|t| karney(one.0.towards(one.1, s), other.0.towards(other.1, t))));
        assert!(got.distance <= truth + 1e-6 + 5e-7 * truth, "{one:?} {other:?}: {} for {truth}", got.distance);
        assert!(gap(&Rect::spanning(one.0, one.1), &Rect::spanning(other.0, other.1)) <= with_margin(got.distance));
    }
}

fn parallel_gap(round: usize) -> f64 {
    [0.01, 0.3, 1.0][round % 3]
}

#[test]
fn features_get_the_bits_of_their_closest_edges_whatever_the_limit() {
    for (x, y, degrees) in [(139.7, 35.6, 1e-5), (180.0, -60.0, 1e-3), (0.0, 89.6, 1e-3)] {
        let place = |at: geo::Coord| geo::Coord { x: x + at.x * degrees, y: y + at.y * degrees };
        let batch =
            batch_of(&awkward_geometries(14, 7).iter().map(|shape| shape.map_coords(place)).collect::<Vec<_>>());
        let mut refiner = Refiner::new(Metric::Geodesic, Refine::Auto, true);
        for (a, b) in batch.shapes().zip(batch.shapes().skip(1)) {
            let all = a.segments().flat_map(|one| b.segments().map(move |other| edge::closest(one, other).distance));
            let exact = all.fold(f64::INFINITY, f64::min);
            for limit in [exact, exact.next_down().max(0.0), 2.0 * exact, 1e7] {
                let reach = reach(&a.bounds, limit);
                assert_eq!(refiner.distance(&a, &b, &reach, limit), (exact <= limit).then_some(exact));
                assert_eq!(refiner.within(&a, &b, &reach), exact <= limit);
            }
        }
    }
}

#[test]
fn a_ring_around_a_pole_keeps_its_inside_and_its_edges() {
    for pole in [90.0, -90.0] {
        let to_degrees =
            |at: Point| Some(Point::new(at.y.atan2(at.x).to_degrees(), pole * (1.0 - at.x.hypot(at.y) / 90.0)));
        let mut grid = BatchBuilder::new(0);
        for hole in [None, Some(0.1)] {
            grid.path(Role::Shell, &Rect::new(-0.3, -0.3, 0.3, 0.3).corners());
            hole.inspect(|&size| grid.path(Role::Hole, &Rect::new(-size, -size, size, size).corners()));
            grid.end_feature(Kind::Polygon);
        }
        let (mut out, mut unprojector) = (BatchBuilder::new(0), Unprojector::new(to_degrees, true));
        grid.finish().shapes().for_each(|shape| unprojector.add(&shape, &mut out).unwrap());
        let batch = out.finish();
        let mut random = random(8);
        for _ in 0..200 {
            let at = Point::new(random.real(-0.4..0.4), random.real(-0.4..0.4));
            let (place, out) = (to_degrees(at).unwrap(), at.x.abs().max(at.y.abs()));
            assert_eq!([0, 1].map(|n| contains(&batch.shape(n), place)), [out < 0.3, out < 0.3 && out > 0.1]);
            assert!(out > 0.3 || gap(&batch.shape(0).bounds, &Rect::at(place)) == 0.0);
        }
        let on_edge = to_degrees(Point::new(0.3, 0.123)).unwrap();
        assert!(batch.shape(0).segments().any(|edge| edge::closest(edge, (on_edge, on_edge)).distance < 2e-4));
    }
}
