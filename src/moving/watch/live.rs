//! Watching rows with velocities, as they arrive.

use std::time::Duration;

use super::Reporter;
use super::engine::{Instants, WatchCounters};
use super::fences::{FenceSearch, Fences};
use super::follower::Follower;
use super::leg::Leg;
use super::run::Plan;
use super::spells::{PairIds, Stitcher, unite};
use crate::error::{Context, Result};
use crate::moving::tracks::{Block, Blocks, Ground, IdTable, Report, SetRule, TrackFile};

/// A feed that has been quiet for this long may be so for much longer.
const PAUSE: Duration = Duration::from_millis(2);

/// One live file, and how far it has been taken.
pub struct Feed<'a> {
    name: String,
    blocks: Blocks,
    block: Block,
    /// The next of the block's rows.
    next: usize,
    sets: &'a mut SetRule,
    /// The projection that its velocities are in, if they are in one.
    grid: Option<Ground>,
}

impl<'a> Feed<'a> {
    pub fn start(file: TrackFile, sets: &'a mut SetRule) -> Result<Self> {
        let grid = file.ground()?.filter(|_| file.has_grid_velocities());
        Ok(Self { name: file.name.clone(), blocks: file.start()?, block: Block::default(), next: 0, sets, grid })
    }

    /// The time of its next row, for which it may have to wait.
    fn peek(&mut self, before_waiting: &mut dyn FnMut() -> Result<()>) -> Result<Option<f64>> {
        while self.next == self.block.rows.len() {
            self.block.fault.take().map_or(Ok(()), Err)?;
            let Some(block) = self.blocks.next(PAUSE, &mut *before_waiting)? else { return Ok(None) };
            self.block = block;
            self.next = 0;
        }
        Ok(Some(self.block.rows[self.next].time))
    }
}

/// What keeps the result current.
trait Keeper {
    /// Nothing before `time` can change any more.
    fn advance(&mut self, time: f64) -> Result<()>;

    fn set(&mut self, set: usize, id: &str, leg: Option<Leg>);

    /// Writes all that is certain.
    fn flush(&mut self) -> Result<()>;
}

/// The first feed whose next row is the earliest, and that row's time.
fn earliest(feeds: &mut [Feed], before_waiting: &mut dyn FnMut() -> Result<()>) -> Result<Option<(usize, f64)>> {
    let mut earliest: Option<(usize, f64)> = None;
    for (number, feed) in feeds.iter_mut().enumerate() {
        if let Some(time) = feed.peek(before_waiting)?.filter(|&time| earliest.is_none_or(|(_, best)| time < best)) {
            earliest = Some((number, time));
        }
    }
    Ok(earliest)
}

/// The time of the first row, unless the run has none.
pub fn first_time(feeds: &mut [Feed], plan: &Plan, out: &mut dyn Reporter) -> Result<Option<f64>> {
    let first = earliest(feeds, &mut || out.flush())?.map(|(_, time)| time);
    Ok(first.filter(|&first| plan.until.is_none_or(|until| first <= until)))
}

/// Takes every row up to the run's last instant, and opens that.
fn follow(feeds: &mut [Feed], start: f64, plan: &Plan, keeper: &mut impl Keeper) -> Result<()> {
    let mut follow_rows = || {
        while let Some((number, time)) = earliest(feeds, &mut || keeper.flush())?
            && plan.until.is_none_or(|until| time <= until)
        {
            keeper.advance(time)?;
            let feed = &mut feeds[number];
            let row = &feed.block.rows[feed.next];
            feed.next += 1;
            let leg = match &row.report {
                Report::At(fix) => {
                    Some(Leg::onward([time, time + plan.max_gap], fix, plan.surface, feed.grid.as_ref()))
                }
                Report::Gone => None,
                Report::Nothing => continue,
            };
            let id = feed.block.id(row);
            keeper.set(feed.sets.set_of(row, id).in_file(&feed.name)?, id, leg.filter(|leg| leg.end > leg.start));
        }
        keeper.advance(plan.until.unwrap_or(start))
    };
    let followed = follow_rows();
    // What is certain is written even after a bad row.
    followed.and(keeper.flush())
}

impl<const D: usize> Keeper for Follower<'_, D> {
    fn advance(&mut self, time: f64) -> Result<()> {
        Follower::advance(self, time)
    }

    fn set(&mut self, set: usize, id: &str, leg: Option<Leg>) {
        if leg.is_some() {
            let point = self.ids[set].present(id);
            Follower::set(self, set, point, leg);
        } else if let Some(point) = self.ids[set].find(id) {
            Follower::set(self, set, point, None);
            self.ids[set].remove(point);
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.out.flush()
    }
}

pub fn by_engine<const D: usize>(
    feeds: &mut [Feed],
    start: f64,
    plan: &Plan,
    out: &mut dyn Reporter,
) -> Result<WatchCounters> {
    let mut follower = Follower::<D>::new(plan, start, Default::default(), out);
    follow(feeds, start, plan, &mut follower)?;
    follower.finish(|_| true)
}

/// Follows every point up to the present whenever the feed pauses, or has had a few rows for each.
struct FenceKeeper<'a> {
    fences: &'a Fences,
    search: FenceSearch<'a>,
    stitcher: Stitcher<'a>,
    instants: Instants,
    ids: IdTable,
    /// By number.
    legs: Vec<Option<Leg>>,
    /// From the time up to which all has been written, to the open instant.
    window: [f64; 2],
    rows_in_window: usize,
    out: &'a mut dyn Reporter,
}

impl FenceKeeper<'_> {
    /// Finds the rest of the window's spells.
    fn follow_all(&mut self, end: f64) {
        for (point, leg) in (0..).zip(&self.legs) {
            if let Some(leg) = leg {
                self.search.follow(point, leg, [self.window[0], end]);
            }
        }
        unite(&mut self.search.parts, self.instants);
    }

    fn end_window(&mut self) -> Result<()> {
        let [start, now] = self.window;
        if start == now {
            return Ok(());
        }
        self.follow_all(now);
        self.window = [now; 2];
        self.rows_in_window = 0;
        let spells = std::mem::take(&mut self.search.parts);
        self.stitcher.add_window(&spells, [start, now], PairIds([&self.ids, &self.fences.ids]), self.out)
    }
}

impl Keeper for FenceKeeper<'_> {
    fn advance(&mut self, time: f64) -> Result<()> {
        self.window[1] = self.window[1].max(time);
        if self.rows_in_window > 4 * self.legs.len() + 4096 { self.end_window() } else { Ok(()) }
    }

    fn set(&mut self, _set: usize, id: &str, leg: Option<Leg>) {
        let point = self.ids.present(id);
        self.legs.resize_with(self.legs.len().max(point as usize + 1), || None);
        if let Some(ended) = std::mem::replace(&mut self.legs[point as usize], leg) {
            self.search.follow(point, &ended, self.window);
        }
        self.rows_in_window += 1;
        self.stitcher.counters.updates += 1;
    }

    fn flush(&mut self) -> Result<()> {
        self.end_window()?;
        self.out.flush()
    }
}

pub fn at_fences(
    feeds: &mut [Feed],
    start: f64,
    fences: &Fences,
    plan: &Plan,
    out: &mut dyn Reporter,
) -> Result<WatchCounters> {
    let instants = plan.instants(start);
    let mut keeper = FenceKeeper {
        fences,
        search: fences.search(instants),
        stitcher: Stitcher::new(plan, instants),
        instants,
        ids: IdTable::default(),
        legs: Vec::new(),
        window: [start; 2],
        rows_in_window: 0,
        out,
    };
    follow(feeds, start, plan, &mut keeper)?;
    let [_, until] = keeper.window;
    keeper.follow_all(instants.well_after(until));
    let ids = PairIds([&keeper.ids, &fences.ids]);
    keeper.stitcher.finish(&keeper.search.parts, keeper.window, instants.end_of(until), ids, keeper.out)?;
    Ok(keeper.stitcher.counters)
}
