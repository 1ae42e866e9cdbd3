//! Shorthand for working on many numbers at once.
//!
//! A lane is one of the sixteen places in an index node. A vector holds eight numbers, so a node is
//! worked on in two halves. Nothing here fuses a multiply with an add, so each lane rounds as the
//! scalar code does.

use fearless_simd::{f64x8, mask64x8, prelude::*};

/// The numbers in one vector.
pub const WIDTH: usize = 8;

/// The boxes in one index node.
pub const LANES: usize = 2 * WIDTH;

/// A set of lanes, with one bit for each.
pub type Mask = u16;

/// One number for each lane of a half.
pub type Lanes<S> = f64x8<S>;

/// The lanes in `mask`, from the lowest.
#[inline(always)]
pub fn each_lane(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        // The remainder changes nothing, but it shows the compiler that a lane needs no bounds check.
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// 1 if `lane` is in `mask`, and otherwise 0. It is a number so that loops can use it without a branch.
#[inline(always)]
pub fn lane_bit(mask: Mask, lane: usize) -> Mask {
    (mask >> lane) & 1
}

/// The lanes of `mask` that lie in half 0 or half 1, numbered from the start of that half.
#[inline(always)]
pub fn half_of(mask: Mask, half: usize) -> Mask {
    (mask >> (half * WIDTH)) & 0xff
}

/// The lanes that passed a comparison, placed in half 0 or half 1 of a mask.
#[inline(always)]
pub fn bits<S: Simd>(passed: mask64x8<S>, half: usize) -> Mask {
    (passed.to_bitmask() as Mask) << (half * WIDTH)
}

/// The same number in every lane.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f64) -> Lanes<S> {
    f64x8::splat(simd, value)
}

/// The squared length of each lane's vector.
#[inline(always)]
pub fn squared<S: Simd>(x: Lanes<S>, y: Lanes<S>) -> Lanes<S> {
    x * x + y * y
}
