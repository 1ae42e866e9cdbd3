//! `generate workload`: first inserts, loads of modifications and queries, and end queries.

use super::answers::Answers;
use super::chance::{Chance, LARGEST};
use super::motion::Herd;
use super::population::Population;
use super::scenario::Workload;
use super::source::{Recording, Source};
use super::{Scenario, Sink, pass_on, require};
use crate::error::Result;
use crate::lss::MOST_DIMENSIONS;
use crate::moving::feed::{write_corners, write_ids, write_snapshot};
use crate::table::number::write_integer;

pub fn workload(scenario: &Scenario, sink: Sink) -> Result<()> {
    let (settings, first) = (&scenario.workload, scenario.regions());
    let objects = all_objects(settings, first)?;
    let mut source: Box<dyn Source> = match &settings.source {
        Some(path) => Box::new(Recording::read(path, objects)?),
        None => Box::new(Herd::new(scenario, first)?),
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
        ..=2 => Run::<2>::new(scenario, objects, &mut *source).write(first, sink),
        3 => Run::<3>::new(scenario, objects, &mut *source).write(first, sink),
        _ => Run::<4>::new(scenario, objects, &mut *source).write(first, sink),
    }
}

/// How many objects the workload uses, if its numbers allow one.
fn all_objects(settings: &Workload, first: u64) -> Result<u64> {
    let [inserts, updates, deletes, ..] = settings.mix.map(u128::from);
    if let Some(quota) = settings.modifications {
        let objects = settings.population.unwrap_or(first);
        require(quota > 0, "workload.modifications", "must be 1 or more")?;
        return require(objects >= first, "workload.population", "must be at least `objects`").map(|()| objects);
    }
    require(settings.population.is_none(), "workload.population", "needs `workload.modifications`")?;
    let loads = u128::from(settings.loads);
    let (objects, deleted) = (u128::from(first) + inserts * loads, deletes * loads);
    require(
        deleted <= objects,
        "mix",
        format_args!("makes {deleted} deletes in {loads} loads, but there are only {objects} objects"),
    )?;
    require(objects > 0 || updates * loads == 0, "mix", "has updates, but there are no objects")?;
    Ok(objects.try_into().unwrap_or(u64::MAX))
}

struct Run<'a, const N: usize> {
    settings: &'a Workload,
    source: &'a mut dyn Source,
    sides: Vec<f64>,
    population: Population,
    answers: Option<Answers<N>>,
    /// Apart, so that adding queries or noise leaves the rest as it was.
    choices: Chance,
    noise: Chance,
    queries: Chance,
    /// Each object's id and centre.
    known: Vec<(i64, [f64; N])>,
    /// When the next load starts.
    clock: f64,
    corners: Vec<f64>,
    text: Vec<u8>,
}

impl<'a, const N: usize> Run<'a, N> {
    fn new(scenario: &'a Scenario, objects: u64, source: &'a mut dyn Source) -> Self {
        let settings = &scenario.workload;
        let asks = settings.mix[3..].iter().chain(&settings.end_queries).any(|&count| count > 0);
        let [choices, noise, queries] = [1, 2, 3].map(|stream| Chance::new(scenario.seed, stream));
        Self {
            settings,
            sides: source.sides(),
            source,
            population: Population::new(objects, settings.modifications),
            answers: (settings.answers && asks).then(Answers::default),
            choices,
            noise,
            queries,
            known: Vec::new(),
            clock: 0.0,
            corners: Vec::new(),
            text: Vec::new(),
        }
    }

    fn write(mut self, first: u64, sink: Sink) -> Result<()> {
        let Workload { mix: [inserts, updates, deletes, ranges, nearests], modifications, loads, .. } = *self.settings;
        self.load([first, 0, 0], sink)?;
        for load in 0.. {
            if if modifications.is_some() {
                !self.population.is_owed_any()
            } else {
                load == loads || self.settings.mix == [0; 5]
            } {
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

    fn load(&mut self, counts: [u64; 3], sink: Sink) -> Result<()> {
        let (start, length) = (self.clock, self.settings.load_length.draw_size(&mut self.noise));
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
            let known = (id, std::array::from_fn(|axis| low.get(axis).map_or(0.0, |low| low.midpoint(high[axis]))));
            if is_new { self.known.push(known) } else { self.known[object] = known }
        }
        let id = self.known[object].0;
        self.answers.iter_mut().for_each(|answers| answers.set(object, id, &self.corners));
        self.text.extend([kind, b'\t']);
        write_snapshot(&mut self.text, id, time, &self.corners);
        Ok(())
    }

    /// Moves each corner within its own circle, and puts them back in order.
    fn add_noise(&mut self) {
        let (Workload { noise_radius, noise, .. }, n) = (self.settings, self.sides.len());
        for corner in self.corners.chunks_mut(n).filter(|_| *noise_radius > 0.0) {
            let (length, mut offset) = ((noise.draw(&mut self.noise).abs() / 100.0).min(1.0) * noise_radius, [0.0; N]);
            self.noise.direction(length, &mut offset[..n]);
            corner.iter_mut().zip(offset).for_each(|(value, offset)| *value += offset);
        }
        (0..n).for_each(|axis| {
            if self.corners[axis] > self.corners[n + axis] {
                self.corners.swap(axis, n + axis)
            }
        });
    }

    fn ask(&mut self, [ranges, nearests]: [u32; 2], sink: Sink) -> Result<()> {
        let n = self.sides.len();
        for query in 0..u64::from(ranges) + u64::from(nearests) {
            let centre = self.population.any_living(&mut self.queries).map_or([0.0; N], |object| self.known[object].1);
            if query < ranges.into() {
                let mut window = [&centre[..n], &centre[..n]].concat();
                for (axis, side) in self.sides.iter().enumerate() {
                    let half = self.settings.range_size.on(axis).draw_size(&mut self.queries) * side / 200.0;
                    (window[axis], window[n + axis]) = (centre[axis] - half, centre[axis] + half);
                }
                self.text.push(b'r');
                write_corners(&mut self.text, window.chunks(n));
                self.answers.iter_mut().for_each(|answers| write_ids(&mut self.text, &answers.range(&window)));
            } else {
                let k = (self.settings.k.draw(&mut self.queries).round() as u32).max(1);
                self.text.push(b'k');
                write_corners(&mut self.text, [&centre[..n]]);
                self.text.push(b'\t');
                write_integer(&mut self.text, k);
                let lists = self.answers.iter_mut().flat_map(|answers| answers.nearest(&centre[..n], k as usize));
                lists.for_each(|ids| write_ids(&mut self.text, &ids));
            }
            self.text.push(b'\n');
            pass_on(&mut self.text, sink)?;
        }
        Ok(())
    }
}
