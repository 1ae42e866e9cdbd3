//! Track files as trails.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::trails::{Fix, MovingObjects, TrailRecorder};
use crate::distance::travel;
use crate::error::Result;
use crate::geometry::Point;
use crate::moving::tracks::{self, Report, Samples, SetRule, TrackFile};
use crate::storage::Budget;

/// A point's set and its id.
type PointName = (usize, String);

/// With a CRS the trails are in WGS 84 degrees. Across a gap longer than `max_gap`, a trail is broken.
pub fn read_tracks(file: TrackFile, max_gap: f64, budget: Budget) -> Result<MovingObjects> {
    let dimensions = if file.has_heights() { 3 } else { 2 };
    let crs = file.crs.clone();
    let clock = file.clock.clone();
    let mut recorder = if file.is_live() { follow_feed(file, max_gap)? } else { join_samples(file, max_gap, budget)? };
    // Each file counts from its own first date, and a picture has one span of time.
    recorder.delay(clock.as_ref().map_or(0.0, |clock| clock.absolute(0.0)));
    Ok(MovingObjects { crs, clock, ..recorder.finish(dimensions) })
}

fn join_samples(file: TrackFile, max_gap: f64, budget: Budget) -> Result<TrailRecorder<PointName>> {
    let mut sets = SetRule::new(&file, None);
    let samples = Samples::read(vec![(file, &mut sets)], max_gap, budget)?;
    let mut recorder = TrailRecorder::default();
    for run in &samples.runs {
        let name = (run.set, samples.ids[run.set].text(run.point).to_owned());
        let fixes =
            run.samples.clone().map(|index| samples.get(index)).map(|sample| Fix { time: sample.time, at: sample.at });
        recorder.add_trail(name, fixes);
    }
    Ok(recorder)
}

/// A point with a velocity travels on until its next row, or else until the last row of the file.
fn follow_feed(file: TrackFile, max_gap: f64) -> Result<TrailRecorder<PointName>> {
    let grid = file.ground()?.filter(|_| file.has_grid_velocities());
    let has_crs = file.crs.is_some();
    let after = |start: f64, fix: &tracks::Fix, time: f64| {
        let elapsed = (time - start).min(max_gap);
        let [east, north, _] = fix.velocity;
        let mut at = std::array::from_fn(|axis| fix.own[axis] + fix.velocity[axis] * elapsed);
        if has_crs {
            let degrees = match &grid {
                Some(ground) => ground.to_degrees(Point::new(at[0], at[1])).unwrap_or(fix.degrees),
                None => travel(fix.degrees, east.atan2(north).to_degrees(), east.hypot(north) * elapsed),
            };
            at = [degrees.x, degrees.y, 0.0];
        }
        Fix { time: start + elapsed, at }
    };
    let mut recorder = TrailRecorder::<PointName>::default();
    let mut moving = FxHashMap::<PointName, (f64, tracks::Fix)>::default();
    let mut end = 0.0;
    let mut blocks = file.start()?;
    while let Some(block) = blocks.next(Duration::MAX, || Ok(()))? {
        block.fault.clone().map_or(Ok(()), Err)?;
        for row in &block.rows {
            let name = (row.set, block.id(row).to_owned());
            end = row.time;
            if let Some((start, fix)) = moving.remove(&name) {
                recorder.add_point(name.clone(), after(start, &fix, row.time))?;
                if row.time - start > max_gap {
                    recorder.end_trail(&name);
                }
            }
            if let Report::At(fix) = row.report {
                recorder.add_point(name.clone(), after(row.time, &fix, row.time))?;
                moving.insert(name, (row.time, fix));
            } else {
                recorder.end_trail(&name);
            }
        }
    }
    for (name, (start, fix)) in moving {
        recorder.add_point(name, after(start, &fix, end))?;
    }
    Ok(recorder)
}
