//! Point in polygon for sixteen points at once, by the edges that a ray to the north crosses.
//!
//! A stretch of a ring that lies wholly north of a point crosses its ray an odd number of times exactly when
//! its two ends are on different sides of the ray. So a run of any length is settled by two vertices, and only
//! the runs whose boxes hold a point are opened. That needs no index but the run boxes that every shape has.

use std::ops::Range;

use fearless_simd::{dispatch, mask64x8, prelude::*};

use super::PointSet;
use crate::distance::contain::passes_north_of;
use crate::distance::lanes::{Mask, bits, each_lane, half_of, splat};
use crate::distance::{Boxes, Frame};
use crate::geometry::{PartTree, Point, Rect, SegmentRun, Shape};

/// A ring with no more vertices than this is scanned whole.
const SMALL_RING: usize = 32;
/// The sign of an orientation is certain when it is over this share of the size of its two products.
/// Shewchuk's bound is 3.4e-16.
const CERTAIN_SHARE: f64 = 1e-15;

/// Where each point lies.
#[derive(Clone, Copy, Default)]
pub struct Sides {
    /// By the even-odd rule within each polygon. A point on an edge may fall either way.
    pub inside: Mask,
    /// The other lanes are farther than the margin from every segment.
    pub near_outline: Mask,
}

/// The test's working memory.
#[derive(Default)]
pub struct InsideTest {
    /// The parts to look at, each with the lanes that are in its box.
    parts: Vec<(usize, Mask)>,
    /// The nodes of the part tree that are still to be opened.
    nodes: Vec<usize>,
    /// The runs that are still to be opened, each with the lanes that are in its box.
    runs: Vec<(SegmentRun, Mask)>,
}

/// What one test is about.
struct Question<'a> {
    points: PointSet<'a>,
    shape: &'a Shape<'a>,
    /// Every box is widened by this much.
    margin: Point,
    /// Whether a point that is near the outline ends the test.
    stops_near_outline: bool,
}

impl InsideTest {
    #[inline]
    pub fn run(
        &mut self,
        points: PointSet,
        shape: &Shape,
        tree: Option<&PartTree>,
        margin: Point,
        frame: &Frame,
    ) -> Sides {
        if !shape.bounds.grown(margin.x, margin.y).meets(points.around) {
            return Sides::default();
        }
        self.answer(&Question { points, shape, margin, stops_near_outline: false }, tree, frame)
    }

    /// Whether a window lies inside the shape, if no segment can meet it. Its centre then speaks for all of it.
    pub fn side_of(&mut self, window: &Rect, shape: &Shape, tree: Option<&PartTree>, frame: &Frame) -> Option<bool> {
        let centre = Rect::at(window.centre());
        let mut boxes = Boxes::EMPTY;
        boxes.set(0, &centre);
        let rounding = window.magnitude() * 1e-15;
        let margin = Point::new(window.width() / 2.0 + rounding, window.height() / 2.0 + rounding);
        if !margin.is_finite() {
            return None;
        }
        let points = PointSet { boxes: &boxes, lanes: 1, around: &centre };
        let sides = self.answer(&Question { points, shape, margin, stops_near_outline: true }, tree, frame);
        (sides.near_outline == 0).then_some(sides.inside != 0)
    }

    fn answer(&mut self, question: &Question, tree: Option<&PartTree>, frame: &Frame) -> Sides {
        dispatch!(frame.level, simd => {
            self.find_parts(simd, question, tree);
            let mut sides = Sides::default();
            let mut polygon = None;
            let mut odd: Mask = 0;
            for at in 0..self.parts.len() {
                let (part, lanes) = self.parts[at];
                let description = question.shape.parts[part];
                if !description.is_ring() {
                    sides.near_outline |= lanes;
                    continue;
                }
                // A polygon's rings are consecutive, so the count of the one before has ended.
                if polygon != Some(description.group) {
                    polygon = Some(description.group);
                    sides.inside |= std::mem::take(&mut odd);
                }
                odd ^= self.cross_ring(simd, question, part, lanes, &mut sides.near_outline);
                if question.stops_near_outline && sides.near_outline != 0 {
                    break;
                }
            }
            sides.inside |= odd;
            sides
        })
    }

    /// Lists, in order, the parts whose boxes may hold a point. A ray from outside a ring's box crosses it evenly.
    #[inline(always)]
    fn find_parts<S: Simd>(&mut self, simd: S, question: &Question, tree: Option<&PartTree>) {
        self.parts.clear();
        let Some(tree) = tree else {
            let lanes = question.lanes_in(simd, &question.shape.bounds);
            if lanes != 0 {
                self.parts.extend((0..question.shape.parts.len()).map(|part| (part, lanes)));
            }
            return;
        };
        let Point { x, y } = question.margin;
        let window = question.points.around.grown(2.0 * x, 2.0 * y);
        self.nodes.push(0);
        while let Some(number) = self.nodes.pop() {
            let node = &tree.nodes[number];
            match node.part() {
                None => self.nodes.extend(node.children().filter(|&child| tree.nodes[child].bounds.meets(&window))),
                Some(part) => {
                    let lanes = question.lanes_in(simd, &node.bounds);
                    if lanes != 0 {
                        self.parts.push((part, lanes));
                    }
                }
            }
        }
        self.parts.sort_unstable_by_key(|&(part, _)| part);
    }

    /// Those of `lanes` whose rays cross a ring an odd number of times.
    #[inline(always)]
    fn cross_ring<S: Simd>(&mut self, simd: S, question: &Question, part: usize, lanes: Mask, near: &mut Mask) -> Mask {
        let Question { points, shape, margin, .. } = question;
        let ring = shape.part_range(part);
        if ring.len() <= SMALL_RING {
            *near |= lanes;
            return cross_edges(simd, points, &shape.vertices[ring], lanes);
        }
        let ring_starts = ring.start..ring.end - 1;
        // A run may hold segments of the neighbouring parts too.
        let starts_in_ring = |run: &SegmentRun| -> Range<usize> {
            let starts = shape.starts(run);
            starts.start.max(ring_starts.start)..starts.end.min(ring_starts.end)
        };
        let mut odd: Mask = 0;
        self.runs.clear();
        self.runs.push((shape.run_around(&ring_starts), lanes));
        while let Some((run, lanes)) = self.runs.pop() {
            if run.is_leaf() {
                *near |= lanes;
                if question.stops_near_outline {
                    break;
                }
                let starts = starts_in_ring(&run);
                odd ^= cross_edges(simd, points, &shape.vertices[starts.start..=starts.end], lanes);
                continue;
            }
            for child in shape.split(&run) {
                let bounds = child.bounds.grown(margin.x, margin.y);
                let starts = starts_in_ring(&child);
                let meets_no_ray = (bounds.east < points.around.west)
                    | (bounds.west > points.around.east)
                    | (bounds.north < points.around.south);
                if meets_no_ray | starts.is_empty() {
                    continue;
                }
                let (below, within) = place_points(simd, points, &bounds);
                if below & lanes != 0 {
                    let first = east_of(simd, points, shape.vertices[starts.start].x);
                    let last = east_of(simd, points, shape.vertices[starts.end].x);
                    odd ^= below & lanes & (first ^ last);
                }
                if within & lanes != 0 {
                    self.runs.push((child, within & lanes));
                }
            }
        }
        odd
    }
}

impl Question<'_> {
    /// The points that are in a box, once it is widened.
    #[inline(always)]
    fn lanes_in<S: Simd>(&self, simd: S, rect: &Rect) -> Mask {
        let (_, within) = place_points(simd, &self.points, &rect.grown(self.margin.x, self.margin.y));
        within & self.points.lanes
    }
}

/// The points that are due south of a box, and those that are in it.
#[inline(always)]
fn place_points<S: Simd>(simd: S, points: &PointSet, rect: &Rect) -> (Mask, Mask) {
    let mut ray_meets: Mask = 0;
    let mut below: Mask = 0;
    for half in 0..2 {
        let point = points.half(simd, half);
        ray_meets |= bits(point.x.simd_ge(rect.west) & point.x.simd_le(rect.east) & point.y.simd_le(rect.north), half);
        below |= bits(point.y.simd_lt(rect.south), half);
    }
    (ray_meets & below, ray_meets & !below)
}

/// The points that a vertex at this x counts as west of.
#[inline(always)]
fn east_of<S: Simd>(simd: S, points: &PointSet, x: f64) -> Mask {
    bits(points.half(simd, 0).x.simd_ge(x), 0) | bits(points.half(simd, 1).x.simd_ge(x), 1)
}

/// Those of `lanes` whose rays cross a chain an odd number of times, as [`passes_north_of`] counts.
#[inline(always)]
fn cross_edges<S: Simd>(simd: S, points: &PointSet, chain: &[Point], lanes: Mask) -> Mask {
    let mut odd: Mask = 0;
    let mut uncertain: Mask = 0;
    for half in 0..2 {
        if half_of(lanes, half) == 0 {
            continue;
        }
        let point = points.half(simd, half);
        let mut half_odd = mask64x8::splat(simd, false);
        let mut half_uncertain = half_odd;
        for edge in chain.windows(2) {
            let (from, to) = (edge[0], edge[1]);
            let starts_west = point.x.simd_ge(from.x);
            let spans = starts_west ^ point.x.simd_ge(to.x);
            let left = (point.x - from.x) * (point.y - to.y);
            let right = (point.y - from.y) * (point.x - to.x);
            let orientation = left - right;
            let error = (left.abs() + right.abs()) * CERTAIN_SHARE + splat(simd, 1e-300);
            half_odd ^= spans & !(orientation.simd_lt(0.0) ^ starts_west);
            half_uncertain |= spans & !orientation.abs().simd_gt(error);
        }
        odd |= bits(half_odd, half);
        uncertain |= bits(half_uncertain, half);
    }
    for lane in each_lane(uncertain & lanes) {
        odd &= !(1 << lane);
        odd |= Mask::from(crosses_oddly(chain, points.boxes.corner(lane))) << lane;
    }
    odd & lanes
}

/// With exact arithmetic, for a point that is on an edge or very nearly.
#[cold]
fn crosses_oddly(chain: &[Point], point: Point) -> bool {
    chain.windows(2).filter(|edge| passes_north_of(edge, point)).count() % 2 == 1
}
