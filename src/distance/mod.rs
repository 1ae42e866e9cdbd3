//! How far apart two features are: bounds from boxes, then the exact step.
//!
//! The steps are those of Edward Chan's "Evaluation of Buffer Queries in Spatial Databases", which is
//! "the paper" here and in `join`. Its MBRs are called boxes, and its objects features.
//!
//! | In the paper | Section | Here |
//! |---|---|---|
//! | the distance d | 4 | [`Reach`] |
//! | MBRminDist | 4.3 | [`Frame::min_dist`], and [`Boxes::near`] for sixteen boxes |
//! | maxDist | 5.1 | [`Frame::max_dist`] |
//! | MinMaxDistMBR | 5.1 | [`Boxes::reaching_all_of`] |
//! | MinMaxDist, the 0-object filter | 5.1 | [`Boxes::zero_object`] |
//! | the 1-object filter | 5.2 | [`Boxes::one_object`] |
//! | refinement, or the exact step | 6 | [`Refiner`] |
//! | frontiers | 6.3 | [`frontier`] |
//!
//! Points need no bounds: [`points`] measures sixteen of them exactly, in the time that a filter would take.
//!
//! Every bound is computed in a [`Frame`], a plane with a scale on each axis. That lets the same code
//! serve longitude and latitude, as [`geodesic`] explains.
//!
//! # Why rounding cannot break a prune
//!
//! The planar distance is the least value of one function, [`segment::squared`], over all pairs of
//! segments. That value never falls below the minDist of boxes around the two segments, nor rises
//! above the distance between any two of their ends, even after rounding. So pruning by boxes is
//! exact, and every method gives the same bits.

mod bounds;
mod centred;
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
mod points;
mod refiner;
mod segment;
mod window;

pub use bounds::Boxes;
pub use contain::{contains, passes_north_of, ring_holds};
pub use filter::{FilterVerdict, Filters};
pub use frame::{Frame, Reach};
pub use geodesic::{
    HALF_WAY_ROUND, REDRAWN_TOUCH, Unprojector, Vector, area_from_equator, beneath, course, degree_at, longest_chord,
    place, travel, wrapped,
};
pub use lanes::{LANES, Mask, each_lane, lane_bit};
pub use metric::Metric;
pub use planar::Refine;
pub use points::{PointMeter, PointSet, ShapeId, Shortlist};
pub use refiner::{Link, Refiner};
pub use segment::{foot, meeting, orientation, touch};
pub use window::meets_window;

/// The plain oracle: every pair of segments, one at a time.
#[cfg(test)]
pub fn brute_distance(a: &crate::geometry::Shape, b: &crate::geometry::Shape) -> f64 {
    if contain::nested_vertex(a, b, contain::contains).is_some() {
        return 0.0;
    }
    let frame = Frame::unit();
    let mut least = f64::INFINITY;
    for one in a.segments() {
        for other in b.segments() {
            least = least.min(segment::squared(one, other, &frame));
        }
    }
    least.sqrt()
}
