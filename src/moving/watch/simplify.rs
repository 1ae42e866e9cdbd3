//! Dropping the samples that a track could do without.

use super::leg::Surface;
use super::motion::Motion;
use crate::moving::tracks::Sample;

type TimedPlace<const D: usize> = (f64, [f64; D]);

/// On the globe, a chord's sag counts as straying too, so a long leg keeps more samples than it needs.
pub fn simplify(samples: &[Sample], tolerance: f64, surface: Surface) -> Vec<Sample> {
    let in_space = |sample: &Sample| if surface == Surface::Globe { surface.lift(sample.point()) } else { sample.at };
    let places: Vec<TimedPlace<3>> = samples.iter().map(|sample| (sample.time, in_space(sample))).collect();
    kept_of(&places, tolerance).into_iter().map(|index| samples[index]).collect()
}

/// Douglas and Peucker's, but a sample is held against where the line is at the sample's own time.
fn kept_of<const D: usize>(samples: &[TimedPlace<D>], tolerance: f64) -> Vec<usize> {
    let mut kept = vec![0];
    let mut start = 0;
    // The ends of the stretches still to be checked, the nearest last.
    let mut ends = vec![samples.len() - 1];
    while let Some(&end) = ends.last().filter(|&&end| end > start) {
        let line = Motion::between(&samples[start], &samples[end]);
        let squared_error = |sample: &TimedPlace<D>| line.squared_distance(&Motion::between(sample, sample), sample.0);
        let errors = (start + 1..end).map(|n| (squared_error(&samples[n]), n));
        match errors.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((squared, worst)) if squared.sqrt() > tolerance => {
                // Splitting near an end again and again would take quadratic time.
                let margin = (end - start) / 8;
                ends.push(if end - start > 1000 { worst.clamp(start + margin, end - margin) } else { worst })
            }
            _ => {
                kept.push(end);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn a_simplified_track_stays_within_the_tolerance_at_every_sample() {
        let mut random = random(32);
        let mut at = [0.0; 2];
        let step = |time: i32| {
            at = at.map(|at| at + random.real(-1.0..2.0));
            (f64::from(time), at)
        };
        let samples: Vec<_> = (0..3000).map(step).collect();
        let kept: Vec<_> = kept_of(&samples, 4.0).into_iter().map(|index| samples[index]).collect();
        assert!(kept.len() < 400 && kept.last() == samples.last());
        for sample in &samples[1..] {
            let leg = kept.partition_point(|kept| kept.0 < sample.0);
            assert!(
                Motion::between(&kept[leg - 1], &kept[leg])
                    .squared_distance(&Motion::between(sample, sample), sample.0)
                    <= 16.0
            );
        }
    }
}
