//! How two features lie against each other.

mod predicate;

pub use predicate::Predicate;

/// What two features share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overlap {
    /// An area or a length. There is none with points or mixed collections.
    pub size: Option<f64>,
    /// The size over the left feature's own, and over the right one's. The side of a higher dimension has none.
    pub shares: [Option<f64>; 2],
}
