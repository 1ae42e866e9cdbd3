//! Where a layer's coordinates are on the globe, and what becomes of a zone at the map's edges.

use super::grid::Grid;
use super::{Ring, Zone};
use crate::crs::{Crs, LONGEST_DEGREE, Repeat, Transform};
use crate::error::{Error, Result};
use crate::geometry::{Point, Rect};
use crate::notes::Notes;

/// Mercator has no poles, so zones end at this latitude, which is 11 m short of them.
const LAST_MERCATOR_LATITUDE: f64 = 89.9999;

/// A CRS, with the ways between it and WGS 84 degrees.
pub struct Map {
    to_degrees: Transform,
    from_degrees: Transform,
    /// The greatest latitude that is drawn.
    last_latitude: f64,
    /// Metres in a coordinate unit; for an angle, the most that there can be.
    pub unit: f64,
    pub repeat: Repeat,
    pub cylinder: Option<Cylinder>,
}

impl Map {
    pub fn new(crs: &Crs) -> Result<Self> {
        // The join and the output give the warnings about their own transforms.
        let unheard = Notes::default();
        let to_degrees = Transform::new(crs, &Crs::wgs84(), &unheard)?;
        let from_degrees = Transform::new(&Crs::wgs84(), crs, &unheard)?;
        let last_latitude = if crs.is_mercator() { LAST_MERCATOR_LATITUDE } else { 90.0 };
        let repeat = Repeat::of(crs);
        let y_at = |latitude: f64| match crs.is_geographic() {
            true => Some(latitude / crs.unit()),
            false => Some(from_degrees.apply(Point::new(0.0, latitude))?.y),
        };
        let cylinder = repeat.upright_edges().and_then(|[west, east]| {
            Some(Cylinder { world: Rect::new(west, y_at(-last_latitude)?, east, y_at(last_latitude)?) })
        });
        let unit = if crs.is_geographic() { crs.unit() * LONGEST_DEGREE } else { crs.unit() };
        Ok(Self { unit, to_degrees, from_degrees, last_latitude, repeat, cylinder })
    }

    /// A point's longitude and latitude.
    pub fn degrees(&self, point: Point) -> Result<Point> {
        let Point { x, y } = point;
        let place = self.to_degrees.apply(point).filter(|place| place.is_finite() && place.y.abs() <= 90.0 + 1e-6);
        place.ok_or_else(|| Error::data(format_args!("({x}, {y}) has no place on the globe in its CRS")))
    }

    /// The coordinates of a longitude and latitude, within half a turn of `near`.
    pub fn coordinates(&self, place: Point, near: Point) -> Result<Point> {
        let place = Point::new(place.x, place.y.clamp(-self.last_latitude, self.last_latitude));
        let point = self.from_degrees.apply(place).filter(|point| point.is_finite()).ok_or_else(off_the_map)?;
        Ok(self.repeat.next_to(point, near))
    }
}

pub fn off_the_map() -> Error {
    Error::data("its zone reaches a part of the globe that the CRS cannot show")
}

/// A box's outline, anticlockwise.
pub fn ring_around(rect: &Rect) -> Ring {
    let Rect { west, south, east, north } = *rect;
    vec![Point::new(west, south), Point::new(east, south), Point::new(east, north), Point::new(west, north)]
}

/// A map that shows the globe as a box, with a pole along its top and bottom, and repeats it to either side.
pub struct Cylinder {
    pub world: Rect,
}

impl Cylinder {
    /// Whether a zone in these bounds might hold a place twice, or lies farther out than a layer may.
    pub fn overflows(&self, bounds: &Rect) -> bool {
        let turn = self.world.width();
        let middle = self.world.centre().x;
        !bounds.is_empty() && (bounds.width() >= turn || bounds.west < middle - turn || bounds.east > middle + turn)
    }

    /// The same places, cut at the map's edges and brought within them.
    pub fn folded(&self, zone: &Zone, grid: Grid) -> Zone {
        let mut copies = Vec::new();
        for polygon in &zone.0 {
            let bounds = Rect::around(&polygon[0]);
            let first = ((self.world.west - bounds.east) / self.world.width()).ceil() as i32;
            let last = ((self.world.east - bounds.west) / self.world.width()).floor() as i32;
            for turns in first..=last {
                copies.extend(polygon.iter().map(|ring| self.turned(ring, f64::from(turns))));
            }
        }
        grid.fill_within(copies.iter().map(Vec::as_slice), &self.world)
    }

    /// All between a pole and a path that ends a whole turn from its start.
    pub fn cap(&self, mut path: Vec<Point>, is_north: bool, grid: Grid) -> Zone {
        // With a second lap the copies overlap, so that rounding leaves no crack between them.
        let turns = (path[path.len() - 1].x - path[0].x).signum();
        path.extend(self.turned(&path[1..], turns));
        let pole = if is_north { self.world.north } else { self.world.south };
        path.extend([Point::new(path[path.len() - 1].x, pole), Point::new(path[0].x, pole)]);
        self.folded(&grid.fill([&path[..]]), grid)
    }

    /// The globe, but for a clockwise ring that spans no more than about half a turn.
    pub fn all_but(&self, hole: &[Point], grid: Grid) -> Zone {
        let middle = Rect::around(hole).centre().x;
        let half_width = 0.6 * self.world.width();
        let band = ring_around(&Rect { west: middle - half_width, east: middle + half_width, ..self.world });
        self.folded(&grid.fill([&band[..], hole]), grid)
    }

    fn turned(&self, path: &[Point], turns: f64) -> Vec<Point> {
        path.iter().map(|vertex| Point::new(vertex.x + turns * self.world.width(), vertex.y)).collect()
    }
}
