//! How two features lie against each other: predicates, what they share, and distance along a line. Also zones.
//!
//! Predicates are decided from the signs of exact orientations, at the few places where two outlines meet. The cost
//! of a pair therefore depends little on the parts of a large feature that are far from the other one.
//! Each polygon is read by the even-odd rule, and a feature is the union of its members, so none needs to be valid.

mod along;
mod area;
mod crossing;
mod edges;
mod overlap;
mod predicate;
mod relation;
mod ruler;
mod star;
mod turns;
mod zone;

pub use along::Chainage;
pub use edges::{Edge, edges_in, try_edges_in};
pub use overlap::{LeftFeature, Overlap, OverlapMeter};
pub use predicate::Predicate;
pub use relation::Relater;
pub use ruler::Ruler;
pub use zone::{ZoneMetric, ZoneProjector};

#[cfg(test)]
mod tests;
