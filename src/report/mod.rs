//! A join's result as rows.

mod positions;

pub use positions::PositionsCsv;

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
