//! Each pair's closest points and bearing, as the left layer's CRS has them.
//!
//! The exact step finds places on the globe, and may name each by any of its longitudes. Here they are put back
//! where the files have them.

use super::schedule::DecodedChunk;
use super::{Matches, Space, Target};
use crate::crs::Axes;
use crate::distance::{Link, Metric, Refine, Refiner};
use crate::geometry::{Point, Shape};

/// For measuring in a layer's own coordinates.
const PLANE: Metric = Metric::Planar { unit: 1.0 };
/// A feature is searched for a point's copies up to this many turns from its centre.
const MAX_TURNS: u32 = 4;
/// A point found on a feature lies within this share of its coordinates' size from the feature's box.
const BOX_SLACK: f64 = 1e-6;

/// Where a pair's two features are closest.
#[derive(Clone, Copy, Default)]
pub struct ClosestPoints {
    /// The left feature's and the right one's, in the left layer's CRS. `None` for a point that has no place in it.
    pub points: [Option<Point>; 2],
    /// The same two in the working coordinates.
    pub working: [Point; 2],
    /// From left to right, in degrees clockwise from north. `None` at distance 0.
    pub bearing: Option<f64>,
}

impl Matches {
    /// Finds the closest points of every pair. The features are those of `left` from index `first` on.
    pub(super) fn add_links(&mut self, left: &DecodedChunk, first: usize, right: &Target, space: &Space) {
        let mut refiner = Refiner::new(space.metric, Refine::Auto, space.boundary);
        let mut placer = LinkPlacer::new(space);
        self.links.resize(self.rights.len(), ClosestPoints::default());
        for feature in 0..self.counts.len() {
            if self.counts[feature] == 0 {
                continue;
            }
            let working = left.working.shape(first + feature);
            let own = left.own.shape(first + feature);
            for pair in self.pairs_of(feature) {
                let right = right.shape(self.rights[pair]);
                let link = refiner.link(&working, &right, self.distances[pair]);
                self.links[pair] = ClosestPoints {
                    points: placer.points(&link, &own, &right),
                    working: [link.left, link.right],
                    bearing: placer.bearing(&link),
                };
            }
        }
    }
}

/// Brings links from the working coordinates to the left layer's.
struct LinkPlacer<'a> {
    space: &'a Space,
    /// Of the working coordinates.
    axes: Axes,
    /// Tells which copy of a point is on a feature.
    in_plane: Refiner,
}

impl<'a> LinkPlacer<'a> {
    fn new(space: &'a Space) -> Self {
        let axes = match &space.crs[0] {
            Some(crs) if !space.metric.is_geodesic() => Axes::of(crs),
            _ => Axes::EAST_NORTH,
        };
        Self { space, axes, in_plane: Refiner::new(PLANE, Refine::Auto, space.boundary) }
    }

    fn bearing(&self, link: &Link) -> Option<f64> {
        let upright = Link { left: self.axes.upright(link.left), right: self.axes.upright(link.right), ..*link };
        self.space.metric.bearing(&upright)
    }

    /// `left` is in its layer's own coordinates, and `right` in the working ones.
    fn points(&mut self, link: &Link, left: &Shape, right: &Shape) -> [Option<Point>; 2] {
        let space = self.space;
        if !space.metric.is_geodesic() {
            return [space.in_left_crs(link.left), space.in_left_crs(link.right)];
        }
        let from = match left.vertices {
            &[only] => Some(only),
            _ => space.in_left_crs(link.left).map(|point| self.copy_on(left, point)),
        };
        if link.distance == 0.0 {
            return [from, from];
        }
        if !space.left.changes_coordinates() && !space.right.changes_coordinates() {
            return [from, Some(self.copy_on(right, link.right))];
        }
        // The right point follows a left one that is past the map's edge, and is otherwise on the map.
        let repeat = &space.repeat;
        let to = space.in_left_crs(link.right).map(|to| match from {
            Some(from) if repeat.turns_home(from) != 0.0 => repeat.next_to(to, from),
            _ => repeat.turned(to, repeat.turns_home(to)).unwrap_or(to),
        });
        [from, to]
    }

    /// The copy of a point that lies on a feature. Both are in the left layer's CRS.
    fn copy_on(&mut self, feature: &Shape, point: Point) -> Point {
        let repeat = &self.space.repeat;
        let bounds = &feature.bounds;
        let to_centre = repeat.turns_towards(point, bounds.centre());
        let central = repeat.turned(point, to_centre).unwrap_or(point);
        if repeat.is_single_within(bounds.width()) {
            return central;
        }
        let slack = BOX_SLACK * bounds.magnitude();
        let near = bounds.grown(slack, slack);
        let is_in_box = |copy: &Point| near.contains(&Shape::of_point(copy).bounds);
        let outwards = |step: f64| {
            let copies = (1..=MAX_TURNS).map_while(move |n| repeat.turned(point, to_centre + step * f64::from(n)));
            copies.take_while(is_in_box)
        };
        // Nearly always the box holds just one copy, and nothing is measured.
        let mut best = central;
        for copy in outwards(1.0).chain(outwards(-1.0)) {
            if self.gap(feature, copy) < self.gap(feature, best) {
                best = copy;
            }
        }
        best
    }

    /// From a feature to a point, in their own coordinates.
    fn gap(&mut self, feature: &Shape, point: Point) -> f64 {
        let point = Shape::of_point(&point);
        let reach = PLANE.reach(&point.bounds, f64::MAX);
        self.in_plane.distance(&point, feature, &reach, f64::MAX).unwrap_or(f64::INFINITY)
    }
}
