//! The two ways to measure, behind the few questions that a join asks.

use std::ops::RangeInclusive;

use super::{Reach, Refine, geodesic};
use crate::geometry::{Point, Rect, Shape};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    /// Straight lines, in coordinates whose unit is this long.
    Planar { unit: f64 },
    /// Metres on WGS 84, between features in degrees.
    Geodesic,
}

impl Metric {
    /// What `limit` means for features within `bounds`.
    #[inline]
    pub fn reach(self, bounds: &Rect, limit: f64) -> Reach {
        match self {
            Self::Planar { unit } => Reach::planar(limit, unit),
            Self::Geodesic => geodesic::reach(bounds, limit),
        }
    }

    /// The turns of 360 degrees by which `window` must also be moved to find all in `other`.
    #[inline]
    pub fn turns(self, window: &Rect, other: &Rect) -> RangeInclusive<i32> {
        if self == Self::Geodesic && !other.is_empty() { geodesic::turns(window, other) } else { 0..=0 }
    }

    /// The most that two features can be apart in a reach's frame, at a distance of `distance`.
    #[inline]
    pub fn in_frame(self, distance: f64) -> f64 {
        match self {
            Self::Planar { unit } => distance / unit * (1.0 + 1e-14),
            Self::Geodesic => geodesic::with_margin(distance),
        }
    }

    /// The most that the distance can be, for two features this far apart in `reach`'s frame.
    #[inline]
    pub fn beyond(self, apart: f64, reach: &Reach) -> f64 {
        match self {
            Self::Planar { unit } => apart * unit,
            Self::Geodesic => geodesic::with_margin(apart * reach.stretch),
        }
    }

    /// Degrees clockwise from north; none for a link of no length.
    pub fn bearing(self, link: &Link) -> Option<f64> {
        let (east, north) = match self {
            Self::Planar { .. } => (link.right.x - link.left.x, link.right.y - link.left.y),
            Self::Geodesic => {
                let course = geodesic::course(link.left, link.right);
                (course.east, course.north)
            }
        };
        let degrees = east.atan2(north).to_degrees();
        (link.distance > 0.0).then_some(if degrees < 0.0 { (degrees + 360.0) % 360.0 } else { degrees.abs() })
    }
}

/// A point of each feature, and the distance between them.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub distance: f64,
    pub left: Point,
    pub right: Point,
}

impl Link {
    pub const NONE: Self = Self { distance: f64::INFINITY, ..Self::at(Point::new(f64::NAN, f64::NAN)) };

    pub const fn at(point: Point) -> Self {
        Self { distance: 0.0, left: point, right: point }
    }

    pub fn reversed(self) -> Self {
        Self { left: self.right, right: self.left, ..self }
    }

    pub fn or_shorter(self, other: Self) -> Self {
        if other.distance < self.distance { other } else { self }
    }
}

/// One thread's exact step.
#[derive(Clone, Debug)]
pub struct Refiner {
    pub metric: Metric,
    pub method: Refine,
    /// Measure to polygons' outlines, also from inside.
    pub boundary: bool,
    pub segment_pairs: u64,
}

impl Refiner {
    pub fn new(metric: Metric, method: Refine, boundary: bool) -> Self {
        Self { metric, method, boundary, segment_pairs: 0 }
    }

    /// `reach` is for a box around `a`.
    #[inline]
    pub fn within(&mut self, a: &Shape, b: &Shape, reach: &Reach) -> bool {
        match self.metric {
            Metric::Planar { .. } => self.planar(a, b, &reach.frame, reach.accept, reach.reject) <= reach.accept,
            Metric::Geodesic => self.geodesic(a, b, reach, reach.limit, true).distance <= reach.limit,
        }
    }

    /// The distance, if it is at most `limit`, which is at most `reach`'s.
    #[inline]
    pub fn distance(&mut self, a: &Shape, b: &Shape, reach: &Reach, limit: f64) -> Option<f64> {
        let distance = match self.metric {
            Metric::Planar { unit } => {
                self.planar(a, b, &reach.frame, 0.0, self.metric.in_frame(limit).powi(2)).sqrt() * unit
            }
            Metric::Geodesic => self.geodesic(a, b, reach, limit, false).distance,
        };
        (distance <= limit).then_some(distance)
    }

    /// The closest points of two features whose distance is known.
    pub fn link(&mut self, a: &Shape, b: &Shape, distance: f64) -> Link {
        let link = match self.metric {
            Metric::Planar { .. } => self.planar_link(a, b, self.metric.in_frame(distance).powi(2)),
            Metric::Geodesic => self.geodesic(a, b, &geodesic::reach(&a.bounds, distance), distance, false),
        };
        Link { distance, ..link }
    }
}
