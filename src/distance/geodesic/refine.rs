//! The exact step on the ellipsoid.

use std::ops::ControlFlow;

use super::{edge, min_dist_on_globe, polygon, with_margin};
use crate::distance::descent::{self, Probe};
use crate::distance::{Frame, Link, Metric, Reach, Refiner, contain, segment};
use crate::geometry::{Point, Rect, Shape, segments_of};

/// What the exact step must find out about a pair.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Only whether it is within reach. The link's distance says that and no more, and its ends mean nothing.
    AnyWithinReach,
    /// Its shortest link.
    Shortest,
}

impl Refiner {
    /// A link that meets `goal` if the pair is within `limit`, and otherwise one that is longer than `limit`.
    pub(in crate::distance) fn geodesic(
        &mut self,
        a: &Shape,
        b: &Shape,
        reach: &Reach,
        mut limit: f64,
        goal: Goal,
    ) -> Link {
        if !self.boundary
            && let Some(vertex) = contain::nested_vertex(a, b, polygon::contains)
        {
            return Link::at(vertex);
        }
        let any_will_do = goal == Goal::AnyWithinReach;
        let is_local = Metric::GEODESIC.is_local(reach, &a.bounds, &b.bounds);
        if is_local {
            // The true distance lies between the frame's and that times the stretch, which settles most pairs.
            let enough = if any_will_do { reach.accept.max(0.0) } else { 0.0 };
            let reject = with_margin(limit).powi(2);
            let in_frame = self.between_edges(a, b, &reach.frame, enough, reject);
            if in_frame > reject {
                return Link::NONE;
            }
            if any_will_do && in_frame <= reach.accept {
                return Link { distance: 0.0, ..Link::NONE };
            }
            limit = limit.min(with_margin(in_frame.sqrt() * reach.stretch));
        }
        let mut probe = GeodesicProbe {
            local_frame: is_local.then_some(&reach.frame),
            best: Link::NONE,
            limit,
            enough: if any_will_do { limit } else { 0.0 },
            segment_pairs: &mut self.segment_pairs,
        };
        let _ = descent::search(a, b, &mut probe);
        probe.best
    }
}

/// Looks for the shortest link. Its distances are in metres, and are not squared.
struct GeodesicProbe<'a> {
    /// Set when the pair is near enough for this frame's bounds to be tight, with no turn needed.
    local_frame: Option<&'a Frame>,
    best: Link,
    /// A link longer than this is of no use to the caller.
    limit: f64,
    /// A link no longer than this ends the search.
    enough: f64,
    segment_pairs: &'a mut u64,
}

impl Probe for GeodesicProbe<'_> {
    fn min_dist(&self, a: &Rect, b: &Rect) -> f64 {
        match self.local_frame {
            Some(frame) => frame.min_dist(a, b).sqrt(),
            None => min_dist_on_globe(a, b),
        }
    }

    /// The margin keeps any pair of edges that the solver's error could make the shortest.
    fn bound(&self) -> f64 {
        with_margin(self.best.distance.min(self.limit))
    }

    /// The solver is slow, so three lower bounds come before it, the cheapest first.
    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        let bounds_of_b = Rect::around(b);
        for one in segments_of(a) {
            let bounds_of_one = Rect::spanning(one.0, one.1);
            if self.min_dist(&bounds_of_one, &bounds_of_b) > self.bound() {
                continue;
            }
            for other in segments_of(b) {
                if self.min_dist(&bounds_of_one, &Rect::spanning(other.0, other.1)) > self.bound() {
                    continue;
                }
                // The frame never overstates a distance that is within reach.
                if let Some(frame) = self.local_frame
                    && segment::squared(one, other, frame).sqrt() > self.bound()
                {
                    continue;
                }
                *self.segment_pairs += 1;
                self.best = self.best.or_shorter(edge::closest(one, other));
                if self.best.distance <= self.enough {
                    return ControlFlow::Break(());
                }
            }
        }
        ControlFlow::Continue(())
    }
}
