//! The named relations between two features.

/// A relation "left P right", as OGC's DE-9IM defines it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predicate {
    /// They share a point.
    #[default]
    Intersects,
    /// No point of the left is outside the right, and their interiors meet.
    Within,
    /// The right is within the left.
    Contains,
    /// No point of the right is outside the left.
    Covers,
    /// No point of the left is outside the right.
    CoveredBy,
    /// They share a point, but their interiors do not meet.
    Touches,
    /// The one of lower dimension is partly inside the other and partly outside, or two lines' interiors meet
    /// in points alone.
    Crosses,
    /// They have one dimension, as has what their interiors share, and neither covers the other.
    Overlaps,
    /// Each covers the other.
    Equals,
}
