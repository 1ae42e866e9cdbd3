//! One layer of cells, and the key of a box on it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::hilbert::HilbertTable;
use super::region::{MOST_DIMENSIONS, Region};

/// The key of the top layer's one cell, which has no bounds.
pub const TOP_KEY: u64 = 0;

/// The most sub-layers that a layer can have.
pub(super) const MOST_SHIFTS: usize = MOST_DIMENSIONS + 1;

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
    /// The number of cells that span the world along each axis.
    pub divisions: u32,
    /// The number of sub-layers: 1 when it is not shifted.
    pub shifts: u32,
    /// The space that the grid divides. A region that reaches outside has no key on this layer.
    pub world: Region,
    pub first_key: u64,
}

impl LssLayer {
    /// Shifting uncovers a strip of the world, which one more cell must fill.
    #[inline]
    fn cells_along_axis(&self) -> u64 {
        u64::from(self.divisions) + u64::from(self.shifts > 1)
    }

    /// The curve runs through a cube of `2^bits` cells a side.
    #[inline]
    pub(super) fn bits(&self) -> u32 {
        self.cells_along_axis().next_power_of_two().trailing_zeros()
    }

    fn is_valid(&self) -> bool {
        (1..=MOST_DIMENSIONS).contains(&self.world.dimensions)
            && self.world.axes().all(|(low, high)| low < high)
            && self.divisions > 0
            && (1..=MOST_SHIFTS as u32).contains(&self.shifts)
            && self.first_key > TOP_KEY
    }

    /// All of its keys. `None` if the layer makes no sense, or they would not fit a signed 64-bit integer.
    pub fn keys(&self) -> Option<Range<u64>> {
        if !self.is_valid() {
            return None;
        }
        let cells = 1u64.checked_shl(self.bits() * self.world.dimensions as u32)?;
        let key_count = cells.checked_mul(u64::from(self.shifts))?;
        let end = self.first_key.checked_add(key_count)?;
        i64::try_from(end).is_ok().then_some(self.first_key..end)
    }

    pub fn cell_size(&self, axis: usize) -> f64 {
        (self.world.high[axis] - self.world.low[axis]) / f64::from(self.divisions)
    }

    /// Where a corner lies, counted in cells from the world's low corner.
    #[inline]
    pub(super) fn in_cells<const N: usize>(&self, corner: &[f64; MOST_DIMENSIONS]) -> [f64; N] {
        let Region { low, high, .. } = &self.world;
        std::array::from_fn(|axis| (corner[axis] - low[axis]) / (high[axis] - low[axis]) * f64::from(self.divisions))
    }

    /// The cell of a sub-layer in which a result of [`in_cells`](Self::in_cells) lies.
    ///
    /// It never falls as a coordinate rises, rounding included. Queries are exact because of that.
    #[inline]
    pub(super) fn cell<const N: usize>(&self, position: &[f64; N], shift: u32) -> [u64; N] {
        let offset = f64::from(shift) / f64::from(self.shifts);
        let last = self.cells_along_axis() - 1;
        position.map(|at| u64::from((at + offset) as u32).min(last))
    }

    /// The first sub-layer, from the preferred one on, with a cell that holds the whole region, and that cell.
    #[inline]
    fn fitting_cell<const N: usize>(&self, region: &Region, preferred_shift: u32) -> Option<(u32, [u64; N])> {
        if !self.world.contains(region) {
            return None;
        }
        let low = self.in_cells::<N>(&region.low);
        let high = self.in_cells::<N>(&region.high);
        (preferred_shift..self.shifts)
            .chain(0..preferred_shift)
            .map(|shift| (shift, self.cell(&low, shift)))
            .find(|(shift, cell)| *cell == self.cell(&high, *shift))
    }

    /// `None` if no cell of this layer holds the whole region.
    #[inline]
    pub fn key(&self, region: &Region) -> Option<u64> {
        for_dimensions!(self.world.dimensions, self.key_in(region, 0))
    }

    /// As [`key`](Self::key), but the sub-layer of the old key is tried first. If that key is from
    /// another layer, the sub-layer is an arbitrary one, which is as good as any.
    #[inline]
    pub(super) fn key_after(&self, old_key: u64, region: &Region) -> Option<u64> {
        let old_shift = (old_key.saturating_sub(self.first_key) % u64::from(self.shifts)) as u32;
        for_dimensions!(self.world.dimensions, self.key_in(region, old_shift))
    }

    #[inline]
    fn key_in<const N: usize>(&self, region: &Region, preferred_shift: u32) -> Option<u64> {
        let (shift, cell) = self.fitting_cell::<N>(region, preferred_shift)?;
        let (place, _) = HilbertTable::of(N).descend(&cell, self.bits(), 0);
        Some(self.first_key + place * u64::from(self.shifts) + u64::from(shift))
    }

    /// The cell that holds the region. A shifted one may overhang the world.
    pub fn cell_around(&self, region: &Region) -> Option<Region> {
        for_dimensions!(self.world.dimensions, self.cell_around_in(region))
    }

    fn cell_around_in<const N: usize>(&self, region: &Region) -> Option<Region> {
        let (shift, cell) = self.fitting_cell::<N>(region, 0)?;
        let offset = f64::from(shift) / f64::from(self.shifts);
        let mut around = self.world;
        for (axis, &index) in cell.iter().enumerate() {
            around.low[axis] += (index as f64 - offset) * self.cell_size(axis);
            around.high[axis] = around.low[axis] + self.cell_size(axis);
        }
        Some(around)
    }
}
