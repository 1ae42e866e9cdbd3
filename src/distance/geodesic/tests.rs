use geo::{Distance, MapCoords};

use super::chord::{longest_chord, min_chord};
use super::{edge, reach, with_margin};
use crate::distance::{Metric, Refine, Refiner};
use crate::geometry::{Point, Rect, Segment};
use crate::testing::{Random, awkward_geometries, batch_of, random};

/// The oracle for two points.
fn karney(a: Point, b: Point) -> f64 {
    geo::Geodesic.distance(geo::Point::new(a.x, a.y), geo::Point::new(b.x, b.y))
}

/// The least of `distance_at` over 0 to 1: a scan, then finer scans around the best.
fn scan(distance_at: impl Fn(f64) -> f64) -> f64 {
    let mut low = 0.0;
    let mut high = 1.0;
    let mut least = f64::INFINITY;
    for pass in 0..24 {
        let steps: i32 = if pass == 0 { 24 } else { 4 };
        let step: f64 = (high - low) / f64::from(steps);
        let tried = (0..=steps).map(|n| low + step * f64::from(n)).map(|t: f64| (distance_at(t), t));
        let (distance, best) = tried.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        low = (best - step).max(0.0);
        high = (best + step).min(1.0);
        least = least.min(distance);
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
    for round in 0..60_usize {
        let size: f64 = [0.001, 0.05, 2.0, 40.0][round % 4];
        let longitude = random.real(170.0..190.0);
        let latitude = random.real(-80.0..80.0);
        let is_polar = round.is_multiple_of(3);
        let at = Point::new(longitude, if is_polar { 90.0 - size } else { latitude });
        let one = edge_near(&mut random, at, size);
        // Nearly parallel edges are the ones whose closest points can both lie inside.
        let parallel_gap: f64 = [0.01, 0.3, 1.0][round % 3];
        let beside = |end: Point| Point::new(end.x - 360.0, end.y - size * parallel_gap);
        let other = if round % 5 < 2 { (beside(one.0), beside(one.1)) } else { edge_near(&mut random, at, 2.0 * size) };

        let got = edge::closest(one, other);
        assert_eq!(got.distance, edge::closest(other, one).distance);
        assert!((karney(got.left, got.right) - got.distance).abs() <= 1e-6 + 1e-7 * got.distance);

        let truth = scan(|s| scan(|t| karney(one.0.towards(one.1, s), other.0.towards(other.1, t))));
        assert!(got.distance <= truth + 1e-6 + 5e-7 * truth, "{one:?} {other:?}: {} for {truth}", got.distance);

        let lower_bound = min_chord(&Rect::spanning(one.0, one.1), &Rect::spanning(other.0, other.1), f64::MAX);
        assert!(lower_bound <= longest_chord(with_margin(got.distance)));
    }
}

#[test]
fn features_get_the_bits_of_their_closest_edges_whatever_the_limit() {
    for (x, y, degrees) in
        [(139.7, 35.6, 1e-5), (180.0, -60.0, 1e-3), (0.0, 89.6, 1e-3), (170.0, 10.0, 0.01), (0.0, 30.0, 0.2)]
    {
        let place = |at: geo::Coord| geo::Coord { x: x + at.x * degrees, y: y + at.y * degrees };
        let geometries: Vec<_> = awkward_geometries(14, 7).iter().map(|shape| shape.map_coords(place)).collect();
        let batch = batch_of(&geometries);
        let mut refiner = Refiner::new(Metric::GEODESIC, Refine::Auto, true);
        let is_small = |shape: &crate::geometry::Shape| shape.vertices.len() < if degrees < 0.01 { 200 } else { 40 };
        let shapes: Vec<_> = batch.shapes().filter(is_small).collect();
        for (&a, &b) in shapes.iter().zip(&shapes[1..]) {
            let mut exact = f64::INFINITY;
            for one in a.segments() {
                for other in b.segments() {
                    exact = exact.min(edge::closest(one, other).distance);
                }
            }
            for limit in [exact, exact.next_down().max(0.0), 2.0 * exact, 1e7] {
                let reach = reach(&a.bounds, limit);
                assert_eq!(refiner.distance(&a, &b, &reach, limit), (exact <= limit).then_some(exact));
                assert_eq!(refiner.within(&a, &b, &reach), exact <= limit);
            }
        }
    }
}
