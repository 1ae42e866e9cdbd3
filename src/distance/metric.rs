//! The two ways to measure, behind the few questions that a join asks.

use std::ops::RangeInclusive;

use super::{Link, Reach, geodesic};
use crate::geometry::Rect;

/// Past this stretch, a frame's bounds are too loose to prune or rank by.
const MAX_STRETCH: f64 = 1.25;

/// How a join measures, once its layers are in the working coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    /// Straight lines, in coordinates whose unit is this long.
    Planar { unit: f64 },
    /// Metres on WGS 84, between features in degrees.
    Geodesic {
        /// A pair that measures no more than this touches. It is 0 unless a layer's edges were redrawn in degrees.
        touch: f64,
    },
}

impl Metric {
    /// For layers that are in WGS 84 degrees as they stand.
    pub const GEODESIC: Self = Self::Geodesic { touch: 0.0 };

    #[inline]
    pub fn is_geodesic(self) -> bool {
        matches!(self, Self::Geodesic { .. })
    }

    /// A pair that measures no more than this is at distance 0.
    #[inline]
    pub fn touch(self) -> f64 {
        if let Self::Geodesic { touch } = self { touch } else { 0.0 }
    }

    /// What `limit` means for features within `bounds`.
    #[inline]
    pub fn reach(self, bounds: &Rect, limit: f64) -> Reach {
        match self {
            Self::Planar { unit } => Reach::planar(limit, unit),
            Self::Geodesic { .. } => geodesic::reach(bounds, limit),
        }
    }

    /// The turns of 360 degrees by which `window` must be moved to find all that it covers in `other`.
    /// It is just `0..=0` in a plane, and away from the antimeridian.
    #[inline]
    pub fn turns(self, window: &Rect, other: &Rect) -> RangeInclusive<i32> {
        if self.is_geodesic() && !other.is_empty() { geodesic::turns(window, other) } else { 0..=0 }
    }

    /// Whether the frame of a reach from `bounds` gives tight bounds towards `other`, with no turn needed.
    #[inline]
    pub fn is_local(self, reach: &Reach, bounds: &Rect, other: &Rect) -> bool {
        reach.stretch < MAX_STRETCH && self.turns(&reach.window(bounds), other) == (0..=0)
    }

    /// The most that two features can be apart in a reach's frame, when their true distance is `distance`.
    #[inline]
    pub fn most_in_frame(self, distance: f64) -> f64 {
        match self {
            Self::Planar { unit } => distance / unit * (1.0 + 1e-14),
            Self::Geodesic { .. } => geodesic::with_margin(distance),
        }
    }

    /// The most that the true distance can be, for two features that are `in_frame` apart in `reach`'s frame.
    #[inline]
    pub fn most_distance(self, in_frame: f64, reach: &Reach) -> f64 {
        match self {
            Self::Planar { unit } => in_frame * unit,
            Self::Geodesic { .. } => geodesic::with_margin(in_frame * reach.stretch),
        }
    }

    /// A factor and a term. A pair whose squared distance in `reach`'s frame is over another's times the one, plus
    /// the other, is certainly reported as the farther of the two.
    #[inline]
    pub fn rival_limit(self, reach: &Reach) -> (f64, f64) {
        match self {
            Self::Planar { .. } => (1.0 + 1e-14, 0.0),
            // The margins add 4e-6 of a distance and 1.2e-3 m, and (a + b)² is at most (1 + ε)a² + (1 + 1/ε)b².
            Self::Geodesic { .. } => (reach.stretch * reach.stretch * (1.0 + 1e-4), 0.02),
        }
    }

    /// Degrees clockwise from north, from 0 to under 360. A link of no length has none.
    pub fn bearing(self, link: &Link) -> Option<f64> {
        let radians = match self {
            Self::Planar { .. } => (link.right.x - link.left.x).atan2(link.right.y - link.left.y),
            Self::Geodesic { .. } => {
                let course = geodesic::course(link.left, link.right);
                course.east.atan2(course.north)
            }
        };
        let degrees = radians.to_degrees();
        // A tiny negative angle rounds up to 360, hence the remainder. `abs` turns -0 into 0.
        let bearing = if degrees < 0.0 { (degrees + 360.0) % 360.0 } else { degrees.abs() };
        (link.distance > 0.0).then_some(bearing)
    }
}
