//! A point that moves in a straight line.

use std::array::from_fn;

/// A position as a linear function of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion<const D: usize> {
    /// The time at which the point is at `position`.
    pub since: f64,
    pub position: [f64; D],
    pub velocity: [f64; D],
    /// The size of the numbers that the position was computed from. Its rounding error is a share of this.
    pub position_scale: f64,
    /// The same for the velocity.
    pub velocity_scale: f64,
}

#[inline]
pub fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    (0..D).map(|axis| a[axis] * b[axis]).sum()
}

#[inline]
pub fn minus<const D: usize>(a: &[f64; D], b: &[f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] - b[axis])
}

/// The L1 norm.
#[inline]
pub fn size<const D: usize>(vector: &[f64; D]) -> f64 {
    vector.iter().map(|part| part.abs()).sum()
}

/// The size of the numbers behind a place that is passed at `time`. A fraction of a time may have been rounded.
fn place_size<const D: usize>(time: f64, place: &[f64; D], velocity: &[f64; D]) -> f64 {
    size(place) + if time.fract() == 0.0 { 0.0 } else { size(velocity) * time.abs() / 2.0 }
}

impl<const D: usize> Motion<D> {
    /// `course` is the position and the velocity. Axes past `D` are ignored.
    pub fn new(since: f64, course: [[f64; 3]; 2]) -> Self {
        let [position, velocity] = course.map(|vector| from_fn(|axis| vector[axis]));
        let position_scale = place_size(since, &position, &velocity);
        Self { since, position, velocity, position_scale, velocity_scale: size(&velocity) }
    }

    /// From one timed place to another. It stands still if they have one time.
    pub fn between(&(since, position): &(f64, [f64; D]), &(end, goal): &(f64, [f64; D])) -> Self {
        let rate = |amount: f64| if end > since { amount / (end - since) } else { 0.0 };
        let velocity = minus(&goal, &position).map(rate);
        let position_scale = place_size(since, &position, &velocity);
        let goal_scale = place_size(end, &goal, &velocity);
        // Equal places were rounded alike, so standing still is exact.
        let velocity_scale =
            if goal == position { 0.0 } else { size(&velocity) + rate(position_scale + goal_scale) / 2.0 };
        Self { since, position, velocity, position_scale, velocity_scale }
    }

    #[inline]
    pub fn at(&self, time: f64) -> [f64; D] {
        from_fn(|axis| self.position[axis] + self.velocity[axis] * (time - self.since))
    }

    /// The size of the numbers behind [`at`](Self::at), which its rounding error is a share of.
    #[inline]
    pub fn magnitude(&self, time: f64) -> f64 {
        self.position_scale + self.velocity_scale * (time - self.since).abs()
    }

    #[inline]
    pub fn squared_distance(&self, other: &Self, time: f64) -> f64 {
        let apart = minus(&self.at(time), &other.at(time));
        dot(&apart, &apart)
    }

    /// The same motion on its first axes. The others must be 0.
    pub fn on_axes<const E: usize>(&self) -> Motion<E> {
        let Self { since, position_scale, velocity_scale, .. } = *self;
        let [position, velocity] = [self.position, self.velocity].map(|vector| from_fn(|axis| vector[axis]));
        Motion { since, position, velocity, position_scale, velocity_scale }
    }

    /// The earliest time in `span` at which the two are closest.
    #[inline]
    pub fn closest_time(&self, other: &Self, [start, end]: [f64; 2]) -> f64 {
        let apart = minus(&self.at(start), &other.at(start));
        let velocity = minus(&self.velocity, &other.velocity);
        let closing = -dot(&apart, &velocity);
        if closing > 0.0 { (start + closing / dot(&velocity, &velocity)).min(end) } else { start }
    }

    /// Whether `far` is farther away than `near` throughout `span`, by much more than any rounding.
    /// It costs a fraction of a certificate, and most members of a fuzzy set pass it.
    #[inline]
    pub fn surely_stays_farther(&self, [far, near]: [&Self; 2], [start, end]: [f64; 2]) -> bool {
        let place = self.at(start);
        let terms = |other: &Self| {
            let apart = minus(&other.at(start), &place);
            let velocity = minus(&other.velocity, &self.velocity);
            [dot(&apart, &apart), 2.0 * dot(&apart, &velocity), dot(&velocity, &velocity)]
        };
        let margin = SLACK * (self.magnitude(end) + far.magnitude(end) + near.magnitude(end)).powi(2);
        // The lead is a quadratic in time, so it is least at an end or at its vertex.
        let [c, b, a] = minus(&terms(far), &terms(near));
        let c = c - margin;
        let length = end - start;
        let dips_between = (b < 0.0) & (-b < 2.0 * a * length) & (b * b >= 4.0 * a * c);
        (c > 0.0) & (c + length * (b + length * a) > 0.0) & !dips_between
    }

    /// Whether the two come within `radius` at some time in `span`. It errs towards yes.
    #[inline]
    pub fn comes_within(&self, other: &Self, radius: f64, [start, end]: [f64; 2]) -> bool {
        let apart = minus(&self.at(start), &other.at(start));
        let velocity = minus(&self.velocity, &other.velocity);
        let closing = -dot(&apart, &velocity);
        let wait = if closing > 0.0 { (closing / dot(&velocity, &velocity)).min(end - start) } else { 0.0 };
        let least: [f64; D] = from_fn(|axis| apart[axis] + velocity[axis] * wait);
        dot(&least, &least) <= (radius + SLACK * (radius + self.magnitude(end) + other.magnitude(end))).powi(2)
    }
}

/// Far more than any rounding error, as a share of the numbers involved.
pub const SLACK: f64 = 1e-12;
