//! The zone of a stretch that no plane fits, because the distance is long or a pole is near.
//!
//! The ellipsoid is a sphere that is squashed along its axis by the flattening. So on a sphere of the size between, with
//! reduced latitudes, every length is within half the flattening of the true one, which is 0.17%.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use geo::Winding;
use geo_types::LineString;
use libm::{atan2, hypot, sincos};

use super::Zone;
use super::grid::Grid;
use super::map::{Map, off_the_map, ring_around};
use crate::error::Result;
use crate::geometry::Point;

/// The polar radius over the equatorial one.
const SQUASH: f64 = 1.0 - 1.0 / 298.257_223_563;
const RADIUS: f64 = 6_378_137.0 * (1.0 + SQUASH) / 2.0;
/// A stretch that keeps within this share of the distance from an arc is taken for that arc.
const ARC_TOLERANCE: f64 = 7e-4;
/// At its samples, an edge of the zone is within this share of the distance from the true outline.
const EDGE_TOLERANCE: f64 = 1e-3;
/// Where an edge is sampled. Unlike the middle, these also show one that bends both ways.
const SAMPLES: [f64; 2] = [0.25, 0.75];
/// The longest arc, in radii.
const LONGEST_ARC: f64 = 0.2;
/// The fewest edges in half a circle.
const END_EDGES: u32 = 32;
/// The most times that an edge is halved. Only one across a seam of the map needs more.
const MAX_DEPTH: u32 = 40;

/// A place on the unit sphere, or a direction.
type Vector = [f64; 3];

/// The zone of a path, if that is nearly an arc of a great circle.
pub fn buffer(map: &Map, path: &[Point], distance: f64, grid: Grid) -> Result<Option<Zone>> {
    let angle = distance / RADIUS;
    let start = on_sphere(map, path[0])?;
    let end = on_sphere(map, path[path.len() - 1])?;
    if !follows_arc(map, path, [start, end], ARC_TOLERANCE * angle)? {
        return Ok(None);
    }
    if angle >= PI {
        let cylinder = map.cylinder.as_ref().ok_or_else(off_the_map)?;
        return Ok(Some(grid.fill([&ring_around(&cylinder.world)[..]])));
    }
    let around = |ends: [Vector; 2]| Outline::new(map, ends, angle).inside(path[0], grid);
    if angle < FRAC_PI_2 || start == end {
        return around([start, end]).map(Some);
    }
    // From a quarter of the way round, a place that is out of reach of both ends is so of the whole arc.
    Ok(Some(grid.union(&[around([start, start])?, around([end, end])?])))
}

fn follows_arc(map: &Map, path: &[Point], [start, end]: [Vector; 2], tolerance: f64) -> Result<bool> {
    let chord = difference(end, start);
    if length(chord) > LONGEST_ARC {
        return Ok(false);
    }
    for edge in path.windows(2) {
        for t in [SAMPLES[0], SAMPLES[1], 1.0] {
            let place = on_sphere(map, edge[0].towards(edge[1], t))?;
            let along = dot(difference(place, start), chord) / dot(chord, chord).max(f64::MIN_POSITIVE);
            let foot = normalised(sum(1.0, start, along.clamp(0.0, 1.0), chord));
            if length(difference(place, foot)) > tolerance {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The curve at one distance around an arc. It runs anticlockwise in four legs: the right side, around the end, the left
/// side, and around the start.
struct Outline<'a> {
    map: &'a Map,
    ends: [Vector; 2],
    /// At right angles to the arc, all along it.
    left: Vector,
    /// The distance, in radians.
    angle: f64,
}

impl<'a> Outline<'a> {
    fn new(map: &'a Map, [start, end]: [Vector; 2], angle: f64) -> Self {
        let mut ahead = difference(end, start);
        // An arc too short to have a direction is a point, for which any will do.
        if length(ahead) < 1e-13 {
            ahead = if start[2].abs() < 0.9 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] };
        }
        Self { map, ends: [start, end], left: normalised(cross(start, ahead)), angle }
    }

    /// The place that is so many legs along it, from 0 to 4.
    fn place_at(&self, legs: f64) -> Vector {
        let done = |leg: f64| (legs - leg).clamp(0.0, 1.0);
        let along = done(0.0) - done(2.0);
        let centre = normalised(sum(1.0 - along, self.ends[0], along, self.ends[1]));
        let (ahead, right) = sincos(PI * (done(1.0) + done(3.0)));
        let outwards = sum(ahead, cross(self.left, centre), -right, self.left);
        let (sin, cos) = sincos(self.angle);
        sum(cos, centre, sin, outwards)
    }

    /// What it encloses, drawn within half a turn of `near`.
    fn inside(&self, near: Point, grid: Grid) -> Result<Zone> {
        let mut path = vec![self.point_at(0.0, near)?];
        let side_edges = u32::from(self.ends[0] != self.ends[1]);
        for (leg, edges) in [(0.0, side_edges), (1.0, END_EDGES), (2.0, side_edges), (3.0, END_EDGES)] {
            let legs_at = |edge: u32| leg + f64::from(edge) / f64::from(edges);
            for edge in 0..edges {
                self.follow(legs_at(edge)..legs_at(edge + 1), 0, &mut path)?;
            }
        }
        let cylinder = || self.map.cylinder.as_ref().ok_or_else(off_the_map);
        // The inside is on the left. That is to the north on the way east, and outside a clockwise ring.
        let turns = self.map.repeat.turns_towards(path[0], path[path.len() - 1]);
        if turns != 0.0 {
            return Ok(cylinder()?.cap(path, turns > 0.0, grid));
        }
        path.pop();
        let mut ring: LineString = path.iter().map(|vertex| (vertex.x, vertex.y)).collect();
        ring.close();
        // Only a large zone can hold both poles.
        if self.angle > 1.0 && ring.is_cw() {
            return Ok(cylinder()?.all_but(&path, grid));
        }
        Ok(grid.fill([&path[..]]))
    }

    /// Extends the path over these legs, with edges that are straight on the map.
    fn follow(&self, legs: Range<f64>, depth: u32, path: &mut Vec<Point>) -> Result<()> {
        let legs_at = |t: f64| legs.start + t * (legs.end - legs.start);
        let start = path[path.len() - 1];
        let end = self.point_at(legs.end, start)?;
        let mut error: f64 = 0.0;
        for t in SAMPLES {
            let wanted = on_sphere(self.map, self.point_at(legs_at(t), start)?)?;
            let drawn = on_sphere(self.map, start.towards(end, t));
            error = error.max(drawn.map_or(f64::INFINITY, |drawn| length(difference(drawn, wanted))));
        }
        if error <= EDGE_TOLERANCE * self.angle {
            path.push(end);
            return Ok(());
        }
        if depth == MAX_DEPTH {
            return Err(off_the_map());
        }
        self.follow(legs.start..legs_at(0.5), depth + 1, path)?;
        self.follow(legs_at(0.5)..legs.end, depth + 1, path)
    }

    fn point_at(&self, legs: f64, near: Point) -> Result<Point> {
        let [x, y, z] = self.place_at(legs);
        let place = Point::new(atan2(y, x).to_degrees(), atan2(z, SQUASH * hypot(x, y)).to_degrees());
        self.map.coordinates(place, near)
    }
}

fn on_sphere(map: &Map, point: Point) -> Result<Vector> {
    let place = map.degrees(point)?;
    let (longitude_sin, longitude_cos) = sincos(place.x.to_radians());
    let (sin, cos) = sincos(place.y.to_radians());
    Ok(normalised([cos * longitude_cos, cos * longitude_sin, SQUASH * sin]))
}

/// The sum of two vectors, each times the weight before it.
fn sum(a_weight: f64, a: Vector, b_weight: f64, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| a_weight * a[axis] + b_weight * b[axis])
}

fn difference(a: Vector, b: Vector) -> Vector {
    sum(1.0, a, -1.0, b)
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

fn normalised(vector: Vector) -> Vector {
    let length = length(vector);
    vector.map(|part| part / length)
}
