//! Distance on WGS 84, between edges that are straight in longitude and latitude.
//!
//! Such edges stay straight when each axis is scaled, so within a band of latitude the planar code
//! gives proven bounds, and settles all but the pairs in a thin margin. Only those, and distances
//! that are printed, reach the solver in [`edge`]. Where no band is narrow enough, the [`chord`] through the Earth
//! gives the bounds.
//!
//! A longitude can be written a whole turn of 360 degrees away, as -179 or as 181. A search near the
//! antimeridian is therefore repeated for each of the [`turns`] that could find something.

mod best;
mod chord;
mod edge;
mod ellipsoid;
mod from_points;
mod polygon;
mod refine;
mod scan;
mod search;
mod side_by_side;
mod sine;
mod unproject;
mod vector;

use std::ops::RangeInclusive;

pub use chord::longest_chord;
pub use ellipsoid::{HALF_WAY_ROUND, area_from_equator, course, degree_at, travel, wrapped};
pub use from_points::GlobeLanes;
pub use polygon::contains;
pub use refine::Goal;
pub use search::GlobeSearch;
pub use unproject::Unprojector;
pub use vector::{Vector, beneath, place};

use self::ellipsoid::{DegreeRange, SHORTEST_DEGREE};
use super::{Frame, Reach};
use crate::geometry::{Point, Rect};

/// An edge from another CRS strays by at most half of this once it is in degrees, in metres. So features that
/// touch in their own coordinates are no farther apart.
pub const REDRAWN_TOUCH: f64 = 4e-4;

/// The solver's own error is within this fraction of a distance, plus [`MARGIN_METRES`].
const MARGIN: f64 = 1e-6;
/// It also covers what counts as a touch.
const MARGIN_METRES: f64 = 6e-4;

/// The most that a bound may be, for a pair whose computed distance is `distance`.
pub fn with_margin(distance: f64) -> f64 {
    distance * (1.0 + 2.0 * MARGIN) + MARGIN_METRES
}

/// The least that a bound may be, for a pair whose computed distance is `distance`.
#[inline]
fn less_margin(distance: f64) -> f64 {
    distance * (1.0 - 2.0 * MARGIN) - MARGIN_METRES
}

/// A frame for features within `bounds`, and what `limit` metres mean in it.
///
/// A path of at most `limit` from `bounds` stays in a band of latitude. The frame takes the band's shortest
/// degree on each axis, so it never overstates such a path, and rejecting by it is sound. Times the stretch, it
/// never understates the path that is straight in degrees. The geodesic is no longer, so accepting is sound too.
pub fn reach(bounds: &Rect, limit: f64) -> Reach {
    let outer = with_margin(limit.min(HALF_WAY_ROUND));
    let reject = outer * outer;
    let spread = outer / SHORTEST_DEGREE;
    let DegreeRange { shortest, longest } = DegreeRange::of_band(bounds.south - spread, bounds.north + spread);
    if outer >= 170.0 * shortest.x {
        // Any longitude may be in reach, so only latitude can rule a pair out.
        return Reach { frame: Frame::scaled(0.0, shortest.y), limit, accept: -1.0, reject, stretch: f64::INFINITY };
    }
    let stretch = (longest.x / shortest.x).max(longest.y / shortest.y);
    let inner = less_margin(limit) / stretch;
    // The square keeps its sign, so a limit smaller than the margin accepts nothing.
    let accept = inner * inner.abs();
    Reach { frame: Frame::scaled(shortest.x, shortest.y), limit, accept, reject, stretch }
}

/// The whole turns that move `window` onto the longitudes of `other`.
#[inline]
pub fn turns(window: &Rect, other: &Rect) -> RangeInclusive<i32> {
    let covers_every_longitude = window.width() == f64::INFINITY;
    // When the two span less than a turn between them, a whole turn either way takes the window clear of `other`.
    if covers_every_longitude || (window.east - other.west < 359.0 && other.east - window.west < 359.0) {
        return 0..=0;
    }
    let first = (other.west - window.east) / 360.0;
    let last = (other.east - window.west) / 360.0;
    (first - 1e-12).ceil() as i32..=(last + 1e-12).floor() as i32
}

/// The same place, written this many whole turns to the east.
#[inline]
fn turned(point: Point, turns: i32) -> Point {
    Point::new(point.x + 360.0 * f64::from(turns), point.y)
}

#[cfg(test)]
mod bound_tests;
#[cfg(test)]
mod tests;
