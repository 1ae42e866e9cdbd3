//! Dead space and selectivity, as the paper defines them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{LssLayer, Region, Scheme};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LayerUse {
    pub divisions: u32,
    pub shifts: u32,
    pub objects: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quality {
    /// Finest first, and the top layer last.
    pub layers: Vec<LayerUse>,
    /// The mean share of its cell that an object's box leaves empty.
    pub dead_space: f64,
    /// The mean share of the objects whose cell holds a given point of the world.
    pub selectivity: f64,
}

/// Sums up a [`Quality`], an object at a time.
pub struct Survey<'a> {
    scheme: &'a Scheme,
    keys: Vec<Range<u64>>,
    world: Region,
    sums: Quality,
}

impl<'a> Survey<'a> {
    pub fn new(scheme: &'a Scheme, world: Region) -> Self {
        let layers = scheme.layers.iter().map(|layer| (layer.divisions, layer.shifts)).chain([(1, 1)]);
        let layers = layers.map(|(divisions, shifts)| LayerUse { divisions, shifts, objects: 0 }).collect();
        let keys = scheme.layers.iter().filter_map(LssLayer::keys).collect();
        Self { scheme, keys, world, sums: Quality { layers, dead_space: 0.0, selectivity: 0.0 } }
    }

    /// Returns the layer that the key is on, or `None` for the top one.
    pub fn add(&mut self, region: &Region, key: u64) -> Option<usize> {
        let holder = self.keys.iter().position(|keys| keys.contains(&key));
        let cell = holder.and_then(|holder| self.scheme.layers[holder].cell_around(region)).unwrap_or(self.world);
        self.sums.layers[holder.unwrap_or(self.scheme.layers.len())].objects += 1;
        self.sums.dead_space += 1.0 - share(region, &cell);
        self.sums.selectivity += share(&cell, &self.world);
        holder
    }

    pub fn finish(self) -> Quality {
        let objects = self.sums.layers.iter().map(|layer| layer.objects).sum::<u64>().max(1) as f64;
        Quality {
            dead_space: self.sums.dead_space / objects,
            selectivity: self.sums.selectivity / objects,
            ..self.sums
        }
    }
}

/// How much of `whole` is covered by `part`.
fn share(part: &Region, whole: &Region) -> f64 {
    let along = |((low, high), (start, end)): ((f64, f64), (f64, f64))| {
        if end > start { ((high.min(end) - low.max(start)) / (end - start)).clamp(0.0, 1.0) } else { 1.0 }
    };
    part.axes().zip(whole.axes()).map(along).filter(|share| !share.is_nan()).product()
}
