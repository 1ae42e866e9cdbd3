//! Self-maintenance: now and then the layers are examined, and some are added or retired.
//!
//! Queries search every layer in every phase, so nothing here can change an answer. A layer is added
//! when it halves the cost and retired only when its loss costs little; the gap between the two
//! keeps layers from coming and going.

use std::ops::Range;

use super::Writer;
use super::census::{Census, Stratum};
use super::plan::Planner;
use super::query::TOP_KEYS;
use super::state::{Phase, Tier};
use crate::error::Result;
use crate::lss::LssLayer;

/// Modifications between examinations: one for each object, five while nothing changes, and at least this many in all but a young store.
const SHORTEST_WAIT: i64 = 8192;
const FEWEST_STRAYS: i64 = 128;
const MOST_OPEN_LAYERS: usize = 5;
/// A new layer must cut the cost to this share.
const GAIN: f64 = 0.5;
/// A layer with under this share of the objects goes, if the cost rises by no more than `LOSS`.
const SPARSE: f64 = 0.1;
const LOSS: f64 = 1.3;

impl Writer<'_> {
    #[inline]
    pub(super) fn keep_up(&mut self) -> Result<()> {
        let state = &self.state;
        let is_due = state.modifications - state.examined >= state.wait || state.strays >= state.stray_limit;
        if is_due && state.is_self_maintaining { self.examine(false) } else { Ok(()) }
    }

    /// Commits, after putting the layers in order if much has changed, as no more may come.
    pub fn finish(&mut self) -> Result<()> {
        let state = &self.state;
        let has_changed =
            4 * (state.modifications - state.examined) > state.objects || state.strays > 8 + state.objects / 1000;
        if has_changed && state.is_self_maintaining {
            self.begin()?;
            self.examine(true)?;
        }
        self.commit()
    }

    /// With `is_last`, nothing is left for later updates to put right.
    fn examine(&mut self, is_last: bool) -> Result<()> {
        self.write_pending()?;
        let Some(table) = &mut self.table else { return Ok(()) };
        let keys = self.state.tiers.iter().filter_map(|tier| tier.layer.keys()).chain([TOP_KEYS]);
        let census = Census(keys.map(|keys| Stratum::count(table, keys)).collect::<Result<_>>()?);
        let (now, counted) = (self.state.modifications, self.state.all_layers());
        let mut has_added = false;
        for tier in self.state.tiers.iter_mut().filter(|tier| tier.phase == Phase::SetUp && tier.due <= now) {
            tier.phase = Phase::Normal;
        }
        if let Some(planner) = Planner::new(&census, self.state.dimensions) {
            has_added = self.add_layers(&planner);
            self.retire_layers(&planner, &census);
            let is_settled = is_last || self.state.tiers.iter().all(|tier| tier.phase != Phase::SetUp);
            let slack = planner.cost(&self.open_layers) / 4.0;
            for (n, stratum) in census.0.iter().enumerate() {
                let layer = counted.layers.get(n);
                let saving =
                    stratum.objects as f64 * planner.exposure(layer) - planner.candidates(stratum, &self.open_layers);
                // Updates move objects for nothing, so they get the set-up phase to do it, unless waiting is dear.
                if saving > if is_settled || layer.is_none() { slack } else { 16.0 * slack } {
                    self.rekey(stratum.keys.clone())?;
                }
            }
        }
        for (stratum, layer) in census.0.iter().zip(&counted.layers) {
            self.delete_if_due(layer, is_last || stratum.objects as f64 <= census.objects() / 100.0)?;
        }
        // Objects that fit no layer must not bring on one examination after another.
        let state = &mut self.state;
        let usual = FEWEST_STRAYS.max(state.objects / 200);
        state.stray_limit = if has_added || state.strays < state.stray_limit { usual } else { 4 * state.stray_limit };
        (state.examined, state.strays) = (now, 0);
        let is_steady = state.tiers.iter().all(|tier| tier.phase == Phase::Normal) && state.objects <= 2 * state.wait;
        state.wait = (if is_steady { 5 } else { 1 } * state.objects).max(SHORTEST_WAIT.min(8 * now));
        Ok(())
    }

    fn phase_end(&self) -> i64 {
        self.state.modifications + self.state.objects
    }

    fn add_layers(&mut self, planner: &Planner) -> bool {
        let before = self.state.tiers.len();
        while self.state.tiers.len() < before + 3
            && let Some((divisions, world)) = planner.worthwhile_layer(&self.open_layers, GAIN)
            && let mut all = self.state.all_layers()
            && let Some(place) = all.add_shifted(divisions, world)
        {
            self.state.tiers.insert(
                place,
                Tier { layer: all.layers.swap_remove(place), phase: Phase::SetUp, due: self.phase_end() },
            );
            self.open_layers = self.state.open_layers();
        }
        self.state.tiers.len() > before
    }

    fn retire_layers(&mut self, planner: &Planner, census: &Census) {
        let limit = LOSS * planner.cost(&self.open_layers);
        loop {
            let is_crowded = self.open_layers.layers.len() > MOST_OPEN_LAYERS;
            let is_sparse = |tier: &Tier| {
                let takes = |region| tier.layer.keys().is_some_and(|keys| keys.contains(&self.open_layers.key(region)));
                census.weighted().filter(|&(region, _)| takes(region)).map(|(_, weight)| weight).sum::<f64>()
                    < SPARSE * census.objects()
            };
            let may_go = |(_, tier): &(usize, &Tier)| {
                tier.phase == Phase::Normal && is_sparse(tier) || is_crowded && tier.phase != Phase::TearDown
            };
            let cost_without = |(n, tier): (usize, &Tier)| {
                let mut rest = self.open_layers.clone();
                rest.layers.retain(|layer| *layer != tier.layer);
                (planner.cost(&rest), n)
            };
            let cheapest =
                self.state.tiers.iter().enumerate().filter(may_go).map(cost_without).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, n)) = cheapest.filter(|&(cost, _)| cost <= limit || is_crowded) else { return };
            (self.state.tiers[n].phase, self.state.tiers[n].due) = (Phase::TearDown, self.phase_end());
            self.open_layers = self.state.open_layers();
        }
    }

    fn delete_if_due(&mut self, layer: &LssLayer, need_not_wait: bool) -> Result<()> {
        let is_due = |tier: &Tier| {
            tier.layer == *layer
                && tier.phase == Phase::TearDown
                && (need_not_wait || tier.due <= self.state.modifications)
        };
        if let Some((n, keys)) = self.state.tiers.iter().position(is_due).zip(layer.keys()) {
            self.rekey(keys)?;
            self.state.tiers.remove(n);
        }
        Ok(())
    }

    /// Gives the objects with these keys the best that they can have now.
    fn rekey(&mut self, keys: Range<u64>) -> Result<()> {
        let (Some(table), mut moves) = (&mut self.table, Vec::new()) else { return Ok(()) };
        table.each_object(&keys, None, |id, old, region| {
            moves.extend(Some(self.open_layers.key_after(old, &region)).filter(|&key| key != old).map(|key| (id, key)));
        })?;
        for (id, key) in moves {
            table.set_key(id, key)?;
            self.pending.set_key(id, key);
        }
        Ok(())
    }
}
