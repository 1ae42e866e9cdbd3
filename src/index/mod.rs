//! Spatial indexes behind one trait, and the sidecar file that holds one with its layer's geometry.

mod grid;
mod hilbert;
mod keyed;
mod lss;
mod node;
mod order;
mod packer;
mod rtree;
pub mod sidecar;
#[cfg(test)]
mod tests;

pub use hilbert::HilbertCurve;
pub use keyed::KeyedTree;
pub use node::{Branch, Node};
pub use order::along_curve;
pub use rtree::{BatchTree, RTree};
use serde::{Deserialize, Serialize};

use crate::geometry::Rect;
use crate::lss::{Divisions, Quality, Region};
use crate::storage::{Array, Budget};

/// The structure that a sidecar searches by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum IndexKind {
    /// A Hilbert-packed R-tree.
    #[default]
    Rtree,
    /// Layered, shifted space-filling curves.
    Lss,
    /// A grid file whose buckets are R-trees.
    Grid,
}

/// How to build a sidecar's index.
#[derive(Clone, Debug)]
pub struct IndexOptions {
    pub kind: IndexKind,
    /// The layers of an LSS index. With none, they are planned from the features' sizes.
    pub divisions: Option<Divisions>,
    /// The space that an LSS index divides. With none, it is the square around the features.
    pub world: Option<Region>,
    /// Limits the memory for sorting.
    pub budget: Budget,
}

impl IndexOptions {
    pub fn new(kind: IndexKind, budget: Budget) -> Self {
        Self { kind, divisions: None, world: None, budget }
    }
}

/// Finds a layer's features by their boxes. Every kind keeps them in R-tree nodes, so a join descends all alike.
pub trait Index: Send + Sync {
    fn kind(&self) -> IndexKind;

    /// The nodes that its branches point to.
    fn nodes(&self) -> &Array<Node>;

    /// Whether a feature can be under more than one of the branches given for a window.
    fn repeats(&self) -> bool {
        false
    }

    /// Adds branches that, between them, hold every feature whose box meets `window`.
    fn branches(&self, window: &Rect, out: &mut Vec<Branch>);

    /// Adds each feature whose box meets `window`, once, in any order.
    fn search(&self, window: &Rect, out: &mut Vec<u32>);

    /// How well the layers of an LSS index fit its features.
    fn quality(&self) -> Option<&Quality> {
        None
    }

    /// The boxes that the index divides space into, each with its level from the finest.
    fn cells(&self) -> Vec<(usize, Rect)>;
}
