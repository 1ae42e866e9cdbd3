//! The exact step, which the paper calls refinement, under either metric.

use super::geodesic::{self, GlobeSearch, Goal};
use super::{Metric, Reach, Refine};
use crate::geometry::{Point, Shape};

/// A point of each feature, and the distance between them.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub distance: f64,
    pub left: Point,
    pub right: Point,
}

impl Link {
    /// Longer than any real link.
    pub const NONE: Self = Self { distance: f64::INFINITY, ..Self::at(Point::new(f64::NAN, f64::NAN)) };

    /// The link of two features that share this point.
    pub const fn at(point: Point) -> Self {
        Self { distance: 0.0, left: point, right: point }
    }

    pub fn reversed(self) -> Self {
        Self { left: self.right, right: self.left, ..self }
    }

    /// The shorter of two links, and `self` in a tie.
    pub fn or_shorter(self, other: Self) -> Self {
        if other.distance < self.distance { other } else { self }
    }
}

/// One thread's exact step.
#[derive(Clone)]
pub struct Refiner {
    pub metric: Metric,
    pub method: Refine,
    /// Whether to measure to polygons' outlines, also from inside.
    pub boundary: bool,
    /// How many distances between two segments have been computed so far.
    pub segment_pairs: u64,
    pub(super) globe: GlobeSearch,
}

impl Refiner {
    pub fn new(metric: Metric, method: Refine, boundary: bool) -> Self {
        Self { metric, method, boundary, segment_pairs: 0, globe: GlobeSearch::default() }
    }

    /// Whether two features are within reach. It stops at the first pair of segments that is.
    /// `reach` must be for a box around `a`.
    #[inline]
    pub fn within(&mut self, a: &Shape, b: &Shape, reach: &Reach) -> bool {
        match self.metric {
            Metric::Planar { .. } => self.planar(a, b, &reach.frame, reach.accept, reach.reject) <= reach.accept,
            Metric::Geodesic { .. } => {
                self.geodesic(a, b, reach, reach.limit, Goal::AnyWithinReach).distance <= reach.limit
            }
        }
    }

    /// The distance, if it is at most `limit`. `reach` must be for a box around `a`, and for no less than `limit`.
    #[inline]
    pub fn distance(&mut self, a: &Shape, b: &Shape, reach: &Reach, limit: f64) -> Option<f64> {
        let distance = match self.metric {
            Metric::Planar { unit } => {
                let squared_limit = self.metric.most_in_frame(limit).powi(2);
                self.planar(a, b, &reach.frame, 0.0, squared_limit).sqrt() * unit
            }
            Metric::Geodesic { .. } => self.geodesic(a, b, reach, limit, Goal::Shortest).distance,
        };
        (distance <= limit).then_some(distance)
    }

    /// The closest points of two features whose distance is known.
    pub fn link(&mut self, a: &Shape, b: &Shape, distance: f64) -> Link {
        let link = match self.metric {
            Metric::Planar { .. } => self.planar_link(a, b, self.metric.most_in_frame(distance).powi(2)),
            Metric::Geodesic { .. } => {
                let reach = geodesic::reach(&a.bounds, distance);
                self.geodesic(a, b, &reach, distance, Goal::Shortest)
            }
        };
        Link { distance, ..link }
    }
}
