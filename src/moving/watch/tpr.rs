//! A time-parameterised R-tree: each box's sides move at the extreme velocities of what it holds.
//!
//! Boxes only loosen with time and with removals, so the owner packs the tree afresh now and then.

use std::array::from_fn;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::motion::{Motion, SLACK};

const FANOUT: usize = 8;
const ABSENT: u32 = u32::MAX;

/// The low sides, and the high ones negated so that both are treated alike, at the tree's epoch.
#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    sides: [[f64; D]; 2],
    speeds: [[f64; D]; 2],
    /// An item in a leaf, and else a node.
    child: u32,
}

impl<const D: usize> Entry<D> {
    #[inline]
    fn at(&self, age: f64) -> [[f64; D]; 2] {
        from_fn(|end| from_fn(|axis| self.sides[end][axis] + self.speeds[end][axis] * age))
    }

    #[inline]
    fn with(&self, other: &Self) -> Self {
        let least = |a: &[[f64; D]; 2], b: &[[f64; D]; 2]| {
            from_fn(|end| from_fn(|axis| if a[end][axis] < b[end][axis] { a[end][axis] } else { b[end][axis] }))
        };
        Self { sides: least(&self.sides, &other.sides), speeds: least(&self.speeds, &other.speeds), child: self.child }
    }

    #[inline]
    fn girth(&self, age: f64) -> f64 {
        -self.at(age).as_flattened().iter().sum::<f64>()
    }
}

fn around<const D: usize>(entries: &[Entry<D>], node: usize) -> Entry<D> {
    Entry { child: node as u32, ..entries.iter().fold(entries[0], |all, entry| all.with(entry)) }
}

/// Moves the `count` lowest along the most spread axis to the front.
fn divide<const D: usize>(entries: &mut [Entry<D>], count: usize, age: f64) {
    let [low, high] = around(entries, 0).at(age);
    let axis = (0..D).min_by(|&a, &b| (low[a] + high[a]).total_cmp(&(low[b] + high[b]))).unwrap_or(0);
    let centre = |entry: &Entry<D>| {
        entry.sides[0][axis] - entry.sides[1][axis] + (entry.speeds[0][axis] - entry.speeds[1][axis]) * age
    };
    entries.select_nth_unstable_by(count, |a, b| centre(a).total_cmp(&centre(b)));
}

/// Moving balls, each known by a small number.
#[derive(Default)]
pub struct TprTree<const D: usize> {
    nodes: Vec<Vec<Entry<D>>>,
    root: usize,
    height: u32,
    leaf_of: Vec<u32>,
    epoch: f64,
    /// The age at which boxes should be smallest.
    prime: f64,
}

impl<const D: usize> TprTree<D> {
    /// A tree for use over `span`.
    pub fn pack<'a>(items: impl Iterator<Item = (u32, &'a Motion<D>, f64)>, [epoch, end]: [f64; 2]) -> Self {
        let mut tree = Self { epoch, prime: (end - epoch) / 2.0, ..Self::default() };
        let mut entries: Vec<_> = items.map(|(item, motion, radius)| tree.entry(item, motion, radius)).collect();
        tree.height = entries.len().saturating_sub(1).max(1).ilog(FANOUT);
        tree.root = tree.pack_node(&mut entries, tree.height);
        tree
    }

    fn pack_node(&mut self, entries: &mut [Entry<D>], height: u32) -> usize {
        let mut own = Vec::with_capacity(FANOUT + 1);
        if height == 0 {
            own.extend_from_slice(entries)
        } else {
            self.pack_children(entries, height - 1, &mut own)
        }
        self.add_node(own, height)
    }

    fn pack_children(&mut self, entries: &mut [Entry<D>], height: u32, out: &mut Vec<Entry<D>>) {
        let full = FANOUT.pow(height + 1);
        if entries.len() <= full {
            let node = self.pack_node(entries, height);
            return out.push(around(&self.nodes[node], node));
        }
        let count = entries.len().div_ceil(full) / 2 * full;
        divide(entries, count, self.prime);
        <[_; 2]>::from(entries.split_at_mut(count)).into_iter().for_each(|half| self.pack_children(half, height, out));
    }

    fn add_node(&mut self, entries: Vec<Entry<D>>, height: u32) -> usize {
        entries.iter().filter(|_| height == 0).for_each(|entry| self.note_leaf(entry.child, self.nodes.len()));
        self.nodes.push(entries);
        self.nodes.len() - 1
    }

    fn note_leaf(&mut self, item: u32, leaf: usize) {
        self.leaf_of.resize(self.leaf_of.len().max(item as usize + 1), ABSENT);
        self.leaf_of[item as usize] = leaf as u32;
    }

    #[inline]
    fn entry(&self, item: u32, motion: &Motion<D>, radius: f64) -> Entry<D> {
        let (at, reach) = (motion.at(self.epoch), radius + 4.0 * SLACK * (radius + motion.magnitude(self.epoch)));
        let drift = 4.0 * SLACK * motion.sizes[1];
        Entry {
            sides: [at.map(|at| at - reach), at.map(|at| -at - reach)],
            speeds: [motion.velocity.map(|speed| speed - drift), motion.velocity.map(|speed| -speed - drift)],
            child: item,
        }
    }

    pub fn remove(&mut self, item: u32) {
        let leaf = self.leaf_of.get_mut(item as usize).map(|leaf| std::mem::replace(leaf, ABSENT));
        leaf.and_then(|leaf| self.nodes.get_mut(leaf as usize))
            .into_iter()
            .for_each(|leaf| leaf.retain(|entry| entry.child != item));
    }

    /// Only in a tree that has been packed.
    pub fn insert(&mut self, item: u32, motion: &Motion<D>, radius: f64) {
        if let Some(sibling) = self.insert_under(self.root, self.height, self.entry(item, motion, radius)) {
            self.height += 1;
            self.root = self.add_node(vec![around(&self.nodes[self.root], self.root), sibling], self.height);
        }
    }

    /// Returns the node's new sibling, if it had to split.
    fn insert_under(&mut self, node: usize, height: u32, new: Entry<D>) -> Option<Entry<D>> {
        if height == 0 {
            self.note_leaf(new.child, node);
            self.nodes[node].push(new);
        } else {
            let growth =
                self.nodes[node].iter().map(|entry| entry.with(&new).girth(self.prime) - entry.girth(self.prime));
            let (best, _) = growth.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
            self.nodes[node][best] = self.nodes[node][best].with(&new);
            let child = self.nodes[node][best].child as usize;
            let sibling = self.insert_under(child, height - 1, new)?;
            self.nodes[node][best] = around(&self.nodes[child], child);
            self.nodes[node].push(sibling);
        }
        (self.nodes[node].len() > 2 * FANOUT).then(|| {
            divide(&mut self.nodes[node], FANOUT, self.prime);
            let moved = self.nodes[node].split_off(FANOUT);
            let sibling = self.add_node(moved, height);
            around(&self.nodes[sibling], sibling)
        })
    }

    /// Visits every item that a moving ball meets within `span`, and some that it does not.
    pub fn search(&self, motion: &Motion<D>, radius: f64, span: [f64; 2], visit: &mut impl FnMut(u32)) {
        let (ball, ages) = (self.entry(0, motion, radius), span.map(|time| time - self.epoch));
        self.search_under(self.root, self.height, &ages.map(|age| (age, ball.at(age))), visit);
    }

    fn search_under(&self, node: usize, height: u32, ends: &[(f64, [[f64; D]; 2]); 2], visit: &mut impl FnMut(u32)) {
        for entry in &self.nodes[node] {
            // Sides move linearly, so a gap that is there at both ends is there throughout.
            let (first, last, mut is_apart) = (entry.at(ends[0].0), entry.at(ends[1].0), false);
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
