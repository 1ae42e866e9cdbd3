//! The Hilbert curve in one to four dimensions, as a table of how each cube is cut in halves.
//!
//! A cube's orientation is the corner where the curve enters it and the axis along which it leaves,
//! as in Hamilton's "Compact Hilbert Indices". Stored keys depend on this table, so it cannot change.

use std::sync::LazyLock;

use super::MOST_DIMENSIONS;

/// One half-size cube: its place in the order, its corner (a bit an axis), and its orientation.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub place: u8,
    pub corner: u8,
    pub orientation: u8,
}

pub struct Curve {
    dimensions: usize,
    by_place: Vec<Step>,
    by_corner: Vec<Step>,
}

static CURVES: LazyLock<[Curve; MOST_DIMENSIONS]> = LazyLock::new(|| std::array::from_fn(|n| Curve::new(n + 1)));

impl Curve {
    pub fn of(dimensions: usize) -> &'static Self {
        &CURVES[dimensions - 1]
    }

    fn new(dimensions: usize) -> Self {
        let corners = 1 << dimensions;
        let gray = |n: usize| n ^ n >> 1;
        let rotated =
            |bits: usize, by: usize| (bits << (by % dimensions) | bits >> (dimensions - by % dimensions)) % corners;
        let mut curve =
            Self { dimensions, by_place: Vec::new(), by_corner: vec![Step::default(); dimensions * corners * corners] };
        for orientation in 0..dimensions * corners {
            let (axis, entry) = (orientation / corners, orientation % corners);
            for place in 0..corners {
                let own_entry = gray(place.saturating_sub(1) & !1);
                let own_axis = if place == 0 { 0 } else { ((place - 1) | 1).trailing_ones() as usize };
                let corner = rotated(gray(place), axis + 1) ^ entry;
                let next = (axis + own_axis + 1) % dimensions * corners + (rotated(own_entry, axis + 1) ^ entry);
                let step = Step { place: place as u8, corner: corner as u8, orientation: next as u8 };
                curve.by_place.push(step);
                curve.by_corner[orientation * corners + corner] = step;
            }
        }
        curve
    }

    /// The halves of a cube, in the curve's order.
    #[inline]
    pub fn halves(&self, orientation: u8) -> &[Step] {
        &self.by_place[usize::from(orientation) << self.dimensions..][..1 << self.dimensions]
    }

    /// From a cube of `2^bits` cells a side, down to the one of `2^stop` that holds `cell`: that
    /// one's place among its like, and its orientation.
    #[inline]
    pub fn descend<const N: usize>(&self, cell: &[u64; N], bits: u32, stop: u32) -> (u64, u8) {
        (stop..bits).rev().fold((0, 0), |(place, orientation), bit| {
            let corner: u64 = (0..N).map(|axis| (cell[axis] >> bit & 1) << axis).sum();
            let step = self.by_corner[usize::from(orientation) << self.dimensions | corner as usize];
            (place << self.dimensions | u64::from(step.place), step.orientation)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_curve_visits_each_cell_in_single_steps() {
        for dimensions in 1..=MOST_DIMENSIONS {
            let cell = |n: u64| std::array::from_fn(|axis| n >> (3 * axis) & 7);
            let mut cells: Vec<[u64; 4]> = (0..1 << (3 * dimensions)).map(cell).collect();
            cells.sort_by_key(|cell| Curve::of(dimensions).descend(cell, 3, 0).0);
            assert!(
                cells.windows(2).all(|pair| (0..4).map(|axis| pair[0][axis].abs_diff(pair[1][axis])).sum::<u64>() == 1)
            );
        }
    }
}
