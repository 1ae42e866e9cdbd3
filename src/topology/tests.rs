//! Predicates and overlaps against `geo`'s plain ones.

use geo::{Area, BooleanOps, BoundingRect, CoordsIter, Geometry, HasDimensions, MultiPolygon, Relate, Translate};
use geo::{LineString, MultiPoint, Validation};
use wkt::TryFromWkt;

use super::Predicate::*;
use super::*;
use crate::distance::Metric;
use crate::geometry::Point;
use crate::testing::{awkward_geometries, batch_of, random};

const PLANE: Metric = Metric::Planar { unit: 1.0 };
const METRES: Ruler = Ruler::Planar { unit: 1.0 };
const ALL: [Predicate; 10] =
    [Intersects, Within, Contains, Covers, CoveredBy, Touches, Crosses, Overlaps, Equals, ContainsProperly];
const SQUARE: &str = "POLYGON((0 0,4 0,4 4,0 4,0 0))";

fn parsed(texts: [&str; 2]) -> crate::geometry::Batch {
    batch_of(&texts.map(|text| Geometry::try_from_wkt_str(text).unwrap()))
}

fn holding(left: &str, right: &str, metric: Metric) -> Vec<Predicate> {
    let batch = parsed([left, right]);
    let holds =
        |predicate: &Predicate| predicate.holds(&batch.shape(0), &batch.shape(1), metric, &mut Relater::default());
    ALL.into_iter().filter(holds).collect()
}

fn overlap(left: &str, right: &str, metric: Metric, ruler: &Ruler) -> Overlap {
    let batch = parsed([left, right]);
    OverlapMeter::default().measure(&mut LeftFeature::new(batch.shape(0)), &batch.shape(1), 0, metric, ruler)
}

/// Small shapes on a tiny grid, and larger ones with their boxes and corners.
fn kindred() -> Vec<Geometry> {
    let mut random = random(3);
    let mut all = Vec::new();
    for n in 0..60 {
        let corners: Vec<(f64, f64)> = (0..3).map(|_| (random.whole(0..5), random.whole(0..5))).collect();
        all.push(match n % 5 {
            0 => Geometry::Point(corners[0].into()),
            1 => MultiPoint::from(corners).into(),
            2 => LineString::from(corners[..2].to_vec()).into(),
            3 => geo::Rect::new(corners[0], corners[1]).to_polygon().into(),
            _ => geo::Polygon::new(corners.into(), Vec::new()).into(),
        });
    }
    for geometry in awkward_geometries(24, 8) {
        if matches!(geometry, Geometry::Polygon(_) | Geometry::MultiPolygon(_)) {
            all.push(geometry.bounding_rect().unwrap().to_polygon().into());
            all.push(LineString(geometry.coords_iter().take(3).collect()).into());
            all.push(geometry.translate(2.0, 0.0));
            all.push(geometry);
        }
    }
    let is_flat =
        |geometry: &Geometry| matches!(geometry, Geometry::Polygon(polygon) if polygon.unsigned_area() == 0.0);
    all.retain(|geometry| geometry.is_valid() && !geometry.is_empty() && !is_flat(geometry));
    all
}

#[test]
fn predicates_agree_with_geo() {
    let geometries = kindred();
    let batch = batch_of(&geometries);
    let mut relater = Relater::default();
    let mut held = [0; ALL.len()];
    for (i, left) in geometries.iter().enumerate() {
        for (j, right) in geometries.iter().enumerate() {
            let matrix = left.relate(right);
            let truths = [
                matrix.is_intersects(),
                matrix.is_within(),
                matrix.is_contains(),
                matrix.is_covers(),
                matrix.is_coveredby(),
                matrix.is_touches(),
                matrix.is_crosses(),
                matrix.is_overlaps(),
                matrix.is_equal_topo(),
                matrix.matches("T**FF*FF*").unwrap(),
            ];
            for (n, predicate) in ALL.into_iter().enumerate() {
                let holds = predicate.holds(&batch.shape(i), &batch.shape(j), PLANE, &mut relater);
                assert_eq!(holds, truths[n], "{left:?} {predicate:?} {right:?}");
                held[n] += usize::from(holds);
            }
        }
    }
    assert!(held.iter().all(|&count| count > 20), "{held:?}");
}

#[test]
fn shared_areas_agree_with_geo() {
    let as_area = |geometry| match geometry {
        Geometry::Polygon(polygon) => Some(MultiPolygon::new(vec![polygon])),
        Geometry::MultiPolygon(polygons) => Some(polygons),
        _ => None,
    };
    let areas: Vec<MultiPolygon> = kindred().into_iter().filter_map(as_area).collect();
    let batch = batch_of(&areas.iter().cloned().map(Geometry::from).collect::<Vec<_>>());
    let mut meter = OverlapMeter::default();
    for (i, left) in areas.iter().enumerate() {
        for (j, right) in areas.iter().enumerate() {
            let got = meter.measure(&mut LeftFeature::new(batch.shape(i)), &batch.shape(j), j as u32, PLANE, &METRES);
            let truth = left.intersection(right).unsigned_area();
            assert!((got.size.unwrap() - truth).abs() < 1e-3, "{i} {j}");
            assert!((got.shares[1].unwrap() - truth / right.unsigned_area()).abs() < 1e-4, "{i} {j}");
        }
    }
}

#[test]
fn a_feature_is_the_union_of_its_even_odd_members() {
    let bow_tie = "POLYGON((0 0,4 4,4 0,0 4,0 0))";
    assert_eq!(holding("LINESTRING(3 2,3.5 2)", bow_tie, PLANE), [Intersects, Within, CoveredBy]);
    assert_eq!(holding("POINT(2 3.5)", bow_tie, PLANE), []);
    assert_eq!(overlap(bow_tie, SQUARE, PLANE, &METRES).shares, [Some(1.0), Some(0.5)]);
    for second in ["POLYGON((4 0,8 0,8 4,4 4,4 0))", "POLYGON((3 0,8 0,8 4,3 4,3 0))"] {
        let both = format!("GEOMETRYCOLLECTION({SQUARE},{second})");
        assert_eq!(holding("LINESTRING(1 1,7 2)", &both, PLANE), [Intersects, Within, CoveredBy]);
        assert_eq!(holding("POLYGON((0 0,8 0,8 4,0 4,0 0))", &both, PLANE).last(), Some(&Equals));
    }
}

#[test]
fn a_whole_turn_is_the_same_place() {
    let world = "POLYGON((-180 -90,180 -90,180 90,-180 90,-180 -90))";
    let astride = "POLYGON((170 0,190 0,190 5,170 5,170 0))";
    assert_eq!(holding(astride, world, Metric::GEODESIC), [Intersects, Within, CoveredBy]);
    assert_eq!(holding("POINT(-170 1)", astride, Metric::GEODESIC), [Intersects, CoveredBy, Touches]);
    assert_eq!(holding("POINT(-170 1)", astride, PLANE), []);
    // WGS 84 has a surface of 510,065,622 square kilometres.
    let whole = overlap(world, world, Metric::GEODESIC, &Ruler::Degrees).size.unwrap();
    assert!((whole / 510_065_622e6 - 1.0).abs() < 1e-8, "{whole}");
}

#[test]
fn lines_are_measured_where_they_lie_in_or_on_the_other() {
    let line = "MULTILINESTRING((-2 0,2 0),(2 2,6 2))";
    let with_area = overlap(SQUARE, line, PLANE, &METRES);
    assert_eq!((with_area.size, with_area.shares), (Some(4.0), [None, Some(0.5)]));
    assert_eq!(overlap(line, "LINESTRING(1 0,3 0,3 4)", PLANE, &METRES).size, Some(1.0));
    assert_eq!(overlap("POINT(1 1)", SQUARE, PLANE, &METRES).size, None);

    let batch = parsed([line, SQUARE]);
    let along =
        |id: u32| Chainage::default().along(&batch.shape(id as usize), id, Point::new(4.0, 2.0), PLANE, &METRES);
    assert_eq!([along(0), along(1)], [Some(6.0), None]);
}
