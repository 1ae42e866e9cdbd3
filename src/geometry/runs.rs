//! Boxes over runs of consecutive segments, stacked into levels.
//!
//! Neighbouring segments lie near each other, so these make a good tree with no sorting.

use std::ops::{ControlFlow, Range};

use super::{Point, Rect, Shape};

/// Segments under one box of the finest level.
const RUN: usize = 16;
/// Boxes under one box of the level above.
const FAN_OUT: usize = 4;
/// A shape with no more vertices than this is scanned whole.
const SMALL: usize = 2 * RUN;

/// How many boxes a shape with this many vertices has.
#[inline]
pub fn count(vertices: usize) -> usize {
    if vertices <= SMALL {
        return 0;
    }
    let mut boxes_in_level = vertices.div_ceil(RUN);
    let mut total = 0;
    // A level of one box is not stored: that is the shape's own box.
    while boxes_in_level > 1 {
        total += boxes_in_level;
        boxes_in_level = boxes_in_level.div_ceil(FAN_OUT);
    }
    total
}

/// Appends a shape's boxes to `runs`, and returns the box of the whole.
#[inline]
pub fn build(vertices: &[Point], runs: &mut Vec<Rect>) -> Rect {
    if vertices.len() <= SMALL {
        return Rect::around(vertices);
    }
    let mut level_start = runs.len();
    // A run's last segment ends at the first vertex of the next run.
    let leaf_box = |start: usize| Rect::around(&vertices[start..vertices.len().min(start + RUN + 1)]);
    runs.extend((0..vertices.len()).step_by(RUN).map(leaf_box));
    while runs.len() - level_start > FAN_OUT {
        let level_end = runs.len();
        for first in (level_start..level_end).step_by(FAN_OUT) {
            runs.push(Rect::enclosing(&runs[first..level_end.min(first + FAN_OUT)]));
        }
        level_start = level_end;
    }
    Rect::enclosing(&runs[level_start..])
}

/// A stretch of one shape's segments, and their box.
#[derive(Clone, Copy)]
pub struct SegmentRun {
    pub bounds: Rect,
    /// The vertex at which its first segment starts.
    first: usize,
    /// Segments that a run of this level spans, the last run's overhang included.
    span: usize,
    /// Where this run's level starts in the shape's boxes, which is where the level below ends.
    level: usize,
}

impl SegmentRun {
    /// The most runs that [`Shape::split`] gives.
    pub const FAN_OUT: usize = FAN_OUT;

    #[inline]
    pub fn is_leaf(&self) -> bool {
        self.level == 0
    }
}

impl Shape<'_> {
    /// The run of all the shape's segments: the root of its tree.
    #[inline]
    pub fn whole_run(&self) -> SegmentRun {
        let mut span = if self.runs.is_empty() { SMALL } else { RUN };
        while span < self.vertices.len() {
            span *= FAN_OUT;
        }
        SegmentRun { bounds: self.bounds, first: 0, span, level: self.runs.len() }
    }

    /// The smallest run that holds all the segments that start at these vertices.
    #[inline]
    pub fn run_around(&self, starts: &Range<usize>) -> SegmentRun {
        let mut shift = RUN.trailing_zeros();
        let mut level = 0;
        while level < self.runs.len() {
            let index = starts.start >> shift;
            if index == (starts.end - 1) >> shift {
                return SegmentRun { bounds: self.runs[level + index], first: index << shift, span: 1 << shift, level };
            }
            level += ((self.vertices.len() - 1) >> shift) + 1;
            shift += FAN_OUT.trailing_zeros();
        }
        self.whole_run()
    }

    /// The box of one part. Only the vertices at its two ends are read, and the runs give the rest.
    pub fn part_bounds(&self, part: usize) -> Rect {
        let Range { start, end } = self.part_range(part);
        let inner_runs = start.div_ceil(RUN)..(end - 1) / RUN;
        if self.runs.is_empty() || inner_runs.is_empty() {
            return Rect::around(&self.vertices[start..end]);
        }
        let head = Rect::around(&self.vertices[start..inner_runs.start * RUN]);
        let tail = Rect::around(&self.vertices[inner_runs.end * RUN..end]);
        Rect::enclosing(&self.runs[inner_runs]).union(&head).union(&tail)
    }

    /// The vertices at which the run's segments start.
    #[inline]
    pub fn starts(&self, run: &SegmentRun) -> Range<usize> {
        run.first..self.vertices.len().min(run.first + run.span)
    }

    /// The runs directly under one that is not a leaf.
    #[inline]
    pub fn split(&self, run: &SegmentRun) -> impl Iterator<Item = SegmentRun> {
        let span = run.span / FAN_OUT;
        // Spans are powers of two, so a shift stands in for dividing by the span.
        let shift = span.trailing_zeros();
        let boxes_in_level = (self.vertices.len() + span - 1) >> shift;
        let level = run.level - boxes_in_level;
        let boxes = &self.runs[level..run.level];
        let firsts = self.starts(run).step_by(span);
        firsts.map(move |first| SegmentRun { bounds: boxes[first >> shift], first, span, level })
    }

    /// Calls `visit` on the leaf runs, in order, passing over any run whose box is not `wanted`.
    #[inline(always)]
    pub fn each_run<B>(
        &self,
        wanted: impl Fn(&Rect) -> bool,
        mut visit: impl FnMut(Range<usize>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut next = 0;
        while let Some(starts) = self.next_run(next, &wanted) {
            next = starts.end;
            visit(starts)?;
        }
        ControlFlow::Continue(())
    }

    /// Where the leaf run that holds this vertex starts.
    pub fn run_start(&self, vertex: usize) -> usize {
        vertex / RUN * RUN
    }

    /// The first wanted leaf run that starts at or after vertex `from`.
    #[inline(always)]
    pub fn next_run(&self, mut from: usize, wanted: impl Fn(&Rect) -> bool) -> Option<Range<usize>> {
        let len = self.vertices.len();
        if self.runs.is_empty() {
            return (from < len).then_some(from..len);
        }
        while from < len {
            let mut index = from / RUN;
            if wanted(&self.runs[index]) {
                return Some(from..len.min(from + RUN));
            }
            // Climb while this run is the first under a box that is not wanted either, and skip all under that box.
            let mut level_start = 0;
            let mut boxes_in_level = len.div_ceil(RUN);
            let mut skip = RUN;
            while boxes_in_level > FAN_OUT && index.is_multiple_of(FAN_OUT) {
                level_start += boxes_in_level;
                index /= FAN_OUT;
                if wanted(&self.runs[level_start + index]) {
                    break;
                }
                boxes_in_level = boxes_in_level.div_ceil(FAN_OUT);
                skip *= FAN_OUT;
            }
            from += skip;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{BatchBuilder, Kind, Role};

    /// Collects the leaves under a run, and checks that every box on the way is tight.
    fn leaves(shape: &Shape, run: SegmentRun, found: &mut Vec<Range<usize>>) {
        let starts = shape.starts(&run);
        let end = shape.vertices.len().min(starts.end + 1);
        assert_eq!(run.bounds, Rect::around(&shape.vertices[starts.start..end]));
        if run.is_leaf() {
            found.push(starts);
        } else {
            for child in shape.split(&run) {
                leaves(shape, child, found);
            }
        }
    }

    #[test]
    fn descending_and_scanning_find_the_same_tight_runs_at_any_size() {
        for len in (1..80).chain([255, 256, 257, 1024, 1025, 5000]) {
            let mut builder = BatchBuilder::new(0);
            for n in 0..len {
                builder.vertex(Point::new(f64::from(n), f64::from(n % 7)));
            }
            builder.end_part(Role::Line);
            builder.end_feature(Kind::Line);
            let batch = builder.finish();
            let shape = batch.shape(0);
            assert_eq!(shape.runs.len(), count(len as usize));
            let mut descended = Vec::new();
            leaves(&shape, shape.whole_run(), &mut descended);
            assert!(descended.iter().cloned().flatten().eq(0..len as usize));

            let last = f64::from(len - 1);
            let found = shape.next_run(0, |bounds| bounds.east >= last).unwrap();
            assert!(found.end + 1 >= len as usize);
            assert!(descended.contains(&found));
        }
    }
}
