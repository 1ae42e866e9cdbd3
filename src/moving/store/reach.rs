//! True metres in a store's own coordinates: the box of all that is within a distance, and the distance to a box.

use crate::distance::{Metric, Refine, Refiner, Unprojector, degree_at, travel};
use crate::format::lssdb::add_box;
use crate::geometry::{BatchBuilder, Point, Rect, Shape};
use crate::moving::tracks::Ground;

/// The points at which a circle is projected.
const CIRCLE_POINTS: usize = 64;
/// In metres. A larger circle may be any shape in a projection.
const LARGEST_PROJECTED: f64 = 500_000.0;
/// A meridian's length from the equator to a pole, in metres.
const QUADRANT: f64 = 10_001_966.0;

/// A box around all that is within a distance of a point.
pub struct Reach {
    /// In lon/lat it may run on past 180. It is empty if none of the circle has a place in the CRS.
    pub bounds: Rect,
    /// False where a projection tears or loses a part of the circle.
    pub is_sure: bool,
}

impl Reach {
    /// `own` is in the store's coordinates, and `degrees` is the same place in WGS 84.
    pub fn of(own: Point, degrees: Point, metres: f64, ground: &Ground) -> Self {
        if metres == 0.0 {
            Self { bounds: Rect::at(own), is_sure: true }
        } else if ground.is_lon_lat() {
            Self { bounds: in_lon_lat(own, metres), is_sure: true }
        } else {
            in_projection(own, degrees, metres, ground)
        }
    }
}

fn in_lon_lat(centre: Point, metres: f64) -> Rect {
    // A geodesic that passes a pole comes out on the opposite meridian.
    let latitude_after = |azimuth: f64, pole: f64| {
        let end = travel(Point::new(0.0, centre.y), azimuth, metres);
        if end.x.abs() > 90.0 || metres > 2.0 * QUADRANT { pole } else { end.y }
    };
    let north = latitude_after(0.0, 90.0).max(centre.y);
    let south = latitude_after(180.0, -90.0).min(centre.y);
    if north == 90.0 || south == -90.0 {
        return Rect::new(-180.0, south, 180.0, north);
    }
    // On the sphere that curves as the ellipsoid does from east to west, the circle touches these meridians.
    let cosine = centre.y.to_radians().cos();
    let radius = degree_at(centre.y).x.to_degrees() / cosine;
    let half_width = ((metres / radius).sin() / cosine).min(1.0).asin().to_degrees();
    Rect::new(centre.x - half_width, south, centre.x + half_width, north)
}

fn in_projection(own: Point, degrees: Point, metres: f64, ground: &Ground) -> Reach {
    let turn = 360.0 / CIRCLE_POINTS as f64;
    // The polygon of these points encloses the circle.
    let outer = metres / (turn / 2.0).to_radians().cos();
    let on_circle = |n: usize| ground.to_own(travel(degrees, turn * n as f64, outer));
    let ring: Vec<Point> = (0..=CIRCLE_POINTS).filter_map(on_circle).collect();
    let bounds = Rect::around(&ring);
    let longest_side = ring.array_windows().map(|[a, b]| (b.x - a.x).hypot(b.y - a.y)).fold(0.0, f64::max);
    let is_whole = ring.len() > CIRCLE_POINTS && longest_side < bounds.half_perimeter() / 8.0;
    let is_sure = is_whole && metres <= LARGEST_PROJECTED && bounds.contains(&Rect::at(own));
    Reach { bounds: bounds.union(&Rect::at(own)), is_sure }
}

/// The geodesic distance from a point in WGS 84 to a box in the store's coordinates, as a join would measure it.
pub fn distance_to_box(from: Point, bounds: &Rect, ground: &Ground) -> Option<f64> {
    let mut builder = BatchBuilder::new(0);
    add_box(bounds, &mut builder);
    let mut batch = builder.finish();
    if let Some(transform) = ground.transform() {
        let mut builder = BatchBuilder::new(0);
        Unprojector::new(transform, true).add(&batch.shape(0), &mut builder).ok()?;
        batch = builder.finish();
    }
    let point = Shape::of_point(&from);
    let reach = Metric::GEODESIC.reach(&point.bounds, f64::MAX);
    Refiner::new(Metric::GEODESIC, Refine::Auto, false).distance(&point, &batch.shape(0), &reach, f64::MAX)
}
