//! Window queries: the index gives the candidates, and the exact step keeps those that meet the window.

use std::ops;
use std::time::Instant;

use super::coverage::Coverage;
use super::reach::ReachedArea;
use super::space::{Conversion, Converter};
use super::stats::sidecar_kind;
use super::target::TargetOptions;
use super::{Counters, Seconds, Stats, Target, WindowTest};
use crate::distance::Metric;
use crate::error::Result;
use crate::geometry::Rect;
use crate::layer::{Features, Layer, Shard, Unreached, stop_if_damaged, with_sidecar_fallback};
use crate::message::Setting;
use crate::parallel::map_in_order;

const CANDIDATES_IN_TASK: usize = 4096;

/// A search of one layer for the features that meet each of some windows.
pub struct Range<'a> {
    pub layer: &'a Layer,
    pub windows: &'a WindowTest,
    /// Whether it is enough for a feature's box to meet a window.
    pub boxes_only: bool,
    /// The share of the windows to search, or of the features when there is one window.
    pub shard: Shard,
}

/// A window's number, and the id of a feature that meets it.
pub type Hit = (usize, u32);

/// A hit's place in the output. Unlike an id, a position is the same in every attempt.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct HitOrder {
    window: usize,
    position: u32,
}

impl HitOrder {
    #[inline]
    fn of((window, id): Hit, target: &Target) -> Self {
        Self { window, position: target.position(id) }
    }
}

impl Range<'_> {
    /// The numbers of the windows, and the positions, that its shard has.
    fn share(&self) -> [ops::Range<usize>; 2] {
        let [windows, features] = [self.windows.boxes.len(), self.layer.features().len()];
        if windows == 1 { [0..1, self.shard.of(features)] } else { [self.shard.of(windows), 0..features] }
    }

    fn search_boxes(&self, windows: ops::Range<usize>) -> Vec<Rect> {
        windows.flat_map(|window| self.windows.search_boxes(window)).collect()
    }

    /// The layer without the chunks that no window meets, if there are any.
    pub fn needed_part(&self) -> Option<Layer> {
        let [windows, positions] = self.share();
        let area = ReachedArea::new(self.search_boxes(windows), Metric::Planar { unit: 1.0 });
        self.layer.part(positions, |bounds| area.meets(bounds), Unreached::Nothing)
    }

    /// `encode` gets the hits in runs, on any thread. `write` gets what it made of them, in order, with the
    /// window now reached.
    pub fn run<P: Send>(
        &self,
        encode: impl Fn(&Target, &[Hit]) -> Result<P> + Sync,
        mut write: impl FnMut(P, usize) -> Result<()> + Send,
    ) -> Result<Stats> {
        let mut last_done = None;
        let mut stats = Stats::default();
        with_sidecar_fallback(&[self.layer], || self.attempt(&mut last_done, &mut stats, &encode, &mut write))?;
        self.layer.report_oddities();
        Ok(stats)
    }

    /// Deals with the candidates after `last_done`, which moves on as their rows are written.
    ///
    /// An attempt stops if it meets a damaged sidecar. The next one reads the source, and carries on from there.
    fn attempt<P: Send>(
        &self,
        last_done: &mut Option<HitOrder>,
        stats: &mut Stats,
        encode: impl Fn(&Target, &[Hit]) -> Result<P> + Sync,
        mut write: impl FnMut(P, usize) -> Result<()> + Send,
    ) -> Result<()> {
        let features = self.layer.features();
        let [windows, positions] = self.share();
        let boxes = self.search_boxes(windows.clone());
        let target = self.prepare(&features, &boxes, &mut stats.seconds)?;
        stats.right_index = sidecar_kind(&features);

        let started = Instant::now();
        let resume_after = *last_done;
        let mut candidates = windows
            .flat_map(|window| self.candidates(&target, window, &positions))
            .filter(|&hit| Some(HitOrder::of(hit, &target)) > resume_after);
        let tasks = std::iter::from_fn(|| {
            let task: Vec<Hit> = candidates.by_ref().take(CANDIDATES_IN_TASK).collect();
            if task.is_empty() { None } else { Some(task) }
        });
        let work = |mut hits: Vec<Hit>| -> Result<(P, Counters, Option<HitOrder>)> {
            let last = hits.last().map(|&hit| HitOrder::of(hit, &target));
            let counters = self.refine(&target, &mut hits);
            let piece = encode(&target, &hits)?;
            stop_if_damaged(&[&features])?;
            Ok((piece, counters, last))
        };
        let outcome = map_in_order(tasks, work, |(piece, counters, last)| {
            stats.counters.add(&counters);
            *last_done = last;
            write(piece, last.map_or(0, |last| last.window))
        });
        stats.seconds.join += started.elapsed().as_secs_f64();
        outcome
    }

    /// Indexes the layer. If it has to be decoded for that, only the features near `windows` are kept.
    fn prepare(&self, features: &Features, windows: &[Rect], seconds: &mut Seconds) -> Result<Target> {
        let converter =
            Converter { name: self.layer.name.clone(), crs_setting: Setting::Crs, conversion: Conversion::Unchanged };
        let coverage = if features.is_streamed() { Coverage::of(windows, false) } else { None };
        let options =
            TargetOptions { converter: &converter, coverage, keys: None, own_shapes: false, budget: self.layer.budget };
        Target::prepare(features, &options, seconds)
    }

    /// The features in `positions` whose boxes meet a window, in order.
    fn candidates(
        &self,
        target: &Target,
        window: usize,
        positions: &ops::Range<usize>,
    ) -> impl Iterator<Item = Hit> + use<> {
        let mut ids: Vec<u32> = Vec::new();
        for rect in self.windows.search_boxes(window) {
            let mut found = Vec::new();
            target.index.search(&rect, &mut found);
            ids.append(&mut found);
        }
        ids.retain(|&id| positions.contains(&(target.position(id) as usize)));
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter().map(move |id| (window, id))
    }

    /// Keeps the candidates that meet their window.
    fn refine(&self, target: &Target, hits: &mut Vec<Hit>) -> Counters {
        let candidates = hits.len() as u64;
        if self.boxes_only && self.windows.has_plain_boxes() {
            return Counters { candidates, pairs: candidates, ..Counters::default() };
        }
        hits.retain(|&(window, id)| self.windows.meets(&target.shape(id), window, self.boxes_only));
        Counters { candidates, refined: candidates, pairs: hits.len() as u64, ..Counters::default() }
    }
}
