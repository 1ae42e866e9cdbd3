//! The area of a feature, and the area that two share.
//!
//! `geo`'s boolean operations snap to a grid that spans their input. So they are given only what lies in the window
//! that matters, moved to the origin.

use std::ops::ControlFlow;

use geo::{BooleanOps, Coord, LineString, MultiPolygon, Polygon};

use super::Ruler;
use super::edges::try_close_edges;
use crate::format::copy_as_polygons;
use crate::geometry::{BatchBuilder, Kind, Part, Point, Rect, SegmentRun, Shape};

/// The area of a feature whose parts are all rings.
pub fn own_area(shape: &Shape, ruler: &Ruler) -> f64 {
    if (shape.kind == Kind::Collection && shape.members().count() > 1) || crosses_itself(shape) {
        let Some(window) = Window::new(shape.bounds) else { return 0.0 };
        return window.area(&window.cut(shape).union(&MultiPolygon::new(Vec::new())), ruler);
    }
    if shape.kind == Kind::Rings && shape.parts.len() > 1 {
        let mut sorted = BatchBuilder::new(0);
        copy_as_polygons(shape, &mut sorted);
        return shells_less_holes(&sorted.finish().shape(0), ruler);
    }
    shells_less_holes(shape, ruler)
}

fn shells_less_holes(shape: &Shape, ruler: &Ruler) -> f64 {
    let ring = |part: usize| ruler.area(shape.part_vertices(part));
    shape.members().map(|parts| (ring(parts.start) - parts.skip(1).map(ring).sum::<f64>()).abs()).sum()
}

fn crosses_itself(shape: &Shape) -> bool {
    let crossing = try_close_edges(shape, shape, |one, other| {
        // Each pair comes in both orders, and each edge with itself and its neighbours.
        let is_wanted = one.ends.0.x <= other.ends.0.x && one.ends.0 != other.ends.0 && one.ends.1 != other.ends.0;
        if is_wanted && one.crosses(&other) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    crossing.is_break()
}

/// The area that two features share.
pub fn shared_area(a: &Shape, b: &Shape, ruler: &Ruler) -> f64 {
    let west = a.bounds.west.max(b.bounds.west);
    let south = a.bounds.south.max(b.bounds.south);
    let east = a.bounds.east.min(b.bounds.east);
    let north = a.bounds.north.min(b.bounds.north);
    let Some(window) = Window::new(Rect::new(west, south, east, north)) else { return 0.0 };
    window.area(&window.cut(a).intersection(&window.cut(b)), ruler)
}

/// A box, with coordinates of its own that run from 0 to about 1.
struct Window {
    bounds: Rect,
    /// The length of its own unit on each axis. Each is a power of two, so that scaling rounds nothing.
    scale: Point,
}

impl Window {
    /// There is none for a box with no area.
    fn new(bounds: Rect) -> Option<Self> {
        let power_of_two = |span: f64| span.log2().floor().exp2();
        let scale = Point::new(power_of_two(bounds.width()), power_of_two(bounds.height()));
        (scale.x.is_normal() && scale.y.is_normal()).then_some(Self { bounds, scale })
    }

    fn to_own(&self, point: Point) -> Coord {
        Coord { x: (point.x - self.bounds.west) / self.scale.x, y: (point.y - self.bounds.south) / self.scale.y }
    }

    /// The area of polygons that are in its own coordinates.
    fn area(&self, polygons: &MultiPolygon, ruler: &Ruler) -> f64 {
        let restored =
            |own: &Coord| Point::new(self.bounds.west + own.x * self.scale.x, self.bounds.south + own.y * self.scale.y);
        let ring = |ring: &LineString| ruler.area(&ring.coords().map(restored).collect::<Vec<_>>());
        let polygon = |polygon: &Polygon| ring(polygon.exterior()) - polygon.interiors().iter().map(ring).sum::<f64>();
        polygons.iter().map(polygon).fold(0.0, |sum, area| sum + area)
    }

    /// What a feature covers of the window, as rings to be read by the even-odd rule.
    fn cut(&self, shape: &Shape) -> MultiPolygon {
        let mut rings = Vec::new();
        self.outline(shape, &shape.whole_run(), &mut rings);
        let members = rings.chunk_by_mut(|(a, _), (b, _)| a.group == b.group).map(|member| {
            let clipped = member.iter_mut().map(|(_, ring)| self.clip(std::mem::take(ring)));
            clipped.filter(|ring| ring.len() > 2).map(|ring| Polygon::new(LineString(ring), Vec::new())).collect()
        });
        let present = members.filter(|member: &MultiPolygon| !member.0.is_empty());
        union_of(&present.collect::<Vec<_>>())
    }

    /// Appends a run's vertices to their rings. A stretch whose box misses the window gives just its ends: the chord
    /// stays in that box, so it changes nothing in the window.
    fn outline(&self, shape: &Shape, run: &SegmentRun, rings: &mut Vec<(Part, Vec<Coord>)>) {
        let is_near = run.bounds.meets(&self.bounds);
        if is_near && !run.is_leaf() {
            shape.split(run).for_each(|inner| self.outline(shape, &inner, rings));
            return;
        }
        for (part, chain) in shape.chains(shape.starts(run)) {
            let stride = if is_near { 1 } else { (chain.len() - 1).max(1) };
            let vertices = chain.iter().step_by(stride).map(|&vertex| self.to_own(vertex));
            match rings.last_mut() {
                Some((last, ring)) if *last == part => ring.extend(vertices.skip(1)),
                _ => rings.push((part, vertices.collect())),
            }
        }
    }

    /// Sutherland and Hodgman's clipping, to one side of the window after another.
    fn clip(&self, ring: Vec<Coord>) -> Vec<Coord> {
        let far = self.to_own(Point::new(self.bounds.east, self.bounds.north));
        let ring = clip_to_side(ring, |at| at.x, |at| Coord { x: 0.0, ..at });
        let ring = clip_to_side(ring, |at| at.y, |at| Coord { y: 0.0, ..at });
        let ring = clip_to_side(ring, |at| far.x - at.x, |at| Coord { x: far.x, ..at });
        let mut ring = clip_to_side(ring, |at| far.y - at.y, |at| Coord { y: far.y, ..at });
        // Only coordinates near the limits of `f64` can overflow on the way.
        ring.retain(|at| at.x.is_finite() && at.y.is_finite());
        ring
    }
}

/// Keeps the part of a ring where `depth` is not negative. `onto_side` puts a point exactly where it is 0.
fn clip_to_side(ring: Vec<Coord>, depth: impl Fn(Coord) -> f64, onto_side: impl Fn(Coord) -> Coord) -> Vec<Coord> {
    if ring.iter().all(|&vertex| depth(vertex) >= 0.0) {
        return ring;
    }
    let mut kept = Vec::with_capacity(ring.len() + 2);
    let mut from = ring[ring.len() - 1];
    for to in ring {
        if (depth(from) < 0.0) != (depth(to) < 0.0) {
            kept.push(onto_side(from + (to - from) * (depth(from) / (depth(from) - depth(to)))));
        }
        if depth(to) >= 0.0 {
            kept.push(to);
        }
        from = to;
    }
    kept
}

fn union_of(members: &[MultiPolygon]) -> MultiPolygon {
    match members {
        [] => MultiPolygon::new(Vec::new()),
        [only] => only.clone(),
        _ => {
            let (some, others) = members.split_at(members.len() / 2);
            union_of(some).union(&union_of(others))
        }
    }
}
