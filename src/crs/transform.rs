//! Coordinates from one CRS to another.

use super::Crs;
use super::datum::Datum;
use super::definition::CrsKind;
use super::formula::Formula;
use super::shift::Shift;
use super::tiling::TileCache;
use crate::error::{Context, Result, bail};
use crate::geometry::{Point, Rect};
use crate::notes::Notes;

/// A datum shift that may be off by more metres than this gets a warning.
const ROUGH_SHIFT: f64 = 5.0;
/// Rounding in a file can put a pole this many degrees past 90.
const POLE_SLACK: f64 = 1e-9;
/// No degree is longer, in metres.
pub const LONGEST_DEGREE: f64 = 111_700.0;

/// One function for all points, with x east and y north in each side's own units.
pub struct Transform {
    /// `None` between two spellings of one CRS.
    sides: Option<Box<[Side; 2]>>,
    pub(super) tiles: TileCache,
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
            return Ok(Self { sides: None, tiles: TileCache::default() });
        }
        let mut source = Side::new(from).at(from)?;
        let mut target = Side::new(to).at(to)?;
        let source_datum = &from.definition().datum;
        let target_datum = &to.definition().datum;
        let is_off_earth = source_datum.is_off_earth() || target_datum.is_off_earth();
        if is_off_earth && !source_datum.has_shape(target_datum.ellipsoid) {
            let other = if source_datum.is_off_earth() { from } else { to };
            bail!("{other} is for another body than the Earth, and has no place in a CRS on another ellipsoid");
        }
        if !is_off_earth && !source_datum.same_as(target_datum) {
            source.shift = shift_to_wgs84(source_datum, notes);
            target.shift = shift_to_wgs84(target_datum, notes);
        }
        Ok(Self { sides: Some(Box::new([source, target])), tiles: TileCache::default() })
    }

    /// `None` outside a projection's domain.
    #[inline]
    pub fn apply(&self, point: Point) -> Option<Point> {
        let Some([from, to]) = self.sides.as_deref() else { return Some(point) };
        let lonlat = from.unproject(point)?;
        to.project(lonlat).filter(|point| point.is_finite())
    }

    /// Whether it leaves all coordinates as they are, as between two datums with no shift.
    pub fn changes_nothing(&self) -> bool {
        let is_plain =
            |side: &Side| side.formula.is_none() && side.shift.is_none() && side.angle == 1.0 && side.meridian == 0.0;
        self.sides().iter().all(is_plain)
    }

    /// Whether it is costly and made for one region, so that even scattered points share tiles and repay them.
    pub fn is_regional(&self) -> bool {
        let is_regional =
            |side: &Side| side.shift.is_some() || side.formula.as_ref().is_some_and(|formula| !formula.is_world_map);
        self.sides().iter().any(is_regional)
    }

    /// Metres in a unit of the source CRS; for an angle, the most that there can be.
    pub fn source_unit(&self) -> f64 {
        self.sides().first().map_or(1.0, Side::unit)
    }

    /// As [`Self::source_unit`], for the target.
    pub(super) fn target_unit(&self) -> f64 {
        self.sides().last().map_or(1.0, Side::unit)
    }

    /// Whether the target is longitude and latitude in degrees.
    pub(super) fn gives_degrees(&self) -> bool {
        self.sides().last().is_some_and(|side| side.formula.is_none() && side.angle == 1.0)
    }

    fn sides(&self) -> &[Side] {
        self.sides.as_deref().map_or(&[], |sides| sides)
    }
}

impl Crs {
    /// A box in `to` around all of a box in `from`, with room to spare. `None` if some of it has no sure place there.
    pub fn bounds_in(rect: &Rect, from: &Self, to: &Self) -> Option<Rect> {
        const STEPS: u32 = 16;
        let [there, back] = [(from, to), (to, from)].map(|(from, to)| Transform::new(from, to, &Notes::default()).ok());
        let (there, back) = (there?, back?);
        if there.changes_nothing() {
            return Some(*rect);
        }
        let mut bounds = Rect::EMPTY;
        for (column, row) in (0..=STEPS).flat_map(|column| (0..=STEPS).map(move |row| (column, row))) {
            let share = |step: u32| f64::from(step) / f64::from(STEPS);
            let point = Point::new(rect.west + rect.width() * share(column), rect.south + rect.height() * share(row));
            let moved = there.apply(point)?;
            // Far from its centre, a formula can give a finite number that means nothing.
            let returned = back.apply(moved)?;
            if (returned.x - point.x).hypot(returned.y - point.y) * there.source_unit() > 10.0 {
                return None;
            }
            bounds = bounds.union(&Rect::at(moved));
        }
        // A side bends between two samples by less than their distance.
        let margin = bounds.half_perimeter() / f64::from(STEPS);
        Some(bounds.grown(margin, margin))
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

    fn unit(&self) -> f64 {
        self.formula.as_ref().map_or(self.angle * LONGEST_DEGREE, |formula| formula.unit.abs())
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
