//! A join's result as rows.

mod positions;

pub use positions::PositionsCsv;

use crate::join::{Matches, Want};

/// What a join prints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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

/// The columns that describe a pair, after its two ids.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measures {
    pub rank: bool,
    pub distance: bool,
    pub points: bool,
    pub bearing: bool,
}

impl Measures {
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let Self { rank, distance, points, bearing } = self;
        let names = ["rank", "distance", "left_x", "left_y", "right_x", "right_y", "bearing"];
        names
            .into_iter()
            .zip([rank, distance, points, points, points, points, bearing])
            .filter(|(_, on)| *on)
            .map(|(name, _)| name)
    }

    /// Gives each of a pair's measures but its rank, in order.
    #[inline]
    fn each(self, matches: &Matches, pair: usize, mut give: impl FnMut(Option<f64>)) {
        if self.distance {
            give(Some(matches.distances[pair]));
        }
        if self.points {
            for point in matches.links[pair].points {
                give(point.map(|point| point.x));
                give(point.map(|point| point.y));
            }
        }
        if self.bearing {
            give(matches.links[pair].bearing);
        }
    }

    pub fn want(self) -> Want {
        match self {
            _ if self.points || self.bearing => Want::Links,
            _ if self.distance => Want::Distances,
            _ => Want::Pairs,
        }
    }
}
