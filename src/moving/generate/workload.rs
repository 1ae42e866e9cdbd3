//! `generate workload`: first inserts, loads of modifications and queries, and end queries.

use super::answers::Answers;
use super::motion::MovingRegions;
use super::population::Population;
use super::random::{LARGEST, RandomStream};
use super::scenario::Workload;
use super::source::{Recording, RegionSource};
use super::{Scenario, TextSink, pass_on, require};
use crate::error::Result;
use crate::lss::MOST_DIMENSIONS;
use crate::moving::feed::{write_corners, write_ids, write_snapshot};
use crate::table::number::write_integer;

pub fn workload(scenario: &Scenario, sink: TextSink) -> Result<()> {
    let settings = &scenario.workload;
    let first = scenario.regions();
    let objects = all_objects(settings, first)?;
    let mut source: Box<dyn RegionSource> = match &settings.source {
        Some(path) => Box::new(Recording::read(path, objects)?),
        None => Box::new(MovingRegions::new(scenario, first)?),
    };
    let dimensions = source.sides().len();
    require(dimensions <= MOST_DIMENSIONS, "dimensions", "must be from 1 to 4 in a workload, as in a store")?;
    settings.range_size.check(dimensions, "workload.range_size")?;
    require(
        (0.0..=LARGEST).contains(&settings.noise_radius),
        "workload.noise_radius",
        "must be 0 or more, and finite",
    )?;
    match dimensions {
        ..=2 => WorkloadWriter::<2>::new(scenario, objects, &mut *source).write(first, sink),
        3 => WorkloadWriter::<3>::new(scenario, objects, &mut *source).write(first, sink),
        _ => WorkloadWriter::<4>::new(scenario, objects, &mut *source).write(first, sink),
    }
}

/// How many objects the workload uses, if its numbers allow one.
fn all_objects(settings: &Workload, first: u64) -> Result<u64> {
    let [inserts, updates, deletes, ..] = settings.mix.map(u128::from);
    if let Some(quota) = settings.modifications {
        let objects = settings.population.unwrap_or(first);
        require(quota > 0, "workload.modifications", "must be 1 or more")?;
        require(objects >= first, "workload.population", "must be at least `objects`")?;
        return Ok(objects);
    }
    require(settings.population.is_none(), "workload.population", "needs `workload.modifications`")?;
    let loads = u128::from(settings.loads);
    let objects = u128::from(first) + inserts * loads;
    let deleted = deletes * loads;
    require(
        deleted <= objects,
        "mix",
        format_args!("makes {deleted} deletes in {loads} loads, but there are only {objects} objects"),
    )?;
    require(objects > 0 || updates * loads == 0, "mix", "has updates, but there are no objects")?;
    Ok(objects.try_into().unwrap_or(u64::MAX))
}

/// An object as the workload last gave it.
struct Reported<const N: usize> {
    id: i64,
    centre: [f64; N],
}

/// A workload as it is written. `N` is its dimensions, but at least 2.
struct WorkloadWriter<'a, const N: usize> {
    settings: &'a Workload,
    source: &'a mut dyn RegionSource,
    /// The length of the data's space on each axis.
    sides: Vec<f64>,
    population: Population,
    /// `None` when no query is to carry its answer.
    answers: Option<Answers<N>>,
    /// Picks the objects to modify. The three streams are apart, so that adding queries or noise leaves the
    /// rest as it was.
    choices: RandomStream,
    /// Draws the times, and how far corners stray.
    noise: RandomStream,
    /// Draws the queries.
    queries: RandomStream,
    /// By object.
    known: Vec<Reported<N>>,
    /// When the next load starts.
    clock: f64,
    /// Scratch: the region of the modification in hand.
    corners: Vec<f64>,
    /// Output that has yet to be handed on.
    text: Vec<u8>,
}

impl<'a, const N: usize> WorkloadWriter<'a, N> {
    fn new(scenario: &'a Scenario, objects: u64, source: &'a mut dyn RegionSource) -> Self {
        let settings = &scenario.workload;
        let asks = settings.mix[3..].iter().chain(&settings.end_queries).any(|&count| count > 0);
        Self {
            settings,
            sides: source.sides(),
            source,
            population: Population::new(objects, settings.modifications),
            answers: (settings.answers && asks).then(Answers::default),
            choices: RandomStream::new(scenario.seed, 1),
            noise: RandomStream::new(scenario.seed, 2),
            queries: RandomStream::new(scenario.seed, 3),
            known: Vec::new(),
            clock: 0.0,
            corners: Vec::new(),
            text: Vec::new(),
        }
    }

    fn write(mut self, first: u64, sink: TextSink) -> Result<()> {
        let Workload { mix: [inserts, updates, deletes, ranges, nearests], modifications, loads, .. } = *self.settings;
        self.load([first, 0, 0], sink)?;
        for load in 0.. {
            let is_finished = if modifications.is_some() {
                !self.population.is_owed_any()
            } else {
                load == loads || self.settings.mix == [0; 5]
            };
            if is_finished {
                break;
            }
            let paid = self.population.paid;
            self.load([inserts, updates, deletes].map(u64::from), sink)?;
            require(
                modifications.is_none() || self.population.paid > paid,
                "mix",
                "cannot give every object its `workload.modifications`",
            )?;
            self.ask([ranges, nearests], sink)?;
        }
        self.ask(self.settings.end_queries, sink)?;
        sink(&self.text)
    }

    /// Writes so many inserts, updates and deletes, each in a timeslot of its own.
    fn load(&mut self, counts: [u64; 3], sink: TextSink) -> Result<()> {
        let start = self.clock;
        let length = self.settings.load_length.draw_size(&mut self.noise);
        let slots = counts.iter().sum::<u64>() as f64;
        self.clock += length;
        let kinds = b"iud".iter().zip(counts).flat_map(|(&kind, count)| (0..count).map(move |_| kind));
        for (slot, kind) in (0u64..).zip(kinds) {
            let within = (self.settings.time_in_slot.draw(&mut self.noise) / 100.0).clamp(0.0, 1.0);
            self.modify(kind, start + length * ((slot as f64 + within) / slots))?;
            pass_on(&mut self.text, sink)?;
        }
        Ok(())
    }

    /// Writes one modification, if an object can take it. `kind` is the line's first letter.
    fn modify(&mut self, kind: u8, time: f64) -> Result<()> {
        let chosen = match kind {
            b'i' => self.population.insert(&mut self.choices),
            b'u' => self.population.update(&mut self.choices).map(|object| (object, false)),
            _ => self.population.delete(self.settings.mix[1] > 0, &mut self.choices).map(|object| (object, false)),
        };
        let Some((object, is_new)) = chosen else { return Ok(()) };
        self.corners.clear();
        if kind != b'd' {
            let id = self.source.next(object, is_new, &mut self.corners)?;
            self.add_noise();
            let (low, high) = self.corners.split_at(self.sides.len());
            let centre = std::array::from_fn(|axis| low.get(axis).map_or(0.0, |low| low.midpoint(high[axis])));
            let known = Reported { id, centre };
            if is_new { self.known.push(known) } else { self.known[object] = known }
        }
        let id = self.known[object].id;
        if let Some(answers) = &mut self.answers {
            answers.set(object, id, &self.corners);
        }
        self.text.extend([kind, b'\t']);
        write_snapshot(&mut self.text, id, time, &self.corners);
        Ok(())
    }

    /// Moves each corner within its own circle, and puts them back in order.
    fn add_noise(&mut self) {
        let Workload { noise_radius, noise, .. } = self.settings;
        let n = self.sides.len();
        if *noise_radius > 0.0 {
            for corner in self.corners.chunks_mut(n) {
                let length = (noise.draw(&mut self.noise).abs() / 100.0).min(1.0) * noise_radius;
                let mut offset = [0.0; N];
                self.noise.direction(length, &mut offset[..n]);
                for (value, offset) in corner.iter_mut().zip(offset) {
                    *value += offset;
                }
            }
        }
        for axis in 0..n {
            if self.corners[axis] > self.corners[n + axis] {
                self.corners.swap(axis, n + axis);
            }
        }
    }

    /// Writes queries, each centred on a living object.
    fn ask(&mut self, [ranges, nearests]: [u32; 2], sink: TextSink) -> Result<()> {
        let n = self.sides.len();
        for query in 0..u64::from(ranges) + u64::from(nearests) {
            let centre =
                self.population.any_living(&mut self.queries).map_or([0.0; N], |object| self.known[object].centre);
            if query < ranges.into() {
                let mut window = [&centre[..n], &centre[..n]].concat();
                for (axis, side) in self.sides.iter().enumerate() {
                    let half = self.settings.range_size.on(axis).draw_size(&mut self.queries) * side / 200.0;
                    window[axis] = centre[axis] - half;
                    window[n + axis] = centre[axis] + half;
                }
                self.text.push(b'r');
                write_corners(&mut self.text, window.chunks(n));
                if let Some(answers) = &mut self.answers {
                    write_ids(&mut self.text, &answers.range(&window));
                }
            } else {
                let k = (self.settings.k.draw(&mut self.queries).round() as u32).max(1);
                self.text.push(b'k');
                write_corners(&mut self.text, [&centre[..n]]);
                self.text.push(b'\t');
                write_integer(&mut self.text, k);
                if let Some(answers) = &mut self.answers {
                    for ids in answers.nearest(&centre[..n], k as usize) {
                        write_ids(&mut self.text, &ids);
                    }
                }
            }
            self.text.push(b'\n');
            pass_on(&mut self.text, sink)?;
        }
        Ok(())
    }
}
