//! Layers of cells, and the key of a box.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::curve::Curve;
use super::{MOST_DIMENSIONS, Region};

/// The key of the top layer's one cell, which has no bounds.
pub const TOP_KEY: u64 = 0;

/// Calls a method that is compiled for each number of dimensions.
macro_rules! for_dimensions {
    ($dimensions:expr, $layer:ident.$method:ident($($argument:expr),*)) => {
        match $dimensions {
            1 => $layer.$method::<1>($($argument),*),
            2 => $layer.$method::<2>($($argument),*),
            3 => $layer.$method::<3>($($argument),*),
            _ => $layer.$method::<4>($($argument),*),
        }
    };
}
pub(super) use for_dimensions;

/// A grid over a world, with its shifted copies. A cell's key is
/// `first_key + its place on the curve * shifts + its sub-layer`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LssLayer {
    pub divisions: u32,
    /// The number of sub-layers: 1 when it is not shifted.
    pub shifts: u32,
    pub world: Region,
    pub first_key: u64,
}

impl LssLayer {
    /// Cells along an axis: shifting uncovers a strip that one more must fill.
    #[inline]
    pub(super) fn side(&self) -> u64 {
        u64::from(self.divisions) + u64::from(self.shifts > 1)
    }

    #[inline]
    pub(super) fn bits(&self) -> u32 {
        self.side().next_power_of_two().trailing_zeros()
    }

    /// `None` if the layer makes no sense, or its keys would not fit a signed 64-bit integer.
    pub fn keys(&self) -> Option<Range<u64>> {
        let has_size =
            (1..=MOST_DIMENSIONS).contains(&self.world.dimensions) && self.world.axes().all(|(low, high)| low < high);
        let is_sound = has_size && self.divisions > 0 && (1..=5).contains(&self.shifts) && self.first_key > TOP_KEY;
        let cells = 1u64.checked_shl(is_sound.then(|| self.bits() * self.world.dimensions as u32)?)?;
        let end = cells.checked_mul(self.shifts.into())?.checked_add(self.first_key)?;
        i64::try_from(end).is_ok().then_some(self.first_key..end)
    }

    pub fn cell_size(&self, axis: usize) -> f64 {
        (self.world.high[axis] - self.world.low[axis]) / f64::from(self.divisions)
    }

    /// Where a corner lies, counted in cells.
    #[inline]
    pub(super) fn scaled<const N: usize>(&self, corner: &[f64; MOST_DIMENSIONS]) -> [f64; N] {
        let Region { low, high, .. } = &self.world;
        std::array::from_fn(|axis| (corner[axis] - low[axis]) / (high[axis] - low[axis]) * f64::from(self.divisions))
    }

    /// It never falls as a coordinate rises, rounding included. Queries are exact because of that.
    #[inline]
    pub(super) fn cell<const N: usize>(&self, scaled: &[f64; N], shift: u32) -> [u64; N] {
        let (offset, last) = (f64::from(shift) / f64::from(self.shifts), self.side() - 1);
        scaled.map(|at| u64::from((at + offset) as u32).min(last))
    }

    /// The first sub-layer, from the preferred one on, with a cell that holds the whole region, and that cell.
    #[inline]
    fn place<const N: usize>(&self, region: &Region, preferred: u32) -> Option<(u32, [u64; N])> {
        if !self.world.contains(region) {
            return None;
        }
        let (low, high) = (self.scaled::<N>(&region.low), self.scaled::<N>(&region.high));
        (preferred..self.shifts)
            .chain(0..preferred)
            .map(|shift| (shift, self.cell(&low, shift)))
            .find(|(shift, cell)| *cell == self.cell(&high, *shift))
    }

    #[inline]
    pub fn key(&self, region: &Region) -> Option<u64> {
        for_dimensions!(self.world.dimensions, self.key_in(region, 0))
    }

    #[inline]
    fn key_in<const N: usize>(&self, region: &Region, preferred: u32) -> Option<u64> {
        let (shift, cell) = self.place::<N>(region, preferred)?;
        let (place, _) = Curve::of(N).descend(&cell, self.bits(), 0);
        Some(self.first_key + place * u64::from(self.shifts) + u64::from(shift))
    }

    /// The cell that holds the region. A shifted one may overhang the world.
    pub fn cell_around(&self, region: &Region) -> Option<Region> {
        for_dimensions!(self.world.dimensions, self.cell_around_in(region))
    }

    fn cell_around_in<const N: usize>(&self, region: &Region) -> Option<Region> {
        let ((shift, cell), mut around) = (self.place::<N>(region, 0)?, self.world);
        for (axis, &cell) in cell.iter().enumerate() {
            around.low[axis] += (cell as f64 - f64::from(shift) / f64::from(self.shifts)) * self.cell_size(axis);
            around.high[axis] = around.low[axis] + self.cell_size(axis);
        }
        Some(around)
    }
}

/// Layers, finest first, under the top layer.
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
    pub fn key_after(&self, old: u64, region: &Region) -> u64 {
        let on = |layer: &LssLayer| {
            let preferred = (old.saturating_sub(layer.first_key) % u64::from(layer.shifts)) as u32;
            for_dimensions!(layer.world.dimensions, layer.key_in(region, preferred))
        };
        self.layers.iter().find_map(on).unwrap_or(TOP_KEY)
    }

    /// Gives a layer the lowest keys that are free, and puts it in its place, which it returns.
    pub fn add(&mut self, divisions: u32, shifts: u32, world: Region) -> Option<usize> {
        let taken: Vec<_> = self.layers.iter().filter_map(LssLayer::keys).collect();
        let tried = taken.iter().map(|keys| keys.end).chain([TOP_KEY + 1]).map(|first_key| LssLayer {
            divisions,
            shifts,
            world,
            first_key,
        });
        let is_free = |layer: &LssLayer| {
            layer.keys().is_some_and(|own| taken.iter().all(|keys| keys.end <= own.start || own.end <= keys.start))
        };
        let layer = tried.filter(is_free).min_by_key(|layer| layer.first_key)?;
        let place = self.layers.partition_point(|other| other.cell_size(0) < layer.cell_size(0));
        self.layers.insert(place, layer);
        Some(place)
    }
}
