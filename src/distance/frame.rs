//! The plane in which bounds are computed, and a distance as that plane sees it.

use std::sync::LazyLock;

use fearless_simd::Level;

use crate::geometry::Rect;

/// The best vector instructions that this processor has, unless the environment asks for the baseline.
static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("LSSGIS_SIMD") {
    Some(choice) if choice == "baseline" => Level::baseline(),
    _ => Level::new(),
});

/// A plane with a scale on each axis. Both scales are 1 in a planar join, and metres to the degree in a geodesic one.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The length of one coordinate unit along x. It is 0 where longitude can rule nothing out.
    pub x: f64,
    /// The length of one coordinate unit along y.
    pub y: f64,
    /// The vector instructions to use, kept here so that hot loops need not look them up.
    pub level: Level,
}

impl Frame {
    pub fn scaled(x: f64, y: f64) -> Self {
        Self { x, y, level: *LEVEL }
    }

    pub fn unit() -> Self {
        Self::scaled(1.0, 1.0)
    }

    /// The squared length of a difference of coordinates.
    #[inline(always)]
    pub fn squared(&self, x: f64, y: f64) -> f64 {
        let x = x * self.x;
        let y = y * self.y;
        x * x + y * y
    }

    /// The paper's minDist between two boxes, squared. Nothing in one is nearer to anything in the other.
    #[inline(always)]
    pub fn min_dist(&self, a: &Rect, b: &Rect) -> f64 {
        let (x, y) = a.gaps(b);
        self.squared(x, y)
    }

    /// The paper's maxDist between two boxes, squared. Nothing in one is farther from anything in the other.
    #[inline]
    pub fn max_dist(&self, a: &Rect, b: &Rect) -> f64 {
        let x = (a.east - b.west).max(b.east - a.west);
        let y = (a.north - b.south).max(b.north - a.south);
        self.squared(x, y)
    }

    /// The frame once for each instruction set that this processor has.
    #[cfg(test)]
    pub fn at_every_level(self) -> Vec<Self> {
        let levels = [Level::baseline(), Level::new()];
        #[cfg(target_arch = "x86_64")]
        let levels = levels.into_iter().chain(Level::new().as_avx2().map(Level::Avx2));
        levels.into_iter().map(|level| Self { level, ..self }).collect()
    }
}

/// The paper's distance d, as two squared distances in a frame.
///
/// An upper bound is compared with `accept`, and a lower bound with `reject`. In a planar join the two are
/// equal. In a geodesic one, a pair that falls between them must be measured on the ellipsoid.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub frame: Frame,
    /// The distance itself, in the unit of the results.
    pub limit: f64,
    /// How many times longer than the frame says a distance within the limit can be.
    pub stretch: f64,
    /// A pair this near is certainly within the limit. Negative when the frame can promise nothing.
    pub accept: f64,
    /// A pair farther than this is certainly not within the limit.
    pub reject: f64,
}

impl Reach {
    /// For coordinates whose unit is `unit` long.
    pub fn planar(limit: f64, unit: f64) -> Self {
        let squared = largest_square_within(limit, unit);
        Self { frame: Frame::unit(), limit, stretch: 1.0, accept: squared, reject: squared }
    }

    /// A box that everything within reach of `bounds` meets: the paper's expansion, and a little more for rounding.
    #[inline]
    pub fn window(&self, bounds: &Rect) -> Rect {
        let distance = self.reject.sqrt() * (1.0 + 1e-12) + f64::MIN_POSITIVE;
        let rounding = bounds.magnitude() * 1e-15;
        bounds.grown(distance / self.frame.x + rounding, distance / self.frame.y + rounding)
    }
}

/// The largest squared distance that is reported as at most `limit`.
///
/// Squaring the limit could round the other way, and then a pair would not match at its own distance.
fn largest_square_within(limit: f64, unit: f64) -> f64 {
    // Floats that are not negative sort as their bits do, so this bisects the bits.
    let is_within = |bits: u64| f64::from_bits(bits).sqrt() * unit <= limit;
    let infinity = f64::INFINITY.to_bits();

    // The plain square is within a few steps of the answer, except at the ends of the range of floats.
    let guess = (limit / unit).powi(2).min(f64::MAX).to_bits();
    let below = guess.saturating_sub(8);
    let above = guess + 8;
    let mut inside: u64 = if is_within(below) { below } else { 0 };
    let mut outside: u64 = if above < infinity && !is_within(above) { above } else { infinity };
    while outside - inside > 1 {
        let middle = inside.midpoint(outside);
        if is_within(middle) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    f64::from_bits(inside)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printed_distance_given_back_as_the_limit_matches() {
        for unit in [1.0, 0.3048, 1200.0 / 3937.0] {
            for squared in (0..5000).map(|n| f64::from(n) * 0.37) {
                let printed = squared.sqrt() * unit;
                let accept = Reach::planar(printed, unit).accept;
                assert!(squared <= accept);
                assert!(accept.next_up().sqrt() * unit > printed);
            }
        }
    }

    #[test]
    fn absurd_limits_and_units_still_give_a_reach() {
        assert_eq!(Reach::planar(-5.0, 1.0).accept, 0.0);
        assert_eq!(Reach::planar(f64::INFINITY, 1.0).accept, f64::MAX);
        for (limit, unit) in [(0.0, 1e-320), (1e-320, 1e-320), (1e-300, 1e300)] {
            let accept = Reach::planar(limit, unit).accept;
            assert!(accept.sqrt() * unit <= limit);
            assert!(accept.next_up().sqrt() * unit > limit);
        }
    }
}
