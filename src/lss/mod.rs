//! Layered, shifted space-filling curves: one integer key for a box of up to four dimensions.
//!
//! After Frøkjær, Hansen, Larsen and Oddershede, "Layered Space-Filling Curves for Indexing Moving
//! Regions". Nothing here knows how keys are stored: the sidecar and the store both build on it.

mod divisions;
mod hilbert;
mod intervals;
mod layer;
mod planner;
mod quality;
mod region;
mod scheme;

pub use divisions::Divisions;
pub use layer::{LssLayer, TOP_KEY};
pub use planner::Sizes;
pub use quality::{Quality, Survey};
pub use region::{MOST_DIMENSIONS, Region};
pub use scheme::Scheme;
