//! The Hilbert curve in one to four dimensions, as a table of how each cube is cut in halves.
//!
//! A cube's orientation is the corner where the curve enters it and the axis along which it leaves,
//! as in Hamilton's "Compact Hilbert Indices". Stored keys depend on this table, so it cannot change.

use std::sync::LazyLock;

use super::region::MOST_DIMENSIONS;

/// One of the half-size cubes that a cube is cut into.
#[derive(Clone, Copy, Default)]
pub struct Subcube {
    /// Its place in the curve's order.
    pub place: u8,
    /// A bit for each axis, which is set if it is the upper half.
    pub corner: u8,
    pub orientation: u8,
}

/// The subcubes of a cube in each orientation.
pub struct HilbertTable {
    dimensions: usize,
    /// By orientation, and then in the curve's order.
    by_place: Vec<Subcube>,
    /// By orientation, and then by corner.
    by_corner: Vec<Subcube>,
}

static TABLES: LazyLock<[HilbertTable; MOST_DIMENSIONS]> =
    LazyLock::new(|| std::array::from_fn(|n| HilbertTable::new(n + 1)));

fn gray_code(n: usize) -> usize {
    n ^ (n >> 1)
}

/// Rotates a number of `width` bits.
fn rotate_left(bits: usize, by: usize, width: usize) -> usize {
    let by = by % width;
    ((bits << by) | (bits >> (width - by))) % (1 << width)
}

impl Subcube {
    /// The subcube at `place` in a cube of this orientation.
    fn new(dimensions: usize, orientation: usize, place: usize) -> Self {
        let corners: usize = 1 << dimensions;
        let axis = orientation / corners;
        let entry = orientation % corners;
        let oriented = |corner: usize| rotate_left(corner, axis + 1, dimensions) ^ entry;

        // Where the curve enters and leaves the subcube, if the cube is in the standard orientation.
        let own_entry = gray_code(place.saturating_sub(1) & !1);
        let own_axis = if place == 0 { 0 } else { ((place - 1) | 1).trailing_ones() as usize };

        let next_axis = (axis + own_axis + 1) % dimensions;
        let next_orientation = next_axis * corners + oriented(own_entry);
        Self { place: place as u8, corner: oriented(gray_code(place)) as u8, orientation: next_orientation as u8 }
    }
}

impl HilbertTable {
    pub fn of(dimensions: usize) -> &'static Self {
        &TABLES[dimensions - 1]
    }

    fn new(dimensions: usize) -> Self {
        let corners: usize = 1 << dimensions;
        let orientations = dimensions * corners;
        let mut by_place = Vec::new();
        let mut by_corner = vec![Subcube::default(); orientations * corners];
        for orientation in 0..orientations {
            for place in 0..corners {
                let subcube = Subcube::new(dimensions, orientation, place);
                by_place.push(subcube);
                by_corner[orientation * corners + usize::from(subcube.corner)] = subcube;
            }
        }
        Self { dimensions, by_place, by_corner }
    }

    /// The subcubes of a cube, in the curve's order.
    #[inline]
    pub fn subcubes(&self, orientation: u8) -> &[Subcube] {
        let first = usize::from(orientation) << self.dimensions;
        &self.by_place[first..][..1 << self.dimensions]
    }

    /// Goes from a cube of `2^bits` cells a side down to the one of `2^stop` that holds `cell`.
    /// Returns that one's place among the cubes of its size, and its orientation.
    #[inline]
    pub fn descend<const N: usize>(&self, cell: &[u64; N], bits: u32, stop: u32) -> (u64, u8) {
        let mut place = 0u64;
        let mut orientation = 0u8;
        for bit in (stop..bits).rev() {
            let corner: u64 = (0..N).map(|axis| ((cell[axis] >> bit) & 1) << axis).sum();
            let subcube = self.by_corner[(usize::from(orientation) << self.dimensions) | corner as usize];
            place = (place << self.dimensions) | u64::from(subcube.place);
            orientation = subcube.orientation;
        }
        (place, orientation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_curve_visits_each_cell_in_single_steps() {
        for dimensions in 1..=MOST_DIMENSIONS {
            // A cube of 8 cells a side: three bits for each axis.
            let cell = |n: u64| std::array::from_fn(|axis| (n >> (3 * axis)) & 7);
            let mut cells: Vec<[u64; 4]> = (0..1 << (3 * dimensions)).map(cell).collect();
            cells.sort_by_key(|cell| HilbertTable::of(dimensions).descend(cell, 3, 0).0);
            for pair in cells.windows(2) {
                let steps: u64 = (0..4).map(|axis| pair[0][axis].abs_diff(pair[1][axis])).sum();
                assert_eq!(steps, 1, "{pair:?}");
            }
        }
    }
}
