//! From tracks to events.

use std::io::Write;

use super::engine::{Settings, WatchCounters};
use super::events::EventWriter;
use super::motion::Motion;
use super::{Rule, samples};
use crate::error::{Error, Result};
use crate::format::csv::TextCells;
use crate::message::Setting;
use crate::moving::feed::{Clock, Tracks};

/// What to watch for, and how to write it.
pub struct WatchOptions<'a> {
    pub settings: Settings,
    /// When to stop, in the form of the rows' times.
    pub until: Option<&'a str>,
    /// How far a simplified track may stray from its position samples.
    pub tolerance: Option<f64>,
    /// Writes ids as CSV cells.
    pub cells: &'a TextCells,
}

/// Writes rows of `time,event,left_id,right_id`.
pub fn watch(mut tracks: Tracks, options: &WatchOptions, out: &mut dyn Write) -> Result<WatchCounters> {
    let run = match (tracks.has_velocities(), tracks.dimensions()) {
        (true, _) if options.tolerance.is_some() => {
            return Err(
                Error::usage("these rows have velocities").advise("{} is for position samples", &[Setting::Tolerance])
            );
        }
        (true, 2) => live::<2>,
        (true, _) => live::<3>,
        (false, 2) => sampled::<2>,
        (false, _) => sampled::<3>,
    };
    run(&mut tracks, options, out)
}

impl WatchOptions<'_> {
    fn until(&self, clock: &Clock) -> Result<Option<f64>> {
        let Some(text) = self.until else { return Ok(None) };
        let time = clock.read(text).map_err(|error| Error::usage(error).advise("correct {}", &[Setting::Until]))?;
        Ok(Some(time))
    }
}

/// Follows rows with velocities as they arrive.
fn live<const D: usize>(tracks: &mut Tracks, options: &WatchOptions, out: &mut dyn Write) -> Result<WatchCounters> {
    tracks.advance(|| Ok(out.flush()?))?;
    let (Some(clock), Some(start)) = (tracks.clock.clone(), tracks.latest) else { return Ok(WatchCounters::default()) };
    let until = options.until(&clock)?;
    let mut events = EventWriter::<D>::new(options.settings, clock, start, options.cells, out);
    let mut follow = || {
        while let Some(time) = tracks.latest.filter(|&time| until.is_none_or(|until| time <= until)) {
            events.advance(time)?;
            let row = tracks.row()?;
            events.set(row.set, row.id, row.course.map(|course| Motion::new(time, course)));
            if !tracks.advance(|| events.flush())? {
                break;
            }
        }
        events.advance(until.unwrap_or(start))?;
        events.close(|_| true)
    };
    // What is certain is written even after a bad row.
    let followed = follow();
    let flushed = events.flush();
    followed.and(flushed)?;
    Ok(events.engine.counters)
}

/// Reads all the position samples first, as a velocity needs the next sample.
fn sampled<const D: usize>(tracks: &mut Tracks, options: &WatchOptions, out: &mut dyn Write) -> Result<WatchCounters> {
    let samples::Updates { points, updates } = samples::read::<D>(tracks, options.tolerance)?;
    let (Some(clock), Some(first), Some(last)) = (tracks.clock.clone(), updates.first(), tracks.latest) else {
        return Ok(WatchCounters::default());
    };
    let until = options.until(&clock)?.unwrap_or(last);
    let mut events = EventWriter::<D>::new(options.settings, clock, first.time, options.cells, out);
    let mut has_newcomer = false;
    for update in updates.iter().take_while(|update| update.time <= until) {
        if update.time == until && !update.is_first {
            continue;
        }
        let (set, id) = &points[update.point];
        events.advance(update.time)?;
        events.set(*set, id, update.motion);
        has_newcomer |= update.time == until;
    }
    // Nothing is known of the time after the final instant, so only a newcomer can put a point out.
    events.advance(until)?;
    events.close(|change| if let Rule::Within(_) = options.settings.rule { change.enters } else { has_newcomer })?;
    events.flush()?;
    Ok(events.engine.counters)
}
