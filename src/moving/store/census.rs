//! A count of each layer's objects, with a sample of them.

use std::ops::Range;

use super::table::Table;
use crate::error::Result;
use crate::lss::{Region, Sizes};

/// A layer's sample has at least half this many objects, or all of them.
const SAMPLE: usize = 256;

pub struct Stratum {
    pub keys: Range<u64>,
    pub objects: u64,
    pub sample: Vec<Region>,
}

impl Stratum {
    /// One pass in key order, so the sample is spread as the objects are.
    pub fn count(table: &mut Table, keys: Range<u64>) -> Result<Self> {
        let (mut ids, mut objects, mut step) = (Vec::new(), 0u64, 1);
        table.each_id(&keys, None, |id| {
            ids.extend((objects & (step - 1) == 0).then_some(id));
            objects += 1;
            if ids.len() == SAMPLE {
                (ids, step) = (ids.iter().step_by(2).copied().collect(), 2 * step);
            }
        })?;
        Ok(Self { keys, objects, sample: ids.into_iter().map(|id| table.region(id)).collect::<Result<_>>()? })
    }

    /// Each sampled region, and the objects that it stands for.
    pub fn weighted(&self) -> impl Iterator<Item = (&Region, f64)> {
        self.sample.iter().map(|region| (region, self.objects as f64 / self.sample.len() as f64))
    }
}

/// One stratum for each layer, in their order, and the top layer's last.
pub struct Census(pub Vec<Stratum>);

impl Census {
    pub fn weighted(&self) -> impl Iterator<Item = (&Region, f64)> {
        self.0.iter().flat_map(Stratum::weighted)
    }

    pub fn objects(&self) -> f64 {
        self.0.iter().map(|stratum| stratum.objects).sum::<u64>() as f64
    }

    pub fn sizes(&self) -> Sizes {
        Sizes::counted(self.weighted().map(|(region, weight)| (region.longest_side(), weight.round() as u64)))
    }

    /// The box around the objects, but for this share of them at each side.
    pub fn extent(&self, dimensions: usize, left_out: f64) -> Region {
        let mut extent = Region { dimensions, ..Region::default() };
        for axis in 0..dimensions {
            extent.low[axis] =
                quantile(self.weighted().map(|(region, weight)| (region.low[axis], weight)), left_out * self.objects());
            extent.high[axis] = -quantile(
                self.weighted().map(|(region, weight)| (-region.high[axis], weight)),
                left_out * self.objects(),
            );
        }
        extent
    }

    /// The side of a cube that the objects would fill, if all were as crowded as the typical one.
    /// Unlike their extent, it is not misled by clusters and outliers.
    pub fn even_side(&self, dimensions: usize) -> Option<f64> {
        const NEIGHBOURS: usize = 8;
        let around = |(own, weight): (&Region, f64)| {
            let apart = |other: &Region| {
                (0..dimensions).map(|axis| (own.low[axis] - other.low[axis]).abs()).fold(0.0, f64::max)
            };
            let mut others: Vec<_> = self
                .weighted()
                .map(|(other, weight)| (apart(other), weight))
                .filter(|(apart, _)| *apart > 0.0)
                .collect();
            let last = others.len().min(NEIGHBOURS).checked_sub(1)?;
            others.select_nth_unstable_by(last, |a, b| a.0.total_cmp(&b.0));
            let within: f64 = others[..=last].iter().map(|(_, weight)| weight).sum();
            Some((2.0 * others[last].0 * (self.objects() / within).powf(1.0 / dimensions as f64), weight))
        };
        let sides: Vec<_> = self.weighted().step_by(4).filter_map(around).collect();
        let half = sides.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
        Some(quantile(sides.into_iter(), half)).filter(|side| side.is_normal())
    }
}

/// The least value with more than this weight at or below it.
fn quantile(values: impl Iterator<Item = (f64, f64)>, mut weight: f64) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let passes = |(_, own): &(f64, f64)| {
        weight -= own;
        weight < 0.0
    };
    values.into_iter().find(passes).map_or(0.0, |(value, _)| value)
}
