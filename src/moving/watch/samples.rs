//! Position samples, turned into updates of velocity.

use std::collections::HashMap;

use super::motion::Motion;
use crate::error::Result;
use crate::moving::feed::Tracks;

/// A time and a position.
type Sample<const D: usize> = (f64, [f64; D]);

/// A change of velocity, or the start or end of a track.
pub struct Update<const D: usize> {
    pub time: f64,
    /// Which of [`Updates::points`].
    pub point: usize,
    /// `None` at the end of a track.
    pub motion: Option<Motion<D>>,
    /// Whether the track starts here.
    pub is_first: bool,
}

/// All the tracks of a file.
pub struct Updates<const D: usize> {
    /// Each one's set and id.
    pub points: Vec<(usize, String)>,
    /// In time order.
    pub updates: Vec<Update<D>>,
}

/// Douglas and Peucker's, but a sample is held against where the line is at the sample's own time.
fn simplify<const D: usize>(samples: &[Sample<D>], tolerance: f64) -> Vec<Sample<D>> {
    let mut kept = vec![samples[0]];
    let mut start = 0;
    // The ends of the stretches still to be checked, the nearest last.
    let mut ends = vec![samples.len() - 1];
    while let Some(&end) = ends.last().filter(|&&end| end > start) {
        let line = Motion::between(&samples[start], &samples[end]);
        let squared_error = |sample: &Sample<D>| line.squared_distance(&Motion::between(sample, sample), sample.0);
        let errors = (start + 1..end).map(|n| (squared_error(&samples[n]), n));
        match errors.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((squared, worst)) if squared.sqrt() > tolerance => {
                // Splitting near an end again and again would take quadratic time.
                let margin = (end - start) / 8;
                ends.push(if end - start > 1000 { worst.clamp(start + margin, end - margin) } else { worst })
            }
            _ => {
                kept.push(samples[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// A row with no position ends a track; a later sample starts another.
pub fn read<const D: usize>(tracks: &mut Tracks, tolerance: Option<f64>) -> Result<Updates<D>> {
    let mut points = Vec::new();
    let mut samples = Vec::<Vec<Sample<D>>>::new();
    let mut open: [HashMap<String, usize>; 2] = Default::default();
    while tracks.advance(|| Ok(()))? {
        let row = tracks.row()?;
        let Some(course) = row.course else {
            open[row.set].remove(row.id);
            continue;
        };
        let point = open[row.set].get(row.id).copied().unwrap_or_else(|| {
            points.push((row.set, row.id.to_owned()));
            samples.push(Vec::new());
            *open[row.set].entry(row.id.to_owned()).or_insert(points.len() - 1)
        });
        // Of two samples at one time, the later row stands.
        samples[point].pop_if(|last| last.0 == row.time);
        samples[point].push((row.time, Motion::new(row.time, course).position));
    }
    let mut updates = Vec::new();
    for (point, track) in samples.into_iter().enumerate() {
        let track = tolerance.map(|tolerance| simplify(&track, tolerance)).unwrap_or(track);
        let last = track.len() - 1;
        // A lone sample makes one leg, on which the point stands still.
        let legs = last.max(1);
        updates.extend((0..legs).map(|n| Update {
            time: track[n].0,
            point,
            motion: Some(Motion::between(&track[n], &track[last.min(n + 1)])),
            is_first: n == 0,
        }));
        updates.push(Update { time: track[last].0, point, motion: None, is_first: false });
    }
    updates.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(Updates { points, updates })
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
        let kept = simplify(&samples, 4.0);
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
