//! A straight way through the capsule of all that is within a distance of a segment.

use std::array::from_fn;

use crate::distance::Vector;
use crate::moving::watch::motion::{dot, minus};
use crate::moving::watch::spells::Closest;

/// The point's offset from one part of the segment, as a function of the share of its way.
struct Offset {
    at_start: Vector,
    step: Vector,
    /// The shares for which that part is the nearest.
    shares: [f64; 2],
}

impl Offset {
    fn squared_at(&self, share: f64) -> f64 {
        let offset: Vector = from_fn(|axis| self.at_start[axis] + share * self.step[axis]);
        dot(&offset, &offset)
    }

    /// The shares at which it is no longer than `radius`, and the one at which it is shortest.
    fn within(&self, radius: f64) -> Option<([f64; 2], f64)> {
        let [first, last] = self.shares;
        let squared_step = dot(&self.step, &self.step);
        let lowest = if squared_step > 0.0 { -dot(&self.at_start, &self.step) / squared_step } else { first };
        let room = radius * radius - self.squared_at(lowest);
        let half = if squared_step > 0.0 { (room / squared_step).sqrt() } else { f64::INFINITY };
        let shares = [(lowest - half).max(first), (lowest + half).min(last)];
        (room >= 0.0 && shares[0] <= shares[1]).then(|| (shares, lowest.clamp(shares[0], shares[1])))
    }
}

/// The shares of `way` between which it is within `radius` of `segment`, and where it is closest. A capsule is
/// convex, so the way passes through it at most once.
pub fn passage(way: [Vector; 2], segment: [Vector; 2], radius: f64) -> Option<([f64; 2], Closest)> {
    let step = minus(&way[1], &way[0]);
    let from_end = |end: &Vector| Some(Offset { at_start: minus(&way[0], end), step, shares: [0.0, 1.0] });
    let offsets = [from_end(&segment[0]), from_end(&segment[1]), from_side(way, segment)];

    let mut passage: Option<([f64; 2], Closest)> = None;
    for offset in offsets.iter().flatten() {
        let Some(([first, last], lowest)) = offset.within(radius) else { continue };
        let place = from_fn(|axis| way[0][axis] + lowest * step[axis]);
        let closest = Closest { squared: offset.squared_at(lowest), place };
        passage = Some(match passage {
            Some((shares, other)) => ([shares[0].min(first), shares[1].max(last)], other.or_closer(closest)),
            None => ([first, last], closest),
        });
    }
    passage
}

/// The offset at a right angle to the segment, while its foot lies between the ends.
fn from_side(way: [Vector; 2], segment: [Vector; 2]) -> Option<Offset> {
    let axis = minus(&segment[1], &segment[0]);
    let squared_length = Some(dot(&axis, &axis)).filter(|&squared| squared > 0.0)?;
    let split = |vector: Vector| -> (f64, Vector) {
        let along = dot(&vector, &axis) / squared_length;
        (along, from_fn(|n| vector[n] - along * axis[n]))
    };
    let (foot, at_start) = split(minus(&way[0], &segment[0]));
    let (foot_step, step) = split(minus(&way[1], &way[0]));
    if foot_step == 0.0 {
        return (0.0..=1.0).contains(&foot).then_some(Offset { at_start, step, shares: [0.0, 1.0] });
    }
    let [one, other] = [-foot / foot_step, (1.0 - foot) / foot_step];
    Some(Offset { at_start, step, shares: [one.min(other).max(0.0), one.max(other).min(1.0)] })
}
