//! Tracks as trails.

use rustc_hash::FxHashMap;

use super::motion::{Fix, Motion, Recorder};
use crate::error::Result;
use crate::moving::feed::Tracks;

/// A point as its latest row left it.
#[derive(Clone, Copy)]
struct Course {
    fix: Fix,
    velocity: [f64; 3],
}

impl Course {
    fn at(&self, time: f64) -> Fix {
        Fix { time, at: std::array::from_fn(|axis| self.fix.at[axis] + self.velocity[axis] * (time - self.fix.time)) }
    }
}

pub fn read(mut tracks: Tracks) -> Result<Motion> {
    let (mut recorder, mut moving) = (Recorder::default(), FxHashMap::<(usize, String), Course>::default());
    while tracks.advance(|| Ok(()))? {
        let row = tracks.row()?;
        let name = (row.set, row.id.to_owned());
        let course = row.course.map(|[at, velocity]| Course { fix: Fix { time: row.time, at }, velocity });
        if let Some((name, before)) = moving.remove_entry(&name) {
            recorder.add(name, before.at(row.time), [0.0; 3])?;
        }
        moving.extend(course.filter(|_| tracks.has_velocities()).map(|course| (name.clone(), course)));
        match course {
            Some(course) => recorder.add(name, course.fix, [0.0; 3])?,
            None => recorder.end(name),
        }
    }
    let end = tracks.latest.unwrap_or_default();
    moving.into_iter().try_for_each(|(name, course)| recorder.add(name, course.at(end), [0.0; 3]))?;
    Ok(recorder.finish(tracks.dimensions()))
}
