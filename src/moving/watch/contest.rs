//! When one squared distance is below another.
//!
//! Their difference is a quadratic in time. Its roots are worked out from the motions alone, never
//! from the present time, and who leads is read off the roots. So an event that was foreseen for a
//! root is certain to be seen at it, once, whatever the rounding.

use std::array::from_fn;

use super::motion::{Motion, dot, minus, size};

#[derive(Clone, Copy, Debug, Default)]
pub struct Contest {
    /// Ascending; infinite where there is none.
    roots: [f64; 2],
    leads_at_first: bool,
}

/// The coefficients of 1, t and t², and a bound on the rounding error of each.
type Quadratic = [[f64; 3]; 2];

#[inline]
fn squared_distance<const D: usize>(from: &Motion<D>, to: &Motion<D>, time: f64) -> Quadratic {
    let (apart, velocity) = (minus(&to.at(time), &from.at(time)), minus(&to.velocity, &from.velocity));
    let apart_error = 2.0 * f64::EPSILON * (to.magnitude(time) + from.magnitude(time));
    let velocity_error = 2.0 * f64::EPSILON * (to.sizes[1] + from.sizes[1]);
    let (far, fast) = (size(&apart), size(&velocity));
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
        (c < 0.0 || self.discriminant > self.discriminant_error).then(|| {
            let half = -(b + self.discriminant.sqrt().copysign(b)) / 2.0;
            let (one, two) = (half / a, c / half);
            [one.min(two), one.max(two)]
        })
    }
}

impl Contest {
    /// Leading is being nearer to `from` than `other` is. `wins_ties` is asked if they stay level.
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

    /// Leading is being within `radius` of `from`.
    #[inline]
    pub fn within<const D: usize>(from: &Motion<D>, own: &Motion<D>, radius: f64) -> Self {
        let (time, squared) = (from.since.max(own.since), (radius * radius).min(1e200));
        let limit = [[squared, 0.0, 0.0], [squared * f64::EPSILON, 0.0, 0.0]];
        Self::below(|time| [squared_distance(from, own, time), limit], time, || true)
    }

    /// `sides` gives the two squared distances, counting time from the one it is given.
    #[inline]
    fn below(sides: impl Fn(f64) -> [Quadratic; 2], time: f64, wins_ties: impl FnOnce() -> bool) -> Self {
        const NONE: f64 = f64::INFINITY;
        let [[c, b, a], error] = difference(sides(time));
        if a == 0.0 && b == 0.0 {
            return Self { roots: [NONE; 2], leads_at_first: c < 0.0 || c == 0.0 && wins_ties() };
        }
        if a == 0.0 {
            return Self { roots: [time - c / b, NONE], leads_at_first: b > 0.0 };
        }
        // With the signs made alike, swapping the two gives the very same roots.
        let upright = |terms: [f64; 3]| terms.map(|value| value * a.signum() + 0.0);
        let (mut time, mut parabola) = (time, Parabola::new(upright([c, b, a]), error));
        if parabola.is_in_doubt() {
            let lowest = time - b / (2.0 * a);
            let [[c, b, _], error] = difference(sides(lowest));
            (time, parabola) = (lowest, Parabola::new(upright([c, b, a]), error));
        }
        Self {
            roots: parabola.roots().map_or([NONE; 2], |roots| roots.map(|root| time + root)),
            leads_at_first: a < 0.0,
        }
    }

    /// Just after `time`.
    #[inline]
    pub fn leads(&self, time: f64) -> bool {
        self.leads_at_first ^ (self.roots[0] <= time) ^ (self.roots[1] <= time)
    }

    /// When that next changes; infinite if never.
    #[inline]
    pub fn turn_after(&self, time: f64) -> f64 {
        self.roots.into_iter().find(|&root| root > time).unwrap_or(f64::INFINITY)
    }
}
