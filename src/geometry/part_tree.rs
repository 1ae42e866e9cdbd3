//! A tree over the parts of one feature.
//!
//! A file may list a country's islands in any order. The boxes over its runs of segments then each span the
//! whole country, and prune nothing. This tree groups the parts by where they lie.

use std::ops::Range;

use super::{Rect, Shape};

/// A tree with one part in each leaf. Its root is node 0.
pub struct PartTree {
    pub nodes: Vec<PartNode>,
    /// Whether a ring ends away from its start, as one around a pole does.
    pub has_open_ring: bool,
}

/// One part, or a group of neighbouring parts.
#[derive(Clone, Copy)]
pub struct PartNode {
    pub bounds: Rect,
    /// The part's number in a leaf, and otherwise the first child's.
    first: u32,
    children: u32,
}

impl PartNode {
    /// The part, if this is a leaf.
    #[inline]
    pub fn part(&self) -> Option<usize> {
        (self.children == 0).then_some(self.first as usize)
    }

    #[inline]
    pub fn children(&self) -> Range<usize> {
        self.first as usize..(self.first + self.children) as usize
    }
}

impl PartTree {
    /// The shape must have a part.
    pub fn new(shape: &Shape) -> Self {
        let leaf = |part: usize| PartNode { bounds: shape.part_bounds(part), first: part as u32, children: 0 };
        let mut leaves: Vec<PartNode> = (0..shape.parts.len()).map(leaf).collect();
        let mut tree = Self { nodes: vec![leaves[0]], has_open_ring: shape.has_open_ring() };
        tree.nodes[0] = tree.group(&mut leaves);
        tree
    }

    /// A node over these leaves. Its descendants are added to the tree.
    fn group(&mut self, leaves: &mut [PartNode]) -> PartNode {
        if let [leaf] = leaves {
            return *leaf;
        }
        let quarters = halves(leaves).into_iter().flat_map(halves).filter(|quarter| !quarter.is_empty());
        let children: Vec<PartNode> = quarters.map(|quarter| self.group(quarter)).collect();
        let bounds = Rect::enclosing(children.iter().map(|child| &child.bounds));
        let node = PartNode { bounds, first: self.nodes.len() as u32, children: children.len() as u32 };
        self.nodes.extend(children);
        node
    }
}

/// Splits leaves at the median of their centres, along the axis where those spread more.
fn halves(leaves: &mut [PartNode]) -> [&mut [PartNode]; 2] {
    let spread = leaves.iter().fold(Rect::EMPTY, |all, leaf| all.union(&Rect::at(leaf.bounds.centre())));
    let is_wide = spread.width() > spread.height();
    let place = |leaf: &PartNode| if is_wide { leaf.bounds.centre().x } else { leaf.bounds.centre().y };
    let middle = leaves.len() / 2;
    leaves.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
    leaves.split_at_mut(middle).into()
}
