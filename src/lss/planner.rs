//! Choosing layers from a histogram of sizes.
//!
//! The paper bins diagonals and takes each object to be shaped like a cell. Here an object counts
//! as the cube of its longest side, which never overstates its chance to fit.

use std::collections::BTreeMap;

use super::{Region, Scheme};

const BINS_IN_OCTAVE: f64 = 8.0;
/// A layer costs every query some intervals, so it must cut the selectivity to this share.
const WORTHWHILE: f64 = 0.7;
const MOST_LAYERS: usize = 6;

/// How many objects there are of each size, in bins that grow geometrically.
#[derive(Clone, Debug, Default)]
pub struct Sizes(BTreeMap<i32, u64>);

impl Sizes {
    /// From each size, and how many objects have it.
    pub fn counted(sides: impl Iterator<Item = (f64, u64)>) -> Self {
        // A float's leading bits are its logarithm, near enough, in eighths of an octave.
        let mut counts = vec![0; 1 << 14];
        sides.for_each(|(side, count)| counts[(side.abs().to_bits() >> 49) as usize] += count);
        Self((0..).zip(counts).filter(|(_, count)| *count > 0).collect())
    }

    /// The share of objects that a query for one point must look at, if they are evenly spread over
    /// a world of this side. `cells` are the layers' cell sizes, finest first.
    pub fn selectivity(&self, cells: &[f64], world: f64, dimensions: usize) -> f64 {
        let cost = |(&bin, &count): (&i32, &u64)| {
            let side = f64::from_bits((bin as u64 + 1) << 49);
            let (cost, homeless) = cells.iter().fold((0.0, 1.0), |(cost, homeless), cell| {
                let placed = homeless * fit(side / cell, dimensions);
                (cost + placed * (cell / world).min(1.0).powi(dimensions as i32), homeless - placed)
            });
            (cost + homeless) * count as f64
        };
        self.0.iter().map(cost).sum::<f64>() / self.0.values().sum::<u64>().max(1) as f64
    }

    /// The divisions, at most `most`, of the layer over `world` that would help most beside layers
    /// with these cell sizes, and the selectivity with it.
    pub fn best_layer(&self, cells: &[f64], world: &Region, most: u32) -> Option<(u32, f64)> {
        let side = world.longest_side();
        let steps = (0..).map(|step| (2.0 * (f64::from(step) / BINS_IN_OCTAVE).exp2()) as u32);
        let with = |divisions: u32| {
            let (cell, mut cells) = (side / f64::from(divisions), cells.to_vec());
            cells.insert(cells.partition_point(|&other| other < cell), cell);
            (divisions, self.selectivity(&cells, side, world.dimensions))
        };
        steps.take_while(|&divisions| divisions <= most).map(with).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Layers for objects that will not change, added for as long as each is worthwhile.
    pub fn plan(&self, world: &Region) -> Scheme {
        let objects = self.0.values().sum::<u64>() as f64;
        // Far finer than one object a cell, as real objects cluster.
        let most = (32.0 * objects.powf(1.0 / world.dimensions as f64)).min(f64::from(1 << 20)) as u32;
        let (mut scheme, mut selectivity) = (Scheme::default(), 1.0);
        while scheme.layers.len() < MOST_LAYERS
            && let Some((divisions, better)) = self.best_layer(&scheme.cell_sizes(), world, most)
            && better < WORTHWHILE * selectivity
            && scheme.add_shifted(divisions, *world).is_some()
        {
            selectivity = better;
        }
        scheme
    }
}

impl Scheme {
    pub fn cell_sizes(&self) -> Vec<f64> {
        self.layers.iter().map(|layer| layer.world.longest_side() / f64::from(layer.divisions)).collect()
    }

    /// Adds a layer of about these divisions, coprime with the others so that no two share a border.
    pub fn add_shifted(&mut self, divisions: u32, world: Region) -> Option<usize> {
        let is_coprime =
            |&own: &u32| self.layers.iter().all(|layer| greatest_common_divisor(own, layer.divisions) == 1);
        let divisions = (2..=divisions).rev().chain(divisions + 1..).find(is_coprime)?;
        self.add(divisions, world.dimensions as u32 + 1, world)
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The chance that a cube, `size` cells across and placed at random, fits one of n+1 sub-layers.
fn fit(size: f64, dimensions: usize) -> f64 {
    let shifts = dimensions as u32 + 1;
    if size * f64::from(shifts) <= 1.0 || size >= 1.0 {
        return f64::from(size < 1.0);
    }
    // By inclusion and exclusion. Along an axis, a cube avoids a set of sub-layers' borders if it
    // falls within one of the gaps between them.
    let term = |set: u32| {
        let gap_after = |border: u32| ((set | set << shifts) >> (border + 1)).trailing_zeros() + 1;
        let borders = (0..shifts).filter(|border| set >> border & 1 == 1);
        let free: f64 = borders.map(|border| (f64::from(gap_after(border)) / f64::from(shifts) - size).max(0.0)).sum();
        free.powi(dimensions as i32) * if set.count_ones() % 2 == 1 { 1.0 } else { -1.0 }
    };
    (1..1 << shifts).map(term).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lss::TOP_KEY;
    use crate::testing::random;

    #[test]
    fn the_chance_to_fit_is_what_random_cubes_find() {
        let mut random = random(12);
        for (dimensions, size) in [(1, 0.7), (2, 0.3), (2, 0.5), (3, 0.4), (4, 0.3)] {
            let cube = |low: &[f64], side: f64| {
                Region::from_corners(&[low.to_vec(), low.iter().map(|low| low + side).collect()].concat()).unwrap()
            };
            let mut scheme = Scheme::default();
            scheme.add_shifted(11, cube(&vec![0.0; dimensions], 11.0));
            let fits = |_: &u32| {
                scheme.key(&cube(&(0..dimensions).map(|_| random.real(1.0..9.0)).collect::<Vec<_>>(), size)) != TOP_KEY
            };
            assert!(((0..4000).filter(fits).count() as f64 / 4000.0 - fit(size, dimensions)).abs() < 0.03);
        }
    }
}
