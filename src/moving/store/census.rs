//! A count of each layer's objects, with a stratified sample of them.

use std::ops::Range;

use super::table::RegionTable;
use crate::error::Result;
use crate::lss::{Region, Sizes};

/// A layer's sample has at least half this many objects, or all of them.
const SAMPLE_SIZE: usize = 256;
/// The density around an object is judged by so many of its neighbours in the sample.
const NEIGHBOURS: usize = 8;

/// The objects of one layer.
pub struct Stratum {
    pub keys: Range<u64>,
    pub objects: u64,
    sample: Vec<Region>,
}

impl Stratum {
    /// One pass in key order, so the sample is spread as the objects are.
    pub fn count(table: &mut RegionTable, keys: Range<u64>) -> Result<Self> {
        let mut ids: Vec<i64> = Vec::new();
        let mut objects = 0u64;
        // One object in so many is sampled. It is a power of two, and doubles whenever the sample is full.
        let mut stride = 1u64;
        table.each_id(&keys, None, |id| {
            if objects & (stride - 1) == 0 {
                ids.push(id);
            }
            objects += 1;
            if ids.len() == SAMPLE_SIZE {
                ids = ids.iter().step_by(2).copied().collect();
                stride *= 2;
            }
        })?;
        let sample = ids.into_iter().map(|id| table.region(id)).collect::<Result<_>>()?;
        Ok(Self { keys, objects, sample })
    }

    /// Each sampled region, and the number of objects that it stands for.
    pub fn weighted(&self) -> impl Iterator<Item = (&Region, f64)> {
        let weight = self.objects as f64 / self.sample.len() as f64;
        self.sample.iter().map(move |region| (region, weight))
    }
}

/// The objects of a whole store.
pub struct Census {
    /// One for each layer, in their order, and the top layer's last.
    pub strata: Vec<Stratum>,
}

impl Census {
    /// See [`Stratum::weighted`].
    pub fn weighted(&self) -> impl Iterator<Item = (&Region, f64)> {
        self.strata.iter().flat_map(Stratum::weighted)
    }

    pub fn objects(&self) -> f64 {
        self.strata.iter().map(|stratum| stratum.objects).sum::<u64>() as f64
    }

    pub fn sizes(&self) -> Sizes {
        Sizes::counted(self.weighted().map(|(region, weight)| (region.longest_side(), weight.round() as u64)))
    }

    /// The box around the objects, but for this share of them at each side.
    pub fn extent(&self, dimensions: usize, share_left_out: f64) -> Region {
        let left_out = share_left_out * self.objects();
        let mut extent = Region { dimensions, ..Region::default() };
        for axis in 0..dimensions {
            let lows = self.weighted().map(|(region, weight)| (region.low[axis], weight));
            let negated_highs = self.weighted().map(|(region, weight)| (-region.high[axis], weight));
            extent.low[axis] = quantile(lows.collect(), left_out);
            extent.high[axis] = -quantile(negated_highs.collect(), left_out);
        }
        extent
    }

    /// The side of a cube that the objects would fill, if all were as crowded as the median one.
    /// Unlike their extent, it is not misled by clusters and outliers.
    pub fn uniform_side(&self, dimensions: usize) -> Option<f64> {
        let mut sides: Vec<(f64, f64)> = Vec::new();
        for (region, weight) in self.weighted().step_by(4) {
            if let Some(side) = self.uniform_side_around(region, dimensions) {
                sides.push((side, weight));
            }
        }
        let total_weight: f64 = sides.iter().map(|(_, weight)| weight).sum();
        let median = quantile(sides, total_weight / 2.0);
        median.is_normal().then_some(median)
    }

    /// The same, if all were as crowded as this one. `None` if the whole sample is at one place.
    fn uniform_side_around(&self, region: &Region, dimensions: usize) -> Option<f64> {
        let mut neighbours: Vec<(f64, f64)> = Vec::new();
        for (other, weight) in self.weighted() {
            let distance = (0..dimensions).map(|axis| (region.low[axis] - other.low[axis]).abs()).fold(0.0, f64::max);
            if distance > 0.0 {
                neighbours.push((distance, weight));
            }
        }
        let last = neighbours.len().min(NEIGHBOURS).checked_sub(1)?;
        neighbours.select_nth_unstable_by(last, |a, b| a.0.total_cmp(&b.0));
        let local_side = 2.0 * neighbours[last].0;
        let local_objects: f64 = neighbours[..=last].iter().map(|(_, weight)| weight).sum();
        Some(local_side * (self.objects() / local_objects).powf(1.0 / dimensions as f64))
    }
}

/// Of values with their weights, the least with more than `weight_below` at or below it, or else 0.
fn quantile(mut values: Vec<(f64, f64)>, weight_below: f64) -> f64 {
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut remaining = weight_below;
    for (value, weight) in values {
        remaining -= weight;
        if remaining < 0.0 {
            return value;
        }
    }
    0.0
}
