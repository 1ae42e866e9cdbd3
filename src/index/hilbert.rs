//! Ordering boxes along a Hilbert curve, so that neighbours in the order are neighbours in space.

use crate::geometry::Rect;

/// For each of the curve's four orientations and four bits of x and y: eight bits of the key, and
/// above them the orientation of the square that they pick.
const STEPS: [u16; 1024] = {
    let mut steps = [0; 1024];
    let mut entry = 0;
    while entry < 1024 {
        let (mut swapped, mut flipped, mut key, mut bit) = (entry >> 8 & 1, entry >> 9, 0, 4);
        while bit > 0 {
            bit -= 1;
            let (x, y) = ((entry >> (4 + bit) & 1) ^ flipped, (entry >> bit & 1) ^ flipped);
            let (x, y) = if swapped == 1 { (y, x) } else { (x, y) };
            key = key << 2 | (3 * x) ^ y;
            if y == 0 {
                (swapped, flipped) = (swapped ^ 1, flipped ^ x);
            }
        }
        steps[entry] = (key | swapped << 8 | flipped << 9) as u16;
        entry += 1;
    }
    steps
};

/// The place of a cell on the curve through a square of `16^NIBBLES` cells a side.
#[inline(always)]
pub fn key<const NIBBLES: u32>(x: u32, y: u32) -> u64 {
    let (mut key, mut orientation) = (0, 0);
    for shift in (0..NIBBLES).rev().map(|nibble| nibble * 4) {
        let step = STEPS[orientation | ((x >> shift & 15) << 4 | y >> shift & 15) as usize];
        (key, orientation) = (key << 8 | u64::from(step & 0xff), usize::from(step & 0x300));
    }
    key
}

/// A curve laid over a square. A box outside it takes the nearest cell.
#[derive(Clone, Copy)]
pub struct Curve {
    west: f64,
    south: f64,
    per_unit: f64,
}

impl Curve {
    pub fn over(extent: &Rect) -> Self {
        Self { west: extent.west, south: extent.south, per_unit: 1.0 / extent.width().max(extent.height()) }
    }

    #[inline(always)]
    pub fn key<const NIBBLES: u32>(&self, rect: &Rect) -> u64 {
        let side = (1u64 << (4 * NIBBLES)) as f64;
        let cell = |offset: f64| crate::geometry::lesser(offset * self.per_unit * side, side - 1.0) as u32;
        let centre = rect.centre();
        key::<NIBBLES>(cell(centre.x - self.west), cell(centre.y - self.south))
    }
}

/// Where the bulk of a sample's centres lie. A few far outliers would otherwise stretch a curve
/// until everything else shared one cell.
pub fn bulk_extent(sample: &[Rect]) -> Rect {
    let axis = |coordinate: fn(&Rect) -> f64| {
        let mut values: Vec<f64> = sample.iter().filter(|rect| !rect.is_empty()).map(coordinate).collect();
        values.sort_unstable_by(f64::total_cmp);
        let (least, most) = (*values.first()?, *values.last()?);
        let (low, high) = (values[values.len() / 20], values[values.len() - 1 - values.len() / 20]);
        Some((least.max(low - 8.0 * (high - low)), most.min(high + 8.0 * (high - low))))
    };
    match (axis(|rect| rect.centre().x), axis(|rect| rect.centre().y)) {
        (Some((west, east)), Some((south, north))) => Rect::new(west, south, east, north),
        _ => Rect::EMPTY,
    }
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
        assert!(cells.windows(2).all(|step| step[0].0.abs_diff(step[1].0) + step[0].1.abs_diff(step[1].1) == 1));
    }

    #[test]
    fn an_outlier_does_not_stretch_the_extent() {
        let mut sample: Vec<Rect> = (0..100).map(|n| Rect::at(Point::new(f64::from(n), 5.0))).collect();
        sample.push(Rect::at(Point::new(1e12, -1e12)));
        assert!(bulk_extent(&sample).girth() < 1000.0);
    }
}
