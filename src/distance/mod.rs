//! How far apart two features are: bounds from boxes, then the exact step.
//!
//! The planar distance is the least value of one function, [`segment::squared`], over all pairs of
//! segments. That value never falls below the gap between boxes around the two segments, nor rises
//! above the distance between any two of their ends, even after rounding. So pruning by boxes is
//! exact, and every method gives the same bits.

mod bounds;
mod contain;
mod descent;
mod estimate;
mod filter;
mod frame;
mod frontier;
mod geodesic;
mod lanes;
mod metric;
mod planar;
mod segment;
mod window;

pub use bounds::{Boxes, LANES, Mask, each_lane};
pub use contain::ring_holds;
pub use filter::{Filters, Verdict};
pub use frame::{Frame, Reach};
pub use geodesic::{HALF_WAY_ROUND, Unprojector, course, gap as gap_on_globe};
pub use metric::{Link, Metric, Refiner};
pub use planar::Refine;
pub use window::meets_window;

/// The plain oracle: every pair of segments, one at a time.
#[cfg(test)]
pub fn brute_distance(a: &crate::geometry::Shape, b: &crate::geometry::Shape) -> f64 {
    let pairs =
        a.segments().flat_map(|one| b.segments().map(move |other| segment::squared(one, other, &Frame::unit())));
    contain::nested(a, b, contain::contains).map_or_else(|| pairs.fold(f64::INFINITY, f64::min).sqrt(), |_| 0.0)
}
