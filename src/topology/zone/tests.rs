use geo::{Area, Intersects, Validation};
use geo_types::{Geometry, LineString, MultiPolygon, Polygon};
use geographiclib_rs::{DirectGeodesic, Geodesic};

use super::*;
use crate::crs::Transform;
use crate::distance::course;
use crate::notes::Notes;
use crate::testing::{awkward_batch, batch_of, brute_distance, random};

fn polygons(zone: &Zone) -> MultiPolygon {
    let ring = |ring: &Ring| ring.iter().map(|vertex| (vertex.x, vertex.y)).collect::<LineString>();
    zone.0.iter().map(|rings| Polygon::new(ring(&rings[0]), rings[1..].iter().map(ring).collect())).collect()
}

fn holds(polygons: &MultiPolygon, point: Point) -> bool {
    polygons.intersects(&geo_types::Point::new(point.x, point.y))
}

/// Each vertex of the outline, and the middle of each edge.
fn outline(zone: &Zone) -> Vec<Point> {
    let mut points = Vec::new();
    for ring in zone.rings() {
        for (index, &vertex) in ring.iter().enumerate() {
            points.extend([vertex, vertex.towards(ring[(index + 1) % ring.len()], 0.5)]);
        }
    }
    points
}

fn zone_of(metric: &ZoneMetric, wkt: &str, distance: f64, boundary: bool) -> Result<Zone> {
    let geometry: Geometry = wkt::TryFromWkt::try_from_wkt_str(wkt).unwrap();
    metric.zone(&batch_of(&[geometry]).shape(0), distance, boundary)
}

#[test]
fn planar_zones_keep_their_distance() {
    let mut random = random(1);
    for shape in awkward_batch(30, 2).shapes() {
        let reach = 10_f64.powf(random.real(-1.0..2.0));
        let zone = ZoneMetric::planar(0.3048).zone(&shape, reach * 0.3048, false).unwrap();
        let share = |point: Point| brute_distance(&Shape::of_point(&point), &shape) / reach;
        for point in outline(&zone).into_iter().step_by(3) {
            assert!((share(point) - 1.0).abs() < 0.003, "{point:?} is at {} of {reach}", share(point));
        }
        let polygons = polygons(&zone);
        let around = shape.bounds.grown(reach, reach);
        for _ in 0..40 {
            let probe = Point::new(random.real(around.west..around.east), random.real(around.south..around.north));
            assert!((share(probe) - 1.0).abs() < 0.003 || holds(&polygons, probe) == (share(probe) < 1.0));
        }
        assert!(shape.vertices.iter().all(|&vertex| holds(&polygons, vertex)));
    }
}

#[test]
fn geodesic_zones_keep_their_distance_anywhere() {
    let mut random = random(3);
    let wgs84 = Geodesic::wgs84();
    for code in ["EPSG:4326", "EPSG:3857"] {
        let crs = Crs::parse(code).unwrap();
        let map = Map::new(&crs).unwrap();
        let turn = map.cylinder.as_ref().unwrap().world.width();
        for case in 0..40 {
            let distance = if case < 8 { random.real(9e6..1.98e7) } else { 10_f64.powf(random.real(2.0..7.0)) };
            let latitude = [random.real(-80.0..80.0), 89.9, -89.0][case % 3];
            let start = Point::new([179.99, random.real(-180.0..180.0)][case % 2], latitude);
            let degrees = (distance / 1e4).min(20.0) * random.whole(0..2);
            let end = Point::new(start.x + degrees, latitude - latitude.signum() * degrees * random.real(0.0..0.2));
            let start = map.coordinates(start, Point::default()).unwrap();
            let end = map.coordinates(end, start).unwrap();
            let line = batch_of(&[LineString::from(vec![(start.x, start.y), (end.x, end.y)]).into()]);
            let zone = ZoneMetric::geodesic(&crs).unwrap().zone(&line.shape(0), distance, false).unwrap();

            let polygons = polygons(&zone);
            let steps = if degrees == 0.0 { 1 } else { 300 };
            let place_at = |step| map.degrees(start.towards(end, f64::from(step) / f64::from(steps))).unwrap();
            let places: Vec<Point> = (0..=steps).map(place_at).collect();
            for _ in 0..20 {
                let from = places[random.whole(0..steps + 1) as usize];
                let length = distance * [0.5, 0.9949, 1.0053, 1.05][random.whole(0..4) as usize];
                let (y, x) = wgs84.direct(from.y, from.x, random.real(0.0..360.0), length);
                let probe = Point::new(x, y);
                let share = places.iter().map(|&place| course(place, probe).distance / distance).fold(2.0, f64::min);
                let drawn = map.coordinates(probe, start).unwrap();
                let is_inside = [-turn, 0.0, turn].iter().any(|x| holds(&polygons, Point::new(drawn.x + x, drawn.y)));
                assert!((share - 1.0).abs() < 0.005 || is_inside == (share < 1.0), "{code}, case {case}: {share}");
            }
        }
    }
}

#[test]
fn a_narrow_zone_of_a_large_feature_keeps_its_width() {
    let zone = zone_of(&ZoneMetric::planar(1.0), "LINESTRING(0 0,3000000 4000000)", 0.1, false).unwrap();
    assert_eq!(zone.rings().count(), 1);
    for point in outline(&zone).into_iter().filter(|point| (1.0..2999999.0).contains(&{ point.x })) {
        assert!(((0.8 * point.x - 0.6 * point.y).abs() - 0.1).abs() < 3e-4);
    }
}

#[test]
fn crossed_rings_outlines_and_no_distance() {
    let area = |wkt: &str, distance: f64, boundary: bool| {
        let polygons = polygons(&zone_of(&ZoneMetric::planar(1.0), wkt, distance, boundary).unwrap());
        assert!(polygons.is_valid(), "{wkt}");
        polygons.unsigned_area().round()
    };
    let square = "POLYGON((0 0,10 0,10 10,0 10,0 0))";
    assert_eq!(area(square, 1.0, false), 143.0);
    assert_eq!(area(square, 1.0, true), 79.0);
    assert_eq!(area(square, 0.0, false), 100.0);
    assert_eq!(area("POLYGON((0 0,10 10,10 0,0 10,0 0))", 0.0, false), 50.0);
    assert_eq!(area("POLYGON((0 0,10 0,0 0,0 0))", 1.0, false), 23.0);
    assert_eq!(area("LINESTRING(0 0,10 0)", 0.0, false), 0.0);
    for distance in [1e-20, f64::MAX] {
        assert!(zone_of(&ZoneMetric::planar(1.0), square, distance, false).is_err());
    }
}

#[test]
fn a_projected_zone_follows_its_long_edges() {
    let utm = Crs::parse("EPSG:32660").unwrap();
    let transform = || Transform::new(&utm, &Crs::wgs84(), &Notes::default()).unwrap();
    let zone = zone_of(&ZoneMetric::planar(1.0), "LINESTRING(500000 7000000,800000 7000000)", 50.0, false).unwrap();
    let projected = polygons(&ZoneProjector::new(transform(), &Crs::wgs84()).unwrap().apply(&zone, 50.0).unwrap());
    assert_eq!(projected.0.len(), 1);
    for x in [560_000.0, 630_000.0, 770_000.0] {
        for (offset, is_inside) in [(-50.2, false), (-49.8, true), (49.8, true), (50.2, false)] {
            let Point { x, y } = transform().apply(Point::new(x, 7e6 + offset)).unwrap();
            assert_eq!([-360.0, 0.0, 360.0].iter().any(|turn| holds(&projected, Point::new(x + turn, y))), is_inside);
        }
    }
}
