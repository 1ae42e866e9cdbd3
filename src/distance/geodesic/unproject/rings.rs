//! The rings of one polygon in degrees: which turn each belongs on, and which side of them is inside.

use std::ops::Range;

use super::next_to;
use crate::distance::contain::passes_north_of;
use crate::distance::geodesic::ellipsoid::degree_at;
use crate::distance::geodesic::polygon::{any_odd, snapped};
use crate::distance::geodesic::turned;
use crate::distance::{Frame, segment};
use crate::geometry::{Point, Rect};

/// A place within this many metres of a redrawn edge is not trusted to be on its right side.
const CLEARANCE: f64 = 0.01;
/// Longitudes that differ by fewer degrees than this may be one meridian.
const SAME_MERIDIAN: f64 = 1e-6;

/// One ring within a path.
pub struct Ring {
    vertices: Range<usize>,
    pub bounds: Rect,
    /// How many turns east of its start it ends.
    pub winding: i32,
}

impl Ring {
    /// The ring from `start` to the end of the path. Its ends are put exactly whole turns apart.
    pub fn new(path: &mut [Point], start: usize) -> Self {
        let last = path.len() - 1;
        let winding = ((path[last].x - path[start].x) / 360.0).round() as i32;
        if winding != 0 {
            path[start].x = snapped(path[start].x);
        }
        path[last] = turned(path[start], winding);
        Self { vertices: start..path.len(), bounds: Rect::around(&path[start..]), winding }
    }

    pub fn of<'a>(&self, path: &'a [Point]) -> &'a [Point] {
        &path[self.vertices.clone()]
    }

    fn turn(&mut self, turns: i32, path: &mut [Point]) {
        if turns != 0 {
            for vertex in &mut path[self.vertices.clone()] {
                *vertex = turned(*vertex, turns);
            }
            self.bounds = self.bounds.turned(turns);
        }
    }

    /// Whether it encloses another ring that is moved by `turns`. The two may touch, so three vertices vote.
    fn encloses(&self, other: &Self, turns: i32, path: &[Point]) -> bool {
        let is_inside = |third: &usize| {
            let vertex = turned(other.of(path)[third * other.vertices.len() / 3], turns);
            self.of(path).windows(2).filter(|edge| passes_north_of(edge, vertex)).count() % 2 == 1
        };
        self.bounds.grown(SAME_MERIDIAN, SAME_MERIDIAN).contains(&other.bounds.turned(turns))
            && (0..3).filter(is_inside).count() >= 2
    }
}

/// Moves closed rings by whole turns, so that those which nest on the globe also nest as they are written.
pub fn align(rings: &mut [Ring], path: &mut [Point]) {
    let is_narrow = Rect::enclosing(rings.iter().map(|ring| &ring.bounds)).width() < 180.0;
    // With an open ring, crossings are counted over all turns.
    if rings.len() == 1 || is_narrow || rings.iter().any(|ring| ring.winding != 0) {
        return;
    }
    let mut widest_first: Vec<usize> = (0..rings.len()).collect();
    widest_first.sort_by(|&a, &b| rings[b].bounds.width().total_cmp(&rings[a].bounds.width()));
    let widest = rings[widest_first[0]].bounds;
    let cut = widest.west.min(widest.centre().x - 180.0) - SAME_MERIDIAN;
    // Each ring is first put so that it begins in the turn east of the cut. That parts it from a ring around it
    // only if that one reaches past the end of this turn.
    let mut overhanging: Vec<usize> = Vec::new();
    for index in widest_first {
        let turns = ((cut - rings[index].bounds.west) / 360.0).ceil() as i32;
        rings[index].turn(turns, path);
        let ring = &rings[index];
        let further_turns = overhanging.iter().map(|&outer| &rings[outer]).find_map(|outer| {
            let most = ((outer.bounds.east - ring.bounds.west) / 360.0) as i32;
            (1..=most).find(|&turns| outer.encloses(ring, turns, path))
        });
        match further_turns {
            Some(turns) => rings[index].turn(turns, path),
            None if ring.bounds.east > cut + 360.0 => overhanging.push(index),
            None => {}
        }
    }
}

/// Whether one pole is inside the polygon and the other outside.
pub fn part_the_poles(rings: &[Ring]) -> bool {
    rings.iter().filter(|ring| ring.winding % 2 != 0).count() % 2 == 1
}

/// A few points well inside a polygon in its own coordinates: the middle of its widest span at several heights.
pub fn inner_points(rings: &[&[Point]]) -> impl Iterator<Item = Point> {
    let bounds = rings.iter().fold(Rect::EMPTY, |all, ring| all.union(&Rect::around(ring)));
    // These are no round fractions, which vertices and seams tend to lie on.
    [0.031, 0.283, 0.523, 0.757, 0.971].into_iter().filter_map(move |fraction| {
        let y = bounds.south + fraction * bounds.height();
        let edges = rings.iter().flat_map(|ring| ring.windows(2));
        let mut crossings: Vec<f64> = edges
            .filter(|edge| (edge[0].y <= y) != (edge[1].y <= y))
            .map(|edge| edge[0].towards(edge[1], (y - edge[0].y) / (edge[1].y - edge[0].y)).x)
            .collect();
        crossings.sort_by(f64::total_cmp);
        let &[west, east] = crossings.as_chunks().0.iter().max_by(|[a, b], [c, d]| (b - a).total_cmp(&(d - c)))?;
        Some(Point::new(west + 0.487 * (east - west), y))
    })
}

/// Whether the polygon covers the north pole, so that a ray to the north from inside crosses it evenly often.
/// Rings on a globe do not say which side is inside, so places that are known to be inside vote.
pub fn is_inside_out(rings: &[Ring], path: &[Point], inner_places: impl Iterator<Item = Point>) -> bool {
    let votes = inner_places.filter_map(|place| seems_inside(rings, path, place));
    let lead: i32 = votes.map(|seems_inside| if seems_inside { -1 } else { 1 }).sum();
    // With no place clear of its edges it is tiny or thin, and can only hold a pole that it goes round.
    let bounds = Rect::enclosing(rings.iter().map(|ring| &ring.bounds));
    if lead == 0 { part_the_poles(rings) && bounds.centre().y > 0.0 } else { lead > 0 }
}

/// Whether a place is inside, supposing that the north pole is not. `None` if it is too near an edge to tell.
fn seems_inside(rings: &[Ring], path: &[Point], place: Point) -> Option<bool> {
    let scale = degree_at(place.y);
    let frame = Frame::scaled(scale.x, scale.y);
    let mut crossed_on_turns = Vec::new();
    for edge in rings.iter().flat_map(|ring| ring.of(path).windows(2)) {
        let beside = next_to(place, edge[0].towards(edge[1], 0.5));
        if segment::to_segment(beside, (edge[0], edge[1]), &frame) < CLEARANCE * CLEARANCE {
            return None;
        }
        if passes_north_of(edge, beside) {
            crossed_on_turns.push(((beside.x - place.x) / 360.0).round() as i32);
        }
    }
    let is_planar = rings.iter().all(|ring| ring.winding == 0);
    Some(if is_planar { any_odd(crossed_on_turns) } else { crossed_on_turns.len() % 2 == 1 })
}
