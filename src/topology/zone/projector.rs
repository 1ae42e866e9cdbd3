//! A zone in another CRS. Moving its vertices alone would bend its long edges away, and tear it at the map's edge.

use geo::{Distance, Euclidean};
use geo_types::{Coord, Line};

use super::Zone;
use super::grid::Grid;
use super::map::{Map, off_the_map};
use crate::crs::{Crs, Transform};
use crate::error::Result;
use crate::geometry::{Point, Rect};

/// An edge may stray by this share of the zone's distance.
const TOLERANCE: f64 = 5e-4;
/// The most times that an edge is halved.
const MAX_DEPTH: u32 = 16;

/// Brings zones to another CRS.
pub struct ZoneProjector {
    transform: Transform,
    target: Map,
}

impl ZoneProjector {
    /// `transform` leads to `target`.
    pub fn new(transform: Transform, target: &Crs) -> Result<Self> {
        Ok(Self { transform, target: Map::new(target)? })
    }

    /// `reach` is the zone's distance in its own coordinates. If that is 0, no vertices are added.
    pub fn apply(&self, zone: &Zone, reach: f64) -> Result<Zone> {
        let tolerance = if reach > 0.0 { TOLERANCE * reach } else { f64::MAX };
        let mut paths: Vec<Vec<Point>> = Vec::new();
        for ring in zone.rings() {
            let start = self.moved(ring[0])?;
            let near = paths.first().map_or(start, |first| first[0]);
            let mut path = vec![self.target.repeat.next_to(start, near)];
            for (index, &vertex) in ring.iter().enumerate() {
                self.follow([vertex, ring[(index + 1) % ring.len()]], tolerance, 0, &mut path)?;
            }
            paths.push(path);
        }
        if paths.is_empty() {
            return Ok(Zone::default());
        }
        let bounds = paths.iter().fold(Rect::EMPTY, |bounds, path| bounds.union(&Rect::around(path)));
        let grid = Grid::new(bounds.magnitude(), bounds.half_perimeter() * 1e-7);
        let is_around_pole = |path: &[Point]| self.target.repeat.turns_towards(path[0], path[path.len() - 1]) != 0.0;
        match &self.target.cylinder {
            // The rings of a wide zone can be whole turns from where they nest, so each is brought onto the map first.
            Some(cylinder) if bounds.width() > cylinder.world.width() / 2.0 => {
                let is_north = bounds.centre().y > cylinder.world.centre().y;
                let inside = |path: Vec<Point>| match is_around_pole(&path) {
                    true => cylinder.cap(path, is_north, grid),
                    false => cylinder.folded(&grid.fill([&path[..]]), grid),
                };
                let insides: Vec<Zone> = paths.into_iter().map(inside).collect();
                Ok(grid.even_odd(insides.iter().flat_map(Zone::rings)))
            }
            _ if paths.iter().any(|path| is_around_pole(path)) => Err(off_the_map()),
            _ => Ok(grid.even_odd(paths.iter().map(Vec::as_slice))),
        }
    }

    fn moved(&self, point: Point) -> Result<Point> {
        self.transform.apply(point).filter(|moved| moved.is_finite()).ok_or_else(off_the_map)
    }

    /// Extends the path, which is at the edge's start, to its end.
    fn follow(&self, [start, end]: [Point; 2], tolerance: f64, depth: u32, path: &mut Vec<Point>) -> Result<()> {
        let mut quarters = [path[path.len() - 1]; 5];
        for index in 1..quarters.len() {
            let moved = self.moved(start.towards(end, index as f64 / 4.0))?;
            quarters[index] = self.target.repeat.next_to(moved, quarters[index - 1]);
        }
        let coord = |point: Point| Coord { x: point.x, y: point.y };
        let length = |from: Point, to: Point| Euclidean.distance(coord(from), coord(to));
        let chord = Line::new(coord(quarters[0]), coord(quarters[4]));
        let stray = quarters.iter().map(|&quarter| Euclidean.distance(coord(quarter), &chord)).fold(0.0, f64::max);
        let moved_length: f64 = quarters.windows(2).map(|pair| length(pair[0], pair[1])).sum();
        // The edge's two lengths give the scale between the two CRS.
        if stray * length(start, end) <= tolerance * moved_length || depth == MAX_DEPTH {
            path.push(quarters[4]);
            return Ok(());
        }
        let middle = start.towards(end, 0.5);
        self.follow([start, middle], tolerance, depth + 1, path)?;
        self.follow([middle, end], tolerance, depth + 1, path)
    }
}
