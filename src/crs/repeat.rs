//! How a map goes on past its edge, where the same places come again a turn of the globe later.

use std::f64::consts::{PI, TAU};

use super::Crs;
use super::definition::CrsKind;
use super::formula::Formula;
use super::method::{Method, Slot};
use crate::geometry::Point;

/// Where a CRS has further copies of a place.
pub enum Repeat {
    /// Nowhere.
    Never,
    /// Side by side along x.
    Strip(Strip),
    /// Around a cone's apex, as far as the gap in the unrolled cone has room.
    Fan(Fan),
}

/// A map whose parallels are level lines, with evenly spaced meridians.
pub struct Strip {
    /// The x of the central meridian.
    middle: f64,
    /// The length of the shortest parallel.
    least_width: f64,
    /// Where the parallels differ in length: the projection and its central longitude.
    taper: Option<Box<(Formula, f64)>>,
}

/// A conic map.
pub struct Fan {
    apex: Point,
    /// The direction from the apex along the central meridian, in radians.
    middle: f64,
    /// The angle at the apex that a turn of the globe takes up.
    spread: f64,
}

impl Repeat {
    pub fn of(crs: &Crs) -> Self {
        if crs.is_geographic() {
            return Self::Strip(Strip { middle: 0.0, least_width: 360.0 / crs.unit(), taper: None });
        }
        Self::of_grid(crs).unwrap_or(Self::Never)
    }

    fn of_grid(crs: &Crs) -> Option<Self> {
        use Method::*;
        let CrsKind::Projected(projection) = &crs.definition().kind else { return None };
        let formula = Formula::new(crs.definition(), projection).ok()?;
        let longitude = projection.get(Slot::Longitude);
        let at = |east: f64, latitude: f64| formula.project(Point::new(longitude + east, latitude));
        match crs.method()? {
            method @ (MercatorA | MercatorB | WebMercator | Equirectangular | CylindricalEqualArea | EqualEarth) => {
                let tapers = method == EqualEarth;
                let middle = at(0.0, 0.0)?.x;
                let least_width = 4.0 * (at(90.0, if tapers { 90.0 } else { 0.0 })?.x - middle);
                Some(Self::Strip(Strip { middle, least_width, taper: tapers.then(|| Box::new((formula, longitude))) }))
            }
            Lambert1 | Lambert1B | Lambert2 | Michigan | Albers => {
                // The central meridian is upright, and the apex is the point of it that is as far from both of these.
                let centre = at(0.0, 0.0)?;
                let side = at(90.0, 0.0)?;
                let across = side.x - centre.x;
                let rise = side.y - centre.y;
                let apex = Point::new(centre.x, centre.y + (across * across + rise * rise) / (2.0 * rise));
                let middle = (centre.y - apex.y).atan2(0.0);
                let spread = 8.0 * (rise / across).abs().atan();
                apex.is_finite().then_some(Self::Fan(Fan { apex, middle, spread }))
            }
            _ => None,
        }
    }

    /// The x of the map's west and east edges, if they are upright lines.
    pub fn upright_edges(&self) -> Option<[f64; 2]> {
        match *self {
            Self::Strip(Strip { middle, least_width, taper: None }) => {
                Some([middle - least_width / 2.0, middle + least_width / 2.0])
            }
            _ => None,
        }
    }

    /// The copy of a point that is this many turns on, if there is one.
    pub fn turned(&self, point: Point, turns: f64) -> Option<Point> {
        match self {
            _ if turns == 0.0 => Some(point),
            Self::Never => None,
            Self::Strip(strip) => Some(Point::new(point.x + turns * strip.width_at(point.y), point.y)),
            Self::Fan(fan) => {
                let angle = fan.angle_of(point) + turns * fan.spread;
                if angle.abs() > PI {
                    return None;
                }
                let radius = (point.x - fan.apex.x).hypot(point.y - fan.apex.y);
                let (sin, cos) = (fan.middle + angle).sin_cos();
                Some(Point::new(fan.apex.x + radius * cos, fan.apex.y + radius * sin))
            }
        }
    }

    /// The whole turns that bring a point within half a turn of `other`.
    #[inline]
    pub fn turns_towards(&self, point: Point, other: Point) -> f64 {
        match self {
            Self::Never => 0.0,
            Self::Strip(strip) if (other.x - point.x).abs() <= strip.least_width / 4.0 => 0.0,
            Self::Strip(strip) => nearest_whole(strip.turns_of(other) - strip.turns_of(point)),
            Self::Fan(fan) => nearest_whole((fan.angle_of(other) - fan.angle_of(point)) / fan.spread),
        }
    }

    /// The copy of a point within half a turn of `other`, or the point itself if there is none.
    #[inline]
    pub fn next_to(&self, point: Point, other: Point) -> Point {
        self.turned(point, self.turns_towards(point, other)).unwrap_or(point)
    }

    /// The whole turns that bring a point within the map's edges.
    #[inline]
    pub fn turns_home(&self, point: Point) -> f64 {
        match self {
            Self::Never => 0.0,
            Self::Strip(strip) => self.turns_towards(point, Point::new(strip.middle, point.y)),
            Self::Fan(fan) => nearest_whole(-fan.angle_of(point) / fan.spread),
        }
    }

    /// Whether no two copies of a place are within this span of x.
    #[inline]
    pub fn is_single_within(&self, width: f64) -> bool {
        match self {
            Self::Never => true,
            Self::Strip(strip) => width < strip.least_width / 2.0,
            Self::Fan(_) => false,
        }
    }
}

impl Strip {
    fn width_at(&self, y: f64) -> f64 {
        let tapered = || {
            let (formula, longitude) = self.taper.as_deref()?;
            let latitude = formula.unproject(Point::new(self.middle, y))?.y;
            Some(4.0 * (formula.project(Point::new(longitude + 90.0, latitude))?.x - self.middle))
        };
        tapered().unwrap_or(self.least_width)
    }

    /// How far a point is from the central meridian, in turns.
    fn turns_of(&self, point: Point) -> f64 {
        (point.x - self.middle) / self.width_at(point.y)
    }
}

impl Fan {
    /// The angle at the apex from the central meridian to a point.
    fn angle_of(&self, point: Point) -> f64 {
        let angle = (point.y - self.apex.y).atan2(point.x - self.apex.x) - self.middle;
        angle - TAU * (angle / TAU).round()
    }
}

/// Half a turn, give or take a rounding, counts as none, so that a point on the map's edge stays on its side.
fn nearest_whole(turns: f64) -> f64 {
    if turns.abs() <= 0.5 + 1e-12 { 0.0 } else { turns.round() }
}
