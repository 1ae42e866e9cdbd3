//! The paper's frontier algorithm.
//!
//! A frontier is the stretch of a chain that faces the other feature, between two vertices that
//! touch the chain's box. The paper proves that the nearest points lie on the frontiers, but only
//! for simple chains. Here the frontiers are scanned first, which nearly always finds the answer,
//! and any other segment is skipped only when its box is farther from the other feature's box than
//! the best distance so far. Nothing skipped can be nearer, whatever the geometry.

use std::ops::{ControlFlow, Range};

use super::descent::{self, Probe};
use crate::geometry::{Point, Rect, Shape};

/// The most segments scanned at once. Short stretches let the bound tighten before the next is judged.
const LONGEST_STRETCH: usize = 7;

/// Shows the probe every pair of chains that could improve its result, the frontiers first.
pub fn search(a: &Shape, b: &Shape, probe: &mut impl Probe) -> ControlFlow<()> {
    // Where the boxes meet, nothing faces anything.
    if a.bounds.meets(&b.bounds) {
        return descent::search(a, b, probe);
    }
    let of_a = DividedShape::new(a, &b.bounds);
    let of_b = DividedShape::new(b, &a.bounds);
    scan_chains(&of_a.frontier, &of_b.frontier, &b.bounds, probe)?;
    scan_chains(&of_a.frontier, &of_b.rest, &b.bounds, probe)?;
    scan_chains(&of_a.rest, &of_b.frontier, &b.bounds, probe)?;
    scan_chains(&of_a.rest, &of_b.rest, &b.bounds, probe)
}

/// Scans each stretch of `of_a` that is near the other feature against the stretches of `of_b` near it.
fn scan_chains(of_a: &[&[Point]], of_b: &[&[Point]], bounds_of_b: &Rect, probe: &mut impl Probe) -> ControlFlow<()> {
    for chain_of_a in of_a {
        each_near_stretch(chain_of_a, bounds_of_b, probe, |probe, one| {
            let bounds = Rect::around(one);
            for chain_of_b in of_b {
                each_near_stretch(chain_of_b, &bounds, probe, |probe, other| probe.scan(one, other))?;
            }
            ControlFlow::Continue(())
        })?;
    }
    ControlFlow::Continue(())
}

/// Visits the stretches of `chain` whose segments are near enough to `other` to beat the probe's bound.
fn each_near_stretch<P: Probe>(
    chain: &[Point],
    other: &Rect,
    probe: &mut P,
    mut visit: impl FnMut(&mut P, &[Point]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let last = chain.len() - 1;
    // A lone vertex counts as one segment of no length.
    let segments = last.max(1);
    let mut start = 0;
    while start < segments {
        let is_near = |&segment: &usize| {
            let bounds = Rect::spanning(chain[segment], chain[last.min(segment + 1)]);
            probe.min_dist(&bounds, other) <= probe.bound()
        };
        let len = (start..segments).take(LONGEST_STRETCH).take_while(is_near).count();
        if len > 0 {
            visit(probe, &chain[start..=last.min(start + len)])?;
        }
        start += len.max(1);
    }
    ControlFlow::Continue(())
}

/// A shape's chains, cut at the ends of their frontiers. Each segment is in one of the two lists.
struct DividedShape<'a> {
    frontier: Vec<&'a [Point]>,
    rest: Vec<&'a [Point]>,
}

impl<'a> DividedShape<'a> {
    /// The frontier is the one that faces `other`.
    fn new(shape: &Shape<'a>, other: &Rect) -> Self {
        let facing = Direction::between(&shape.bounds, other);
        let mut divided = Self { frontier: Vec::new(), rest: Vec::new() };
        for (part, chain) in shape.chains(0..shape.vertices.len()) {
            let Range { start, end } = touching_vertices(chain, facing);
            let head = &chain[..=start];
            let middle = &chain[start..=end];
            let tail = &chain[end..];
            // A ring has two ways from one touching vertex to the other, and may wind either way.
            let middle_faces_away = part.is_ring() && facing.mean_advance(middle) < facing.mean_advance(chain);
            let (of_middle, of_ends) = if middle_faces_away {
                (&mut divided.rest, &mut divided.frontier)
            } else {
                (&mut divided.frontier, &mut divided.rest)
            };
            if middle.len() > 1 || chain.len() == 1 {
                of_middle.push(middle);
            }
            for stretch in [head, tail] {
                if stretch.len() > 1 {
                    of_ends.push(stretch);
                }
            }
        }
        divided
    }
}

/// One of the eight points of the compass, which are the paper's quadrants. Each part is -1, 0 or 1.
#[derive(Clone, Copy)]
struct Direction {
    x: f64,
    y: f64,
}

impl Direction {
    /// Where `other` lies, seen from `own`.
    fn between(own: &Rect, other: &Rect) -> Self {
        let sign = |is_after: bool, is_before: bool| f64::from(i8::from(is_after) - i8::from(is_before));
        Self {
            x: sign(other.west > own.east, other.east < own.west),
            y: sign(other.south > own.north, other.north < own.south),
        }
    }

    /// How far a point lies in this direction.
    fn advance(self, point: Point) -> f64 {
        point.x * self.x + point.y * self.y
    }

    fn mean_advance(self, points: &[Point]) -> f64 {
        points.iter().map(|&point| self.advance(point)).sum::<f64>() / points.len() as f64
    }
}

/// The two touching vertices that bound the frontier, the earlier first.
fn touching_vertices(chain: &[Point], facing: Direction) -> Range<usize> {
    let Direction { x, y } = facing;
    // Towards a corner of the box, the two sides that meet there; towards a side, the two that flank it.
    let sides = if x != 0.0 && y != 0.0 {
        [Direction { x, y: 0.0 }, Direction { x: 0.0, y }]
    } else {
        [Direction { x: y, y: x }, Direction { x: -y, y: -x }]
    };
    let [one, other] = sides.map(|side| touching_vertex(chain, side, facing));
    one.min(other)..one.max(other)
}

/// Of the vertices on one side of the chain's box, the one that lies farthest towards the other feature.
fn touching_vertex(chain: &[Point], side: Direction, facing: Direction) -> usize {
    let rank = |vertex: usize| (side.advance(chain[vertex]), facing.advance(chain[vertex]));
    (1..chain.len()).fold(0, |best, vertex| if rank(vertex) > rank(best) { vertex } else { best })
}
