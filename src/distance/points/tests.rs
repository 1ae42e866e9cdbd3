use geo_types::{Geometry, LineString, MultiPolygon, Polygon};

use super::*;
use crate::distance::{brute_distance, each_lane, lane_bit};
use crate::testing::{Random, awkward_geometries, batch_of, random};

/// Many rings on a small grid and in no order, which cross themselves and each other.
fn tangle(random: &mut Random) -> Geometry {
    let ring = |random: &mut Random| -> LineString {
        let mut at = (random.whole(-150..150), random.whole(-150..150));
        let len = if random.whole(0..4) == 0.0 { 300 } else { 6 };
        let step = |_| {
            at = (at.0 + random.whole(-9..10), at.1 + random.whole(-9..10));
            at
        };
        (0..len).map(step).collect()
    };
    let count = random.whole(1..30) as usize;
    MultiPolygon((0..count).map(|_| Polygon::new(ring(random), vec![ring(random)])).collect()).into()
}

fn shapes() -> crate::geometry::Batch {
    let mut random = random(8);
    let mut geometries = awkward_geometries(60, 6);
    geometries.extend((0..12).map(|_| tangle(&mut random)));
    let circle = |radius: f64| -> LineString {
        let angles = (0..900).map(|n| f64::from(n) / 900.0 * std::f64::consts::TAU);
        angles.map(|angle| (radius * angle.cos(), radius * angle.sin())).collect()
    };
    geometries.push(Polygon::new(circle(100.0), vec![circle(30.0)]).into());
    batch_of(&geometries)
}

/// Points near one vertex of a shape. Many are on a vertex or an edge, or are level with a vertex.
fn points_near(shape: &Shape, random: &mut Random) -> Boxes {
    let at = random.whole(0..shape.vertices.len() as i32) as usize;
    let vertex = shape.vertices[at];
    let next = shape.vertices[(at + 1) % shape.vertices.len()];
    let spread = [2, 12, 90][random.whole(0..3) as usize];
    let mut boxes = Boxes::EMPTY;
    for lane in 0..LANES - 1 {
        let point = match lane % 4 {
            0 => vertex.towards(next, random.whole(0..9) / 8.0),
            _ => Point::new(vertex.x + random.whole(-spread..spread), vertex.y + random.whole(-spread..spread)),
        };
        boxes.set(lane, &Rect::at(point));
    }
    boxes
}

fn planar_meter() -> PointMeter {
    let mut meter = PointMeter::default();
    meter.prepare(Metric::Planar { unit: 1.0 }, false);
    meter
}

#[test]
fn lanes_give_the_bits_of_brute_force_at_every_level() {
    let mut random = random(7);
    let mut meter = planar_meter();
    let mut touching = 0;
    for (id, shape) in (0..).zip(shapes().shapes()) {
        let id = ShapeId::Right(id);
        for _ in 0..6 {
            let boxes = points_near(&shape, &mut random);
            let lanes = boxes.used() & (random.whole(0..1 << 16) as Mask | 0x1111);
            let points = PointSet { boxes: &boxes, lanes, around: &boxes.bounds(lanes) };
            let mut exact = [0.0; LANES];
            for lane in each_lane(lanes) {
                exact[lane] = brute_distance(&Shape::of_point(&boxes.corner(lane)), &shape);
                touching += usize::from(exact[lane] == 0.0);
            }
            for frame in Frame::unit().at_every_level() {
                let squared = meter.distances(points, &shape, id, &frame, &[f64::MAX; LANES]).unwrap();
                for lane in each_lane(lanes) {
                    assert_eq!(squared[lane].sqrt(), exact[lane]);
                }
                for limit in [0.0, 3.0, exact[4]] {
                    let verdict = meter.within(points, &shape, id, &Reach { frame, ..Reach::planar(limit, 1.0) });
                    let within = each_lane(lanes).map(|lane| Mask::from(exact[lane] <= limit) << lane).sum();
                    assert_eq!(verdict, FilterVerdict { accepted: within, undecided: 0 });
                }
            }
        }
    }
    assert!(touching > 1000);
}

#[test]
fn a_box_has_a_side_only_when_all_its_points_have() {
    let mut random = random(9);
    let mut meter = planar_meter();
    let reach = Reach::planar(0.5, 1.0);
    let mut sides = [0; 2];
    for (id, shape) in (0..).zip(shapes().shapes()) {
        for _ in 0..60 {
            let corner = points_near(&shape, &mut random).corner(1);
            let rect = Rect::at(corner).grown(random.whole(0..3), random.whole(0..3));
            let Some(is_inside) = meter.side_of(&rect, &shape, ShapeId::Right(id), &reach) else { continue };
            sides[usize::from(is_inside)] += 1;
            for corner in rect.corners() {
                let distance = brute_distance(&Shape::of_point(&corner), &shape);
                assert!(if is_inside { distance == 0.0 } else { distance > reach.limit });
            }
        }
    }
    assert!(sides.iter().all(|&count| count > 10), "{sides:?}");
}

#[test]
fn a_shortlist_holds_the_nearest_and_all_that_tie_with_them() {
    let mut random = random(10);
    let mut shortlist = Shortlist::default();
    for frame in Frame::unit().at_every_level() {
        for (k, spread) in [(1, 5), (3, 40), (20, 100_000), (300, 1000)] {
            let rows: Vec<[f64; LANES]> = (0..200).map(|_| std::array::from_fn(|_| random.whole(0..spread))).collect();
            let lanes = 0x7ffd;
            shortlist.reset(k, lanes, Metric::Planar { unit: 1.0 }, &Reach::planar(1e9, 1.0));
            for (feature, row) in (0..).zip(&rows) {
                shortlist.offer(feature, Mask::MAX, row, &frame);
            }
            for lane in 0..LANES {
                let mut sorted: Vec<f64> = rows.iter().map(|row| row[lane]).collect();
                sorted.sort_by(f64::total_cmp);
                let kth = sorted[k.min(200) - 1];
                let is_wanted = |&feature: &u32| lane_bit(lanes, lane) == 1 && rows[feature as usize][lane] <= kth;
                let mut listed = Vec::new();
                shortlist.each_within_cutoff(lane, |feature, _| listed.push(feature));
                listed.sort_unstable();
                assert_eq!(listed, (0..200).filter(is_wanted).collect::<Vec<u32>>());
            }
        }
    }
}
