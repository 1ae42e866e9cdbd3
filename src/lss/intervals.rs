//! A window as intervals of keys, without visiting each cell.
//!
//! The curve runs through all of an aligned cube of cells before it leaves, so such a cube is one
//! interval. Cubes that cross the window's edge are cut in halves.

use super::hilbert::HilbertTable;
use super::layer::{LssLayer, MOST_SHIFTS, for_dimensions};
use super::region::Region;

/// The keys from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub first: u64,
    pub last: u64,
    /// Every box with such a key lies inside the window, and needs no test.
    pub inside: bool,
}

/// Cuts one window into intervals on one layer.
struct Cutter<'a, const N: usize> {
    layer: &'a LssLayer,
    curve: &'static HilbertTable,
    /// The cell of the window's low corner on each sub-layer. It never falls from one sub-layer to the next.
    low: [[u64; N]; MOST_SHIFTS],
    /// The same for the high corner.
    high: [[u64; N]; MOST_SHIFTS],
    /// Cubes of `2^finest_level` cells a side are not cut further.
    finest_level: u32,
    /// The latest interval, which is held back as the next may extend it.
    latest: Option<Interval>,
    visit: &'a mut dyn FnMut(Interval),
}

impl LssLayer {
    /// Visits, in ascending order, intervals that hold the key of every box on this layer that meets `window`.
    ///
    /// The window's edge is followed to about `2^-detail` of its size. More detail gives more
    /// intervals and fewer false candidates.
    pub fn intervals(&self, window: &Region, detail: u32, visit: &mut dyn FnMut(Interval)) {
        if self.world.meets(window) {
            for_dimensions!(self.world.dimensions, self.intervals_in(window, detail, visit));
        }
    }

    fn intervals_in<const N: usize>(&self, window: &Region, detail: u32, visit: &mut dyn FnMut(Interval)) {
        let low_corner = self.in_cells::<N>(&window.low);
        let high_corner = self.in_cells::<N>(&window.high);
        let mut low = [[0u64; N]; MOST_SHIFTS];
        let mut high = [[0u64; N]; MOST_SHIFTS];
        for shift in 0..self.shifts {
            low[shift as usize] = self.cell(&low_corner, shift);
            high[shift as usize] = self.cell(&high_corner, shift);
        }

        // On every sub-layer, the window's cells lie between these two.
        let lowest = low[0];
        let highest = high[self.shifts as usize - 1];
        let widest_span = (0..N).map(|axis| highest[axis].saturating_sub(lowest[axis])).fold(0, u64::max);
        let finest_level = (widest_span + 1).ilog2().saturating_sub(detail);

        // Start at the least cube that holds the whole window: the highest bit in which the two differ tells its size.
        let differing_bits = (0..N).map(|axis| lowest[axis] ^ highest[axis]).fold(0, u64::max);
        let level = u64::BITS - differing_bits.leading_zeros();
        let origin = lowest.map(|cell| (cell >> level) << level);
        let curve = HilbertTable::of(N);
        let (place, orientation) = curve.descend(&lowest, self.bits(), level);

        let mut cutter = Cutter { layer: self, curve, low, high, finest_level, latest: None, visit };
        cutter.cut(origin, level, place, orientation);
        if let Some(last) = cutter.latest {
            (cutter.visit)(last);
        }
    }
}

impl<const N: usize> Cutter<'_, N> {
    /// The cube has `2^level` cells a side and starts at the cell `origin`. It is at `place` among the cubes of its size.
    fn cut(&mut self, origin: [u64; N], level: u32, place: u64, orientation: u8) {
        let last_shift = self.layer.shifts as usize - 1;
        let end = origin.map(|cell| cell + (1 << level) - 1);
        // A cell that is strictly between the cells of the window's corners holds nothing outside the window.
        let inside = (0..N).all(|axis| self.low[last_shift][axis] < origin[axis] && end[axis] < self.high[0][axis]);
        let cells: u64 = 1 << (level * N as u32);
        let key_count = cells * u64::from(self.layer.shifts);
        let first_key = self.layer.first_key + place * key_count;
        if inside || (level > 0 && level <= self.finest_level) {
            self.push(first_key, first_key + key_count - 1, inside);
            return;
        }
        if level == 0 {
            self.push_cell(origin, first_key);
            return;
        }

        // A bit for each axis along which the window misses the lower half, and the same for the upper half.
        let half: u64 = 1 << (level - 1);
        let misses_lower: u8 = (0..N).map(|axis| u8::from(self.low[0][axis] >= origin[axis] + half) << axis).sum();
        let misses_upper: u8 =
            (0..N).map(|axis| u8::from(self.high[last_shift][axis] < origin[axis] + half) << axis).sum();
        for subcube in self.curve.subcubes(orientation) {
            let missed_axes = (subcube.corner & misses_upper) | (!subcube.corner & misses_lower);
            if missed_axes == 0 {
                let origin = std::array::from_fn(|axis| origin[axis] + u64::from((subcube.corner >> axis) & 1) * half);
                let place = (place << N) | u64::from(subcube.place);
                self.cut(origin, level - 1, place, subcube.orientation);
            }
        }
    }

    /// Adds a cell's key for each sub-layer on which the window meets that cell.
    #[inline]
    fn push_cell(&mut self, cell: [u64; N], first_key: u64) {
        for shift in 0..self.layer.shifts as usize {
            let is_met = (0..N).all(|axis| (self.low[shift][axis]..=self.high[shift][axis]).contains(&cell[axis]));
            if is_met {
                let key = first_key + shift as u64;
                self.push(key, key, false);
            }
        }
    }

    #[inline]
    fn push(&mut self, first: u64, last: u64, inside: bool) {
        if let Some(latest) = &mut self.latest
            && latest.last + 1 == first
            && latest.inside == inside
        {
            latest.last = last;
            return;
        }
        if let Some(finished) = self.latest.replace(Interval { first, last, inside }) {
            (self.visit)(finished);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lss::{MOST_DIMENSIONS, Scheme, TOP_KEY};
    use crate::testing::{Random, random};

    const BOXES: i32 = 400;
    const WINDOWS: i32 = 40;

    /// Whole numbers put many edges on the borders of cells. Some boxes reach outside the world.
    fn random_box(random: &mut Random, dimensions: usize, size: i32) -> Region {
        let low: Vec<f64> = (0..dimensions).map(|_| random.whole(-3..100)).collect();
        let high: Vec<f64> = low.iter().map(|low| low + random.whole(0..size)).collect();
        Region::from_corners(&[low, high].concat()).unwrap()
    }

    fn three_layers(dimensions: usize) -> Scheme {
        let world = Region::from_corners(&[vec![0.0; dimensions], vec![100.0; dimensions]].concat()).unwrap();
        let mut scheme = Scheme::default();
        for (divisions, shifts) in [(4, 1), (25, dimensions as u32 + 1), (7, 3)] {
            scheme.add(divisions, shifts, world).unwrap();
        }
        scheme
    }

    #[test]
    fn intervals_hold_every_box_that_meets_the_window_and_few_others() {
        let mut random = random(11);
        for dimensions in 1..=MOST_DIMENSIONS {
            let scheme = three_layers(dimensions);
            let boxes: Vec<Region> = (0..BOXES).map(|n| random_box(&mut random, dimensions, 1 + n % 8)).collect();
            let keys: Vec<u64> = boxes.iter().map(|region| scheme.key(region)).collect();
            let mut candidates = 0;
            let mut untested = 0;
            for round in 0..WINDOWS {
                let window = random_box(&mut random, dimensions, 1 + 2 * round);
                let mut intervals = vec![Interval { first: TOP_KEY, last: TOP_KEY, inside: false }];
                for layer in &scheme.layers {
                    layer.intervals(&window, round as u32 % 4, &mut |interval| intervals.push(interval));
                }
                for (key, region) in keys.iter().zip(&boxes) {
                    let mut with_key = intervals.iter().filter(|each| (each.first..=each.last).contains(key));
                    let Some(interval) = with_key.next() else {
                        assert!(!region.meets(&window));
                        continue;
                    };
                    assert_eq!(with_key.next(), None);
                    candidates += 1;
                    if interval.inside {
                        assert!(window.contains(region));
                        untested += 1;
                    }
                }
            }
            assert!(candidates < BOXES * WINDOWS / 2, "{candidates}");
            assert!(untested > 0 || dimensions > 2);
        }
    }
}
