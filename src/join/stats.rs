//! What a join did, for `--stats`.

use serde::{Serialize, Serializer};

use crate::index::IndexKind;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Counters {
    pub candidates: u64,
    pub accepted_0_object: u64,
    pub accepted_1_object: u64,
    pub rejected_1_object: u64,
    pub refined: u64,
    pub segment_pairs: u64,
    pub pairs: u64,
}

impl Counters {
    pub fn add(&mut self, other: &Self) {
        self.candidates += other.candidates;
        self.accepted_0_object += other.accepted_0_object;
        self.accepted_1_object += other.accepted_1_object;
        self.rejected_1_object += other.rejected_1_object;
        self.refined += other.refined;
        self.segment_pairs += other.segment_pairs;
        self.pairs += other.pairs;
    }
}

/// `join` includes reading the left layer and writing the result, which stream through it.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Seconds {
    pub read: f64,
    pub index: f64,
    pub join: f64,
    pub total: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Stats {
    #[serde(flatten)]
    pub counters: Counters,
    #[serde(serialize_with = "kind_or_none")]
    pub left_index: Option<IndexKind>,
    #[serde(serialize_with = "kind_or_none")]
    pub right_index: Option<IndexKind>,
    pub seconds: Seconds,
}

fn kind_or_none<S: Serializer>(kind: &Option<IndexKind>, out: S) -> Result<S::Ok, S::Error> {
    match kind {
        Some(kind) => kind.serialize(out),
        None => out.serialize_str("none"),
    }
}
