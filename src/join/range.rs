//! Window queries.

use std::time::Instant;

use super::coverage::Coverage;
use super::space::{View, Way};
use super::target::Needs;
use super::{Stats, Target};
use crate::distance::meets_window;
use crate::error::Result;
use crate::geometry::Rect;
use crate::layer::{Layer, Shard, stop_if_damaged, with_sidecar_fallback};
use crate::parallel::map_in_order;

/// Candidates in one task.
const TASK: usize = 4096;

pub struct Range<'a> {
    pub layer: &'a Layer,
    pub windows: &'a [Rect],
    pub boxes_only: bool,
    /// Of the windows, or of the features when there is one window.
    pub shard: Shard,
}

/// A window's number, and the id of a feature that meets it.
pub type Hit = (usize, u32);

impl Range<'_> {
    /// `encode` gets the hits in runs, on any thread; `write` gets what it made of them, in order.
    pub fn run<P: Send>(
        &self,
        encode: impl Fn(&Target, &[Hit]) -> Result<P> + Sync,
        mut write: impl FnMut(P, usize) -> Result<()> + Send,
    ) -> Result<Stats> {
        let (mut stats, mut written) = (Stats::default(), None);
        let view = &View { name: self.layer.name.clone(), crs_setting: crate::message::Setting::Crs, way: Way::AsItIs };
        with_sidecar_fallback(&[self.layer], || {
            let features = self.layer.features();
            let [of_windows, of_features] =
                if self.windows.len() == 1 { [Shard::WHOLE, self.shard] } else { [self.shard, Shard::WHOLE] };
            let (numbers, positions) = (of_windows.of(self.windows.len()), &of_features.of(features.len()));
            let coverage = Coverage::of(&self.windows[numbers.clone()], false).filter(|_| features.is_streamed());
            let target = &Target::prepare(
                &features,
                &Needs { view, coverage, keys: None, own_shapes: false, budget: self.layer.budget },
                &mut stats.seconds,
            )?;
            stats.right_index = features.sidecar.as_ref().map(|sidecar| sidecar.index.kind());
            let (started, resume_after) = (Instant::now(), written);
            let search = |(number, window): (usize, &Rect)| {
                let mut ids = Vec::new();
                target.index.search(window, &mut ids);
                ids.retain(|&id| positions.contains(&(target.position(id) as usize)));
                ids.sort_unstable();
                ids.into_iter()
                    .map(move |id| (number, id))
                    .filter(move |&(number, id)| Some((number, target.position(id))) > resume_after)
            };
            let mut candidates = numbers.clone().zip(&self.windows[numbers]).flat_map(search);
            let tasks = std::iter::from_fn(|| {
                Some(candidates.by_ref().take(TASK).collect::<Vec<Hit>>()).filter(|hits| !hits.is_empty())
            });
            let refine = |mut hits: Vec<Hit>| {
                let (candidates, last) = (hits.len(), hits.last().map(|&(number, id)| (number, target.position(id))));
                hits.retain(|&(number, id)| self.boxes_only || meets_window(&target.shape(id), &self.windows[number]));
                let piece = encode(target, &hits)?;
                stop_if_damaged(&[&features])?;
                Ok((piece, candidates, hits.len(), last))
            };
            let outcome = map_in_order(tasks, refine, |(piece, candidates, hits, last)| {
                stats.counters.candidates += candidates as u64;
                stats.counters.refined += if self.boxes_only { 0 } else { candidates as u64 };
                stats.counters.pairs += hits as u64;
                written = last;
                write(piece, last.map_or(0, |(number, _)| number))
            });
            stats.seconds.join += started.elapsed().as_secs_f64();
            outcome
        })?;
        self.layer.report_oddities();
        Ok(stats)
    }
}
