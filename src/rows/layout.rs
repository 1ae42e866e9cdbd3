//! What a join's rows hold.

use crate::join::{Matches, Want};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
}

impl Emit {
    /// Whether a left feature with this many matches gets a row of its own.
    pub fn shows(self, count: u32) -> bool {
        match self {
            Self::Counts => true,
            Self::Matched => count > 0,
            Self::Unmatched => count == 0,
            Self::Pairs | Self::Total => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowGeometry {
    /// The shortest line between the two features.
    Link,
    /// The left feature.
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
}

impl Measures {
    fn chosen<T>(self, all: [T; 6]) -> impl Iterator<Item = T> {
        let Self { distance, points, bearing, .. } = self;
        all.into_iter()
            .zip([distance, points, points, points, points, bearing])
            .filter_map(|(item, on)| on.then_some(item))
    }

    /// All but the rank.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.chosen(["distance", "left_x", "left_y", "right_x", "right_y", "bearing"])
    }

    /// One pair's values for [`names`](Self::names).
    #[inline]
    pub fn values(self, matches: &Matches, pair: usize) -> impl Iterator<Item = Option<f64>> {
        let link = matches.links.get(pair).copied().unwrap_or_default();
        let [[x1, y1], [x2, y2]] = link.points.map(|point| [point.map(|point| point.x), point.map(|point| point.y)]);
        self.chosen([matches.distances.get(pair).copied(), x1, y1, x2, y2, link.bearing])
    }
}

/// Where there are two of a thing, the first is the left layer's.
#[derive(Clone, Debug)]
pub struct Layout {
    pub emit: Emit,
    pub measures: Measures,
    pub ids: [Option<String>; 2],
    pub fields: [Vec<String>; 2],
    pub geometry: RowGeometry,
}

impl Layout {
    pub fn want(&self) -> Want {
        match self.emit {
            Emit::Matched | Emit::Unmatched => Want::Any,
            Emit::Counts | Emit::Total => Want::Counts,
            Emit::Pairs if self.measures.points || self.measures.bearing || self.geometry == RowGeometry::Link => {
                Want::Links
            }
            Emit::Pairs if self.measures.distance => Want::Distances,
            Emit::Pairs => Want::Pairs,
        }
    }
}
