//! The exact step on the ellipsoid, which chooses a search for each pair.
//!
//! A pair's distance is the least that [`edge::closest`] gives for any two of its edges, whichever search finds it.
//! The exception is a pair that runs [`side_by_side`], and whether it does depends on the pair alone.

use std::ops::ControlFlow;

use super::best::Shortest;
use super::chord::min_chord;
use super::ellipsoid::distance_between;
use super::{edge, less_margin, polygon, side_by_side, with_margin};
use crate::distance::descent::{self, Probe};
use crate::distance::{Frame, Link, Reach, Refiner, contain, segment};
use crate::geometry::{Point, Rect, Shape, segments_of};

/// Within this stretch, a frame leaves so few edges to be measured that it is faster than chords.
const TIGHT_STRETCH: f64 = 1.01;
/// Features with fewer vertices than this are measured quickly even if they run side by side.
const MANY_VERTICES: usize = 200;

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
    #[inline]
    pub(in crate::distance) fn geodesic(
        &mut self,
        a: &Shape,
        b: &Shape,
        reach: &Reach,
        limit: f64,
        goal: Goal,
    ) -> Link {
        if a.bounds.is_point() && b.bounds.is_point() {
            self.segment_pairs += 1;
            let (left, right) = (a.vertices[0], b.vertices[0]);
            return Link { distance: distance_between(left, right), left, right };
        }
        if a.is_empty() || b.is_empty() {
            return Link::NONE;
        }
        if !self.boundary
            && let Some(vertex) = contain::nested_vertex(a, b, polygon::contains)
        {
            return Link::at(vertex);
        }
        let touch = self.metric.touch();
        let link = self.between_outlines(a, b, reach, Wanted { limit: limit.max(touch), touch, goal });
        if link.distance <= touch { Link { distance: 0.0, ..link } } else { link }
    }

    fn between_outlines(&mut self, a: &Shape, b: &Shape, reach: &Reach, wanted: Wanted) -> Link {
        let Wanted { limit, touch, goal } = wanted;
        let is_any_enough = goal == Goal::AnyWithinReach;
        let has_point = a.bounds.is_point() || b.bounds.is_point();
        let may_run_side_by_side = !has_point && a.vertices.len().max(b.vertices.len()) >= MANY_VERTICES;
        let is_local = self.metric.is_local(reach, &a.bounds, &b.bounds);
        let mut is_near = false;
        let mut limit_found = limit;
        if is_local {
            // The true distance lies between the frame's and that times the stretch, which settles most pairs.
            let reject = with_margin(limit).powi(2);
            let is_tight = reach.stretch < TIGHT_STRETCH && !may_run_side_by_side;
            let enough = match goal {
                Goal::AnyWithinReach => reach.accept.max(0.0),
                Goal::Shortest if is_tight => 0.0,
                Goal::Shortest => reject,
            };
            let in_frame = self.between_edges(a, b, &reach.frame, enough, reject);
            if in_frame > reject {
                return Link::NONE;
            }
            if is_any_enough && in_frame <= reach.accept {
                return Link { distance: 0.0, ..Link::NONE };
            }
            is_near = true;
            limit_found = limit.min(with_margin(in_frame.sqrt() * reach.stretch));
            if is_tight {
                let shortest = Shortest::new(limit_found, if is_any_enough { limit } else { touch });
                let mut probe = FrameProbe { frame: &reach.frame, shortest, may_touch: in_frame == 0.0 };
                let _ = descent::search(a, b, &mut probe);
                return self.finish(probe.shortest);
            }
        }

        let mut shortest = Shortest::new(limit_found, if is_any_enough { limit } else { touch });
        if !is_near && min_chord(&a.bounds, &b.bounds, shortest.chord_bound) > shortest.chord_bound {
            return Link::NONE;
        }
        if !may_run_side_by_side {
            let _ = self.globe.run([a, b], usize::MAX, &mut shortest);
            return self.finish(shortest);
        }
        // A search that any link well within the limit ends can often spare the full one.
        if is_any_enough || !is_near {
            let enough = if is_any_enough { less_margin(limit) } else { with_margin(limit) };
            let mut first_look = Shortest::new(with_margin(limit), enough);
            let has_ended = self.globe.run([a, b], usual_work(a, b), &mut first_look).is_ok();
            let link = self.finish(first_look);
            let is_certain = link.distance > with_margin(limit) || (is_any_enough && link.distance <= enough);
            if has_ended && is_certain {
                return link;
            }
        }
        self.shortest_without_limit(a, b, touch)
    }

    /// It takes no limit, and the features in a fixed order, so that the same pair always takes the same way.
    fn shortest_without_limit(&mut self, a: &Shape, b: &Shape, touch: f64) -> Link {
        if (a.vertices.len(), a.bounds.to_array()) > (b.vertices.len(), b.bounds.to_array()) {
            return self.shortest_without_limit(b, a, touch).reversed();
        }
        let mut shortest = Shortest::new(f64::INFINITY, touch);
        if self.globe.run([a, b], usual_work(a, b), &mut shortest).is_err() {
            side_by_side::search(a, b, touch, &mut shortest);
        }
        self.finish(shortest)
    }

    fn finish(&mut self, shortest: Shortest) -> Link {
        self.segment_pairs += shortest.measurements;
        shortest.link
    }
}

/// What a search of two outlines is for.
struct Wanted {
    limit: f64,
    /// A link no longer than this counts as a touch.
    touch: f64,
    goal: Goal,
}

/// About as much work as it takes to prepare for a search of outlines that run side by side.
fn usual_work(a: &Shape, b: &Shape) -> usize {
    100 + (a.vertices.len() + b.vertices.len()) / 50
}

/// Looks for the shortest link in a tight frame, which never overstates a distance that is within reach.
struct FrameProbe<'a> {
    frame: &'a Frame,
    shortest: Shortest,
    /// Whether the features are at distance 0 in the frame.
    may_touch: bool,
}

impl FrameProbe<'_> {
    /// Measures each vertex of `own` to those edges of `other` that the frame cannot rule out.
    #[inline]
    fn scan_vertices(&mut self, own: &[Point], other: &[Point], is_own_left: bool) -> ControlFlow<()> {
        for edge in segments_of(other) {
            let bounds = Rect::spanning(edge.0, edge.1);
            let mut bound = self.bound();
            for &vertex in own {
                if self.min_dist(&Rect::at(vertex), &bounds) <= bound
                    && segment::to_segment(vertex, edge, self.frame) <= bound
                {
                    self.shortest.measure_vertex(vertex, edge, is_own_left)?;
                    bound = self.bound();
                }
            }
        }
        ControlFlow::Continue(())
    }
}

impl Probe for FrameProbe<'_> {
    #[inline]
    fn min_dist(&self, a: &Rect, b: &Rect) -> f64 {
        self.frame.min_dist(a, b)
    }

    #[inline]
    fn bound(&self) -> f64 {
        self.shortest.bound().powi(2)
    }

    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        let has_long_edge =
            |chain: &[Point]| segments_of(chain).any(|edge| edge::extent(edge) > edge::SHORT_EDGE_DEGREES);
        let is_by_vertices = !(self.may_touch || (has_long_edge(a) && has_long_edge(b)));
        if is_by_vertices {
            if b.len() > 1 || a.len() == 1 {
                self.scan_vertices(a, b, true)?;
            }
            return if a.len() > 1 { self.scan_vertices(b, a, false) } else { ControlFlow::Continue(()) };
        }
        for one in segments_of(a) {
            for other in segments_of(b) {
                let is_near =
                    self.min_dist(&Rect::spanning(one.0, one.1), &Rect::spanning(other.0, other.1)) <= self.bound();
                if is_near && segment::squared(one, other, self.frame) <= self.bound() {
                    self.shortest.measure_edges(one, other)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
