//! What a set of layers costs a query, and which layer would help most.

use super::census::{Census, Stratum};
use crate::lss::{LssLayer, Region, Scheme, TOP_KEY};

/// What any query costs, counted in candidates. Without it, ever finer layers would keep gaining.
const OVERHEAD: f64 = 8.0;
/// Finer cells than this would only make keys change more often.
const OBJECTS_IN_CELL: f64 = 2.0;
/// A new layer's world is this many times the data's extent, which leaves room to drift.
const MARGIN: f64 = 3.0;
/// Of the 63, so that several layers fit.
const KEY_BITS: usize = 56;

pub struct Planner<'a> {
    census: &'a Census,
    dimensions: usize,
    even_side: f64,
}

impl<'a> Planner<'a> {
    /// `None` when there is nothing to tell apart.
    pub fn new(census: &'a Census, dimensions: usize) -> Option<Self> {
        Some(Self { census, dimensions, even_side: census.even_side(dimensions)? })
    }

    /// The chance that a query has to look at an object on this layer, or on the top one.
    pub fn exposure(&self, layer: Option<&LssLayer>) -> f64 {
        layer.map_or(1.0, |layer| (layer.cell_size(0) / self.even_side).min(1.0).powi(self.dimensions as i32))
    }

    /// The candidates that these objects would give a query, if they got new keys.
    pub fn candidates(&self, stratum: &Stratum, scheme: &Scheme) -> f64 {
        let holder = |region: &Region| scheme.layers.iter().find(|layer| layer.cell_around(region).is_some());
        stratum.weighted().map(|(region, weight)| weight * self.exposure(holder(region))).sum()
    }

    /// Selectivity times the objects, plus the overhead.
    pub fn cost(&self, scheme: &Scheme) -> f64 {
        OVERHEAD + self.census.0.iter().map(|stratum| self.candidates(stratum, scheme)).sum::<f64>()
    }

    /// The divisions and world of the best layer to add, if it cuts the cost to `share` of what it is,
    /// or takes a tenth of the objects out of every query.
    pub fn worthwhile_layer(&self, scheme: &Scheme, share: f64) -> Option<(u32, Region)> {
        let cost = self.cost(scheme);
        let target = Some((share * cost).max(cost - OVERHEAD - self.census.objects() / 10.0))
            .filter(|&target| target > OVERHEAD)?;
        let (sizes, even) = (self.census.sizes(), self.cube(&Region::default(), self.even_side));
        let most = (self.census.objects() / OBJECTS_IN_CELL).powf(1.0 / self.dimensions as f64) as u32;
        // One to go beside the present layers, and one to replace them where the data has left their worlds.
        let cells = [scheme.cell_sizes(), Vec::new()].map(|beside| sizes.best_layer(&beside, &even, most));
        let extents = [0.0, 0.002, 0.05].map(|left_out| self.census.extent(self.dimensions, left_out));
        let layers = cells.into_iter().flatten().flat_map(|(divisions, _)| {
            let cell = self.even_side / f64::from(divisions);
            extents
                .into_iter()
                .chain(self.stray_clusters(scheme, cell))
                .map(move |extent| self.layer_over(&extent, cell))
        });
        let with_cost = |(divisions, world): (u32, Region)| {
            let mut tried = scheme.clone();
            world.longest_side().is_finite().then(|| tried.add_shifted(divisions, world))??;
            Some((self.cost(&tried), (divisions, world)))
        };
        layers
            .filter_map(with_cost)
            .filter(|(cost, _)| *cost <= target)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, layer)| layer)
    }

    fn most_divisions(&self) -> u32 {
        (1 << (KEY_BITS / self.dimensions).min(30)) - 64
    }

    /// Clusters may lie too far apart for one layer's keys to span. These are a few that no layer holds.
    fn stray_clusters(&self, scheme: &Scheme, cell: f64) -> Vec<Region> {
        let strays: Vec<&Region> =
            self.census.weighted().map(|(region, _)| region).filter(|region| scheme.key(region) == TOP_KEY).collect();
        let around = |&seed: &&Region| {
            let (reach, mut extent) = (seed.grown(cell * f64::from(self.most_divisions()) / (2.0 * MARGIN)), *seed);
            strays.iter().filter(|region| reach.contains(region)).for_each(|region| extent.take_in(region));
            extent
        };
        strays.iter().step_by(strays.len() / 5 + 1).map(around).collect()
    }

    fn layer_over(&self, extent: &Region, cell: f64) -> (u32, Region) {
        let side = (MARGIN * extent.longest_side()).max(8.0 * cell);
        (((side / cell) as u32).min(self.most_divisions()), self.cube(extent, side))
    }

    fn cube(&self, around: &Region, side: f64) -> Region {
        let mut cube = Region { dimensions: self.dimensions, ..Region::default() };
        for axis in 0..self.dimensions {
            let centre = around.low[axis].midpoint(around.high[axis]);
            (cube.low[axis], cube.high[axis]) = (centre - side / 2.0, centre + side / 2.0);
        }
        cube
    }
}
