//! Sines of angles from -90 to 90 degrees, by Taylor's series. With no range to reduce, they are several times
//! faster than the system's, and have the same bits on every machine.

use fearless_simd::prelude::*;

use crate::distance::lanes::{Lanes, splat};

/// The coefficients of x, x³ and so on, for x in radians.
const TERMS: [f64; 11] = {
    let mut terms = [1.0; 11];
    let mut n = 1;
    while n < terms.len() {
        terms[n] = -terms[n - 1] / ((2 * n) * (2 * n + 1)) as f64;
        n += 1;
    }
    terms
};
/// So many terms leave the sine and its slope within 1e-8 of themselves, which is enough for a bound.
const ROUGH_TERMS: usize = 7;

/// Several at once, which the compiler puts in vector lanes. Each is good to a few roundings.
#[inline(always)]
pub fn sines<const N: usize>(degrees: [f64; N]) -> [f64; N] {
    let t = &TERMS;
    let mut sines = [0.0; N];
    for (sine, degrees) in sines.iter_mut().zip(degrees) {
        let x = degrees.to_radians();
        let square = x * x;
        let fourth = square * square;
        // The even and the odd terms are summed side by side, which halves the wait for each step's result.
        let even = t[0] + fourth * (t[2] + fourth * (t[4] + fourth * (t[6] + fourth * (t[8] + fourth * t[10]))));
        let odd = t[1] + fourth * (t[3] + fourth * (t[5] + fourth * (t[7] + fourth * t[9])));
        *sine = x * (even + odd * square);
    }
    sines
}

#[inline(always)]
pub fn sin(degrees: f64) -> f64 {
    sines([degrees])[0]
}

/// It keeps its relative precision near 90 degrees, and is 0 past that.
#[inline(always)]
pub fn cos(degrees: f64) -> f64 {
    sin((90.0 - degrees.abs()).max(0.0))
}

#[inline(always)]
pub fn rough_sin<S: Simd>(simd: S, degrees: Lanes<S>) -> Lanes<S> {
    let x = degrees * 1f64.to_radians();
    let square = x * x;
    let mut sum = splat(simd, TERMS[ROUGH_TERMS - 1]);
    for &term in TERMS[..ROUGH_TERMS - 1].iter().rev() {
        sum = sum * square + term;
    }
    x * sum
}

#[inline(always)]
pub fn rough_cos<S: Simd>(simd: S, degrees: Lanes<S>) -> Lanes<S> {
    rough_sin(simd, (splat(simd, 90.0) - degrees.abs()).max(0.0))
}
