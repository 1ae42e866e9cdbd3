//! What follows from two edges that cross where neither feature has a vertex.
//!
//! Such a point seldom has coordinates that an `f64` can hold, so the edges are reasoned about instead.

use super::edges::{Edge, edges_in};
use super::relation::{Dimension, Relation};
use super::star::toggle;
use crate::distance::{meeting, passes_north_of};
use crate::geometry::{Kind, Rect, Shape};

/// One feature at a crossing.
struct Flanks {
    /// How many of the two sides of its edge are in its area.
    covered: usize,
    /// Whether it also runs along the other feature's edge.
    follows_other: bool,
}

impl Flanks {
    fn of(shape: &Shape, own: &Edge, other: &Edge) -> Self {
        let mut bordering = Vec::new();
        let mut follows_other = false;
        edges_in(shape, &other.bounds(), |edge| {
            if edge.part.is_ring() && edge.crosses(other) && own.is_in_line_with(&edge) {
                toggle(&mut bordering, edge.part.group);
            }
            follows_other |= edge.crosses(own) && other.is_in_line_with(&edge);
        });
        let is_only_polygon = bordering.len() == 1 && matches!(shape.kind, Kind::Polygon | Kind::Rings);
        if !shape.has_area || is_only_polygon {
            return Self { covered: bordering.len(), follows_other };
        }
        // A polygon whose outline does not run along the edge covers both sides or neither. The rounded crossing
        // tells which, unless a third edge passes within that rounding.
        let point = meeting(own.ends, other.ends);
        let mut around = Vec::new();
        edges_in(shape, &Rect::new(point.x, point.y, point.x, f64::INFINITY), |edge| {
            let is_apart = edge.part.is_ring() && !bordering.contains(&edge.part.group);
            if is_apart && passes_north_of(&[edge.ends.0, edge.ends.1], point) {
                toggle(&mut around, edge.part.group);
            }
        });
        Self { covered: if around.is_empty() { bordering.len().min(2) } else { 2 }, follows_other }
    }
}

/// Adds to `relation` what holds around the crossing of an edge of each feature.
pub fn look_around_crossing(edges: &[Edge; 2], shapes: [&Shape; 2], relation: &mut Relation) {
    let flanks = [0, 1].map(|side| Flanks::of(shapes[side], &edges[side], &edges[1 - side]));
    let shared = match flanks.iter().filter(|flanks| flanks.covered > 0).count() {
        0 => Dimension::Point,
        1 => Dimension::Line,
        _ => Dimension::Area,
    };
    relation.interiors = relation.interiors.max(Some(shared));
    for side in 0..2 {
        let other = &flanks[1 - side];
        relation.sticks_out[side] |= other.covered < 2 && (flanks[side].covered > 0 || !other.follows_other);
    }
}
