//! The frontier algorithm of Chan's "Evaluation of Buffer Queries in Spatial Databases".
//!
//! A frontier is the stretch of a chain that faces the other feature, between two vertices that
//! touch the chain's box. The paper proves that the nearest points lie on the frontiers, but only
//! for simple chains. Here the frontiers are scanned first, which nearly always finds the answer,
//! and any other segment is skipped only when its box is farther from the other feature's box than
//! the best distance so far. Nothing skipped can be nearer, whatever the geometry.

use std::ops::{ControlFlow, Range};

use super::descent::{self, Probe};
use crate::geometry::{Point, Rect, Shape};

pub fn search(a: &Shape, b: &Shape, probe: &mut impl Probe) -> ControlFlow<()> {
    // Where the boxes meet, nothing faces anything.
    if a.bounds.meets(&b.bounds) {
        return descent::search(a, b, probe);
    }
    let ([front_a, rest_a], [front_b, rest_b]) = (divide(a, &b.bounds), divide(b, &a.bounds));
    for (of_a, of_b) in [(&front_a, &front_b), (&front_a, &rest_b), (&rest_a, &front_b), (&rest_a, &rest_b)] {
        for one in of_a {
            scan_near(one, &b.bounds, probe, |probe, one| {
                let bounds = Rect::around(one);
                of_b.iter()
                    .try_for_each(|other| scan_near(other, &bounds, probe, |probe, other| probe.scan(one, other)))
            })?;
        }
    }
    ControlFlow::Continue(())
}

/// Visits the stretches of `chain` whose segments could still beat the probe's bound.
fn scan_near<P: Probe>(
    chain: &[Point],
    other: &Rect,
    probe: &mut P,
    mut visit: impl FnMut(&mut P, &[Point]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    // Short stretches let the bound tighten before the next is judged.
    const LONGEST: usize = 7;
    let (last, mut start) = (chain.len() - 1, 0);
    while start < last.max(1) {
        let near = |&n: &usize| probe.gap(&Rect::spanning(chain[n], chain[last.min(n + 1)]), other) <= probe.bound();
        let len = (start..last.max(1)).take(LONGEST).take_while(near).count();
        if len > 0 {
            visit(probe, &chain[start..=last.min(start + len)])?;
        }
        start += len.max(1);
    }
    ControlFlow::Continue(())
}

/// The chains that make up a shape's frontier towards `other`, and those that make up the rest.
fn divide<'a>(shape: &Shape<'a>, other: &Rect) -> [Vec<&'a [Point]>; 2] {
    let side = |low: f64, high: f64, other_low: f64, other_high: f64| {
        f64::from(i8::from(other_low > high) - i8::from(other_high < low))
    };
    let own = &shape.bounds;
    let facing =
        (side(own.west, own.east, other.west, other.east), side(own.south, own.north, other.south, other.north));
    let mut chains = [Vec::new(), Vec::new()];
    for (part, chain) in shape.chains(0..shape.vertices.len()) {
        let between = touching(chain, facing);
        let stretches = [0..between.start, between.clone(), between.end..chain.len() - 1];
        // A ring has two ways from one touching vertex to the other, and may wind either way.
        let around_the_end = part.is_ring() && {
            let forward = |points: &[Point]| {
                points.iter().map(|p| p.x * facing.0 + p.y * facing.1).sum::<f64>() / points.len() as f64
            };
            forward(&chain[between.start..=between.end]) < forward(chain)
        };
        for (n, stretch) in stretches.into_iter().enumerate() {
            if !stretch.is_empty() || chain.len() == 1 && n == 1 {
                chains[usize::from((n == 1) == around_the_end)].push(&chain[stretch.start..=stretch.end]);
            }
        }
    }
    chains
}

/// The two touching vertices that bound the frontier, the earlier first.
fn touching(chain: &[Point], (x, y): (f64, f64)) -> Range<usize> {
    let extreme = |edge: (f64, f64)| {
        let rank = |point: &Point| (point.x * edge.0 + point.y * edge.1, point.x * x + point.y * y);
        (1..chain.len()).fold(0, |best, n| if rank(&chain[n]) > rank(&chain[best]) { n } else { best })
    };
    // Towards a corner, the two edges that meet there; towards a side, the two that flank it.
    let edges = if x != 0.0 && y != 0.0 { [(x, 0.0), (0.0, y)] } else { [(y, x), (-y, -x)] };
    let [one, other] = edges.map(extreme);
    one.min(other)..one.max(other)
}
