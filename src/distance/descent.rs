//! Searching two features' run boxes together, nearest first.

use std::ops::{ControlFlow, Range};

use crate::geometry::{Point, Rect, Run, Shape};

/// What a search looks for.
pub trait Probe {
    /// A lower bound on the distance between anything in two boxes.
    fn gap(&self, a: &Rect, b: &Rect) -> f64;

    /// Boxes with a larger gap than this are of no more interest.
    fn bound(&self) -> f64;

    /// Looks at the segments of a chain from each feature. Breaks when the search is over.
    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()>;
}

/// Scans every pair of segments that start at the given vertices.
#[inline]
pub fn scan_all(
    a: &Shape,
    of_a: Range<usize>,
    b: &Shape,
    of_b: Range<usize>,
    probe: &mut impl Probe,
) -> ControlFlow<()> {
    for (_, one) in a.chains(of_a) {
        for (_, other) in b.chains(of_b.clone()) {
            probe.scan(one, other)?;
        }
    }
    ControlFlow::Continue(())
}

#[inline]
pub fn search(a: &Shape, b: &Shape, probe: &mut impl Probe) -> ControlFlow<()> {
    if a.runs.is_empty() && b.runs.is_empty() {
        return scan_all(a, 0..a.vertices.len(), b, 0..b.vertices.len(), probe);
    }
    descend(a, &a.whole_run(), b, &b.whole_run(), probe)
}

fn descend(a: &Shape, of_a: &Run, b: &Shape, of_b: &Run, probe: &mut impl Probe) -> ControlFlow<()> {
    if of_a.is_leaf() && of_b.is_leaf() {
        return scan_all(a, a.starts(of_a), b, b.starts(of_b), probe);
    }
    let split_a = of_b.is_leaf() || !of_a.is_leaf() && of_a.bounds.girth() >= of_b.bounds.girth();
    let (shape, run, other) = if split_a { (a, of_a, of_b) } else { (b, of_b, of_a) };
    let (mut children, mut len) = ([(0.0, *run); Run::FAN_OUT], 0);
    for child in shape.split(run) {
        children[len] = (probe.gap(&child.bounds, &other.bounds), child);
        len += usize::from(children[len].0 <= probe.bound());
    }
    children[..len].sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
    for (gap, child) in &children[..len] {
        if *gap > probe.bound() {
            break;
        }
        let (of_a, of_b) = if split_a { (child, of_b) } else { (of_a, child) };
        descend(a, of_a, b, of_b, probe)?;
    }
    ControlFlow::Continue(())
}
