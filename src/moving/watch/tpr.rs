//! A time-parameterised R-tree: each box's sides move at the extreme velocities of what it holds.
//!
//! Boxes only loosen with time and with removals, so the owner packs the tree afresh now and then.

use std::array::from_fn;

use smallvec::SmallVec;

use super::motion::{Motion, SLACK};
use crate::storage::prefetch_all;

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

    #[inline]
    fn squared_distance(&self, place: &[f64; D], age: f64) -> f64 {
        let [low, high] = self.at(age);
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        (0..D).map(|axis| larger(larger(low[axis] - place[axis], high[axis] + place[axis]), 0.0).powi(2)).sum()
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

/// Items with their squared distances, the nearest first.
pub type NearItems = SmallVec<[(f64, u32); 2 * FANOUT]>;

/// A search for the `count` items that are nearest to `place`.
struct NearestSearch<const D: usize> {
    place: [f64; D],
    age: f64,
    count: usize,
    found: NearItems,
}

impl<const D: usize> NearestSearch<D> {
    #[inline]
    fn could_use(&self, squared: f64) -> bool {
        self.found.get(self.count - 1).is_none_or(|&(farthest, _)| squared < farthest)
    }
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

    pub fn has(&self, item: u32) -> bool {
        self.leaf_of.get(item as usize).is_some_and(|&leaf| leaf != ABSENT)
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
        let mut met: SmallVec<[u32; 2 * FANOUT]> = SmallVec::new();
        for entry in &self.nodes[node] {
            // Sides move linearly, so a gap that is there at both ends is there throughout.
            let first = entry.at(ends[0].0);
            let last = entry.at(ends[1].0);
            let mut is_apart = false;
            for end in 0..2 {
                for axis in 0..D {
                    is_apart |= (first[end][axis] + ends[0].1[1 - end][axis] > 0.0)
                        & (last[end][axis] + ends[1].1[1 - end][axis] > 0.0);
                }
            }
            if !is_apart {
                met.push(entry.child);
            }
        }
        if height == 0 {
            return met.iter().for_each(|&item| visit(item));
        }
        for &child in &met {
            prefetch_all(&self.nodes[child as usize]);
        }
        for &child in &met {
            self.search_under(child as usize, height - 1, ends, visit);
        }
    }

    /// The `count` items that are nearest to a place at one time, but for rounding. `count` is not 0.
    pub fn nearest(&self, place: [f64; D], time: f64, count: usize) -> NearItems {
        let mut search = NearestSearch { place, age: time - self.epoch, count, found: NearItems::new() };
        self.nearest_under(self.root, self.height, &mut search);
        search.found
    }

    fn nearest_under(&self, node: usize, height: u32, search: &mut NearestSearch<D>) {
        let mut children = NearItems::new();
        for entry in &self.nodes[node] {
            let squared = entry.squared_distance(&search.place, search.age);
            if !search.could_use(squared) {
                continue;
            }
            if height == 0 {
                search.found.truncate(search.count - 1);
                let rank = search.found.partition_point(|&(nearer, _)| nearer <= squared);
                search.found.insert(rank, (squared, entry.child));
            } else {
                children.push((squared, entry.child));
            }
        }
        // No item is nearer than a box that holds it, so the nearest boxes usually rule out the rest.
        while let Some(next) = (0..children.len()).min_by(|&a, &b| children[a].0.total_cmp(&children[b].0)) {
            let (squared, child) = children.swap_remove(next);
            if !search.could_use(squared) {
                return;
            }
            self.nearest_under(child as usize, height - 1, search);
        }
    }

    /// Near ones come together.
    pub fn items(&self) -> impl Iterator<Item = u32> {
        let leaves = self.nodes.iter().zip(0..);
        leaves.flat_map(move |(entries, node)| {
            entries.iter().map(|entry| entry.child).filter(move |&item| self.leaf_of.get(item as usize) == Some(&node))
        })
    }
}
