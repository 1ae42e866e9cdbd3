//! What a set of layers costs a query, and which layer would help most.

use super::census::{Census, Stratum};
use crate::lss::{LssLayer, Region, Scheme, TOP_KEY};

/// What any query costs, counted in candidates. Without it, ever finer layers would keep gaining.
const OVERHEAD: f64 = 8.0;
/// Finer cells than this would only make keys change more often.
const OBJECTS_IN_CELL: f64 = 2.0;
/// A new layer's world is this many times the data's extent, which leaves room to drift.
const MARGIN: f64 = 3.0;
/// The bits that one layer's cells may take, of a key's 63, so that several layers fit.
const KEY_BITS: usize = 56;
/// The shares of outliers, at each side, that a new layer's world may leave out.
const OUTLIER_SHARES: [f64; 3] = [0.0, 0.002, 0.05];

/// A layer that might be added.
pub struct ProposedLayer {
    pub divisions: u32,
    pub world: Region,
}

/// Judges layers by a census of the objects.
pub struct Planner<'a> {
    census: &'a Census,
    dimensions: usize,
    /// See [`Census::uniform_side`].
    uniform_side: f64,
}

impl<'a> Planner<'a> {
    /// `None` when there is nothing to tell apart.
    pub fn new(census: &'a Census, dimensions: usize) -> Option<Self> {
        let uniform_side = census.uniform_side(dimensions)?;
        Some(Self { census, dimensions, uniform_side })
    }

    /// The probability that a query has to look at an object on this layer. `None` is the top one.
    pub fn selectivity(&self, layer: Option<&LssLayer>) -> f64 {
        let Some(layer) = layer else { return 1.0 };
        let share_along_axis = (layer.cell_size(0) / self.uniform_side).min(1.0);
        share_along_axis.powi(self.dimensions as i32)
    }

    /// The candidates that these objects would give a query, if they got new keys.
    pub fn candidates(&self, stratum: &Stratum, scheme: &Scheme) -> f64 {
        let mut candidates = 0.0;
        for (region, weight) in stratum.weighted() {
            let layer = scheme.layers.iter().find(|layer| layer.cell_around(region).is_some());
            candidates += weight * self.selectivity(layer);
        }
        candidates
    }

    /// The candidates that all objects would give a query, plus the overhead.
    pub fn cost(&self, scheme: &Scheme) -> f64 {
        let candidates: f64 = self.census.strata.iter().map(|stratum| self.candidates(stratum, scheme)).sum();
        OVERHEAD + candidates
    }

    /// The best layer to add, if it cuts the cost to `share` of what it is, or takes a tenth of the
    /// objects out of every query.
    pub fn worthwhile_layer(&self, scheme: &Scheme, share: f64) -> Option<ProposedLayer> {
        let cost = self.cost(scheme);
        let target = (share * cost).max(cost - OVERHEAD - self.census.objects() / 10.0);
        if target <= OVERHEAD {
            return None;
        }
        let mut worthwhile: Vec<(f64, ProposedLayer)> = Vec::new();
        for proposal in self.proposals(scheme) {
            if let Some(cost) = self.cost_with(scheme, &proposal)
                && cost <= target
            {
                worthwhile.push((cost, proposal));
            }
        }
        let (_, cheapest) = worthwhile.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(cheapest)
    }

    /// `None` if the layer cannot be added.
    fn cost_with(&self, scheme: &Scheme, proposal: &ProposedLayer) -> Option<f64> {
        if !proposal.world.longest_side().is_finite() {
            return None;
        }
        let mut extended = scheme.clone();
        extended.add_shifted(proposal.divisions, proposal.world)?;
        Some(self.cost(&extended))
    }

    /// Each promising cell size, over each likely extent.
    fn proposals(&self, scheme: &Scheme) -> Vec<ProposedLayer> {
        let extents = OUTLIER_SHARES.map(|share| self.census.extent(self.dimensions, share));
        let mut proposals = Vec::new();
        for cell_size in self.promising_cell_sizes(scheme) {
            let clusters = self.stray_clusters(scheme, cell_size);
            for extent in extents.iter().chain(&clusters) {
                proposals.push(self.layer_over(extent, cell_size));
            }
        }
        proposals
    }

    /// One to go beside the present layers, and one to replace them where the data has left their worlds.
    fn promising_cell_sizes(&self, scheme: &Scheme) -> Vec<f64> {
        let sizes = self.census.sizes();
        let uniform_world = self.cube_around(&Region::default(), self.uniform_side);
        let most_cells = self.census.objects() / OBJECTS_IN_CELL;
        let most_divisions = most_cells.powf(1.0 / self.dimensions as f64) as u32;
        let mut cell_sizes = Vec::new();
        for beside in [scheme.cell_sizes(), Vec::new()] {
            if let Some((divisions, _)) = sizes.best_layer(&beside, &uniform_world, most_divisions) {
                cell_sizes.push(self.uniform_side / f64::from(divisions));
            }
        }
        cell_sizes
    }

    /// The most divisions that [`KEY_BITS`] allow, less some room to make them coprime and to shift them.
    fn division_limit(&self) -> u32 {
        let bits_for_axis = (KEY_BITS / self.dimensions).min(30);
        (1 << bits_for_axis) - 64
    }

    /// Clusters may lie too far apart for one layer's keys to span. These are the extents of a few that no layer holds.
    fn stray_clusters(&self, scheme: &Scheme, cell_size: f64) -> Vec<Region> {
        let strays: Vec<&Region> =
            self.census.weighted().map(|(region, _)| region).filter(|region| scheme.key(region) == TOP_KEY).collect();
        let radius = cell_size * f64::from(self.division_limit()) / (2.0 * MARGIN);
        let mut clusters = Vec::new();
        for &seed in strays.iter().step_by(strays.len() / 5 + 1) {
            let within_reach = seed.grown(radius);
            let mut extent = *seed;
            for &stray in &strays {
                if within_reach.contains(stray) {
                    extent.enclose(stray);
                }
            }
            clusters.push(extent);
        }
        clusters
    }

    fn layer_over(&self, extent: &Region, cell_size: f64) -> ProposedLayer {
        let side = (MARGIN * extent.longest_side()).max(8.0 * cell_size);
        let divisions = ((side / cell_size) as u32).min(self.division_limit());
        ProposedLayer { divisions, world: self.cube_around(extent, side) }
    }

    /// The cube with the same centre.
    fn cube_around(&self, region: &Region, side: f64) -> Region {
        let mut cube = Region { dimensions: self.dimensions, ..Region::default() };
        for axis in 0..self.dimensions {
            let centre = region.low[axis].midpoint(region.high[axis]);
            cube.low[axis] = centre - side / 2.0;
            cube.high[axis] = centre + side / 2.0;
        }
        cube
    }
}
