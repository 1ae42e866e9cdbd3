//! Coordinates from one CRS to another.

use super::Crs;
use super::datum::Datum;
use super::definition::CrsKind;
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

/// The steps between one CRS and the longitudes and latitudes that both share.
struct Side {
    /// `None` for a geographic CRS.
    formula: Option<Formula>,
    /// Degrees in the angular unit.
    angle: f64,
    /// The prime meridian, in degrees east of Greenwich.
    meridian: f64,
    /// To WGS 84, where the two datums differ.
    shift: Option<Shift>,
}

impl Transform {
    /// Fails if a projection is unsupported, and warns of a datum shift that is unknown or rough.
    pub fn new(from: &Crs, to: &Crs, notes: &Notes) -> Result<Self> {
        if from.same_as(to) {
            return Ok(Self { sides: None });
        }
        let mut source = Side::new(from).at(from)?;
        let mut target = Side::new(to).at(to)?;
        let source_datum = &from.definition().datum;
        let target_datum = &to.definition().datum;
        if !source_datum.same_as(target_datum) {
            source.shift = shift_to_wgs84(source_datum, notes);
            target.shift = shift_to_wgs84(target_datum, notes);
        }
        Ok(Self { sides: Some(Box::new([source, target])) })
    }

    /// `None` outside a projection's domain.
    #[inline]
    pub fn apply(&self, point: Point) -> Option<Point> {
        let Some([from, to]) = self.sides.as_deref() else { return Some(point) };
        let lonlat = from.unproject(point)?;
        to.project(lonlat).filter(|point| point.is_finite())
    }
}

impl Side {
    fn new(crs: &Crs) -> Result<Self> {
        let crs = crs.definition();
        let formula = match &crs.kind {
            CrsKind::Geographic => None,
            CrsKind::Projected(projection) => Some(Formula::new(crs, projection)?),
            CrsKind::Local => bail!("a local system has no known place on the Earth"),
        };
        Ok(Self { formula, angle: crs.angle, meridian: crs.meridian, shift: None })
    }

    /// From this CRS to the shared longitude and latitude.
    fn unproject(&self, point: Point) -> Option<Point> {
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

    /// From the shared longitude and latitude to this CRS.
    fn project(&self, point: Point) -> Option<Point> {
        let point = self.shift.as_ref().map_or(point, |shift| shift.reverse(point));
        let own = Point::new(point.x - self.meridian, point.y);
        match &self.formula {
            Some(formula) => formula.project(own),
            None => Some(Point::new(own.x / self.angle, own.y / self.angle)),
        }
    }
}

/// `None` if the datum needs no shift, or none is known.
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
    if datum.is_wgs84() { None } else { Some(Shift::new(datum.ellipsoid, helmert)) }
}
