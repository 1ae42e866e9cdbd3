//! A window as intervals of keys, without visiting each cell.

use super::curve::Curve;

use super::layer::for_dimensions;
use super::{LssLayer, Region};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub first: u64,
    pub last: u64,
    /// Every box with such a key lies inside the window, and needs no test.
    pub inside: bool,
}

struct Cutter<'a, const N: usize> {
    layer: &'a LssLayer,
    curve: &'static Curve,
    /// The cells of the window's corners, on each sub-layer.
    low: [[u64; N]; 5],
    high: [[u64; N]; 5],
    /// Cubes of `2^finest` cells a side are not cut further.
    finest: u32,
    open: Option<Interval>,
    give: &'a mut dyn FnMut(Interval),
}

impl LssLayer {
    /// Gives, in ascending order, intervals that hold the key of every box on this layer that meets `window`.
    ///
    /// The window's edge is followed to about `2^-detail` of its size. More detail gives more
    /// intervals and fewer false candidates.
    pub fn intervals(&self, window: &Region, detail: u32, give: &mut dyn FnMut(Interval)) {
        if self.world.meets(window) {
            for_dimensions!(self.world.dimensions, self.cut(window, detail, give));
        }
    }

    fn cut<const N: usize>(&self, window: &Region, detail: u32, give: &mut dyn FnMut(Interval)) {
        let (last, curve) = (self.shifts as usize - 1, Curve::of(N));
        let [mut low, mut high] = [[[0; N]; 5]; 2];
        let (from, to) = (self.scaled::<N>(&window.low), self.scaled::<N>(&window.high));
        for shift in 0..=last {
            (low[shift], high[shift]) = (self.cell(&from, shift as u32), self.cell(&to, shift as u32));
        }
        let over_axes =
            |of: fn(u64, u64) -> u64| (0..N).map(|axis| of(low[0][axis], high[last][axis])).fold(0, u64::max);
        let finest = (over_axes(|low, high| high.saturating_sub(low)) + 1).ilog2().saturating_sub(detail);

        // Start at the least cube that holds the whole window.
        let size = u64::BITS - over_axes(|low, high| low ^ high).leading_zeros();
        let (place, orientation) = curve.descend(&low[0], self.bits(), size);
        let origin = low[0].map(|cell| cell >> size << size);
        let mut cutter = Cutter { layer: self, curve, low, high, finest, open: None, give };
        cutter.cut(origin, size, place, orientation);
        cutter.open.map(give);
    }
}

impl<const N: usize> Cutter<'_, N> {
    /// The cube of `2^size` cells a side at `origin` is at `place` among its like.
    fn cut(&mut self, origin: [u64; N], size: u32, place: u64, orientation: u8) {
        let last_shift = self.layer.shifts as usize - 1;
        let end = origin.map(|cell| cell + (1 << size) - 1);
        let inside = (0..N).all(|axis| self.low[last_shift][axis] < origin[axis] && end[axis] < self.high[0][axis]);
        let (cells, shifts) = (1 << (size * N as u32), u64::from(self.layer.shifts));
        let first = self.layer.first_key + place * cells * shifts;
        if inside || size > 0 && size <= self.finest {
            return self.push(first, first + cells * shifts - 1, inside);
        }
        if size == 0 {
            for shift in 0..=last_shift {
                if (0..N).all(|axis| (self.low[shift][axis]..=self.high[shift][axis]).contains(&origin[axis])) {
                    self.push(first + shift as u64, first + shift as u64, false);
                }
            }
            return;
        }
        // A bit for each axis along which the window misses the lower half, and the upper one.
        let half = 1 << (size - 1);
        let no_lower: u8 = (0..N).map(|axis| u8::from(self.low[0][axis] >= origin[axis] + half) << axis).sum();
        let no_upper: u8 = (0..N).map(|axis| u8::from(self.high[last_shift][axis] < origin[axis] + half) << axis).sum();
        for step in self.curve.halves(orientation) {
            if step.corner & no_upper | !step.corner & no_lower == 0 {
                let origin = std::array::from_fn(|axis| origin[axis] + u64::from(step.corner >> axis & 1) * half);
                self.cut(origin, size - 1, place << N | u64::from(step.place), step.orientation);
            }
        }
    }

    #[inline]
    fn push(&mut self, first: u64, last: u64, inside: bool) {
        match &mut self.open {
            Some(open) if open.last + 1 == first && open.inside == inside => open.last = last,
            open => _ = open.replace(Interval { first, last, inside }).map(&mut *self.give),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lss::{MOST_DIMENSIONS, Scheme, TOP_KEY};
    use crate::testing::random;

    #[test]
    fn intervals_hold_every_box_that_meets_the_window_and_few_others() {
        let mut random = random(11);
        for dimensions in 1..=MOST_DIMENSIONS {
            let mut region = |size: i32| {
                let low: Vec<f64> = (0..dimensions).map(|_| random.whole(-3..100)).collect();
                let high = low.iter().map(|low| low + random.whole(0..size));
                Region::from_corners(&low.iter().copied().chain(high).collect::<Vec<_>>()).unwrap()
            };
            let world = Region::from_corners(&[vec![0.0; dimensions], vec![100.0; dimensions]].concat()).unwrap();
            let mut scheme = Scheme::default();
            for (divisions, shifts) in [(4, 1), (25, dimensions as u32 + 1), (7, 3)] {
                scheme.add(divisions, shifts, world).unwrap();
            }
            let boxes: Vec<_> =
                (0..400).map(|n| region(1 + n % 8)).map(|region| (scheme.key(&region), region)).collect();
            let (mut candidates, mut untested) = (0, 0);
            for round in 0..40 {
                let (window, mut intervals) =
                    (region(1 + 2 * round), vec![Interval { first: TOP_KEY, last: TOP_KEY, inside: false }]);
                for layer in &scheme.layers {
                    layer.intervals(&window, round as u32 % 4, &mut |interval| intervals.push(interval));
                }
                for (key, region) in &boxes {
                    let found: Vec<_> =
                        intervals.iter().filter(|interval| (interval.first..=interval.last).contains(key)).collect();
                    assert!(found.len() == 1 || found.is_empty() && !region.meets(&window));
                    assert!(found.iter().all(|interval| !interval.inside || window.contains(region)));
                    candidates += found.len();
                    untested += found.iter().filter(|interval| interval.inside).count();
                }
            }
            assert!(candidates < 400 * 40 / 2 && (untested > 0 || dimensions > 2), "{candidates} {untested}");
        }
    }
}
