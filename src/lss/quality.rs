//! Dead space and selectivity, as the paper defines them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::layer::LssLayer;
use super::region::Region;
use super::scheme::Scheme;

/// A layer, and how many objects it holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LayerUse {
    pub divisions: u32,
    pub shifts: u32,
    pub objects: u64,
}

/// How well a set of layers fits its objects.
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
    /// Each layer's keys.
    keys: Vec<Range<u64>>,
    /// This stands for the top layer's cell.
    world: Region,
    /// The means are still sums here.
    sums: Quality,
}

impl<'a> Survey<'a> {
    pub fn new(scheme: &'a Scheme, world: Region) -> Self {
        let mut layers = Vec::new();
        for layer in &scheme.layers {
            layers.push(LayerUse { divisions: layer.divisions, shifts: layer.shifts, objects: 0 });
        }
        let top_layer = LayerUse { divisions: 1, shifts: 1, objects: 0 };
        layers.push(top_layer);
        let keys = scheme.layers.iter().filter_map(LssLayer::keys).collect();
        Self { scheme, keys, world, sums: Quality { layers, dead_space: 0.0, selectivity: 0.0 } }
    }

    /// Returns the number of the layer that the key is on, or `None` for the top one.
    pub fn add(&mut self, region: &Region, key: u64) -> Option<usize> {
        let layer = self.keys.iter().position(|keys| keys.contains(&key));
        let cell = layer.and_then(|layer| self.scheme.layers[layer].cell_around(region)).unwrap_or(self.world);
        let top_layer = self.scheme.layers.len();
        self.sums.layers[layer.unwrap_or(top_layer)].objects += 1;
        self.sums.dead_space += 1.0 - covered_share(region, &cell);
        self.sums.selectivity += covered_share(&cell, &self.world);
        layer
    }

    pub fn finish(self) -> Quality {
        let objects: u64 = self.sums.layers.iter().map(|layer| layer.objects).sum();
        let divisor = objects.max(1) as f64;
        Quality {
            dead_space: self.sums.dead_space / divisor,
            selectivity: self.sums.selectivity / divisor,
            layers: self.sums.layers,
        }
    }
}

/// How much of `whole` is covered by `part`. An axis along which `whole` has no size is left out.
fn covered_share(part: &Region, whole: &Region) -> f64 {
    let mut share = 1.0;
    for ((low, high), (start, end)) in part.axes().zip(whole.axes()) {
        let along_axis = (high.min(end) - low.max(start)) / (end - start);
        // It is NaN where both lengths overflow.
        if end > start && !along_axis.is_nan() {
            share *= along_axis.clamp(0.0, 1.0);
        }
    }
    share
}
