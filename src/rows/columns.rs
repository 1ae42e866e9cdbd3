//! Which rows and columns a result has.

use crate::error::Result;
use crate::join::{Matches, Want};
use crate::layer::Layer;

/// Which rows a join gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// One row for each pair.
    #[default]
    Pairs,
    /// One row for each left feature that has a match.
    Matched,
    /// One row for each left feature that has none.
    Unmatched,
    /// Every left feature, with its number of matches.
    Counts,
    /// The number of pairs.
    Total,
    /// For `buffer` with one layer: each feature's fields, with the polygon of all that is within the distance.
    Zones,
}

impl Emit {
    /// Whether a left feature with this many matches gets a row of its own.
    pub(crate) fn shows(self, count: u32) -> bool {
        match self {
            Self::Counts => true,
            Self::Matched => count > 0,
            Self::Unmatched => count == 0,
            Self::Pairs | Self::Total | Self::Zones => false,
        }
    }
}

/// The geometry of each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowGeometry {
    /// The shortest line between the two features.
    Link,
    /// The left feature, or the only one.
    Left,
    /// The right feature.
    Right,
    /// No geometry.
    None,
}

/// The columns that describe a pair, after its two ids.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measures {
    pub rank: bool,
    pub distance: bool,
    pub points: bool,
    pub bearing: bool,
    pub overlap: bool,
    pub along: bool,
}

impl Measures {
    /// All but the rank, in the order of their columns.
    pub fn chosen(self) -> Vec<Measure> {
        let mut chosen = Vec::new();
        if self.distance {
            chosen.push(Measure::Distance);
        }
        if self.points {
            chosen.extend([Measure::LeftX, Measure::LeftY, Measure::RightX, Measure::RightY]);
        }
        if self.bearing {
            chosen.push(Measure::Bearing);
        }
        if self.overlap {
            chosen.extend([Measure::Overlap, Measure::LeftShare, Measure::RightShare]);
        }
        if self.along {
            chosen.push(Measure::Along);
        }
        chosen
    }
}

/// A column of numbers that describe a pair.
#[derive(Clone, Copy)]
pub enum Measure {
    Distance,
    LeftX,
    LeftY,
    RightX,
    RightY,
    Bearing,
    Overlap,
    LeftShare,
    RightShare,
    Along,
}

impl Measure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Distance => "distance",
            Self::LeftX => "left_x",
            Self::LeftY => "left_y",
            Self::RightX => "right_x",
            Self::RightY => "right_y",
            Self::Bearing => "bearing",
            Self::Overlap => "overlap",
            Self::LeftShare => "left_share",
            Self::RightShare => "right_share",
            Self::Along => "along",
        }
    }

    #[inline]
    pub fn of(self, matches: &Matches, pair: usize) -> Option<f64> {
        let closest = |side: usize| matches.links[pair].points[side];
        match self {
            Self::Distance => Some(matches.distances[pair]),
            Self::LeftX => closest(0).map(|point| point.x),
            Self::LeftY => closest(0).map(|point| point.y),
            Self::RightX => closest(1).map(|point| point.x),
            Self::RightY => closest(1).map(|point| point.y),
            Self::Bearing => matches.links[pair].bearing,
            Self::Overlap => matches.overlaps[pair].size,
            Self::LeftShare => matches.overlaps[pair].shares[0],
            Self::RightShare => matches.overlaps[pair].shares[1],
            Self::Along => matches.alongs[pair],
        }
    }
}

/// What a join's rows take from one of its layers.
#[derive(Clone, Debug)]
pub struct SideColumns {
    /// The field that stands for a feature, in place of its position.
    pub id: Option<String>,
    /// `*` is all.
    pub fields: Vec<String>,
}

/// What a join's rows hold.
#[derive(Clone, Debug)]
pub struct JoinColumns {
    pub emit: Emit,
    pub measures: Measures,
    /// The left layer's, then the right one's.
    pub sides: [SideColumns; 2],
    pub geometry: RowGeometry,
}

impl JoinColumns {
    /// The least that the join must find out.
    pub fn want(&self) -> Want {
        let needs_links = self.measures.points || self.measures.bearing || self.geometry == RowGeometry::Link;
        match self.emit {
            Emit::Matched | Emit::Unmatched | Emit::Zones => Want::Any,
            Emit::Counts | Emit::Total => Want::Counts,
            Emit::Pairs if needs_links => Want::Links,
            Emit::Pairs if self.measures.distance => Want::Distances,
            Emit::Pairs => Want::Pairs,
        }
    }

    /// Whether the rows are positions and measures alone, with no attribute and no geometry.
    pub fn has_only_numbers(&self, layers: [&Layer; 2]) -> Result<bool> {
        let mut has_only_numbers = self.geometry == RowGeometry::None;
        for (layer, side) in layers.iter().zip(&self.sides) {
            has_only_numbers &= layer.id_field(side.id.as_deref())?.is_none() && side.fields.is_empty();
        }
        Ok(has_only_numbers)
    }
}

/// What the rows of a single layer hold.
pub struct OwnColumns {
    /// For a window query: the field that stands for a feature, in place of its position.
    pub id: Option<String>,
    /// `*` is all.
    pub fields: Vec<String>,
    pub has_geometry: bool,
}
