//! Position samples in any order, sorted into each point's runs. More than fit in memory go through temporary files.

use std::io::Write;
use std::ops::Range;
use std::time::Duration;

use bytemuck::{Pod, Zeroable};

use super::sort::SampleSorter;
use super::{IdTable, Report, Row, TrackFile};
use crate::error::{Context, Result, bail};
use crate::geometry::Point;
use crate::storage::{Budget, Bytes, Spool};

/// Where a point was at one time.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Sample {
    pub time: f64,
    /// With a CRS, x and y are WGS 84 degrees.
    pub at: [f64; 3],
}

impl Sample {
    #[inline]
    pub fn point(&self) -> Point {
        Point::new(self.at[0], self.at[1])
    }
}

/// A point's samples from its coming to its going. One that comes back has another run.
#[derive(Clone, Debug)]
pub struct Run {
    /// 0 for the left set, and 1 for the right.
    pub set: usize,
    /// Its number in that set's ids.
    pub point: u32,
    pub samples: Range<usize>,
}

/// Which set a file's rows go to.
pub struct SetRule {
    /// `None` goes by each row's own.
    forced: Option<usize>,
    /// Where the rows' own sets are overruled, the ids that each has had.
    ids_of_own_sets: Option<[IdTable; 2]>,
    seen: [bool; 2],
}

impl SetRule {
    pub fn new(file: &TrackFile, forced: Option<usize>) -> Self {
        let is_overruled = file.has_sets() && forced.is_some();
        let forced = if file.has_sets() { forced } else { forced.or(Some(0)) };
        Self { forced, ids_of_own_sets: is_overruled.then(Default::default), seen: [false; 2] }
    }

    #[inline]
    pub fn set_of(&mut self, row: &Row, id: &str) -> Result<usize> {
        self.seen[row.set] = true;
        if let Some(ids) = &mut self.ids_of_own_sets {
            ids[row.set].present(id);
            if ids[1 - row.set].find(id).is_some() {
                bail!(
                    "both of its sets have the id {id}, and here they are taken as one set; give each point its own id"
                );
            }
        }
        Ok(self.forced.unwrap_or(row.set))
    }

    /// The value of a `set` column that has only had one, so that nothing can have paired.
    pub fn only_value(&self) -> Option<&'static str> {
        match self.seen {
            [true, false] if self.forced.is_none() => Some("left"),
            [false, true] if self.forced.is_none() => Some("right"),
            _ => None,
        }
    }
}

/// All the samples of one or two files.
pub struct Samples {
    bytes: Bytes,
    /// By point, and then by time. None is empty.
    pub runs: Vec<Run>,
    /// Of the left set and of the right.
    pub ids: [IdTable; 2],
    /// The latest time of any row that was not skipped.
    pub last_time: Option<f64>,
}

impl Samples {
    /// Across a gap longer than `max_gap`, a point is absent.
    pub fn read(files: Vec<(TrackFile, &mut SetRule)>, max_gap: f64, budget: Budget) -> Result<Self> {
        let mut sorter = SampleSorter::new(budget.spare());
        let mut ids: [IdTable; 2] = Default::default();
        let mut last_time: Option<f64> = None;
        let mut count: u32 = 0;
        for (file, sets) in files {
            let name = file.name.clone();
            let has_crs = file.crs.is_some();
            let mut blocks = file.start()?;
            while let Some(block) = blocks.next(Duration::MAX, || Ok(()))? {
                block.fault.clone().map_or(Ok(()), Err)?;
                let mut numbered = Vec::with_capacity(block.rows.len());
                for row in &block.rows {
                    let at = match row.report {
                        Report::At(fix) if has_crs => [fix.degrees.x, fix.degrees.y, 0.0],
                        Report::At(fix) => fix.own,
                        Report::Gone | Report::Nothing => [f64::NAN; 3],
                    };
                    let set = sets.set_of(row, block.id(row)).in_file(&name)?;
                    let point = ids[set].present(block.id(row)) << 1 | set as u32;
                    numbered.push((point, Sample { time: row.time, at }));
                    let Some(more) = count.checked_add(1) else { bail!("{name}: it has more than {count} rows") };
                    count = more;
                    last_time = Some(last_time.map_or(row.time, |last| last.max(row.time)));
                }
                sorter.extend(&numbered)?;
            }
        }
        let mut cutter =
            RunCutter { max_gap, spool: Spool::default(), runs: Vec::new(), held: None, pending: Vec::new() };
        sorter.drain(|point, sample| cutter.add(PointSample { point, sample }))?;
        cutter.release_held()?;
        cutter.write_pending()?;
        Ok(Self { bytes: cutter.spool.finish()?, runs: cutter.runs, ids, last_time })
    }

    #[inline]
    pub fn get(&self, index: usize) -> Sample {
        bytemuck::pod_read_unaligned(&self.bytes[index * size_of::<Sample>()..][..size_of::<Sample>()])
    }

    /// The times of a run's first sample and of its last.
    #[inline]
    pub fn span(&self, run: &Run) -> [f64; 2] {
        [self.get(run.samples.start).time, self.get(run.samples.end - 1).time]
    }

    /// Replaces each run by what `thin` keeps of it, which must not be nothing.
    pub fn thin(&mut self, thin: impl Fn(&[Sample]) -> Vec<Sample>) -> Result<()> {
        let mut spool = Spool::default();
        let mut len = 0;
        for index in 0..self.runs.len() {
            let whole: Vec<Sample> = self.runs[index].samples.clone().map(|sample| self.get(sample)).collect();
            let kept = thin(&whole);
            spool.write_all(bytemuck::cast_slice(&kept))?;
            self.runs[index].samples = len..len + kept.len();
            len += kept.len();
        }
        self.bytes = spool.finish()?;
        Ok(())
    }
}

/// A sample, with its point's number and, in the lowest bit of that, its set. A NaN for x removes the point.
#[derive(Clone, Copy)]
struct PointSample {
    point: u32,
    sample: Sample,
}

/// Cuts sorted rows into runs. Of two samples at one time, the later row stands.
struct RunCutter {
    max_gap: f64,
    spool: Spool,
    runs: Vec<Run>,
    /// The last sample of the open run. It is not written yet, as a later row may have its time.
    held: Option<PointSample>,
    /// Samples on their way to the spool.
    pending: Vec<Sample>,
}

impl RunCutter {
    #[inline]
    fn add(&mut self, row: PointSample) -> std::io::Result<()> {
        let is_removal = row.sample.at[0].is_nan();
        let goes_on = |held: &PointSample| {
            // Times with decimals are rounded, and that must not make a gap of exactly the limit too long.
            let rounding = 4.0 * f64::EPSILON * row.sample.time.abs();
            held.point == row.point && !is_removal && row.sample.time - held.sample.time <= self.max_gap + rounding
        };
        match self.held.filter(goes_on) {
            Some(held) if held.sample.time == row.sample.time => {}
            Some(_) => self.release_held()?,
            None => {
                self.release_held()?;
                if is_removal {
                    return Ok(());
                }
                let start = self.runs.last().map_or(0, |run| run.samples.end);
                self.runs.push(Run { set: (row.point & 1) as usize, point: row.point >> 1, samples: start..start });
            }
        }
        self.held = Some(row);
        Ok(())
    }

    /// Adds the held sample to the last run.
    #[inline]
    fn release_held(&mut self) -> std::io::Result<()> {
        if let (Some(held), Some(run)) = (self.held.take(), self.runs.last_mut()) {
            run.samples.end += 1;
            self.pending.push(held.sample);
        }
        if self.pending.len() >= 4096 { self.write_pending() } else { Ok(()) }
    }

    fn write_pending(&mut self) -> std::io::Result<()> {
        self.spool.write_all(bytemuck::cast_slice(&self.pending))?;
        self.pending.clear();
        Ok(())
    }
}
