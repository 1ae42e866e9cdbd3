//! The named relations between two features.

use super::relation::{Dimension, Relater, Relation};
use crate::distance::Metric;
use crate::geometry::{Rect, Shape};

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
    /// The right lies in the left's interior, and has no point on its boundary.
    ContainsProperly,
}

impl Predicate {
    /// Whether it could hold for features with these boxes, which meet.
    #[inline]
    pub(crate) fn suits_boxes(self, left: &Rect, right: &Rect) -> bool {
        match self {
            Self::Within | Self::CoveredBy => right.contains(left),
            Self::Contains | Self::Covers | Self::ContainsProperly => left.contains(right),
            Self::Equals => left == right,
            Self::Intersects | Self::Touches | Self::Crosses | Self::Overlaps => true,
        }
    }

    /// Whether it holds. Under a geodesic metric, longitudes a turn apart are the same.
    pub(crate) fn holds(self, left: &Shape, right: &Shape, metric: Metric, relater: &mut Relater) -> bool {
        let mut relate = |is_enough: &dyn Fn(&Relation) -> bool| relater.on_any_turn(left, right, metric, is_enough);
        match self {
            Self::Intersects => relate(&|known| known.meets).meets,
            Self::Within | Self::Contains => {
                let inner = usize::from(self == Self::Contains);
                let relation = relate(&|known| known.sticks_out[inner]);
                relation.interiors.is_some() && !relation.sticks_out[inner]
            }
            Self::ContainsProperly => {
                let fails = |known: &Relation| known.sticks_out[1] || known.meets_left_boundary;
                let relation = relate(&fails);
                relation.meets && !fails(&relation)
            }
            Self::CoveredBy | Self::Covers => {
                let inner = usize::from(self == Self::Covers);
                let relation = relate(&|known| known.sticks_out[inner]);
                relation.meets && !relation.sticks_out[inner]
            }
            Self::Equals => {
                let relation = relate(&|known| known.sticks_out != [false; 2]);
                relation.meets && relation.sticks_out == [false; 2]
            }
            Self::Touches => {
                let relation = relate(&|known| known.interiors.is_some());
                relation.meets && relation.interiors.is_none()
            }
            Self::Crosses => match [left, right].map(Dimension::of) {
                [Dimension::Line, Dimension::Line] => {
                    relate(&|known| known.interiors == Some(Dimension::Line)).interiors == Some(Dimension::Point)
                }
                [of_left, of_right] => {
                    let lower = usize::from(of_right < of_left);
                    let crosses = |known: &Relation| known.interiors.is_some() && known.sticks_out[lower];
                    of_left != of_right && crosses(&relate(&crosses))
                }
            },
            Self::Overlaps => {
                let dimension = Dimension::of(left);
                let overlaps = |known: &Relation| known.interiors == Some(dimension) && known.sticks_out == [true; 2];
                dimension == Dimension::of(right) && overlaps(&relate(&overlaps))
            }
        }
    }
}
