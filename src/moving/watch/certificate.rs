//! Certificates, as in kinetic data structures: the claim that one squared distance is below another.
//!
//! Their difference is a quadratic in time. Its roots are worked out from the motions alone, never
//! from the present time, and who holds is read off the roots. So an event that was foreseen for a
//! root is certain to be seen at it, once, whatever the rounding.

use std::array::from_fn;

use super::motion::{Motion, dot, minus, size};

/// A claim about moving points, with the times at which it turns true or false.
#[derive(Clone, Copy, Debug, Default)]
pub struct Certificate {
    /// Ascending; infinite where there is none.
    roots: [f64; 2],
    /// Whether the claim is true before the first root.
    holds_at_first: bool,
}

/// The coefficients of 1, t and t², and a bound on the rounding error of each.
type Quadratic = [[f64; 3]; 2];

#[inline]
fn squared_distance<const D: usize>(from: &Motion<D>, to: &Motion<D>, time: f64) -> Quadratic {
    let apart = minus(&to.at(time), &from.at(time));
    let velocity = minus(&to.velocity, &from.velocity);
    let apart_error = 2.0 * f64::EPSILON * (to.magnitude(time) + from.magnitude(time));
    let velocity_error = 2.0 * f64::EPSILON * (to.velocity_scale + from.velocity_scale);
    let far = size(&apart);
    let fast = size(&velocity);
    [
        [dot(&apart, &apart), 2.0 * dot(&apart, &velocity), dot(&velocity, &velocity)],
        [far * apart_error, far * velocity_error + fast * apart_error, fast * velocity_error],
    ]
}

/// What is lost in the rounding counts as a tie, so that equals do not flicker.
#[inline]
fn difference([own, other]: [Quadratic; 2]) -> Quadratic {
    let error: [f64; 3] = from_fn(|n| own[1][n] + other[1][n]);
    [from_fn(|n| Some(own[0][n] - other[0][n]).filter(|value| value.abs() > error[n]).unwrap_or(0.0)), error]
}

/// A quadratic that opens upwards.
struct Parabola {
    /// The coefficients of 1, t and t².
    terms: [f64; 3],
    discriminant: f64,
    discriminant_error: f64,
}

impl Parabola {
    #[inline]
    fn new(terms @ [c, b, a]: [f64; 3], error: [f64; 3]) -> Self {
        let discriminant_error = 2.0 * b.abs() * error[1] + 4.0 * (a * error[0] + c * error[2]);
        Self { terms, discriminant: b * b - 4.0 * a * c, discriminant_error }
    }

    /// Seen from far off, a near miss and a brief hit differ by less than the rounding.
    #[inline]
    fn is_in_doubt(&self) -> bool {
        self.terms[0] > 0.0 && self.discriminant.abs() <= 1e6 * self.discriminant_error
    }

    /// Ascending. A graze has none.
    #[inline]
    fn roots(&self) -> Option<[f64; 2]> {
        let [c, b, a] = self.terms;
        let crosses_zero = c < 0.0 || self.discriminant > self.discriminant_error;
        crosses_zero.then(|| {
            // This form of the quadratic formula never subtracts near-equals.
            let half = -(b + self.discriminant.sqrt().copysign(b)) / 2.0;
            let one = half / a;
            let two = c / half;
            [one.min(two), one.max(two)]
        })
    }
}

impl Certificate {
    /// The claim that `own` is nearer to `from` than `other` is. `wins_ties` is asked if they stay level.
    #[inline]
    pub fn nearer<const D: usize>(
        from: &Motion<D>,
        own: &Motion<D>,
        other: &Motion<D>,
        wins_ties: impl FnOnce() -> bool,
    ) -> Self {
        let time = from.since.max(own.since).max(other.since);
        Self::below(|time| [own, other].map(|to| squared_distance(from, to, time)), time, wins_ties)
    }

    /// The claim that `own` is within `radius` of `from`.
    #[inline]
    pub fn within<const D: usize>(from: &Motion<D>, own: &Motion<D>, radius: f64) -> Self {
        let time = from.since.max(own.since);
        let squared = (radius * radius).min(1e200);
        let limit = [[squared, 0.0, 0.0], [squared * f64::EPSILON, 0.0, 0.0]];
        Self::below(|time| [squared_distance(from, own, time), limit], time, || true)
    }

    /// `sides` gives the two squared distances, counting time from the one it is given.
    #[inline]
    fn below(sides: impl Fn(f64) -> [Quadratic; 2], time: f64, wins_ties: impl FnOnce() -> bool) -> Self {
        const NONE: f64 = f64::INFINITY;
        let [[c, b, a], error] = difference(sides(time));
        if a == 0.0 && b == 0.0 {
            return Self { roots: [NONE; 2], holds_at_first: c < 0.0 || c == 0.0 && wins_ties() };
        }
        if a == 0.0 {
            return Self { roots: [time - c / b, NONE], holds_at_first: b > 0.0 };
        }
        // With the signs made alike, swapping the two gives the very same roots.
        let upright = |terms: [f64; 3]| terms.map(|value| value * a.signum() + 0.0);
        let mut time = time;
        let mut parabola = Parabola::new(upright([c, b, a]), error);
        if parabola.is_in_doubt() {
            // Solve again from the vertex, where the terms are smallest.
            let lowest = time - b / (2.0 * a);
            let [[c, b, _], error] = difference(sides(lowest));
            time = lowest;
            parabola = Parabola::new(upright([c, b, a]), error);
        }
        Self {
            roots: parabola.roots().map_or([NONE; 2], |roots| roots.map(|root| time + root)),
            holds_at_first: a < 0.0,
        }
    }

    /// Whether the claim is true just after `time`.
    #[inline]
    pub fn holds(&self, time: f64) -> bool {
        self.holds_at_first ^ (self.roots[0] <= time) ^ (self.roots[1] <= time)
    }

    /// The part of `span` in which the claim of [`within`](Self::within) is true. A distance is convex in time, so
    /// there is at most one.
    #[inline]
    pub fn while_it_holds(&self, [start, end]: [f64; 2]) -> Option<[f64; 2]> {
        let first = if self.holds(start) { start } else { self.next_change(start) };
        (first < end).then(|| [first, self.next_change(first).min(end)])
    }

    /// When that next changes; infinite if never.
    #[inline]
    pub fn next_change(&self, time: f64) -> f64 {
        self.roots.into_iter().find(|&root| root > time).unwrap_or(f64::INFINITY)
    }
}
