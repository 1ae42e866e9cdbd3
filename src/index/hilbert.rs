//! Ordering boxes along a Hilbert curve, so that neighbours in the order are neighbours in space.

use crate::geometry::{Rect, lesser};

/// For each of the curve's four orientations and four bits of x and y: eight bits of the key, and
/// above them the orientation of the square that they pick.
const STEPS: [u16; 1024] = {
    let mut steps = [0; 1024];
    let mut entry = 0;
    while entry < 1024 {
        steps[entry] = descend_four_levels(entry);
        entry += 1;
    }
    steps
};

/// One entry of [`STEPS`]. From its top, `entry` has the orientation (flipped, then swapped), x and y.
const fn descend_four_levels(entry: usize) -> u16 {
    let mut flipped = entry >> 9;
    let mut swapped = (entry >> 8) & 1;
    let mut key: usize = 0;
    let mut bit: usize = 4;
    while bit > 0 {
        bit -= 1;
        let x = ((entry >> (4 + bit)) & 1) ^ flipped;
        let y = ((entry >> bit) & 1) ^ flipped;
        let (x, y) = if swapped == 1 { (y, x) } else { (x, y) };
        // The curve visits the quadrants (0, 0), (0, 1), (1, 1) and (1, 0), and is turned in the first and last.
        let quadrant = (3 * x) ^ y;
        key = (key << 2) | quadrant;
        if y == 0 {
            swapped ^= 1;
            flipped ^= x;
        }
    }
    (key | (swapped << 8) | (flipped << 9)) as u16
}

/// The place of a cell on the curve through a square of `16^NIBBLES` cells a side.
#[inline(always)]
pub fn key<const NIBBLES: u32>(x: u32, y: u32) -> u64 {
    let mut key: u64 = 0;
    let mut orientation: usize = 0;
    for nibble in (0..NIBBLES).rev() {
        let x_bits = (x >> (nibble * 4)) & 15;
        let y_bits = (y >> (nibble * 4)) & 15;
        let step = STEPS[orientation | ((x_bits << 4) | y_bits) as usize];
        key = (key << 8) | u64::from(step & 0xff);
        orientation = usize::from(step & 0x300);
    }
    key
}

/// A curve laid over a square. A box outside it takes the nearest cell.
#[derive(Clone, Copy)]
pub struct HilbertCurve {
    west: f64,
    south: f64,
    /// One over the square's side.
    per_unit: f64,
}

impl HilbertCurve {
    pub fn over(extent: &Rect) -> Self {
        Self { west: extent.west, south: extent.south, per_unit: 1.0 / extent.width().max(extent.height()) }
    }

    /// The place of a box's centre on the curve, with `16^NIBBLES` cells a side.
    #[inline(always)]
    pub fn key<const NIBBLES: u32>(&self, rect: &Rect) -> u64 {
        let side = (1u64 << (4 * NIBBLES)) as f64;
        // The cast takes what is negative to cell 0.
        let cell = |offset: f64| lesser(offset * self.per_unit * side, side - 1.0) as u32;
        let centre = rect.centre();
        key::<NIBBLES>(cell(centre.x - self.west), cell(centre.y - self.south))
    }
}

/// Where the bulk of a sample's centres lie. A few far outliers would otherwise stretch a curve
/// until everything else shared one cell.
pub fn bulk_extent(sample: &[Rect]) -> Rect {
    let Some((west, east)) = bulk_range(sample, |rect| rect.centre().x) else { return Rect::EMPTY };
    let Some((south, north)) = bulk_range(sample, |rect| rect.centre().y) else { return Rect::EMPTY };
    Rect::new(west, south, east, north)
}

/// The range of one coordinate, cut off at eight times the spread of its middle 90% to either side of that.
fn bulk_range(sample: &[Rect], coordinate: fn(&Rect) -> f64) -> Option<(f64, f64)> {
    let mut values: Vec<f64> = sample.iter().filter(|rect| !rect.is_empty()).map(coordinate).collect();
    values.sort_unstable_by(f64::total_cmp);
    let least = *values.first()?;
    let most = *values.last()?;
    let tail = values.len() / 20;
    let low = values[tail];
    let high = values[values.len() - 1 - tail];
    let margin = 8.0 * (high - low);
    Some((least.max(low - margin), most.min(high + margin)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;

    #[test]
    fn the_curve_visits_every_cell_in_single_steps() {
        let mut cells: Vec<(u32, u32)> = (0..256).flat_map(|x| (0..256).map(move |y| (x, y))).collect();
        cells.sort_by_key(|&(x, y)| key::<2>(x, y));
        assert!(cells.iter().map(|&(x, y)| key::<2>(x, y)).eq(0..65536));
        for step in cells.windows(2) {
            let (from, to) = (step[0], step[1]);
            assert_eq!(from.0.abs_diff(to.0) + from.1.abs_diff(to.1), 1);
        }
    }

    #[test]
    fn an_outlier_does_not_stretch_the_extent() {
        let mut sample: Vec<Rect> = (0..100).map(|n| Rect::at(Point::new(f64::from(n), 5.0))).collect();
        sample.push(Rect::at(Point::new(1e12, -1e12)));
        assert!(bulk_extent(&sample).half_perimeter() < 1000.0);
    }
}
