//! Coordinates from one CRS to another.

use super::Crs;
use super::datum::Datum;
use super::definition::Kind;
use super::formula::Formula;
use super::shift::Shift;
use crate::error::{Context, Result, bail};
use crate::geometry::Point;
use crate::notes::Notes;

/// A datum shift that may be off by more metres than this gets a warning.
const ROUGH_SHIFT: f64 = 5.0;
/// Rounding in a file can put a pole this many degrees past 90.
const POLE_SLACK: f64 = 1e-9;

/// One function for all points, with x east and y north in each side's own units.
pub struct Transform {
    /// `None` between two spellings of one CRS.
    sides: Option<Box<[Side; 2]>>,
}

/// The way between one CRS and the longitudes and latitudes that both share.
struct Side {
    formula: Option<Formula>,
    angle: f64,
    meridian: f64,
    shift: Option<Shift>,
}

impl Transform {
    /// Fails if a projection is unsupported, and warns of a datum shift that is unknown or rough.
    pub fn new(from: &Crs, to: &Crs, notes: &Notes) -> Result<Self> {
        if from.same_as(to) {
            return Ok(Self { sides: None });
        }
        let mut sides = [Side::new(from).at(from)?, Side::new(to).at(to)?];
        let datums = [from, to].map(|crs| &crs.definition().datum);
        if !datums[0].same_as(datums[1]) {
            for (side, datum) in sides.iter_mut().zip(datums) {
                side.shift = shift_to_wgs84(datum, notes);
            }
        }
        Ok(Self { sides: Some(Box::new(sides)) })
    }

    /// `None` outside a projection's domain.
    #[inline]
    pub fn apply(&self, point: Point) -> Option<Point> {
        let Some([from, to]) = self.sides.as_deref() else { return Some(point) };
        to.enter(from.leave(point)?).filter(|point| point.is_finite())
    }
}

impl Side {
    fn new(crs: &Crs) -> Result<Self> {
        let crs = crs.definition();
        let formula = match &crs.kind {
            Kind::Geographic => None,
            Kind::Projected(projection) => Some(Formula::new(crs, projection)?),
            Kind::Local => bail!("a local system has no known place on the Earth"),
        };
        Ok(Self { formula, angle: crs.angle, meridian: crs.meridian, shift: None })
    }

    fn leave(&self, point: Point) -> Option<Point> {
        let own = match &self.formula {
            Some(formula) => formula.unproject(point)?,
            None => Point::new(point.x * self.angle, point.y * self.angle),
        };
        if own.y.abs() > 90.0 + POLE_SLACK {
            return None;
        }
        let point = Point::new(own.x + self.meridian, own.y.clamp(-90.0, 90.0));
        Some(self.shift.as_ref().map_or(point, |shift| shift.forward(point)))
    }

    fn enter(&self, point: Point) -> Option<Point> {
        let point = self.shift.as_ref().map_or(point, |shift| shift.reverse(point));
        let own = Point::new(point.x - self.meridian, point.y);
        match &self.formula {
            Some(formula) => formula.project(own),
            None => Some(Point::new(own.x / self.angle, own.y / self.angle)),
        }
    }
}

fn shift_to_wgs84(datum: &Datum, notes: &Notes) -> Option<Shift> {
    let name = datum.title();
    let Some(helmert) = datum.shift() else {
        notes.warn(format_args!(
            "no shift to WGS 84 is known for the datum {name:?}, so none is made; an old datum can be hundreds of \
             metres off. A CRS given as WKT with TOWGS84 supplies one"
        ));
        return None;
    };
    if let Some(metres) = datum.accuracy().filter(|&metres| metres > ROUGH_SHIFT) {
        notes.warn(format_args!(
            "the datum {name:?} is shifted without a grid file, so positions can be up to {metres} m off"
        ));
    }
    (!datum.is_wgs84()).then(|| Shift::new(datum.ellipsoid, helmert))
}
