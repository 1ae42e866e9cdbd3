//! From track files to rows: what is asked, in which coordinates, and by which method.

use super::engine::{Instants, Settings, WatchCounters};
use super::fences::Fences;
use super::leg::Surface;
use super::live::{self, Feed};
use super::output::{Emit, Reporter};
use super::simplify::simplify;
use super::spells::{PairIds, Spell};
use super::{Rule, sampled};
use crate::error::{Error, Result};
use crate::join::Length;
use crate::layer::{CrsChoice, Layer, is_on_globe};
use crate::message::{Message, Setting};
use crate::moving::feed::{Clock, DateForm};
use crate::moving::tracks::{Ground, Samples, SetRule, TrackFile};
use crate::notes::Notes;
use crate::storage::Budget;
use crate::table::Value;

/// Which pairs are in the result.
#[derive(Clone, Copy, Debug)]
pub enum Question {
    Nearest(usize),
    Within(Length),
}

/// A layer that takes the place of the right set.
pub struct FenceLayer {
    pub layer: Layer,
    /// The field that names its features.
    pub id_field: Option<String>,
}

/// What to watch for.
#[derive(Clone, Debug)]
pub struct WatchOptions {
    pub question: Question,
    /// See [`Settings`].
    pub interval: Option<f64>,
    pub circle_factor: Option<f64>,
    /// When to stop, in the form of the rows' times.
    pub until: Option<String>,
    /// How far a simplified track may stray from its position samples.
    pub tolerance: Option<Length>,
    /// In seconds. Across a longer gap a point is absent.
    pub max_gap: f64,
    pub emit: Emit,
    /// In seconds. Shorter episodes are dropped.
    pub min_duration: f64,
    pub budget: Budget,
}

impl WatchOptions {
    pub fn new(question: Question) -> Self {
        Self {
            question,
            interval: None,
            circle_factor: None,
            until: None,
            tolerance: None,
            max_gap: f64::INFINITY,
            emit: Emit::Events,
            min_duration: 0.0,
            budget: Budget::default(),
        }
    }
}

/// The options once the files have settled what they mean.
pub struct Plan {
    /// A distance is in a straight line.
    pub settings: Settings,
    pub surface: Surface,
    pub clock: Clock,
    pub is_one_set: bool,
    pub is_live: bool,
    pub until: Option<f64>,
    pub max_gap: f64,
    pub emit: Emit,
    min_duration: f64,
}

impl Plan {
    pub fn instants(&self, start: f64) -> Instants {
        Instants { resolution: self.settings.resolution, start }
    }

    /// Reports an episode, unless it is too short.
    pub fn report(&self, spell: &Spell, ids: PairIds, out: &mut dyn Reporter) -> Result<()> {
        if self.clock.duration(spell.start, spell.end) < self.min_duration {
            return Ok(());
        }
        out.episode(spell, ids.texts(spell.pair), self.surface)
    }
}

/// A run whose inputs are open and agree.
pub struct Watch {
    /// One, or the left set's and the right one's.
    files: Vec<TrackFile>,
    fences: Option<Fences>,
    plan: Plan,
    tolerance: Option<f64>,
    budget: Budget,
}

impl Watch {
    pub fn new(
        mut files: Vec<TrackFile>,
        fence: Option<FenceLayer>,
        options: &WatchOptions,
        notes: &Notes,
    ) -> Result<Self> {
        let clock = share_clock(&mut files)?;
        share_crs(&mut files);
        let fence = fence.map(|fence| fence.sharing_crs_with(&mut files[0])).transpose()?;
        let crs = files[0].crs.as_ref();
        let surface = if crs.is_some() { Surface::Globe } else { Surface::Plane };
        let is_live = files[0].is_live();
        if files.iter().any(|file| file.is_live() != is_live) {
            return Err(Error::usage("only one of the files has velocities; both need them, or neither"));
        }
        if is_live && options.tolerance.is_some() {
            return Err(
                Error::usage("these rows have velocities").advise("{} is for position samples", &[Setting::Tolerance])
            );
        }

        let (rule, distance) = match options.question {
            Question::Nearest(k) => (Rule::Nearest(k), 0.0),
            Question::Within(length) => {
                let distance = length.on_ground(crs, Setting::Distance, notes)?;
                (Rule::Within(surface.chord(distance)), distance)
            }
        };
        let resolution = if surface == Surface::Globe { 1e-6 } else { clock.resolution() };
        let read_until = |text: &String| {
            let time = clock.read(Value::Text(text), &DateForm::Unknown);
            time.map_err(|error| Error::usage(error.message().cause()).advise("correct {}", &[Setting::Until]))
        };
        let has_times = files.iter().any(|file| file.clock.is_some());
        let plan = Plan {
            settings: Settings { rule, interval: options.interval, circle_factor: options.circle_factor, resolution },
            surface,
            is_one_set: files.len() == 1 && !files[0].has_sets() && fence.is_none(),
            is_live,
            until: options.until.as_ref().filter(|_| has_times).map(read_until).transpose()?,
            clock,
            max_gap: options.max_gap,
            emit: options.emit,
            min_duration: options.min_duration,
        };
        let tolerance = options.tolerance.map(|length| length.on_ground(crs, Setting::Tolerance, notes)).transpose()?;
        let load = |fence: FenceLayer| Fences::load(&fence.layer, fence.id_field.as_deref(), surface, distance);
        Ok(Self { fences: fence.map(load).transpose()?, files, plan, tolerance, budget: options.budget })
    }

    /// How its times are printed.
    pub fn clock(&self) -> Clock {
        self.plan.clock.clone()
    }

    /// The CRS of the left points.
    pub fn ground(&self) -> Result<Option<Ground>> {
        self.files[0].ground()
    }

    pub fn run(self, out: &mut dyn Reporter) -> Result<WatchCounters> {
        let goes_by_set_column = self.files.len() == 1 && self.fences.is_none();
        let rule_of = |(side, file)| SetRule::new(file, (!goes_by_set_column).then_some(side));
        let mut sets: Vec<SetRule> = self.files.iter().enumerate().map(rule_of).collect();
        let notes = self.files[0].notes.clone();
        let counters =
            if self.plan.is_live { self.follow_feeds(&mut sets, out) } else { self.follow_samples(&mut sets, out) }?;
        if let Some(value) = sets[0].only_value() {
            notes.warn(format_args!(
                "every row's set is {value}, so nothing pairs; without that column, all points are one set"
            ));
        }
        out.flush()?;
        Ok(counters)
    }

    fn has_three_axes(&self) -> bool {
        self.plan.surface == Surface::Globe || self.files.iter().any(TrackFile::has_heights)
    }

    fn follow_feeds(self, sets: &mut [SetRule], out: &mut dyn Reporter) -> Result<WatchCounters> {
        let by_engine = if self.has_three_axes() { live::by_engine::<3> } else { live::by_engine::<2> };
        let start_feed = |(file, sets)| Feed::start(file, sets);
        let mut feeds: Vec<Feed> = self.files.into_iter().zip(sets).map(start_feed).collect::<Result<_>>()?;
        let Some(start) = live::first_time(&mut feeds, &self.plan, out)? else { return Ok(WatchCounters::default()) };
        match &self.fences {
            Some(fences) => live::at_fences(&mut feeds, start, fences, &self.plan, out),
            None => by_engine(&mut feeds, start, &self.plan, out),
        }
    }

    fn follow_samples(self, sets: &mut [SetRule], out: &mut dyn Reporter) -> Result<WatchCounters> {
        let by_engine = if self.has_three_axes() { sampled::by_engine::<3> } else { sampled::by_engine::<2> };
        let notes = self.files[0].notes.clone();
        let may_be_degrees = self.plan.surface == Surface::Plane && !self.files[0].is_said_to_have_no_crs();
        let has_sets = self.files[0].has_sets();
        let plan = &self.plan;
        let mut samples = Samples::read(self.files.into_iter().zip(sets).collect(), plan.max_gap, self.budget)?;
        if may_be_degrees && !has_sets {
            warn_of_degrees(&samples, &notes);
        }
        if let Some(tolerance) = self.tolerance {
            samples.thin(|run| simplify(run, tolerance, plan.surface))?;
        }
        let Some(span) = sampled::span_of(&samples, plan) else { return Ok(WatchCounters::default()) };
        match (&self.fences, plan.settings.rule) {
            (Some(fences), _) => sampled::at_fences(&samples, span, fences, plan, out),
            // An interval is a setting of the engine's, so whoever gives one gets the engine.
            (None, Rule::Within(distance)) if plan.settings.interval.is_none() => {
                sampled::looking_ahead(&samples, span, distance, plan, out)
            }
            (None, _) => by_engine(samples, span, plan, out),
        }
    }
}

/// The clock of the first file that has one, which all are then read by.
fn share_clock(files: &mut [TrackFile]) -> Result<Clock> {
    let Some(clock) = files.iter().find_map(|file| file.clock.clone()) else { return Ok(Clock::Numbers) };
    for file in files {
        if file.clock.as_ref().is_some_and(|own| clock.has_dates() != own.has_dates()) {
            return Err(Error::data("the times of only one file are read as dates")
                .in_file(&file.name)
                .advise("both need dates or both numbers, and {} gives the form of a date", &[Setting::TimeFormat]));
        }
        file.clock = Some(clock.clone());
    }
    Ok(clock)
}

fn share_crs(files: &mut [TrackFile]) {
    if let [left, right] = files {
        left.borrow_crs(right.crs.as_ref(), &right.name);
        right.borrow_crs(left.crs.as_ref(), &left.name);
    }
}

impl FenceLayer {
    /// Whichever of the two has no CRS takes the other's.
    fn sharing_crs_with(self, tracks: &mut TrackFile) -> Result<Self> {
        let own = self.layer.crs(Setting::FenceCrs)?;
        tracks.borrow_crs(own.as_ref(), &self.layer.name);
        let choice = match (own, &tracks.crs) {
            (_, None) => CrsChoice::None,
            (Some(own), _) => CrsChoice::Given(own),
            (None, Some(crs)) if crs.is_geographic() && !is_on_globe(&self.layer.bounds()?) => {
                let cause =
                    format!("it has no CRS, and its coordinates cannot be lon/lat like those of {}", tracks.name);
                return Err(Error::data(cause)
                    .in_file(&self.layer.name)
                    .advise("give its CRS with {}", &[Setting::FenceCrs]));
            }
            (None, Some(crs)) => {
                self.layer.notes.note(format_args!("it has no CRS, so it takes that of {} ({crs})", tracks.name));
                CrsChoice::Given(crs.clone())
            }
        };
        Ok(Self { layer: self.layer.with_crs(choice), ..self })
    }
}

/// Degrees would pass for the unit of distance.
fn warn_of_degrees(samples: &Samples, notes: &Notes) {
    let points = || samples.runs.iter().flat_map(|run| run.samples.clone()).map(|index| samples.get(index).point());
    let fits = points().all(|point| point.x.abs() <= 180.0 && point.y.abs() <= 90.0);
    if fits && points().any(|point| point.x.fract() != 0.0 || point.y.fract() != 0.0) {
        let cause = "the coordinates look like lon/lat but have no CRS, so distances are in coordinate units";
        let advice = "for metres add {=EPSG:4326}, or if they are not lon/lat, {=none}";
        notes.warn(Message::new(cause).advise(advice, &[Setting::Crs; 2]));
    }
}
