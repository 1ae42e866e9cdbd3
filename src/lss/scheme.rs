//! A stack of layers, in which every box has a key.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::layer::{LssLayer, TOP_KEY};
use super::region::Region;

/// Layers, finest first, under the top layer. No two share a key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scheme {
    pub layers: Vec<LssLayer>,
}

impl Scheme {
    /// The key of the finest cell that holds the region.
    #[inline]
    pub fn key(&self, region: &Region) -> u64 {
        self.layers.iter().find_map(|layer| layer.key(region)).unwrap_or(TOP_KEY)
    }

    /// As [`key`](Self::key), but a region stays in its old cell while no finer one holds it.
    #[inline]
    pub fn key_after(&self, old_key: u64, region: &Region) -> u64 {
        self.layers.iter().find_map(|layer| layer.key_after(old_key, region)).unwrap_or(TOP_KEY)
    }

    /// The longest side of each layer's cells.
    pub fn cell_sizes(&self) -> Vec<f64> {
        self.layers.iter().map(|layer| layer.world.longest_side() / f64::from(layer.divisions)).collect()
    }

    /// Adds a layer with the lowest keys that are free. Returns its place among the layers, or `None` if
    /// there is no room for its keys.
    pub fn add(&mut self, divisions: u32, shifts: u32, world: Region) -> Option<usize> {
        let taken: Vec<Range<u64>> = self.layers.iter().filter_map(LssLayer::keys).collect();
        let is_free = |layer: &LssLayer| {
            let Some(own) = layer.keys() else { return false };
            taken.iter().all(|other| other.end <= own.start || own.end <= other.start)
        };
        // A gap starts just after the top layer's key, or where another layer's keys end.
        let gap_starts = taken.iter().map(|keys| keys.end).chain([TOP_KEY + 1]);
        let layer = gap_starts
            .map(|first_key| LssLayer { divisions, shifts, world, first_key })
            .filter(is_free)
            .min_by_key(|layer| layer.first_key)?;
        let place = self.layers.partition_point(|other| other.cell_size(0) < layer.cell_size(0));
        self.layers.insert(place, layer);
        Some(place)
    }

    /// Adds a shifted layer of about these divisions, coprime with the others so that no two share a border.
    pub fn add_shifted(&mut self, divisions: u32, world: Region) -> Option<usize> {
        let is_coprime =
            |&own: &u32| self.layers.iter().all(|layer| greatest_common_divisor(own, layer.divisions) == 1);
        let fewer = (2..=divisions).rev();
        let more = divisions + 1..;
        let divisions = fewer.chain(more).find(is_coprime)?;
        self.add(divisions, world.dimensions as u32 + 1, world)
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
