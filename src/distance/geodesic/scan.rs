//! Two short chains against each other, by the chords from each one's vertices to the other's edges.
//!
//! Arcs of great circles that do not cross are closest at an end of one of them. An edge lies within its sag of
//! such an arc, so these chords, less the sags, bound the distance between any two of the edges from below.

use std::ops::ControlFlow;

use fearless_simd::{dispatch, prelude::*};

use super::best::Shortest;
use super::chord::{in_space, sag_of};
use super::edge::SHORT_EDGE_DEGREES;
use super::sine::cos;
use super::{turned, turns};
use crate::distance::lanes::{Lanes, WIDTH, splat};
use crate::distance::{Frame, segment};
use crate::geometry::{Point, Rect, Segment, greater, segments_of};

/// The most edges in a chain.
pub const MAX_EDGES: usize = 2 * WIDTH;

/// Some consecutive edges of one feature, or a piece of one edge, or a point.
#[derive(Clone, Copy)]
pub struct Chain<'a> {
    pub vertices: &'a [Point],
    /// The edge that it is a piece of, if it is one.
    pub whole: Option<Segment>,
}

impl Chain<'_> {
    /// A point counts as one edge.
    pub fn edges(&self) -> usize {
        (self.vertices.len() - 1).max(1)
    }

    pub fn edge(&self, number: usize) -> Segment {
        self.whole.unwrap_or((self.vertices[number], self.vertices[(number + 1).min(self.vertices.len() - 1)]))
    }

    /// The numbers of the edges that end at a vertex.
    fn edges_at(&self, vertex: usize) -> std::ops::Range<usize> {
        vertex.saturating_sub(1)..(vertex + 1).min(self.edges())
    }
}

/// A chain in space.
pub struct ChainInSpace {
    /// The vertices' x, y and z, with the last repeated.
    axes: [[f64; MAX_EDGES + WIDTH]; 3],
    /// The greatest of its edges' sags.
    pub sag: f64,
    has_long_edge: bool,
}

impl ChainInSpace {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, chain: &Chain, meridian: f64) -> Self {
        let vertices = chain.vertices;
        let mut axes = [[0.0; MAX_EDGES + WIDTH]; 3];
        for first in (0..vertices.len()).step_by(WIDTH) {
            let coordinates = in_space(simd, &vertices[first..], meridian);
            for (axis, values) in axes.iter_mut().zip(coordinates) {
                values.store_slice(&mut axis[first..first + WIDTH]);
            }
        }
        // A vector of edges reads one vertex past its own eight.
        let padded = vertices.len().next_multiple_of(WIDTH).min(MAX_EDGES + 1);
        for axis in &mut axes {
            axis[padded] = axis[vertices.len() - 1];
        }
        let mut across = 0.0;
        let mut along = 0.0;
        for (from, to) in segments_of(vertices) {
            across = greater((to.x - from.x).abs(), across);
            along = greater((to.y - from.y).abs(), along);
        }
        let widest_parallel = (cos(vertices[0].y) + along.to_radians() * chain.edges() as f64).min(1.0);
        Self {
            axes,
            sag: sag_of(across.to_radians(), along.to_radians(), widest_parallel),
            has_long_edge: chain.whole.is_some() || across.max(along) > SHORT_EDGE_DEGREES,
        }
    }

    /// Eight edges from number `first` on.
    #[inline(always)]
    fn eight_edges<S: Simd>(&self, simd: S, first: usize) -> EightEdges<S> {
        let [x, y, z] = &self.axes;
        let start = [eight(simd, x, first), eight(simd, y, first), eight(simd, z, first)];
        let end = [eight(simd, x, first + 1), eight(simd, y, first + 1), eight(simd, z, first + 1)];
        let step = [end[0] - start[0], end[1] - start[1], end[2] - start[2]];
        // The tiny term keeps this finite for an edge of no length.
        EightEdges { start, step, inverse: splat(simd, 1.0) / (dot(step, step) + 1e-200) }
    }

    #[inline(always)]
    pub fn vertex(&self, number: usize) -> [f64; 3] {
        [self.axes[0][number], self.axes[1][number], self.axes[2][number]]
    }
}

/// Straight lines through space.
struct EightEdges<S: Simd> {
    start: [Lanes<S>; 3],
    step: [Lanes<S>; 3],
    /// One over the squared length.
    inverse: Lanes<S>,
}

impl<S: Simd> EightEdges<S> {
    /// Squared.
    #[inline(always)]
    fn chords_from(&self, point: [f64; 3]) -> Lanes<S> {
        let Self { start, step, .. } = *self;
        let to_start = [start[0] - point[0], start[1] - point[1], start[2] - point[2]];
        let along = (-dot(to_start, step) * self.inverse).max(0.0).min(1.0);
        let chord = [to_start[0] + along * step[0], to_start[1] + along * step[1], to_start[2] + along * step[2]];
        dot(chord, chord)
    }
}

#[inline(always)]
fn eight<S: Simd>(simd: S, values: &[f64], first: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &values[first..first + WIDTH])
}

#[inline(always)]
pub fn dot<S: Simd>(a: [Lanes<S>; 3], b: [Lanes<S>; 3]) -> Lanes<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// A vertex of one chain and an edge of the other that may be the closest.
#[derive(Clone, Copy)]
pub struct Finalist {
    /// Squared.
    chord: f64,
    is_vertex_left: bool,
    vertex: u8,
    edge: u8,
}

/// Measures all that could improve `shortest`, the most promising first. `finalists` is working memory.
pub fn scan(left: Chain, right: Chain, finalists: &mut Vec<Finalist>, shortest: &mut Shortest) -> ControlFlow<()> {
    measure_crossings(&left, &right, shortest)?;
    finalists.clear();
    let (slack, has_long_edge) = dispatch!(Frame::unit().level, simd => {
        let meridian = left.vertices[0].x;
        let in_space = [ChainInSpace::new(simd, &left, meridian), ChainInSpace::new(simd, &right, meridian)];
        let slack = 2.0 * (in_space[0].sag + in_space[1].sag);
        let reach = (shortest.chord_bound.sqrt() + slack).powi(2);
        // From a point, only the chords to the other chain's edges matter.
        let chains = [&left, &right];
        let is_left_point = left.vertices.len() == 1;
        let sides = if is_left_point { 0..1 } else { usize::from(right.vertices.len() == 1)..2 };
        for side in sides {
            let edge_count = chains[1 - side].edges();
            for first in (0..edge_count).step_by(WIDTH) {
                let edges = in_space[1 - side].eight_edges(simd, first);
                for vertex in 0..chains[side].vertices.len() {
                    let chords = edges.chords_from(in_space[side].vertex(vertex));
                    if chords.simd_le(reach).any_true() {
                        for (edge, &chord) in (first..edge_count).zip(chords.as_slice()).filter(|(_, chord)| **chord <= reach) {
                            finalists.push(Finalist { chord, is_vertex_left: side == 0, vertex: vertex as u8, edge: edge as u8 });
                        }
                    }
                }
            }
        }
        (slack, in_space[0].has_long_edge || in_space[1].has_long_edge)
    });

    let nearest = (0..finalists.len()).min_by_key(|&at| finalists[at].chord.to_bits());
    if let Some(nearest) = nearest {
        finalists.swap(0, nearest);
    }
    let mut reach = f64::INFINITY;
    for finalist in finalists.iter() {
        if finalist.chord <= reach {
            finalist.measure(&left, &right, has_long_edge, shortest)?;
            reach = (shortest.chord_bound.sqrt() + slack).powi(2);
        }
    }
    ControlFlow::Continue(())
}

impl Finalist {
    /// Among long edges it stands for the edges at its vertex, which may be closest between their insides.
    fn measure(&self, left: &Chain, right: &Chain, has_long_edge: bool, shortest: &mut Shortest) -> ControlFlow<()> {
        let (own, other) = if self.is_vertex_left { (left, right) } else { (right, left) };
        let edge = other.edge(self.edge.into());
        if !has_long_edge {
            return shortest.measure_vertex(own.vertices[usize::from(self.vertex)], edge, self.is_vertex_left);
        }
        for own_edge in own.edges_at(self.vertex.into()).map(|number| own.edge(number)) {
            let (one, other) = if self.is_vertex_left { (own_edge, edge) } else { (edge, own_edge) };
            shortest.measure_edges(one, other)?;
        }
        ControlFlow::Continue(())
    }
}

/// Edges can cross far from their ends, so those that share a point are looked for apart.
#[inline]
fn measure_crossings(left: &Chain, right: &Chain, shortest: &mut Shortest) -> ControlFlow<()> {
    let left_bounds = Rect::around(left.vertices);
    let right_bounds = Rect::around(right.vertices);
    // The margin is for the rounding of a turn.
    let around_right = right_bounds.grown(1e-12, 0.0);
    for turn in turns(&left_bounds, &right_bounds).filter(|&turn| left_bounds.turned(turn).meets(&around_right)) {
        for (number, (from, to)) in segments_of(left.vertices).enumerate() {
            let one = (turned(from, turn), turned(to, turn));
            if !Rect::spanning(one.0, one.1).meets(&around_right) {
                continue;
            }
            for (other_number, other) in segments_of(right.vertices).enumerate() {
                if segment::touch(one, other) {
                    shortest.measure_edges(left.edge(number), right.edge(other_number))?;
                }
            }
        }
    }
    ControlFlow::Continue(())
}
