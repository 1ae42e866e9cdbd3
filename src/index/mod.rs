//! Spatial indexes behind one trait, and the sidecar file that holds one with its layer's geometry.

mod hilbert;
mod keyed;
mod node;
mod rtree;
pub mod sidecar;

pub use keyed::KeyedTree;
pub use node::{Branch, Node};
pub use rtree::{BatchTree, RTree};
use serde::{Deserialize, Serialize};

use crate::geometry::Rect;
use crate::storage::Array;

/// The structure that a sidecar searches by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum IndexKind {
    /// A Hilbert-packed R-tree.
    #[default]
    Rtree,
}

pub trait Index: Send + Sync {
    fn kind(&self) -> IndexKind;

    fn nodes(&self) -> &Array<Node>;

    /// Whether a feature can be under more than one of the branches given for a window.
    fn repeats(&self) -> bool {
        false
    }

    /// Adds branches that, between them, hold every feature whose box meets `window`.
    fn branches(&self, window: &Rect, out: &mut Vec<Branch>);
}

impl Array<Node> {
    /// A damaged node reads as an empty one.
    #[inline]
    pub fn node(&self, branch: &Branch) -> &Node {
        self.get(branch.node as usize).unwrap_or(&Node::EMPTY)
    }
}
