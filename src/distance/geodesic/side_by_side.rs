//! The shortest link between features whose outlines run side by side.
//!
//! A box is off by its own size, so boxes cannot tell which of thousands of nearly equal links is the shortest. A
//! capsule, which is a straight line through space with a radius, is off by only the square of its length. This
//! search also passes over what is shorter by less than the tolerance, so its result is not the least to the bit.

use std::ops::ControlFlow;

use fearless_simd::{dispatch, prelude::*};

use super::best::Shortest;
use super::chord::{in_space, longest_chord, sag};
use super::edge;
use super::vector::{Vector, between_segments, to_segment};
use crate::distance::Frame;
use crate::distance::lanes::WIDTH;
use crate::geometry::{Segment, Shape};

/// Under this distance nothing is approximated, so that features that touch are at 0.
const NEARLY_TOUCHING: f64 = 2e-3;

/// All the edges between two vertices of a feature.
#[derive(Clone, Copy)]
struct Capsule {
    first: usize,
    last: usize,
}

impl Capsule {
    fn is_one_edge(self) -> bool {
        self.last - self.first <= 1
    }

    /// The vertex at which it is split. No other capsule is split there.
    fn middle(self) -> usize {
        self.first.midpoint(self.last)
    }

    fn halves(self) -> [Self; 2] {
        [Self { last: self.middle(), ..self }, Self { first: self.middle(), ..self }]
    }
}

/// A feature as a binary tree of capsules.
struct CapsuleTree<'a> {
    shape: &'a Shape<'a>,
    vertices: Vec<Vector>,
    /// For each vertex, the radius of the capsule that is split there.
    radii: Vec<f64>,
}

impl<'a> CapsuleTree<'a> {
    fn new(shape: &'a Shape<'a>, meridian: f64) -> Self {
        let mut vertices = Vec::with_capacity(shape.vertices.len());
        dispatch!(Frame::unit().level, simd => {
            for points in shape.vertices.chunks(WIDTH) {
                let [x, y, z] = in_space(simd, points, meridian);
                vertices.extend((0..points.len()).map(|lane| [x.as_slice()[lane], y.as_slice()[lane], z.as_slice()[lane]]));
            }
        });
        let mut tree = Self { shape, radii: vec![0.0; vertices.len()], vertices };
        tree.fill_radii(tree.root());
        tree
    }

    fn root(&self) -> Capsule {
        Capsule { first: 0, last: self.vertices.len() - 1 }
    }

    /// No point of either half's axis is farther from a capsule's axis than the vertex between them is.
    fn fill_radii(&mut self, capsule: Capsule) -> f64 {
        if capsule.is_one_edge() {
            return self.radius(capsule);
        }
        let [before, after] = capsule.halves().map(|half| self.fill_radii(half));
        let radius = before.max(after) + to_segment(self.vertices[capsule.middle()], self.axis(capsule)).sqrt();
        self.radii[capsule.middle()] = radius;
        radius
    }

    fn radius(&self, capsule: Capsule) -> f64 {
        if capsule.is_one_edge() { sag(self.ends(capsule)) } else { self.radii[capsule.middle()] }
    }

    fn axis(&self, capsule: Capsule) -> [Vector; 2] {
        [self.vertices[capsule.first], self.vertices[capsule.last]]
    }

    fn ends(&self, capsule: Capsule) -> Segment {
        (self.shape.vertices[capsule.first], self.shape.vertices[capsule.last])
    }

    fn lies_in_one_part(&self, capsule: Capsule) -> bool {
        let parts = self.shape.parts;
        parts[parts.partition_point(|part| part.end as usize <= capsule.first)].end as usize > capsule.last
    }

    /// Whether one edge between its ends lies within `tolerance` of its own edges, and they of it.
    fn is_straight(&self, capsule: Capsule, tolerance: f64) -> bool {
        capsule.is_one_edge()
            || (self.radius(capsule) + sag(self.ends(capsule)) <= tolerance && self.lies_in_one_part(capsule))
    }

    /// The one edge that stands for a straight capsule. Between two parts there is none, but their ends count.
    fn edges(&self, capsule: Capsule) -> impl Iterator<Item = Segment> + Clone + use<> {
        let (from, to) = self.ends(capsule);
        let edges = if self.lies_in_one_part(capsule) {
            [Some((from, to)), None]
        } else {
            [Some((from, from)), Some((to, to))]
        };
        edges.into_iter().flatten()
    }
}

/// One search, under way.
struct CapsuleSearch<'a> {
    trees: [CapsuleTree<'a>; 2],
    shortest: &'a mut Shortest,
    /// How far apart the two features' edges may be from where they really are, in all.
    strays: f64,
}

/// Improves `shortest` until it is within the tolerance of the shortest link.
pub fn search(a: &Shape, b: &Shape, strays: f64, shortest: &mut Shortest) {
    let meridian = a.vertices[0].x;
    let trees = [CapsuleTree::new(a, meridian), CapsuleTree::new(b, meridian)];
    let roots = trees.each_ref().map(CapsuleTree::root);
    let _ = CapsuleSearch { trees, shortest, strays }.descend(roots);
}

impl CapsuleSearch<'_> {
    /// Not squared, and perhaps negative.
    fn min_chord(&self, [one, other]: [Capsule; 2]) -> f64 {
        let [left, right] = &self.trees;
        between_segments(left.axis(one), right.axis(other)).sqrt() - left.radius(one) - right.radius(other)
    }

    /// Nothing with a longer chord is shorter than the best link by more than the tolerance. It is not squared.
    fn bound(&self) -> f64 {
        let best = self.shortest.link.distance;
        let tolerance = if best < NEARLY_TOUCHING { -1e-6 } else { f64::max(self.strays + 1e-4, 4e-7 * best) };
        longest_chord(best - tolerance).min(self.shortest.chord_bound).sqrt()
    }

    fn descend(&mut self, pair: [Capsule; 2]) -> ControlFlow<()> {
        let [left, right] = &self.trees;
        let tolerance = 2e-5 + 3e-8 * self.shortest.link.distance.min(self.shortest.bound());
        let is_exact = pair[0].is_one_edge() && pair[1].is_one_edge();
        if is_exact {
            for one in left.edges(pair[0]) {
                for other in right.edges(pair[1]) {
                    self.shortest.measure_edges(one, other)?;
                }
            }
            return ControlFlow::Continue(());
        }
        let is_straight =
            |tree: &CapsuleTree, capsule| tree.is_straight(capsule, tolerance) && tree.lies_in_one_part(capsule);
        if is_straight(left, pair[0]) && is_straight(right, pair[1]) {
            let link = edge::closest(left.ends(pair[0]), right.ends(pair[1]));
            // The tolerance came from the best link before, and must suit this one too.
            if link.distance > NEARLY_TOUCHING.max(self.shortest.link.distance / 2.0) {
                return self.shortest.offer(link);
            }
        }

        let is_left_thicker = left.radius(pair[0]) >= right.radius(pair[1]);
        let side = usize::from(pair[0].is_one_edge() || !(pair[1].is_one_edge() || is_left_thicker));
        let mut halves = pair[side].halves().map(|half| {
            let mut pair = pair;
            pair[side] = half;
            (self.min_chord(pair), pair)
        });
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (min_chord, pair) in halves {
            if min_chord <= self.bound() {
                self.descend(pair)?;
            }
        }
        ControlFlow::Continue(())
    }
}
