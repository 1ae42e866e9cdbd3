//! Tracks as trails.

use rustc_hash::FxHashMap;

use super::trails::{Fix, MovingObjects, TrailRecorder};
use crate::error::Result;
use crate::moving::feed::Tracks;

/// A point's set and its id.
type PointName = (usize, String);

/// A point as its latest row left it.
struct LatestReport {
    fix: Fix,
    velocity: [f64; 3],
}

impl LatestReport {
    /// Where the point is at a later time, if it has kept its velocity.
    fn extrapolated(&self, time: f64) -> Fix {
        let elapsed = time - self.fix.time;
        Fix { time, at: std::array::from_fn(|axis| self.fix.at[axis] + self.velocity[axis] * elapsed) }
    }
}

/// A point with a velocity travels on until its next row, or else until the last row of the file.
pub fn read_tracks(mut tracks: Tracks) -> Result<MovingObjects> {
    let mut recorder = TrailRecorder::<PointName>::default();
    let mut moving = FxHashMap::<PointName, LatestReport>::default();
    while tracks.advance(|| Ok(()))? {
        let row = tracks.row()?;
        let name = (row.set, row.id.to_owned());
        if let Some((name, report)) = moving.remove_entry(&name) {
            recorder.add_point(name, report.extrapolated(row.time))?;
        }
        let Some([at, velocity]) = row.course else {
            recorder.end_trail(&name);
            continue;
        };
        let fix = Fix { time: row.time, at };
        if tracks.has_velocities() {
            moving.insert(name.clone(), LatestReport { fix, velocity });
        }
        recorder.add_point(name, fix)?;
    }
    let end = tracks.latest.unwrap_or_default();
    for (name, report) in moving {
        recorder.add_point(name, report.extrapolated(end))?;
    }
    Ok(recorder.finish(tracks.dimensions()))
}
