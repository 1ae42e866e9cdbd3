//! The order of moving points' ids.

/// Orders whole numbers by value, and then the rest. Ids that it leaves level go by their text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum IdRank {
    Whole(i128),
    Text,
}

impl IdRank {
    pub fn of(id: &str) -> Self {
        id.parse().map_or(Self::Text, Self::Whole)
    }
}
