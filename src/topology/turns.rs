//! Bringing together features whose longitudes are written whole turns apart.

use std::ops::RangeInclusive;

use super::relation::{Relater, Relation};
use crate::distance::Metric;
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Shape};

/// A batch whose one feature is the union of the copies of `shape` on these turns.
pub fn copies(shape: &Shape, turns: RangeInclusive<i32>) -> Batch {
    let kind = if turns.start() == turns.end() { shape.kind } else { Kind::Collection };
    let mut out = BatchBuilder::new(0);
    for turn in turns {
        for (role, path) in shape.paths() {
            for vertex in path {
                out.vertex(Point::new(vertex.x + 360.0 * f64::from(turn), vertex.y));
            }
            out.end_part(role);
        }
    }
    out.end_feature(kind);
    out.finish()
}

impl Relater {
    /// As [`relate`](Self::relate), but under a geodesic metric a feature is also wherever its copies are.
    pub(super) fn on_any_turn(
        &mut self,
        left: &Shape,
        right: &Shape,
        metric: Metric,
        is_enough: &dyn Fn(&Relation) -> bool,
    ) -> Relation {
        let turns = metric.turns(&right.bounds, &left.bounds);
        if turns.is_empty() || turns == (0..=0) {
            return self.relate([left, right], is_enough);
        }
        let moved_left = || copies(left, -turns.end()..=-turns.start());
        let moved_right = || copies(right, turns.clone());
        if turns.start() == turns.end() {
            // A longitude that moves towards 0 is not rounded.
            return if left.bounds.centre().x.abs() > right.bounds.centre().x.abs() {
                self.relate([&moved_left().shape(0), right], is_enough)
            } else {
                self.relate([left, &moved_right().shape(0)], is_enough)
            };
        }
        // Each feature is held against all the copies of the other, which may cover it only between them.
        let of_left = self.relate([left, &moved_right().shape(0)], &|_| false);
        let of_right = self.relate([&moved_left().shape(0), right], &|_| false);
        Relation {
            meets: of_left.meets || of_right.meets,
            interiors: of_left.interiors.max(of_right.interiors),
            sticks_out: [of_left.sticks_out[0], of_right.sticks_out[1]],
            meets_left_boundary: of_right.meets_left_boundary,
        }
    }
}
