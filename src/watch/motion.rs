//! A point that moves in a straight line.

use std::array::from_fn;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion<const D: usize> {
    pub since: f64,
    pub position: [f64; D],
    pub velocity: [f64; D],
}

#[inline]
pub fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    (0..D).map(|axis| a[axis] * b[axis]).sum()
}

#[inline]
pub fn minus<const D: usize>(a: &[f64; D], b: &[f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] - b[axis])
}

#[inline]
pub fn size<const D: usize>(vector: &[f64; D]) -> f64 {
    vector.iter().map(|part| part.abs()).sum()
}

impl<const D: usize> Motion<D> {
    pub fn new(since: f64, [position, velocity]: [[f64; 3]; 2]) -> Self {
        Self { since, position: from_fn(|axis| position[axis]), velocity: from_fn(|axis| velocity[axis]) }
    }

    #[inline]
    pub fn at(&self, time: f64) -> [f64; D] {
        from_fn(|axis| self.position[axis] + self.velocity[axis] * (time - self.since))
    }

    /// The size of the numbers behind [`at`](Self::at), which its rounding error is a share of.
    #[inline]
    pub fn magnitude(&self, time: f64) -> f64 {
        size(&self.position) + size(&self.velocity) * (time - self.since).abs()
    }

    #[inline]
    pub fn squared_distance(&self, other: &Self, time: f64) -> f64 {
        let apart = minus(&self.at(time), &other.at(time));
        dot(&apart, &apart)
    }

    /// Whether the two come within `radius` at some time in `span`. It errs towards yes.
    #[inline]
    pub fn comes_within(&self, other: &Self, radius: f64, [start, end]: [f64; 2]) -> bool {
        let (apart, velocity) = (minus(&self.at(start), &other.at(start)), minus(&self.velocity, &other.velocity));
        let closing = -dot(&apart, &velocity);
        let wait = if closing > 0.0 { (closing / dot(&velocity, &velocity)).min(end - start) } else { 0.0 };
        let least: [f64; D] = from_fn(|axis| apart[axis] + velocity[axis] * wait);
        dot(&least, &least) <= (radius + SLACK * (radius + self.magnitude(end) + other.magnitude(end))).powi(2)
    }
}

/// Far more than any rounding error, as a share of the numbers involved.
pub const SLACK: f64 = 1e-12;
