//! Choosing the fuzzy-set interval from the data.

use super::motion::{Motion, dot, minus};

/// The root mean square of the speed between a left and a right point.
pub fn relative_speed<const D: usize>(sides: [&mut dyn Iterator<Item = &Motion<D>>; 2]) -> f64 {
    // Measured from one of them, a convoy's speed is exactly 0.
    let mut origin = None;
    let [(left_mean, left_square), (right_mean, right_square)] = sides.map(|motions| {
        let mut count = 0.0;
        let mut sum = [0.0; D];
        let mut squares = 0.0;
        for motion in motions {
            let velocity = minus(&motion.velocity, origin.get_or_insert(motion.velocity));
            count += 1.0;
            squares += dot(&velocity, &velocity);
            for axis in 0..D {
                sum[axis] += velocity[axis];
            }
        }
        (sum.map(|sum| sum / count), squares / count)
    });
    // The mean of |l - r|² over all pairs, without visiting them.
    (left_square + right_square - 2.0 * dot(&left_mean, &right_mean)).max(0.0).sqrt()
}

/// The time to cross a typical circle. Any longer, and fuzzy sets fill with points that never matter.
pub fn crossing_time(mut radii: Vec<f64>, speed: f64) -> Option<f64> {
    radii.retain(|&radius| radius > 0.0);
    radii.sort_unstable_by(f64::total_cmp);
    radii.get(radii.len() / 2).map(|radius| 1.5 * radius / speed).filter(|time| time.is_normal())
}
