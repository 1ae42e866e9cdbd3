//! Zones: the polygon of all that is within a distance of a feature.
//!
//! A zone is drawn in its layer's own coordinates, where the feature's edges are straight. Each line and ring is cut
//! into stretches. A stretch is buffered in a [`plane`] where one fits, and otherwise on a [`sphere`]. The zone is the
//! union of those pieces and of the feature's own area.
//!
//! A zone may be off by 0.5% of the distance. Each step's tolerance is a share of the distance too. They add up to
//! less than that in a plane, and on the sphere.

mod grid;
mod map;
mod plane;
mod projector;
mod sphere;
#[cfg(test)]
mod tests;

pub use projector::ZoneProjector;

use self::grid::Grid;
use self::map::Map;
use self::plane::Plane;
use crate::crs::Crs;
use crate::distance::HALF_WAY_ROUND;
use crate::error::{Error, Result};
use crate::geometry::{BatchBuilder, Kind, Point, Rect, Role, Shape};

/// The most vertices that are buffered at once. The work can grow with the square of their number.
const MOST_VERTICES: usize = 128;
/// The most times that a path is halved. Only one that jumps at a seam of its map needs more.
const MAX_DEPTH: u32 = 80;
/// A feature may be this many times as large as the distance, which bounds the number of its stretches.
const MOST_DISTANCES_ACROSS: f64 = 1e9;
/// A coordinate may be this many times the distance, which leaves it enough digits to draw the zone.
const MOST_DISTANCES_OUT: f64 = 1e12;

/// A ring, whose first vertex is not repeated. What it bounds is on its left.
type Ring = Vec<Point>;

/// Polygons that do not overlap, each as its shell and then its holes.
#[derive(Default)]
pub struct Zone(Vec<Vec<Ring>>);

impl Zone {
    fn of_ring(ring: Ring) -> Self {
        Self(vec![vec![ring]])
    }

    fn rings(&self) -> impl Iterator<Item = &[Point]> {
        self.0.iter().flatten().map(Vec::as_slice)
    }

    fn bounds(&self) -> Rect {
        self.rings().fold(Rect::EMPTY, |bounds, ring| bounds.union(&Rect::around(ring)))
    }

    /// Adds it as one feature.
    pub fn add_to(&self, out: &mut BatchBuilder) {
        for polygon in &self.0 {
            for (index, ring) in polygon.iter().enumerate() {
                out.path(if index == 0 { Role::Shell } else { Role::Hole }, ring);
            }
        }
        out.end_feature(if self.0.len() > 1 { Kind::MultiPolygon } else { Kind::Polygon });
    }
}

/// How the zones of one layer are measured.
pub struct ZoneMetric {
    /// The length of a coordinate unit; for an angle, the most that it can be.
    unit: f64,
    /// Where the coordinates are on the globe, if distances are geodesic.
    map: Option<Map>,
}

impl ZoneMetric {
    /// Straight lines, where a coordinate unit has this length.
    pub fn planar(unit: f64) -> Self {
        Self { unit, map: None }
    }

    /// Metres on WGS 84, for coordinates in this CRS.
    pub fn geodesic(crs: &Crs) -> Result<Self> {
        let map = Map::new(crs)?;
        Ok(Self { unit: map.unit, map: Some(map) })
    }

    /// A distance in coordinate units. It is only rough on the globe.
    pub fn in_coordinates(&self, distance: f64) -> f64 {
        distance / self.unit
    }

    /// All that is within `distance` of a shape, or with `boundary`, of its points, lines and rings.
    pub fn zone(&self, shape: &Shape, distance: f64, boundary: bool) -> Result<Zone> {
        if shape.is_empty() {
            return Ok(Zone::default());
        }
        // Any distance past half-way round covers the globe.
        let distance = if self.map.is_some() { distance.min(1.01 * HALF_WAY_ROUND) } else { distance };
        let reach = self.in_coordinates(distance);
        check_size(&shape.bounds, reach)?;
        let grid = Grid::new(shape.bounds.magnitude() + reach, reach);
        let stretches = Stretches { metric: self, distance, grid };

        let mut pieces = Vec::new();
        for member in shape.members() {
            let paths = member.clone().map(|part| shape.part_vertices(part));
            if shape.parts[member.start].is_ring() && !boundary {
                pieces.push(grid.even_odd(paths.clone()));
            }
            if distance > 0.0 {
                for path in paths {
                    pieces.push(stretches.cover(path, 0)?);
                }
            }
        }
        let zone = grid.union_of_many(pieces);
        Ok(match self.map.as_ref().and_then(|map| map.cylinder.as_ref()) {
            Some(cylinder) if distance > 0.0 && cylinder.overflows(&zone.bounds()) => cylinder.folded(&zone, grid),
            _ => zone,
        })
    }
}

fn check_size(bounds: &Rect, reach: f64) -> Result<()> {
    if bounds.magnitude() + reach > 1e150 {
        return Err(Error::data("its zone would have coordinates beyond 1e150"));
    }
    let least = (bounds.half_perimeter() / MOST_DISTANCES_ACROSS).max(bounds.magnitude() / MOST_DISTANCES_OUT);
    if reach > 0.0 && reach < least.max(1e-150) {
        return Err(Error::data("the distance is too small beside its size or its coordinates to draw a zone"));
    }
    Ok(())
}

/// Cuts one feature's paths until each stretch can be buffered.
struct Stretches<'a> {
    metric: &'a ZoneMetric,
    distance: f64,
    grid: Grid,
}

impl Stretches<'_> {
    /// The zone of a point, a line or a ring's outline. `depth` counts the halvings that led to it.
    fn cover(&self, path: &[Point], depth: u32) -> Result<Zone> {
        let bounds = Rect::around(path);
        let plane = match &self.metric.map {
            Some(map) => Plane::on_map(map, &bounds, self.distance),
            None => Some(Plane::scaled(self.metric.unit, &bounds, self.distance)),
        };
        if let Some(plane) = &plane
            && path.len() <= MOST_VERTICES
            && plane.has_room_for(&bounds)
        {
            return Ok(plane.buffer(path, self.grid));
        }
        // Where a plane fits well around the start, halving leads to stretches that have one.
        if let Some(map) = &self.metric.map
            && plane.is_none()
            && (bounds.is_point() || Plane::on_map(map, &Rect::at(path[0]), 2.0 * self.distance).is_none())
            && let Some(zone) = sphere::buffer(map, path, self.distance, self.grid)?
        {
            return Ok(zone);
        }
        if depth == MAX_DEPTH {
            return Err(map::off_the_map());
        }
        let with_middle;
        let path = match *path {
            [start, end] => {
                with_middle = [start, start.towards(end, 0.5), end];
                &with_middle[..]
            }
            _ => path,
        };
        let middle = path.len() / 2;
        let halves = [self.cover(&path[..=middle], depth + 1)?, self.cover(&path[middle..], depth + 1)?];
        Ok(self.grid.union(&halves))
    }
}
