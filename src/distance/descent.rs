//! The exact step's usual search: branch and bound over two features' run boxes, nearest first.

use std::ops::{ControlFlow, Range};

use crate::geometry::{Point, Rect, SegmentRun, Shape};

/// What a search of two features' segments looks for, and the best that it has found.
pub trait Probe {
    /// A lower bound on the distance between anything in two boxes, in the same measure as [`bound`](Self::bound).
    fn min_dist(&self, a: &Rect, b: &Rect) -> f64;

    /// Segments farther apart than this cannot improve the result. It never rises.
    fn bound(&self) -> f64;

    /// Looks at the segments of a chain from each feature. Breaks when the search is over.
    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()>;
}

/// Shows the probe every pair of chains that could improve its result.
#[inline]
pub fn search(a: &Shape, b: &Shape, probe: &mut impl Probe) -> ControlFlow<()> {
    if a.runs.is_empty() && b.runs.is_empty() {
        return scan_all(a, 0..a.vertices.len(), b, 0..b.vertices.len(), probe);
    }
    descend(a, &a.whole_run(), b, &b.whole_run(), probe)
}

/// Scans every pair of segments that start at the given vertices.
#[inline]
pub fn scan_all(
    a: &Shape,
    starts_of_a: Range<usize>,
    b: &Shape,
    starts_of_b: Range<usize>,
    probe: &mut impl Probe,
) -> ControlFlow<()> {
    for (_, chain_of_a) in a.chains(starts_of_a) {
        for (_, chain_of_b) in b.chains(starts_of_b.clone()) {
            probe.scan(chain_of_a, chain_of_b)?;
        }
    }
    ControlFlow::Continue(())
}

/// Splits the larger of two runs, and searches each of its children against the other run.
fn descend(
    a: &Shape,
    run_of_a: &SegmentRun,
    b: &Shape,
    run_of_b: &SegmentRun,
    probe: &mut impl Probe,
) -> ControlFlow<()> {
    if run_of_a.is_leaf() && run_of_b.is_leaf() {
        return scan_all(a, a.starts(run_of_a), b, b.starts(run_of_b), probe);
    }
    let splits_a = run_of_b.is_leaf()
        || (!run_of_a.is_leaf() && run_of_a.bounds.half_perimeter() >= run_of_b.bounds.half_perimeter());
    let (shape, parent, other) = if splits_a { (a, run_of_a, run_of_b) } else { (b, run_of_b, run_of_a) };

    // A child's segments lie in its box, so a child whose minDist is past the bound holds nothing better.
    // Each child is written, and counted only if it is near, which needs no branch.
    let mut children = [(0.0, *parent); SegmentRun::FAN_OUT];
    let mut near = 0;
    for child in shape.split(parent) {
        let min_dist = probe.min_dist(&child.bounds, &other.bounds);
        children[near] = (min_dist, child);
        near += usize::from(min_dist <= probe.bound());
    }
    children[..near].sort_unstable_by(|one, other| one.0.total_cmp(&other.0));

    for (min_dist, child) in &children[..near] {
        // The nearer children may have lowered the bound, and those after this one are farther still.
        if *min_dist > probe.bound() {
            break;
        }
        let (run_of_a, run_of_b) = if splits_a { (child, run_of_b) } else { (run_of_a, child) };
        descend(a, run_of_a, b, run_of_b, probe)?;
    }
    ControlFlow::Continue(())
}
