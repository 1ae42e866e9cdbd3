//! Shorthand for eight numbers at a time. Nothing here fuses a multiply with an add, so each lane
//! rounds as the scalar code does.

use fearless_simd::{f64x8, mask64x8, prelude::*};

pub const WIDTH: usize = 8;

pub type Lanes<S> = f64x8<S>;

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f64) -> Lanes<S> {
    f64x8::splat(simd, value)
}

#[inline(always)]
pub fn squared<S: Simd>(x: Lanes<S>, y: Lanes<S>) -> Lanes<S> {
    x * x + y * y
}

/// One bit for each lane, for the lower or upper half of sixteen.
#[inline(always)]
pub fn bits<S: Simd>(mask: mask64x8<S>, half: usize) -> u16 {
    (mask.to_bitmask() as u16) << (half * WIDTH)
}
