//! Choosing layers from a histogram of sizes.
//!
//! The paper bins diagonals and takes each object to be shaped like a cell. Here an object counts
//! as the cube of its longest side, which never overstates its probability to fit.

use std::collections::BTreeMap;

use super::region::Region;
use super::scheme::Scheme;

/// How many numbers of divisions are tried between one and its double.
const STEPS_IN_OCTAVE: f64 = 8.0;
/// A layer costs every query some intervals, so it must cut the selectivity to this share.
const WORTHWHILE: f64 = 0.7;
const MOST_LAYERS: usize = 6;

/// A float's exponent and its next three bits are its logarithm, near enough, in eighths of an octave.
/// A size's bin is what is left when the other bits are shifted out.
const BIN_SHIFT: u32 = 49;
const BINS: usize = 1 << 14;

/// How many objects there are of each size, in bins that grow geometrically.
#[derive(Clone, Debug, Default)]
pub struct Sizes(BTreeMap<u64, u64>);

impl Sizes {
    /// From each size, and how many objects have it.
    pub fn counted(sides: impl Iterator<Item = (f64, u64)>) -> Self {
        let mut counts = vec![0u64; BINS];
        sides.for_each(|(side, count)| counts[(side.abs().to_bits() >> BIN_SHIFT) as usize] += count);
        Self((0..).zip(counts).filter(|(_, count)| *count > 0).collect())
    }

    fn objects(&self) -> u64 {
        self.0.values().sum()
    }

    /// The share of objects that a query for one point must look at, if they are evenly spread over
    /// the world. The layers' `cell_sizes` are finest first.
    pub fn selectivity(&self, cell_sizes: &[f64], world_side: f64, dimensions: usize) -> f64 {
        let mut candidates = 0.0;
        for (&bin, &count) in &self.0 {
            let largest_in_bin = f64::from_bits((bin + 1) << BIN_SHIFT);
            candidates += candidate_probability(largest_in_bin, cell_sizes, world_side, dimensions) * count as f64;
        }
        candidates / self.objects().max(1) as f64
    }

    /// The divisions of the layer over `world` that would help most beside layers with these cell
    /// sizes, and the selectivity with it.
    pub fn best_layer(&self, cell_sizes: &[f64], world: &Region, most_divisions: u32) -> Option<(u32, f64)> {
        let world_side = world.longest_side();
        let selectivity_with = |divisions: u32| {
            let new_size = world_side / f64::from(divisions);
            let mut sizes = cell_sizes.to_vec();
            let place = sizes.partition_point(|&size| size < new_size);
            sizes.insert(place, new_size);
            self.selectivity(&sizes, world_side, world.dimensions)
        };
        (0u32..)
            .map(|step| (2.0 * (f64::from(step) / STEPS_IN_OCTAVE).exp2()) as u32)
            .take_while(|&divisions| divisions <= most_divisions)
            .map(|divisions| (divisions, selectivity_with(divisions)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Layers for objects that will not change, added for as long as each is worthwhile.
    pub fn plan(&self, world: &Region) -> Scheme {
        let objects_along_axis = (self.objects() as f64).powf(1.0 / world.dimensions as f64);
        // Far finer than one object a cell, as real objects cluster.
        let most_divisions = (32.0 * objects_along_axis).min(f64::from(1 << 20)) as u32;
        let mut scheme = Scheme::default();
        let mut selectivity = 1.0;
        while scheme.layers.len() < MOST_LAYERS
            && let Some((divisions, improved)) = self.best_layer(&scheme.cell_sizes(), world, most_divisions)
            && improved < WORTHWHILE * selectivity
        {
            if scheme.add_shifted(divisions, *world).is_none() {
                break;
            }
            selectivity = improved;
        }
        scheme
    }
}

/// The probability that a query for one point must look at a cube of this side.
fn candidate_probability(side: f64, cell_sizes: &[f64], world_side: f64, dimensions: usize) -> f64 {
    let mut probability = 0.0;
    let mut unplaced = 1.0;
    for &cell_size in cell_sizes {
        let placed_here = unplaced * fit_probability(side / cell_size, dimensions);
        let share_of_world = (cell_size / world_side).min(1.0).powi(dimensions as i32);
        probability += placed_here * share_of_world;
        unplaced -= placed_here;
    }
    // What fits no layer goes to the top one, which every query reads.
    probability + unplaced
}

/// The probability that a cube, `size` cells across and placed at random, fits one of n+1 sub-layers.
fn fit_probability(size: f64, dimensions: usize) -> f64 {
    let shifts = dimensions as u32 + 1;
    if size >= 1.0 {
        return 0.0;
    }
    // Along each of the n axes such a cube crosses the borders of one sub-layer at most, so one is left.
    if size * f64::from(shifts) <= 1.0 {
        return 1.0;
    }
    // By inclusion and exclusion, over each set of sub-layers.
    let mut probability = 0.0;
    for set in 1..1u32 << shifts {
        let fits_all = clear_probability(size, set, shifts).powi(dimensions as i32);
        if set.count_ones() % 2 == 1 {
            probability += fits_all;
        } else {
            probability -= fits_all;
        }
    }
    probability
}

/// The probability that, along one axis, a cube crosses no border of a set of sub-layers, which has a bit for each.
/// That is so if it falls within one of the gaps between those borders.
fn clear_probability(size: f64, set: u32, shifts: u32) -> f64 {
    // The borders repeat, so the last gap ends in the next cell.
    let two_cells = set | (set << shifts);
    let mut probability = 0.0;
    for border in 0..shifts {
        if (set >> border) & 1 == 1 {
            let steps_to_next = (two_cells >> (border + 1)).trailing_zeros() + 1;
            let gap = f64::from(steps_to_next) / f64::from(shifts);
            probability += (gap - size).max(0.0);
        }
    }
    probability
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lss::TOP_KEY;
    use crate::testing::random;

    fn cube(low: Vec<f64>, side: f64) -> Region {
        let high: Vec<f64> = low.iter().map(|low| low + side).collect();
        Region::from_corners(&[low, high].concat()).unwrap()
    }

    #[test]
    fn the_probability_to_fit_is_what_random_cubes_find() {
        const TRIALS: u32 = 4000;
        let mut random = random(12);
        for (dimensions, size) in [(1, 0.7), (2, 0.3), (2, 0.5), (3, 0.4), (4, 0.3)] {
            let mut scheme = Scheme::default();
            scheme.add_shifted(11, cube(vec![0.0; dimensions], 11.0));
            let mut fitted = 0u32;
            for _ in 0..TRIALS {
                let low: Vec<f64> = (0..dimensions).map(|_| random.real(1.0..9.0)).collect();
                if scheme.key(&cube(low, size)) != TOP_KEY {
                    fitted += 1;
                }
            }
            let found = f64::from(fitted) / f64::from(TRIALS);
            assert!((found - fit_probability(size, dimensions)).abs() < 0.03, "{found}");
        }
    }
}
