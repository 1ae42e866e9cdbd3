//! Features from any CRS as longitude and latitude, with edges and insides that stay where they were.
//!
//! Longitudes run on past 180 instead of jumping. A ring around a pole therefore ends a whole turn from its
//! start, and is left open. [`super::polygon`] says what is inside such rings.

mod redraw;
mod rings;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::redraw::{Redrawer, is_short};
use self::rings::Ring;
use super::ellipsoid::wrapped;
use super::polygon::snapped;
use crate::crs::Transform;
use crate::geometry::{BatchBuilder, Kind, Point, Rect, Role, Shape};

/// A polygon that spans fewer metres than this in its own CRS cannot hold both poles.
const BIG_POLYGON: f64 = 5e6;

/// Brings features to degrees, one after another.
pub struct Unprojector<'a> {
    redrawer: Redrawer<'a>,
    /// Whether polygons count as areas, and not as outlines.
    areas: bool,
    /// Whether a feature that is one point repays a tile.
    tiles_points: bool,
    /// The line or the rings in hand, in degrees.
    path: Vec<Point>,
    /// The rings in `path`.
    rings: Vec<Ring>,
}

impl<'a> Unprojector<'a> {
    pub fn new(to_degrees: &'a Transform, areas: bool) -> Self {
        let tiles_points = to_degrees.is_regional();
        Self { redrawer: Redrawer::new(to_degrees), areas, tiles_points, path: Vec::new(), rings: Vec::new() }
    }

    /// Adds one feature, or returns a point of it that has no place on the globe.
    #[inline]
    pub fn add(&mut self, shape: &Shape, out: &mut BatchBuilder) -> Result<(), Point> {
        let to_degrees = &mut self.redrawer.to_degrees;
        if let (Kind::Point, &[point]) = (shape.kind, shape.vertices) {
            let place = if self.tiles_points { to_degrees.apply(point) } else { to_degrees.exact.apply(point) };
            out.point(place.ok_or(point)?);
            return Ok(());
        }
        // No tile with a polynomial holds a pole or a jump in longitude, so only long edges could need more care.
        if let Some(polynomial) = to_degrees.polynomial_over(&shape.bounds) {
            let is_short = |rect: &Rect| is_short(rect, polynomial.bend);
            if is_short(&shape.bounds)
                || shape.vertices.windows(2).all(|edge| is_short(&Rect::spanning(edge[0], edge[1])))
            {
                out.moved_feature(shape, |vertex| polynomial.apply(vertex));
                return Ok(());
            }
        }
        self.add_redrawn(shape, out)
    }

    fn add_redrawn(&mut self, shape: &Shape, out: &mut BatchBuilder) -> Result<(), Point> {
        // Every part starts within half a turn of the first, which keeps the feature's box small.
        let mut first_start = None;
        for member in shape.members() {
            self.path.clear();
            self.rings.clear();
            for part in member.clone() {
                let start = self.path.len();
                self.redrawer.add_path(shape.part_vertices(part), first_start, &mut self.path)?;
                first_start = first_start.or(self.path.first().copied());
                if shape.parts[part].is_ring() && start < self.path.len() {
                    self.rings.push(Ring::new(&mut self.path, start));
                }
            }
            if self.rings.is_empty() {
                out.path(shape.role(member.start), &self.path);
            } else {
                self.add_polygon(shape, member, out);
            }
        }
        out.end_feature(shape.kind);
        Ok(())
    }

    /// Adds the rings in hand, which are these `parts` of `shape`.
    fn add_polygon(&mut self, shape: &Shape, parts: Range<usize>, out: &mut BatchBuilder) {
        rings::align(&mut self.rings, &mut self.path);
        for (index, ring) in self.rings.iter().enumerate() {
            let role = if index == 0 { Role::Shell } else { Role::Hole };
            if ring.winding == 0 {
                out.path(role, ring.of(&self.path));
            } else {
                out.open_ring(role, ring.of(&self.path));
            }
        }
        let size = shape.bounds.width().max(shape.bounds.height()) * self.redrawer.to_degrees.exact.source_unit();
        if self.areas && (size > BIG_POLYGON || self.rings.iter().any(|ring| ring.winding != 0)) {
            self.add_poles(shape, parts, out);
        }
    }

    /// Adds the poles that the polygon in hand covers. That also stretches the feature's box over its whole area,
    /// which every prune relies on.
    fn add_poles(&self, shape: &Shape, parts: Range<usize>, out: &mut BatchBuilder) {
        let own_rings: Vec<_> = parts.map(|part| shape.part_vertices(part)).collect();
        let to_degrees = self.redrawer.to_degrees.exact;
        let inner_places = rings::inner_points(&own_rings).filter_map(|point| to_degrees.apply(point));
        let has_north_pole = rings::is_inside_out(&self.rings, &self.path, inner_places);
        let west = snapped(self.rings[0].bounds.west);
        if has_north_pole {
            out.open_ring(Role::Hole, &[Point::new(west, 90.0), Point::new(west + 360.0, 90.0)]);
        }
        if has_north_pole != rings::part_the_poles(&self.rings) {
            out.path(Role::Point, &[Point::new(west, -90.0)]);
        }
    }
}

/// The same place, written within half a turn of `other`.
#[inline]
fn next_to(place: Point, other: Point) -> Point {
    let apart = place.x - other.x;
    if apart.abs() <= 180.0 { place } else { Point::new(place.x + (wrapped(apart) - apart).round(), place.y) }
}
