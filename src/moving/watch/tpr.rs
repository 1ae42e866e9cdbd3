//! A time-parameterised R-tree: each box's sides move at the extreme velocities of what it holds.
//!
//! Boxes only loosen with time and with removals, so the owner packs the tree afresh now and then.

use std::array::from_fn;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::motion::{Motion, SLACK};

const FANOUT: usize = 8;
const ABSENT: u32 = u32::MAX;

/// A time-parameterised bounding box.
#[derive(Clone, Copy)]
struct MovingBox<const D: usize> {
    /// At the tree's epoch: the low sides, and the high ones negated so that both are treated alike.
    sides: [[f64; D]; 2],
    /// How fast each of `sides` changes.
    speeds: [[f64; D]; 2],
    /// An item in a leaf, and else a node.
    child: u32,
}

impl<const D: usize> MovingBox<D> {
    #[inline]
    fn at(&self, age: f64) -> [[f64; D]; 2] {
        from_fn(|end| from_fn(|axis| self.sides[end][axis] + self.speeds[end][axis] * age))
    }

    #[inline]
    fn union(&self, other: &Self) -> Self {
        let least = |a: &[[f64; D]; 2], b: &[[f64; D]; 2]| {
            from_fn(|end| from_fn(|axis| if a[end][axis] < b[end][axis] { a[end][axis] } else { b[end][axis] }))
        };
        Self { sides: least(&self.sides, &other.sides), speeds: least(&self.speeds, &other.speeds), child: self.child }
    }

    /// The sum of the side lengths, as in the R*-tree.
    #[inline]
    fn margin(&self, age: f64) -> f64 {
        -self.at(age).as_flattened().iter().sum::<f64>()
    }
}

/// The box of a node with these entries.
fn enclosing<const D: usize>(entries: &[MovingBox<D>], node: usize) -> MovingBox<D> {
    MovingBox { child: node as u32, ..entries.iter().fold(entries[0], |all, entry| all.union(entry)) }
}

/// Moves the `count` lowest along the most spread axis to the front.
fn divide<const D: usize>(entries: &mut [MovingBox<D>], count: usize, age: f64) {
    let [low, high] = enclosing(entries, 0).at(age);
    let axis = (0..D).min_by(|&a, &b| (low[a] + high[a]).total_cmp(&(low[b] + high[b]))).unwrap_or(0);
    let centre = |entry: &MovingBox<D>| {
        entry.sides[0][axis] - entry.sides[1][axis] + (entry.speeds[0][axis] - entry.speeds[1][axis]) * age
    };
    entries.select_nth_unstable_by(count, |a, b| centre(a).total_cmp(&centre(b)));
}

/// Moving balls, each known by a small number.
#[derive(Default)]
pub struct TprTree<const D: usize> {
    nodes: Vec<Vec<MovingBox<D>>>,
    root: usize,
    /// 0 when the root is a leaf.
    height: u32,
    /// By item: the leaf that holds it, or `ABSENT`.
    leaf_of: Vec<u32>,
    /// When the tree was packed. An age is a time since then.
    epoch: f64,
    /// The age at which boxes should be smallest.
    best_age: f64,
}

impl<const D: usize> TprTree<D> {
    /// A tree for use over `span`.
    pub fn pack<'a>(items: impl Iterator<Item = (u32, &'a Motion<D>, f64)>, [epoch, end]: [f64; 2]) -> Self {
        let mut tree = Self { epoch, best_age: (end - epoch) / 2.0, ..Self::default() };
        let mut entries: Vec<_> = items.map(|(item, motion, radius)| tree.entry(item, motion, radius)).collect();
        tree.height = entries.len().saturating_sub(1).max(1).ilog(FANOUT);
        tree.root = tree.pack_node(&mut entries, tree.height);
        tree
    }

    fn pack_node(&mut self, entries: &mut [MovingBox<D>], height: u32) -> usize {
        let mut own = Vec::with_capacity(FANOUT + 1);
        if height == 0 {
            own.extend_from_slice(entries)
        } else {
            self.pack_children(entries, height - 1, &mut own)
        }
        self.add_node(own, height)
    }

    fn pack_children(&mut self, entries: &mut [MovingBox<D>], height: u32, out: &mut Vec<MovingBox<D>>) {
        let full = FANOUT.pow(height + 1);
        if entries.len() <= full {
            let node = self.pack_node(entries, height);
            return out.push(enclosing(&self.nodes[node], node));
        }
        let count = entries.len().div_ceil(full) / 2 * full;
        divide(entries, count, self.best_age);
        let (lower, upper) = entries.split_at_mut(count);
        self.pack_children(lower, height, out);
        self.pack_children(upper, height, out);
    }

    fn add_node(&mut self, entries: Vec<MovingBox<D>>, height: u32) -> usize {
        if height == 0 {
            for entry in &entries {
                self.note_leaf(entry.child, self.nodes.len());
            }
        }
        self.nodes.push(entries);
        self.nodes.len() - 1
    }

    fn note_leaf(&mut self, item: u32, leaf: usize) {
        self.leaf_of.resize(self.leaf_of.len().max(item as usize + 1), ABSENT);
        self.leaf_of[item as usize] = leaf as u32;
    }

    #[inline]
    fn entry(&self, item: u32, motion: &Motion<D>, radius: f64) -> MovingBox<D> {
        let at = motion.at(self.epoch);
        let reach = radius + 4.0 * SLACK * (radius + motion.magnitude(self.epoch));
        // The box is padded and widens with time, so rounding cannot put the ball outside it.
        let drift = 4.0 * SLACK * motion.velocity_scale;
        MovingBox {
            sides: [at.map(|at| at - reach), at.map(|at| -at - reach)],
            speeds: [motion.velocity.map(|speed| speed - drift), motion.velocity.map(|speed| -speed - drift)],
            child: item,
        }
    }

    pub fn remove(&mut self, item: u32) {
        let Some(leaf) = self.leaf_of.get_mut(item as usize) else { return };
        let leaf = std::mem::replace(leaf, ABSENT);
        if let Some(entries) = self.nodes.get_mut(leaf as usize) {
            entries.retain(|entry| entry.child != item);
        }
    }

    /// Only in a tree that has been packed.
    pub fn insert(&mut self, item: u32, motion: &Motion<D>, radius: f64) {
        if let Some(sibling) = self.insert_under(self.root, self.height, self.entry(item, motion, radius)) {
            self.height += 1;
            self.root = self.add_node(vec![enclosing(&self.nodes[self.root], self.root), sibling], self.height);
        }
    }

    /// Returns the node's new sibling, if it had to split.
    fn insert_under(&mut self, node: usize, height: u32, new: MovingBox<D>) -> Option<MovingBox<D>> {
        if height == 0 {
            self.note_leaf(new.child, node);
            self.nodes[node].push(new);
        } else {
            let growth = self.nodes[node]
                .iter()
                .map(|entry| entry.union(&new).margin(self.best_age) - entry.margin(self.best_age));
            let (best, _) = growth.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
            self.nodes[node][best] = self.nodes[node][best].union(&new);
            let child = self.nodes[node][best].child as usize;
            let sibling = self.insert_under(child, height - 1, new)?;
            self.nodes[node][best] = enclosing(&self.nodes[child], child);
            self.nodes[node].push(sibling);
        }
        if self.nodes[node].len() <= 2 * FANOUT {
            return None;
        }
        divide(&mut self.nodes[node], FANOUT, self.best_age);
        let moved = self.nodes[node].split_off(FANOUT);
        let sibling = self.add_node(moved, height);
        Some(enclosing(&self.nodes[sibling], sibling))
    }

    /// Visits every item that a moving ball meets within `span`, and some that it does not.
    pub fn search(&self, motion: &Motion<D>, radius: f64, span: [f64; 2], visit: &mut impl FnMut(u32)) {
        let ball = self.entry(0, motion, radius);
        let ages = span.map(|time| time - self.epoch);
        self.search_under(self.root, self.height, &ages.map(|age| (age, ball.at(age))), visit);
    }

    fn search_under(&self, node: usize, height: u32, ends: &[(f64, [[f64; D]; 2]); 2], visit: &mut impl FnMut(u32)) {
        for entry in &self.nodes[node] {
            // Sides move linearly, so a gap that is there at both ends is there throughout.
            let first = entry.at(ends[0].0);
            let last = entry.at(ends[1].0);
            let mut is_apart = false;
            for (end, axis) in (0..2).flat_map(|end| (0..D).map(move |axis| (end, axis))) {
                is_apart |= (first[end][axis] + ends[0].1[1 - end][axis] > 0.0)
                    & (last[end][axis] + ends[1].1[1 - end][axis] > 0.0);
            }
            match height {
                _ if is_apart => {}
                0 => visit(entry.child),
                _ => self.search_under(entry.child as usize, height - 1, ends, visit),
            }
        }
    }

    /// The items by their distance from a place at one time, but for rounding.
    pub fn nearest(&self, place: [f64; D], time: f64) -> impl Iterator<Item = u32> {
        // No item is nearer than a box that holds it, so a best-first search gives them in order.
        // Squares are never negative, so their bits order as they do. Level 0 is an item.
        let mut waiting = BinaryHeap::with_capacity(8 * FANOUT);
        waiting.push(Reverse((0, self.height + 1, self.root as u32)));
        std::iter::from_fn(move || {
            loop {
                let Reverse((_, level, child)) = waiting.pop()?;
                if level == 0 {
                    return Some(child);
                }
                for entry in &self.nodes[child as usize] {
                    let [low, high] = entry.at(time - self.epoch);
                    let squared: f64 = (0..D)
                        .map(|axis| (low[axis] - place[axis]).max(high[axis] + place[axis]).max(0.0).powi(2))
                        .sum();
                    waiting.push(Reverse((squared.to_bits(), level - 1, entry.child)));
                }
            }
        })
    }

    /// Near ones come together. Only in a tree that has just been packed.
    pub fn items(&self) -> impl Iterator<Item = u32> {
        let leaves = self.nodes.iter().zip(0..);
        leaves.flat_map(move |(entries, node)| {
            entries.iter().map(|entry| entry.child).filter(move |&item| self.leaf_of.get(item as usize) == Some(&node))
        })
    }
}
