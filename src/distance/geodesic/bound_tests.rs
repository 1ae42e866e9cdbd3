//! The closed form, and each bound, against Karney's solver.

use geo::{Bearing, Destination, Distance};

use super::chord::{longest_arc, longest_chord, min_chord};
use super::ellipsoid::{course, distance_between, least_long_distance};
use super::{REDRAWN_TOUCH, edge, reach};
use crate::distance::{Boxes, LANES, Metric, PointMeter, PointSet, Refine, Refiner, ShapeId, lane_bit};
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Rect, Role};
use crate::testing::{Random, random};

/// A place, often near a pole or the antimeridian, and another that is up to half way round the world from it.
fn any_pair(random: &mut Random) -> [geo::Point; 2] {
    let from_pole =
        if random.whole(0..4) == 0.0 { 10f64.powf(random.real(-6.0..1.0)) } else { random.real(0.0..180.0) };
    let from = geo::Point::new(random.real(170.0..190.0), 90.0 - from_pole);
    let distance = 10f64.powf(random.real(0.0..7.4)).min(2e7);
    [from, geo::Geodesic.destination(from, random.real(0.0..360.0), distance)]
}

fn own(point: geo::Point) -> Point {
    Point::new(point.x(), point.y())
}

#[test]
fn the_closed_form_agrees_with_the_solver_from_either_end() {
    let mut random = random(13);
    for _ in 0..20_000 {
        let [from, to] = any_pair(&mut random);
        let truth = geo::Geodesic.distance(from, to);
        let distance = distance_between(own(from), own(to));
        assert!((distance - truth).abs() <= 1e-7 + 4e-8 * truth, "{from:?} {to:?}");
        let least = least_long_distance(own(from), own(to));
        assert!(least <= truth && (least > truth * 0.9999 || !(2e4..1.9e7).contains(&truth)), "{from:?} {to:?}");
        assert_eq!(distance, distance_between(own(to), own(from)));

        let course = course(own(from), own(to));
        let turn = course.east.atan2(course.north).to_degrees() - geo::Geodesic.bearing(from, to);
        assert!(turn.to_radians().sin().abs() < 1e-7 && turn.to_radians().cos() > 0.0, "{from:?} {to:?}");
    }
}

#[test]
fn the_chord_between_boxes_is_sound_and_tight_for_points() {
    let mut random = random(14);
    for round in 0..20_000 {
        let places = any_pair(&mut random);
        let truth = geo::Geodesic.distance(places[0], places[1]);
        let size = [0.0, 1e-4, 1.0, 100.0][round % 4];
        let [a, b] = places.map(|place| {
            let mut side = || size * random.real(-0.5..1.0).max(0.0);
            let (west, east) = (place.x() - side(), place.x() + side());
            Rect::new(west, (place.y() - side()).max(-90.0), east, (place.y() + side()).min(90.0))
        });
        let chord = min_chord(&a, &b, f64::MAX);
        assert!(chord <= longest_chord(truth + 1e-6), "{a:?} {b:?}");
        assert!(size > 0.0 || chord >= longest_chord(truth * 0.999), "{a:?} {b:?}");
        assert!(size > 0.0 || longest_arc(min_chord(&a, &b, 0.0).sqrt()) + 1e-6 >= truth, "{a:?} {b:?}");
    }
}

/// Two lines of many vertices, which `place` gives from the share of the way along and the line's number.
fn two_lines(vertices: i32, place: impl Fn(f64, f64) -> Point) -> Batch {
    let mut builder = BatchBuilder::new(0);
    for line in [0.0, 1.0] {
        let points: Vec<Point> = (0..=vertices).map(|n| place(f64::from(n) / f64::from(vertices), line)).collect();
        builder.path(Role::Line, &points);
        builder.end_feature(Kind::Line);
    }
    builder.finish()
}

#[test]
fn outlines_that_run_side_by_side_are_measured_within_the_tolerance_in_few_steps() {
    let past_pole = |along: f64, line: f64| {
        let (x, y) = (2000.0 * along - 1000.0, 100.0 + 200.0 * line);
        Point::new(x.atan2(y).to_degrees(), x.hypot(y) / 111_694.0 - 90.0)
    };
    let parallels = |along: f64, line: f64| Point::new(179.5 + along, 60.0 + line);
    let slanted = |along: f64, line: f64| Point::new(along * 0.1 + line * 1e-4, along * 0.1 - 3.0);
    for batch in [two_lines(3000, past_pole), two_lines(3000, parallels), two_lines(3000, slanted)] {
        let (a, b) = (batch.shape(0), batch.shape(1));
        // Each edge is nearest to one of the other line's that is almost level with it.
        let mut truth = f64::INFINITY;
        for (number, one) in a.segments().enumerate().step_by(3) {
            for other in b.vertices[number.saturating_sub(3)..].windows(2).take(7) {
                truth = truth.min(edge::closest(one, (other[0], other[1])).distance);
            }
        }
        let mut refiner = Refiner::new(Metric::Geodesic { touch: REDRAWN_TOUCH }, Refine::Auto, false);
        let distance = refiner.distance(&a, &b, &reach(&a.bounds, 1e7), 1e7).unwrap();
        assert!((distance - truth).abs() <= f64::max(6e-4, 5e-7 * truth), "{distance} for {truth}");
        assert!(refiner.segment_pairs < 2000, "{}", refiner.segment_pairs);

        assert_eq!(refiner.distance(&b, &a, &reach(&b.bounds, distance), distance), Some(distance));
        for limit in [distance, distance.next_down()] {
            assert_eq!(refiner.within(&a, &b, &reach(&a.bounds, limit)), limit == distance);
        }
    }
}

/// A ring of many vertices around a place, with a few long edges among its short ones.
fn any_island(random: &mut Random, centre: Point, size: f64) -> Batch {
    let mut builder = BatchBuilder::new(0);
    let mut angle: f64 = 0.0;
    while angle < std::f64::consts::TAU {
        let radius = size * random.real(0.98..1.0);
        builder
            .vertex(Point::new(centre.x + radius * angle.cos(), (centre.y + radius * angle.sin()).clamp(-90.0, 90.0)));
        angle += if random.whole(0..40) == 0.0 { 0.6 } else { 0.02 };
    }
    builder.end_part(Role::Shell);
    builder.end_feature(Kind::Polygon);
    builder.finish()
}

#[test]
fn points_in_lanes_get_the_bits_of_their_nearest_edge() {
    let mut random = random(15);
    let mut meter = PointMeter::default();
    for round in 0..40 {
        let size: f64 = [1e-3, 0.2, 5.0, 60.0][round % 4];
        let latitude = if round % 3 == 0 { 90.0 - size } else { random.real(-80.0..80.0) };
        let batch = any_island(&mut random, Point::new(180.0, latitude), size);
        let shape = batch.shape(0);
        let spread = size * [1.5, 20.0][round % 5 / 4];
        let mut boxes = Boxes::EMPTY;
        for lane in 0..LANES {
            let x = random.real(-1.0..1.0) * spread.min(180.0) + if round % 2 == 0 { 180.0 } else { -180.0 };
            let y = (latitude + random.real(-1.0..1.0) * spread).clamp(-90.0, 90.0);
            boxes.set(lane, &Rect::at(if lane == 0 { shape.vertices[7] } else { Point::new(x, y) }));
        }
        let points = PointSet { boxes: &boxes, lanes: u16::MAX, around: &boxes.bounds(u16::MAX) };
        let boundary = round % 7 < 4;
        meter.prepare(Metric::GEODESIC, boundary);
        meter.globe.clear();
        let (inside, upper_bounds) = meter.approach(points, &shape, ShapeId::Right(round as u32), &[f64::MAX; LANES]);
        for (lane, upper_bound) in upper_bounds.into_iter().enumerate() {
            let point = boxes.corner(lane);
            let to_edges = shape.segments().map(|other| edge::closest((point, point), other).distance);
            let exact =
                if !boundary && super::contains(&shape, point) { 0.0 } else { to_edges.fold(f64::MAX, f64::min) };
            let mut measured = (lane_bit(inside, lane) == 1).then_some(0.0);
            meter.globe.measure((lane, point), upper_bound, 0.0, |_| shape, |_, distance| measured = Some(distance));
            assert_eq!(measured, Some(exact), "{round} {point:?}");

            let own = crate::geometry::Shape::of_point(&point);
            let mut refiner = Refiner::new(Metric::GEODESIC, Refine::Auto, boundary);
            assert_eq!(refiner.distance(&own, &shape, &reach(&own.bounds, exact), exact), Some(exact));
        }
    }
}
