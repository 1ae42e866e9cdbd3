//! When one squared distance is below another.
//!
//! Their difference is a quadratic in time. Its roots are worked out from the motions alone, never
//! from the present time, and who leads is read off the roots. So an event that was foreseen for a
//! root is certain to be seen at it, once, whatever the rounding.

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
    let velocity_error = 2.0 * f64::EPSILON * (size(&to.velocity) + size(&from.velocity));
    let (far, fast) = (size(&apart), size(&velocity));
    [
        [dot(&apart, &apart), 2.0 * dot(&apart, &velocity), dot(&velocity, &velocity)],
        [far * apart_error, far * velocity_error + fast * apart_error, fast * velocity_error],
    ]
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
        Self::below(squared_distance(from, own, time), squared_distance(from, other, time), time, wins_ties)
    }

    /// Leading is being within `radius` of `from`.
    #[inline]
    pub fn within<const D: usize>(from: &Motion<D>, own: &Motion<D>, radius: f64) -> Self {
        let (time, squared) = (from.since.max(own.since), (radius * radius).min(1e200));
        Self::below(
            squared_distance(from, own, time),
            [[squared, 0.0, 0.0], [squared * f64::EPSILON, 0.0, 0.0]],
            time,
            || true,
        )
    }

    #[inline]
    fn below(own: Quadratic, other: Quadratic, time: f64, wins_ties: impl FnOnce() -> bool) -> Self {
        const NONE: f64 = f64::INFINITY;
        let error: [f64; 3] = std::array::from_fn(|n| own[1][n] + other[1][n]);
        // What is lost in the rounding counts as a tie, so that equals do not flicker.
        let [c, b, a] = std::array::from_fn(|n| {
            Some(own[0][n] - other[0][n]).filter(|value| value.abs() > error[n]).unwrap_or(0.0)
        });
        if a == 0.0 && b == 0.0 {
            return Self { roots: [NONE; 2], leads_at_first: c < 0.0 || c == 0.0 && wins_ties() };
        }
        if a == 0.0 {
            return Self { roots: [time - c / b, NONE], leads_at_first: b > 0.0 };
        }
        // With the signs made alike, swapping the two gives the very same roots.
        let (leads_at_first, [a, b, c]) = (a < 0.0, [a, b, c].map(|value| value * a.signum() + 0.0));
        let discriminant = b * b - 4.0 * a * c;
        if c >= 0.0 && discriminant <= 2.0 * b.abs() * error[1] + 4.0 * (a * error[0] + c * error[2]) {
            return Self { roots: [NONE; 2], leads_at_first };
        }
        let half = -(b + discriminant.sqrt().copysign(b)) / 2.0;
        let (one, two) = (time + half / a, time + c / half);
        Self { roots: [one.min(two), one.max(two)], leads_at_first }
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
