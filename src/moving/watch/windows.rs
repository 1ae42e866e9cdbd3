//! Cutting the time of position samples into windows, in each of which a typical point has a few legs.

use super::leg::{Leg, Surface};
use crate::moving::tracks::{Run, Samples};

/// How many points are asked when their next samples come.
const POLLED: usize = 31;

/// A run, from the last of its samples that is not after some time.
#[derive(Clone, Copy)]
pub struct Cursor {
    run: u32,
    sample: usize,
}

/// A stretch of time, and the runs that have some of it.
pub struct Window {
    pub span: [f64; 2],
    pub cursors: Vec<Cursor>,
    /// The last one goes on a little past the run's last instant.
    pub is_last: bool,
}

/// What the windows are cut from.
#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    pub samples: &'a Samples,
    pub surface: Surface,
    /// The last instant of the whole run.
    pub until: f64,
    /// Just after it. A point whose last sample is at `until` stays until then, so it does not leave.
    pub beyond: f64,
}

impl<'a> Timeline<'a> {
    pub fn run(&self, cursor: Cursor) -> &'a Run {
        &self.samples.runs[cursor.run as usize]
    }

    /// Visits the legs of a run that have some of `span`.
    #[inline]
    pub fn each_leg(&self, cursor: Cursor, [start, end]: [f64; 2], mut visit: impl FnMut(&Leg)) {
        let mut from = self.samples.get(cursor.sample);
        for next in cursor.sample + 1..self.run(cursor).samples.end {
            if from.time >= end {
                return;
            }
            let to = self.samples.get(next);
            if to.time > start {
                visit(&Leg::between(&from, &to, self.surface));
            }
            from = to;
        }
        if from.time == self.until && end > self.until {
            visit(&Leg::resting(&from, self.beyond, self.surface));
        }
    }

    /// Windows with about `legs` legs for each point. The last one has `until`.
    pub fn windows(self, first_time: f64, legs: usize) -> impl Iterator<Item = Window> + Send {
        let Self { samples, until, .. } = self;
        let mut waiting: Vec<(f64, u32)> = samples.runs.iter().map(|run| samples.span(run)[0]).zip(0..).collect();
        // The next to come is last.
        waiting.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
        let mut cursors: Vec<Cursor> = Vec::new();
        let mut next_start = Some(first_time);
        std::iter::from_fn(move || {
            let start = next_start?;
            let admit = |cursors: &mut Vec<Cursor>, (_, run): (f64, u32)| {
                cursors.push(Cursor { run, sample: samples.runs[run as usize].samples.start });
            };
            while let Some(newcomer) = waiting.pop_if(|(time, _)| *time <= start) {
                admit(&mut cursors, newcomer);
            }
            cursors.retain_mut(|cursor| self.move_to(cursor, start));

            // Newcomers may double the points, and no more, as they may report far more often.
            let crowded = waiting.iter().rev().nth(cursors.len() + 64).map_or(f64::INFINITY, |(time, _)| *time);
            let end = self.typical_end(&cursors, legs).min(crowded);
            let is_last = end >= until;
            while let Some(newcomer) = waiting.pop_if(|(time, _)| if is_last { *time <= until } else { *time < end }) {
                admit(&mut cursors, newcomer);
            }
            next_start = (!is_last).then_some(end);
            Some(Window { span: [start, if is_last { self.beyond } else { end }], cursors: cursors.clone(), is_last })
        })
    }

    /// Says whether the run goes on after `time`.
    #[inline]
    fn move_to(&self, cursor: &mut Cursor, time: f64) -> bool {
        let end = self.run(*cursor).samples.end;
        while cursor.sample + 1 < end && self.samples.get(cursor.sample + 1).time <= time {
            cursor.sample += 1;
        }
        cursor.sample + 1 < end || self.samples.get(cursor.sample).time == self.until
    }

    /// When the median point has had so many more legs, or has gone.
    fn typical_end(&self, cursors: &[Cursor], legs: usize) -> f64 {
        // With few points, a window must still be worth handing to a thread.
        let legs = legs.max(256 / cursors.len().max(1));
        let time_after =
            |cursor: &Cursor| self.samples.get((cursor.sample + legs).min(self.run(*cursor).samples.end - 1)).time;
        let mut times: Vec<f64> = cursors.iter().step_by(cursors.len() / POLLED + 1).map(time_after).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.get(times.len() / 2).copied().unwrap_or(f64::INFINITY)
    }
}
