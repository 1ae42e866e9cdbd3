//! The answers to a workload's queries, from `rstar`, which shares nothing with LSS.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// An object's box and its id.
type Entry<const N: usize> = GeomWithData<Rectangle<[f64; N]>, i64>;

/// One object's entry, which is `None` while the object is absent.
#[derive(Clone, Copy, Default)]
struct Versions<const N: usize> {
    /// As the tree has it.
    indexed: Option<Entry<N>>,
    /// After its latest modification.
    current: Option<Entry<N>>,
}

/// Answers queries over the objects present. The tree catches up only when it is asked, as most workloads
/// are nearly all modifications.
#[derive(Default)]
pub struct Answers<const N: usize> {
    tree: RTree<Entry<N>>,
    /// By object.
    entries: Vec<Versions<N>>,
    /// The objects that the tree is behind on.
    changed: Vec<usize>,
}

/// `rstar` needs two dimensions, so one gets a second from 0 to 1.
fn corner<const N: usize>(numbers: &[f64], filler: f64) -> [f64; N] {
    std::array::from_fn(|axis| numbers.get(axis).copied().unwrap_or(filler))
}

fn envelope<const N: usize>(corners: &[f64]) -> AABB<[f64; N]> {
    let (low, high) = corners.split_at(corners.len() / 2);
    AABB::from_corners(corner(low, 0.0), corner(high, 1.0))
}

impl<const N: usize> Answers<N> {
    /// No corners means that the object is gone.
    pub fn set(&mut self, object: usize, id: i64, corners: &[f64]) {
        self.entries.resize(self.entries.len().max(object + 1), Versions::default());
        let Versions { indexed, current } = &mut self.entries[object];
        if indexed == current {
            self.changed.push(object);
        }
        *current = (!corners.is_empty()).then(|| Entry::new(envelope(corners).into(), id));
    }

    fn catch_up(&mut self) {
        let rebuilds = self.changed.len() > self.tree.size() / 8;
        for object in self.changed.drain(..) {
            let Versions { indexed, current } = &mut self.entries[object];
            if !rebuilds {
                if let Some(old) = indexed {
                    self.tree.remove(old);
                }
                if let Some(new) = *current {
                    self.tree.insert(new);
                }
            }
            *indexed = *current;
        }
        if rebuilds {
            self.tree = RTree::bulk_load(self.entries.iter().filter_map(|versions| versions.current).collect());
        }
    }

    /// The ids of the objects that meet the window, in order.
    pub fn range(&mut self, window: &[f64]) -> Vec<i64> {
        self.catch_up();
        let mut ids: Vec<i64> =
            self.tree.locate_in_envelope_intersecting(envelope(window)).map(|entry| entry.data).collect();
        ids.sort_unstable();
        ids
    }

    /// The ids that must be among the `k` nearest, and those that tie for the last places.
    pub fn nearest(&mut self, point: &[f64], k: usize) -> [Vec<i64>; 2] {
        // Another program's rounding may order these differently.
        const TIE: f64 = 1.0 + 1e-12;
        self.catch_up();
        let mut found: Vec<(i64, f64)> = Vec::new();
        for (entry, squared) in self.tree.nearest_neighbor_iter_with_distance_2(corner(point, 0.5)) {
            if found.get(k - 1).is_some_and(|&(_, last)| squared > last * TIE) {
                break;
            }
            found.push((entry.data, squared));
        }
        let certain = if found.len() > k {
            found.partition_point(|&(_, squared)| squared * TIE < found[k - 1].1)
        } else {
            found.len()
        };
        let (required, tied) = found.split_at(certain);
        [required, tied].map(|part| {
            let mut ids: Vec<i64> = part.iter().map(|&(id, _)| id).collect();
            ids.sort_unstable();
            ids
        })
    }
}
