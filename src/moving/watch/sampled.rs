//! Watching position samples, all of which have been read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ahead::{LookAhead, Search};
use super::engine::{Instants, WatchCounters, ordered};
use super::fences::Fences;
use super::follower::Follower;
use super::leg::Leg;
use super::run::Plan;
use super::spells::{PairIds, Spell, Stitcher, unite};
use super::windows::{Timeline, Window};
use super::{Reporter, Rule};
use crate::error::Result;
use crate::moving::tracks::Samples;
use crate::parallel::in_order;

/// The legs of a typical point in one window. For pairs, more would make fuzzy sets larger. For fences, fewer would
/// only cut more legs in two.
const LEGS_FOR_PAIRS: usize = 6;
const LEGS_FOR_FENCES: usize = 16;

/// The first and the last instant of a run, unless it has none.
pub fn span_of(samples: &Samples, plan: &Plan) -> Option<[f64; 2]> {
    let first = samples.runs.iter().map(|run| samples.span(run)[0]).reduce(f64::min)?;
    let until = plan.until.or(samples.last_time)?;
    (first <= until).then_some([first, until])
}

/// Gives the engine each leg as it starts.
pub fn by_engine<const D: usize>(
    mut samples: Samples,
    [first, until]: [f64; 2],
    plan: &Plan,
    out: &mut dyn Reporter,
) -> Result<WatchCounters> {
    let mut follower = Follower::<D>::new(plan, first, std::mem::take(&mut samples.ids), out);
    let entry = |run: usize, sample: usize, is_end: bool| {
        Reverse((ordered(samples.get(sample).time.to_bits() as i64), run, sample, is_end))
    };
    // Each run's next sample. A point's runs are in order, so at one instant the earlier ends before the later starts.
    let mut queue: BinaryHeap<_> =
        samples.runs.iter().enumerate().map(|(n, run)| entry(n, run.samples.start, false)).collect();
    let mut has_newcomer = false;
    while let Some(Reverse((_, number, index, is_end))) = queue.pop() {
        let run = &samples.runs[number];
        let sample = samples.get(index);
        if sample.time > until {
            break;
        }
        if sample.time == until && (is_end || index > run.samples.start) {
            continue;
        }
        follower.advance(sample.time)?;
        if is_end {
            follower.set(run.set, run.point, None);
            continue;
        }
        // A lone sample makes one leg, on which the point stands still.
        let next = (index + 1).min(run.samples.end - 1);
        follower.set(run.set, run.point, Some(Leg::between(&sample, &samples.get(next), plan.surface)));
        has_newcomer |= sample.time == until;
        queue.push(entry(number, next, next + 1 == run.samples.end));
    }
    // Nothing is known of the time after the final instant, so only a newcomer can put a point out.
    follower.advance(until)?;
    follower.finish(|change| if let Rule::Within(_) = plan.settings.rule { change.enters } else { has_newcomer })
}

fn timeline<'a>(samples: &'a Samples, until: f64, plan: &Plan, instants: Instants) -> Timeline<'a> {
    Timeline { samples, surface: plan.surface, until, beyond: instants.well_after(until) }
}

/// The pairs within `distance` in a straight line, a window at a time.
pub fn looking_ahead(
    samples: &Samples,
    [first, until]: [f64; 2],
    distance: f64,
    plan: &Plan,
    out: &mut dyn Reporter,
) -> Result<WatchCounters> {
    let instants = plan.instants(first);
    let timeline = timeline(samples, until, plan, instants);
    let search = Search { timeline, distance, is_one_set: plan.is_one_set, instants };
    let find = |memory: &mut LookAhead, window: &Window| {
        let mut parts = Vec::new();
        memory.find(&search, &window.cursors, window.span, 0, &mut parts);
        parts
    };
    let ids = PairIds([&samples.ids[0], &samples.ids[usize::from(!plan.is_one_set)]]);
    by_windows(timeline, LEGS_FOR_PAIRS, instants, find, ids, plan, out)
}

pub fn at_fences(
    samples: &Samples,
    [first, until]: [f64; 2],
    fences: &Fences,
    plan: &Plan,
    out: &mut dyn Reporter,
) -> Result<WatchCounters> {
    let instants = plan.instants(first);
    let timeline = timeline(samples, until, plan, instants);
    let find = |(): &mut (), window: &Window| {
        let mut search = fences.search(instants);
        for &cursor in &window.cursors {
            timeline.each_leg(cursor, window.span, |leg| search.follow(timeline.run(cursor).point, leg, window.span));
        }
        search.parts
    };
    by_windows(timeline, LEGS_FOR_FENCES, instants, find, PairIds([&samples.ids[0], &fences.ids]), plan, out)
}

/// Finds each window's spells on all threads, and reports them in order.
fn by_windows<Memory: Default>(
    timeline: Timeline,
    legs: usize,
    instants: Instants,
    find: impl Fn(&mut Memory, &Window) -> Vec<Spell> + Sync,
    ids: PairIds,
    plan: &Plan,
    out: &mut dyn Reporter,
) -> Result<WatchCounters> {
    let mut stitcher = Stitcher::new(plan, instants);
    in_order(
        timeline.windows(instants.start, legs),
        |memory, window, deliver| {
            let mut spells = find(memory, &window);
            unite(&mut spells, instants);
            deliver((spells, window.span, window.is_last))
        },
        |(spells, span, is_last)| {
            if !is_last {
                return stitcher.add_window(&spells, span, ids, out);
            }
            // Nothing leaves at the last instant.
            let last_leave = timeline.until - (instants.end_of(timeline.until) - timeline.until);
            stitcher.finish(&spells, [span[0], timeline.until], last_leave, ids, out)
        },
    )?;
    let updates = timeline.samples.runs.last().map_or(0, |run| run.samples.end as u64);
    Ok(WatchCounters { updates, ..stitcher.counters })
}
