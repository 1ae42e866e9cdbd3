//! The exact distance from sixteen points to one feature, with each point in a lane.
//!
//! Every distance here is squared and in a frame. It has the same bits as the exact step gives for one pair.

mod edges;
mod inside;
mod rough;
mod shortlist;
#[cfg(test)]
mod tests;
mod walk;

use std::sync::Arc;

use fearless_simd::{dispatch, prelude::*};
use rustc_hash::FxHashMap;
pub use shortlist::Shortlist;
pub(super) use walk::{FAN_OUT, Gauge, Walk};

use self::edges::EdgeSearch;
use self::inside::InsideTest;
use super::geodesic::{self, GlobeLanes};
use super::lanes::{LANES, Lanes, Mask, WIDTH, bits, each_lane};
use super::segment::EightPoints;
use super::{Boxes, FilterVerdict, Frame, Metric, Reach};
use crate::geometry::{PartTree, Point, Rect, Shape};

/// A large feature with more parts than this gets a [`PartTree`].
const FEW_PARTS: usize = 4;
/// One thread's trees are dropped once they have this many nodes in all.
const MAX_TREE_NODES: usize = 1 << 18;

/// Some of the points in an index node.
#[derive(Clone, Copy)]
pub struct PointSet<'a> {
    pub boxes: &'a Boxes,
    /// The lanes to measure. Each of their boxes is a single point.
    pub lanes: Mask,
    /// A box around those points.
    pub around: &'a Rect,
}

impl PointSet<'_> {
    /// The points of half 0 or half 1.
    #[inline(always)]
    pub(super) fn half<S: Simd>(&self, simd: S, half: usize) -> EightPoints<S> {
        let boxes = self.boxes.half(simd, half);
        EightPoints { x: boxes.west, y: boxes.south }
    }

    /// The distances to one point.
    #[inline]
    pub fn distances_to(&self, point: Point, frame: &Frame) -> [f64; LANES] {
        let distance = |lane: usize| {
            let own = self.boxes.corner(lane);
            frame.squared(own.x - point.x, own.y - point.y)
        };
        std::array::from_fn(distance)
    }
}

/// Names a feature for as long as a join lasts, so that its tree is built once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ShapeId {
    /// By its position.
    Left(usize),
    /// By its id.
    Right(u32),
}

/// One thread's means to measure from points.
#[derive(Default)]
pub struct PointMeter {
    /// Whether to measure to polygons' outlines, also from inside.
    boundary: bool,
    /// Whether a ring may wind around a pole.
    is_on_globe: bool,
    trees: FxHashMap<ShapeId, Arc<PartTree>>,
    tree_nodes: usize,
    inside: InsideTest,
    edges: EdgeSearch,
    pub globe: GlobeLanes,
}

impl PointMeter {
    /// Must be called before anything is measured.
    pub fn prepare(&mut self, metric: Metric, boundary: bool) {
        self.boundary = boundary;
        self.is_on_globe = metric.is_geodesic();
        self.edges.segment_pairs = 0;
        self.globe.measurements = 0;
    }

    /// How many distances from a point to a segment have been computed since [`prepare`](Self::prepare).
    pub fn segment_pairs(&self) -> u64 {
        self.edges.segment_pairs + self.globe.measurements
    }

    /// Which points are within reach of a feature. In a plane, none is left undecided.
    #[inline]
    pub fn within(&mut self, points: PointSet, shape: &Shape, id: ShapeId, reach: &Reach) -> FilterVerdict {
        let tree = self.tree_of(shape, id);
        let tree = tree.as_deref();
        if self.winds_around_pole(shape, tree) {
            return FilterVerdict { accepted: 0, undecided: points.lanes };
        }
        let mut accepted = 0;
        let mut in_doubt = points.lanes;
        if shape.has_area && !self.boundary {
            // With no distance to go, the one descent also finds the few points that could lie on an edge.
            let finds_edges = reach.limit == 0.0;
            let margin = if finds_edges { margin_of(points.around, reach) } else { Point::default() };
            let sides = self.inside.run(points, shape, tree, margin, &reach.frame);
            accepted = sides.inside;
            in_doubt = if finds_edges { sides.near_outline } else { points.lanes } & !accepted;
        }
        if in_doubt != 0 && shape.runs.is_empty() {
            let (verdict, segment_pairs) = rough::within(PointSet { lanes: in_doubt, ..points }, shape, reach);
            self.edges.segment_pairs += segment_pairs;
            accepted |= verdict.accepted;
            in_doubt = verdict.undecided;
        }
        if in_doubt == 0 {
            return FilterVerdict { accepted, undecided: 0 };
        }
        let points = PointSet { lanes: in_doubt, ..points };
        let squared = self.edges.run(points, shape, tree, &reach.frame, &[reach.reject; LANES], reach.accept);
        let verdict = FilterVerdict::of_distances(&squared, in_doubt, reach);
        FilterVerdict { accepted: verdict.accepted | accepted, ..verdict }
    }

    /// Each point's distance to a feature if that is within the lane's limit, and otherwise some number over the
    /// limit. `None` for a feature that winds around a pole, which no frame can hold.
    #[inline]
    pub fn distances(
        &mut self,
        points: PointSet,
        shape: &Shape,
        id: ShapeId,
        frame: &Frame,
        limits: &[f64; LANES],
    ) -> Option<[f64; LANES]> {
        let tree = self.tree_of(shape, id);
        let tree = tree.as_deref();
        if self.winds_around_pole(shape, tree) {
            return None;
        }
        let mut inside = 0;
        if shape.has_area && !self.boundary {
            inside = self.inside.run(points, shape, tree, Point::default(), frame).inside;
        }
        let outside = PointSet { lanes: points.lanes & !inside, ..points };
        let mut squared = self.edges.run(outside, shape, tree, frame, limits, 0.0);
        for lane in each_lane(inside) {
            squared[lane] = 0.0;
        }
        Some(squared)
    }

    /// The first pass of [`GlobeLanes`] over a feature. Returns the points that are inside it, and an upper
    /// bound on the distance from each of the others.
    pub fn approach(
        &mut self,
        points: PointSet,
        shape: &Shape,
        id: ShapeId,
        cutoffs: &[f64; LANES],
    ) -> (Mask, [f64; LANES]) {
        let tree = self.tree_of(shape, id);
        let tree = tree.as_deref();
        let mut inside: Mask = 0;
        if shape.has_area && !self.boundary {
            if geodesic::turns(points.around, &shape.bounds) == (0..=0) && !self.winds_around_pole(shape, tree) {
                inside = self.inside.run(points, shape, tree, Point::default(), &Frame::unit()).inside;
            } else {
                let is_inside = |&lane: &usize| geodesic::contains(shape, points.boxes.corner(lane));
                inside = each_lane(points.lanes).filter(is_inside).map(|lane| 1 << lane).sum();
            }
        }
        let outside = PointSet { lanes: points.lanes & !inside, ..points };
        if outside.lanes == 0 {
            return (inside, [f64::INFINITY; LANES]);
        }
        let feature = if let ShapeId::Right(right) = id { right } else { 0 };
        (inside, self.globe.approach(&mut self.edges.walk, outside, (shape, tree), feature, cutoffs))
    }

    /// Those of `points` that are within `limit` metres of a feature on the globe, and their distances.
    pub fn distances_on_globe(
        &mut self,
        points: PointSet,
        shape: &Shape,
        id: ShapeId,
        metric: Metric,
        limit: f64,
    ) -> (Mask, [f64; LANES]) {
        self.globe.clear();
        let cutoff = geodesic::longest_chord(metric.most_in_frame(limit));
        let (mut within, _) = self.approach(points, shape, id, &[cutoff; LANES]);
        let mut distances = [0.0; LANES];
        for lane in each_lane(points.lanes & !within) {
            let take = |_, distance| {
                within |= 1 << lane;
                distances[lane] = distance;
            };
            self.globe.measure((lane, points.boxes.corner(lane)), limit, metric.touch(), |_| *shape, take);
        }
        self.globe.clear();
        (within, distances)
    }

    /// Whether a box lies inside a feature's area, provided that no part of the feature is within reach of it.
    pub fn side_of(&mut self, rect: &Rect, shape: &Shape, id: ShapeId, reach: &Reach) -> Option<bool> {
        let tree = self.tree_of(shape, id);
        let tree = tree.as_deref();
        if self.winds_around_pole(shape, tree) {
            return None;
        }
        let is_inside = self.inside.side_of(&reach.window(rect), shape, tree, &reach.frame)?;
        Some(is_inside && !self.boundary)
    }

    #[inline]
    fn tree_of(&mut self, shape: &Shape, id: ShapeId) -> Option<Arc<PartTree>> {
        if shape.parts.len() <= FEW_PARTS || shape.runs.is_empty() {
            return None;
        }
        if let Some(tree) = self.trees.get(&id) {
            return Some(tree.clone());
        }
        if self.tree_nodes > MAX_TREE_NODES {
            self.trees.clear();
            self.tree_nodes = 0;
        }
        let tree = Arc::new(PartTree::new(shape));
        // Trees of any size count as a fraction of the limit at most, so that a few giants do not evict each other.
        self.tree_nodes += tree.nodes.len().min(MAX_TREE_NODES / 16);
        self.trees.insert(id, tree.clone());
        Some(tree)
    }

    #[inline]
    fn winds_around_pole(&self, shape: &Shape, tree: Option<&PartTree>) -> bool {
        let has_open_ring = || tree.map_or_else(|| shape.has_open_ring(), |tree| tree.has_open_ring);
        self.is_on_globe && shape.bounds.width() >= 359.0 && has_open_ring()
    }
}

/// How far the reach goes along each axis, with room for rounding.
#[inline]
fn margin_of(around: &Rect, reach: &Reach) -> Point {
    let distance = reach.reject.sqrt() * (1.0 + 1e-12) + 1e-150;
    let rounding = around.magnitude() * 1e-15;
    Point::new(distance / reach.frame.x + rounding, distance / reach.frame.y + rounding)
}

impl FilterVerdict {
    /// Holds the distances of `lanes` against a reach.
    #[inline]
    pub fn of_distances(squared: &[f64; LANES], lanes: Mask, reach: &Reach) -> Self {
        dispatch!(reach.frame.level, simd => {
            let mut accepted = 0;
            let mut near = 0;
            for half in 0..2 {
                let squared = load(simd, squared, half);
                accepted |= bits(squared.simd_le(reach.accept), half);
                near |= bits(squared.simd_le(reach.reject), half);
            }
            Self { accepted: accepted & lanes, undecided: near & lanes & !accepted }
        })
    }
}

/// Half 0 or half 1 of a number for each lane.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, numbers: &[f64; LANES], half: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &numbers[half * WIDTH..][..WIDTH])
}

#[inline(always)]
pub(super) fn store<S: Simd>(values: Lanes<S>, numbers: &mut [f64; LANES], half: usize) {
    values.store_slice(&mut numbers[half * WIDTH..][..WIDTH]);
}
