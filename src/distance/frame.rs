//! The plane in which bounds are computed, and a distance as that plane sees it.

use std::sync::LazyLock;

use fearless_simd::Level;

use crate::geometry::Rect;

static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("LSSGIS_SIMD") {
    Some(choice) if choice == "baseline" => Level::baseline(),
    _ => Level::new(),
});

/// The length of one coordinate unit along each axis, and the vector instructions to use.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub x: f64,
    pub y: f64,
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
        let (x, y) = (x * self.x, y * self.y);
        x * x + y * y
    }

    /// The squared least distance between two boxes.
    #[inline(always)]
    pub fn gap(&self, a: &Rect, b: &Rect) -> f64 {
        let (x, y) = a.gaps(b);
        self.squared(x, y)
    }

    /// The squared greatest distance between two boxes: the paper's maxDist.
    #[inline]
    pub fn span(&self, a: &Rect, b: &Rect) -> f64 {
        self.squared((a.east - b.west).max(b.east - a.west), (a.north - b.south).max(b.north - a.south))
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

/// A distance limit, as two squared distances in a frame.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub frame: Frame,
    pub limit: f64,
    /// How many times longer than the frame says a distance within the limit can be.
    pub stretch: f64,
    /// A pair this near is certainly within the limit. Negative when the frame can promise nothing.
    pub accept: f64,
    /// A pair farther than this is certainly not.
    pub reject: f64,
}

impl Reach {
    /// For coordinates whose unit is `unit` long: the largest square that prints as at most `limit`.
    pub fn planar(limit: f64, unit: f64) -> Self {
        // Floats that are not negative sort as their bits do. The guess is only far off at the ends of their range.
        let within = |bits: u64| f64::from_bits(bits).sqrt() * unit <= limit;
        let (guess, end) = ((limit / unit).powi(2).min(f64::MAX).to_bits(), f64::INFINITY.to_bits());
        let mut inside = Some(guess.saturating_sub(8)).filter(|&bits| within(bits)).unwrap_or(0);
        let mut outside = Some(guess + 8).filter(|&bits| bits < end && !within(bits)).unwrap_or(end);
        while outside - inside > 1 {
            let middle = inside.midpoint(outside);
            *(if within(middle) { &mut inside } else { &mut outside }) = middle;
        }
        let squared = f64::from_bits(inside);
        Self { frame: Frame::unit(), limit, stretch: 1.0, accept: squared, reject: squared }
    }

    /// A box that everything within reach of `bounds` meets.
    #[inline]
    pub fn window(&self, bounds: &Rect) -> Rect {
        let distance = self.reject.sqrt() * (1.0 + 1e-12) + f64::MIN_POSITIVE;
        let rounding = bounds.magnitude() * 1e-15;
        bounds.grown(distance / self.frame.x + rounding, distance / self.frame.y + rounding)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printed_distance_given_back_as_the_limit_matches() {
        for unit in [1.0, 0.3048, 1200.0 / 3937.0] {
            for squared in (0..5000).map(|n| f64::from(n) * 0.37) {
                let printed = squared.sqrt() * unit;
                let limit = Reach::planar(printed, unit).accept;
                assert!(squared <= limit && limit.next_up().sqrt() * unit > printed);
            }
        }
    }

    #[test]
    fn absurd_limits_and_units_still_give_a_reach() {
        assert_eq!(Reach::planar(-5.0, 1.0).accept, 0.0);
        assert_eq!(Reach::planar(f64::INFINITY, 1.0).accept, f64::MAX);
        for (limit, unit) in [(0.0, 1e-320), (1e-320, 1e-320), (1e-300, 1e300)] {
            let squared = Reach::planar(limit, unit).accept;
            assert!(squared.sqrt() * unit <= limit && squared.next_up().sqrt() * unit > limit);
        }
    }
}
