//! Whether sixteen points are within reach of a small feature's segments, by a distance that is not exact.
//!
//! It takes a third of the exact distance's arithmetic, and leaves undecided only what is within rounding of the reach.

use fearless_simd::{dispatch, prelude::*};

use super::PointSet;
use crate::distance::lanes::{bits, splat, squared};
use crate::distance::{FilterVerdict, Reach};
use crate::geometry::{Point, Rect, Shape, segments_of};

/// Differences of coordinates are rounded by 1e-16 of themselves, and a dozen steps follow. So this distance and
/// the exact step's differ by far less than this share of the extent that holds the points and the segments.
const SLACK: f64 = 1e-12;

/// The verdict on the segments alone, and the number of distances computed.
#[inline]
pub fn within(points: PointSet, shape: &Shape, reach: &Reach) -> (FilterVerdict, u64) {
    let frame = &reach.frame;
    let extent = shape.bounds.union(points.around);
    let size = extent.width() * frame.x + extent.height() * frame.y;
    // Outside this range, a square could overflow or underflow.
    if !(1e-60..1e60).contains(&size) {
        return (FilterVerdict { accepted: 0, undecided: points.lanes }, 0);
    }
    // The root of a negative `accept` is NaN, which accepts nothing.
    let accept = reach.accept.sqrt() - size * SLACK;
    let accept = accept * accept.abs();
    let outer = reach.reject.sqrt() + size * SLACK;
    let reject = outer * outer;
    // A segment outside this window is out of reach of every point.
    let distance = outer * (1.0 + SLACK);
    let rounding = extent.magnitude() * 1e-15;
    let window = points.around.grown(distance / frame.x + rounding, distance / frame.y + rounding);
    dispatch!(frame.level, simd => {
        let halves = [points.half(simd, 0), points.half(simd, 1)];
        let mut least = [splat(simd, f64::INFINITY); 2];
        let mut segments = 0;
        for (_, chain) in shape.chains(0..shape.vertices.len()) {
            let mut near = segments_meeting(chain, &window);
            while near != 0 {
                let start = near.trailing_zeros() as usize;
                near &= near - 1;
                let (from, to) = (chain[start], chain[(start + 1).min(chain.len() - 1)]);
                segments += 1;
                let dx = (to.x - from.x) * frame.x;
                let dy = (to.y - from.y) * frame.y;
                // The tiny term keeps this finite for a segment of no length.
                let inverse = 1.0 / (dx * dx + dy * dy + 1e-200);
                for (point, least) in halves.iter().zip(&mut least) {
                    let x = (point.x - from.x) * frame.x;
                    let y = (point.y - from.y) * frame.y;
                    let along = ((x * dx + y * dy) * inverse).max(0.0).min(1.0);
                    *least = least.min(squared(x - along * dx, y - along * dy));
                }
            }
        }
        let accepted = (bits(least[0].simd_le(accept), 0) | bits(least[1].simd_le(accept), 1)) & points.lanes;
        let near = (bits(least[0].simd_le(reject), 0) | bits(least[1].simd_le(reject), 1)) & points.lanes;
        (FilterVerdict { accepted, undecided: near & !accepted }, segments * u64::from(points.lanes.count_ones()))
    })
}

/// A bit for each segment whose box meets a window. A shape without runs has fewer segments than there are bits.
#[inline(always)]
fn segments_meeting(chain: &[Point], window: &Rect) -> u64 {
    let mut mask = 0;
    for (number, (from, to)) in segments_of(chain).enumerate() {
        mask |= u64::from(Rect::spanning(from, to).meets(window)) << number;
    }
    mask
}
