//! From tracks to events.

use std::io::Write;

use super::engine::{Counters, Settings};
use super::events::Events;
use super::motion::Motion;
use super::{Rule, samples};
use crate::error::{Error, Result};
use crate::format::csv::TextCells;
use crate::moving::feed::{Clock, Tracks};

pub struct Options<'a> {
    pub settings: Settings,
    /// In the form of the rows' times.
    pub until: Option<&'a str>,
    pub tolerance: Option<f64>,
    pub cells: &'a TextCells,
}

/// Writes rows of `time,event,left_id,right_id`.
pub fn watch(mut tracks: Tracks, options: &Options, out: &mut dyn Write) -> Result<Counters> {
    let run = match (tracks.has_velocities(), tracks.dimensions()) {
        (true, _) if options.tolerance.is_some() => {
            return Err(Error::usage("--tolerance is for position samples, and these rows have velocities"));
        }
        (true, 2) => live::<2>,
        (true, _) => live::<3>,
        (false, 2) => sampled::<2>,
        (false, _) => sampled::<3>,
    };
    run(&mut tracks, options, out)
}

impl Options<'_> {
    fn until(&self, clock: &Clock) -> Result<Option<f64>> {
        self.until
            .map(|text| clock.read(text).map_err(|error| Error::usage(format_args!("--until: {error}"))))
            .transpose()
    }
}

fn live<const D: usize>(tracks: &mut Tracks, options: &Options, out: &mut dyn Write) -> Result<Counters> {
    tracks.advance(|| Ok(out.flush()?))?;
    let (Some(clock), Some(start)) = (tracks.clock.clone(), tracks.latest) else { return Ok(Counters::default()) };
    let until = options.until(&clock)?;
    let mut events = Events::<D>::new(options.settings, clock, start, options.cells, out);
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
    follow().and(events.flush()).map(|()| events.engine.counters)
}

fn sampled<const D: usize>(tracks: &mut Tracks, options: &Options, out: &mut dyn Write) -> Result<Counters> {
    let samples::Updates { points, updates } = samples::read::<D>(tracks, options.tolerance)?;
    let (Some(clock), Some(first), Some(last)) = (tracks.clock.clone(), updates.first(), tracks.latest) else {
        return Ok(Counters::default());
    };
    let until = options.until(&clock)?.unwrap_or(last);
    let (mut events, mut has_newcomer) =
        (Events::<D>::new(options.settings, clock, first.time, options.cells, out), false);
    for update in
        updates.iter().take_while(|update| update.time <= until).filter(|update| update.time < until || update.is_first)
    {
        let (set, id) = &points[update.point];
        events.advance(update.time)?;
        events.set(*set, id, update.motion);
        has_newcomer |= update.time == until;
    }
    // Nothing is known of the time after the final instant, so only a newcomer can put a point out.
    events.advance(until)?;
    events.close(|change| if let Rule::Within(_) = options.settings.rule { change.enters } else { has_newcomer })?;
    events.flush().map(|()| events.engine.counters)
}
