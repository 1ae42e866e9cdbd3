//! A closed box of one to four dimensions.

use serde::{Deserialize, Serialize};

use crate::geometry::Rect;

/// The most axes that a region can have.
pub const MOST_DIMENSIONS: usize = 4;

/// A box with its edges. Axes past `dimensions` are zero, so a loop may run over all four with no effect on its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub dimensions: usize,
    pub low: [f64; MOST_DIMENSIONS],
    pub high: [f64; MOST_DIMENSIONS],
}

impl Region {
    /// All of the low corner's numbers, then the high corner's.
    pub fn from_corners(numbers: &[f64]) -> Result<Self, &'static str> {
        let dimensions = numbers.len() / 2;
        if numbers.len() % 2 == 1 || !(1..=MOST_DIMENSIONS).contains(&dimensions) {
            return Err("expected two corners of 1 to 4 numbers each");
        }
        let mut region = Self { dimensions, ..Self::default() };
        region.low[..dimensions].copy_from_slice(&numbers[..dimensions]);
        region.high[..dimensions].copy_from_slice(&numbers[dimensions..]);
        if !numbers.iter().all(|number| number.is_finite()) {
            return Err("a coordinate is not finite");
        }
        if region.axes().any(|(low, high)| low > high) {
            return Err("the low corner lies above the high one");
        }
        Ok(region)
    }

    /// Each axis's low and high end.
    #[inline]
    pub fn axes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.low.into_iter().zip(self.high).take(self.dimensions)
    }

    #[inline]
    pub fn contains(&self, other: &Self) -> bool {
        (0..MOST_DIMENSIONS).all(|axis| self.low[axis] <= other.low[axis] && other.high[axis] <= self.high[axis])
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..MOST_DIMENSIONS).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    /// The low corner's numbers, then the high one's.
    #[inline]
    pub fn corners(&self) -> impl Iterator<Item = f64> + use<> {
        self.low.into_iter().take(self.dimensions).chain(self.high.into_iter().take(self.dimensions))
    }

    /// Grows just enough to contain `other`.
    #[inline]
    pub fn enclose(&mut self, other: &Self) {
        for axis in 0..MOST_DIMENSIONS {
            self.low[axis] = self.low[axis].min(other.low[axis]);
            self.high[axis] = self.high[axis].max(other.high[axis]);
        }
    }

    /// A box that meets all that [`distance`](Self::distance) puts within `radius`, whatever the rounding.
    pub fn grown(mut self, radius: f64) -> Self {
        let radius = radius * (1.0 + 1e-12);
        for axis in 0..self.dimensions {
            self.low[axis] = (self.low[axis] - radius).next_down();
            self.high[axis] = (self.high[axis] + radius).next_up();
        }
        self
    }

    /// The least distance between the two.
    #[inline]
    pub fn distance(&self, other: &Self) -> f64 {
        let gaps: [f64; MOST_DIMENSIONS] = std::array::from_fn(|axis| {
            (self.low[axis] - other.high[axis]).max(other.low[axis] - self.high[axis]).max(0.0)
        });
        let squared: f64 = gaps.iter().map(|gap| gap * gap).sum();
        // Squares of very large or small gaps leave the range of a float.
        if squared.is_normal() { squared.sqrt() } else { gaps.into_iter().fold(0.0, f64::hypot) }
    }

    #[inline]
    pub fn longest_side(&self) -> f64 {
        self.axes().map(|(low, high)| high - low).fold(0.0, f64::max)
    }

    /// The cube with the same low corner that holds it, never of no size.
    pub fn cube(&self) -> Self {
        let magnitude = self.axes().map(|(low, high)| low.abs().max(high.abs())).fold(0.0, f64::max);
        // A side that is tiny beside the coordinates would be lost in rounding.
        let side = self.longest_side().max(magnitude * 1e-9);
        let side = if side > 1e-300 { side } else { 1.0 };
        let mut cube = *self;
        for axis in 0..self.dimensions {
            cube.high[axis] = (self.low[axis] + side).clamp(self.high[axis], f64::MAX);
        }
        cube
    }

    /// The first two axes.
    pub fn to_rect(self) -> Rect {
        Rect::new(self.low[0], self.low[1], self.high[0], self.high[1])
    }
}

impl From<&Rect> for Region {
    #[inline]
    fn from(rect: &Rect) -> Self {
        Self { dimensions: 2, low: [rect.west, rect.south, 0.0, 0.0], high: [rect.east, rect.north, 0.0, 0.0] }
    }
}

impl std::str::FromStr for Region {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers: Result<Vec<f64>, _> = text.split(',').map(|number| number.trim().parse()).collect();
        Self::from_corners(&numbers.map_err(|_| "expected numbers with commas between them")?)
    }
}
