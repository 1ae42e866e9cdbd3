//! What a join did, step by step.

use serde::{Serialize, Serializer};

use crate::index::IndexKind;
use crate::layer::Features;

/// What a join or a window query did, and how long that took.
///
/// It serialises as one object that holds the counters, the kind of sidecar used for each layer, `bytes_read`
/// and `seconds`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// How many pairs each step saw and settled.
    #[serde(flatten)]
    pub counters: Counters,
    /// The kind of index in the left layer's sidecar, if one was used.
    #[serde(serialize_with = "kind_or_none")]
    pub(crate) left_index: Option<IndexKind>,
    /// The kind of index in the right layer's sidecar, if one was used.
    #[serde(serialize_with = "kind_or_none")]
    pub(crate) right_index: Option<IndexKind>,
    /// What was fetched from URLs, and the parts of local inputs that were used.
    pub bytes_read: u64,
    /// How long each stage took.
    pub seconds: Seconds,
    /// What was written, if that was a joined table.
    #[serde(skip)]
    pub tally: Option<Tally>,
}

/// How much a joined table holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The rows written.
    pub rows: u64,
    /// The left features that have a match, whether they were written or not.
    pub matched: u64,
}

/// How many pairs each step of a join saw and settled.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Counters {
    /// Pairs whose boxes lie within the distance. A join that asks only whether a feature has a match stops
    /// counting at its first. In a nearest join, these are the pairs that the search reached.
    pub candidates: u64,
    /// Candidates accepted from their two boxes alone.
    pub accepted_0_object: u64,
    /// Candidates accepted from one feature and the other's box.
    pub accepted_1_object: u64,
    /// Candidates rejected from one feature and the other's box.
    pub rejected_1_object: u64,
    /// Candidates that took the exact step. When distances are asked for, every match does.
    pub refined: u64,
    /// Distances between two segments that the exact step computed.
    pub segment_pairs: u64,
    /// Matches found.
    pub pairs: u64,
}

impl Counters {
    pub(crate) fn add(&mut self, other: &Self) {
        self.candidates += other.candidates;
        self.accepted_0_object += other.accepted_0_object;
        self.accepted_1_object += other.accepted_1_object;
        self.rejected_1_object += other.rejected_1_object;
        self.refined += other.refined;
        self.segment_pairs += other.segment_pairs;
        self.pairs += other.pairs;
    }
}

/// How long each stage of a join took, in seconds of elapsed time.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading the right layer.
    pub read: f64,
    /// Indexing the right layer.
    pub index: f64,
    /// The join itself. That includes reading the left layer and writing the result, which stream through it.
    pub join: f64,
    /// The whole run.
    pub total: f64,
}

/// The kind of index in the sidecar that these features are served from, if they are.
pub(super) fn sidecar_kind(features: &Features) -> Option<IndexKind> {
    features.sidecar.as_ref().map(|sidecar| sidecar.index.kind())
}

fn kind_or_none<S: Serializer>(kind: &Option<IndexKind>, out: S) -> Result<S::Ok, S::Error> {
    match kind {
        Some(kind) => kind.serialize(out),
        None => out.serialize_str("none"),
    }
}
