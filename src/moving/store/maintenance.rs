//! Self-maintenance: now and then the layers are examined, and some are added or retired.
//!
//! Queries search every layer in every phase, so nothing here can change an answer. A layer is added
//! when it halves the cost and retired only when its loss costs little; the gap between the two
//! keeps layers from coming and going.

use std::ops::Range;

use super::census::{Census, Stratum};
use super::pending::PendingUpdates;
use super::plan::Planner;
use super::query::TOP_KEYS;
use super::state::{Phase, StoreState, StoredLayer};
use super::table::RegionTable;
use crate::error::Result;
use crate::lss::{LssLayer, Scheme};

/// The fewest modifications between examinations, in all but a young store.
const SHORTEST_WAIT: i64 = 8192;
/// Fewer arrivals on the top layer than this never bring on an examination.
const FEWEST_STRAYS: i64 = 128;
const MOST_OPEN_LAYERS: usize = 5;
/// In one examination.
const MOST_NEW_LAYERS: usize = 3;
/// A new layer must cut the cost to this share.
const GAIN: f64 = 0.5;
/// A layer with under this share of the objects goes, if the cost rises by no more than [`LOSS`].
const SPARSE: f64 = 0.1;
/// The factor by which retiring sparse layers may raise the cost.
const LOSS: f64 = 1.3;

/// Whether to examine the layers after this modification.
#[inline]
pub fn is_due(state: &StoreState) -> bool {
    let has_waited = state.modifications - state.examined >= state.wait;
    let has_many_strays = state.strays >= state.stray_limit;
    state.is_self_maintaining && (has_waited || has_many_strays)
}

/// Whether to examine them when a workload ends. That takes less, as there may be no later time.
pub fn is_due_at_end(state: &StoreState) -> bool {
    let has_changed_much = 4 * (state.modifications - state.examined) > state.objects;
    let has_strays = state.strays > 8 + state.objects / 1000;
    state.is_self_maintaining && (has_changed_much || has_strays)
}

/// One round of maintenance, on the parts of a writer.
pub struct Examination<'a, 'c> {
    pub state: &'a mut StoreState,
    /// This is kept equal to the state's open layers.
    pub open_layers: &'a mut Scheme,
    pub table: &'a mut RegionTable<'c>,
    /// It must hold no updates. It is told of each key that changes.
    pub pending: &'a mut PendingUpdates,
    /// Whether nothing may be left for later updates to put right.
    pub is_last: bool,
}

impl Examination<'_, '_> {
    pub fn run(mut self) -> Result<()> {
        let census = self.take_census()?;
        let counted_layers = self.state.all_layers();
        self.end_set_up_phases();
        let mut has_added = false;
        if let Some(planner) = Planner::new(&census, self.state.dimensions) {
            has_added = self.add_layers(&planner);
            self.retire_layers(&planner, &census);
            self.rekey_costly_layers(&planner, &census, &counted_layers)?;
        }
        for (stratum, layer) in census.strata.iter().zip(&counted_layers.layers) {
            let is_nearly_empty = stratum.objects as f64 <= census.objects() / 100.0;
            self.delete_if_torn_down(layer, is_nearly_empty)?;
        }
        self.schedule_next(has_added);
        Ok(())
    }

    fn take_census(&mut self) -> Result<Census> {
        let layer_keys = self.state.layers.iter().filter_map(|stored| stored.layer.keys());
        let mut strata = Vec::new();
        for keys in layer_keys.chain([TOP_KEYS]) {
            strata.push(Stratum::count(self.table, keys)?);
        }
        Ok(Census { strata })
    }

    fn end_set_up_phases(&mut self) {
        let now = self.state.modifications;
        for stored in &mut self.state.layers {
            if stored.phase == Phase::SetUp && stored.due <= now {
                stored.phase = Phase::Normal;
            }
        }
    }

    /// A phase that starts now lasts for one modification for each object.
    fn phase_end(&self) -> i64 {
        self.state.modifications + self.state.objects
    }

    /// Returns whether it added any.
    fn add_layers(&mut self, planner: &Planner) -> bool {
        let mut has_added = false;
        for _ in 0..MOST_NEW_LAYERS {
            let Some(proposal) = planner.worthwhile_layer(self.open_layers, GAIN) else { break };
            // Its keys must also be apart from those of layers that are being torn down.
            let mut all = self.state.all_layers();
            let Some(place) = all.add_shifted(proposal.divisions, proposal.world) else { break };
            let layer = all.layers.swap_remove(place);
            let due = self.phase_end();
            self.state.layers.insert(place, StoredLayer { layer, phase: Phase::SetUp, due });
            *self.open_layers = self.state.open_layers();
            has_added = true;
        }
        has_added
    }

    /// Starts to tear down sparse layers that are little missed, and any layers while there are too many.
    fn retire_layers(&mut self, planner: &Planner, census: &Census) {
        let cost_limit = LOSS * planner.cost(self.open_layers);
        loop {
            let has_too_many = self.open_layers.layers.len() > MOST_OPEN_LAYERS;
            let Some((cost, place)) = self.least_missed_layer(planner, census, has_too_many) else { return };
            if cost > cost_limit && !has_too_many {
                return;
            }
            let due = self.phase_end();
            let retired = &mut self.state.layers[place];
            retired.phase = Phase::TearDown;
            retired.due = due;
            *self.open_layers = self.state.open_layers();
        }
    }

    /// Of the layers that may go, the least cost without one, and that one's place.
    fn least_missed_layer(&self, planner: &Planner, census: &Census, has_too_many: bool) -> Option<(f64, usize)> {
        let mut costs: Vec<(f64, usize)> = Vec::new();
        for (place, stored) in self.state.layers.iter().enumerate() {
            let may_go = match stored.phase {
                Phase::SetUp => has_too_many,
                Phase::Normal => has_too_many || self.is_sparse(&stored.layer, census),
                Phase::TearDown => false,
            };
            if may_go {
                let mut rest = self.state.open_layers();
                rest.layers.retain(|layer| *layer != stored.layer);
                costs.push((planner.cost(&rest), place));
            }
        }
        costs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Whether few objects would go to this layer if all got new keys.
    fn is_sparse(&self, layer: &LssLayer, census: &Census) -> bool {
        let keys = layer.keys().unwrap_or_default();
        let mut objects = 0.0;
        for (region, weight) in census.weighted() {
            if keys.contains(&self.open_layers.key(region)) {
                objects += weight;
            }
        }
        objects < SPARSE * census.objects()
    }

    /// Gives new keys to the objects of each layer where that saves a query much.
    fn rekey_costly_layers(&mut self, planner: &Planner, census: &Census, counted_layers: &Scheme) -> Result<()> {
        let is_setting_up = self.state.layers.iter().any(|stored| stored.phase == Phase::SetUp);
        let usual_threshold = planner.cost(self.open_layers) / 4.0;
        for (place, stratum) in census.strata.iter().enumerate() {
            // The last stratum is the top layer's, which is `None`.
            let layer = counted_layers.layers.get(place);
            let candidates_now = stratum.objects as f64 * planner.selectivity(layer);
            let saving = candidates_now - planner.candidates(stratum, self.open_layers);
            // Updates move objects for nothing, so they get the set-up phase to do it, unless waiting is dear.
            let can_wait = is_setting_up && !self.is_last && layer.is_some();
            let threshold = if can_wait { 16.0 * usual_threshold } else { usual_threshold };
            if saving > threshold {
                self.rekey(stratum.keys.clone())?;
            }
        }
        Ok(())
    }

    /// Empties and deletes a layer whose tear-down has ended, or need not be waited for.
    fn delete_if_torn_down(&mut self, layer: &LssLayer, is_nearly_empty: bool) -> Result<()> {
        let Some(place) = self.state.layers.iter().position(|stored| stored.layer == *layer) else { return Ok(()) };
        let stored = &self.state.layers[place];
        let has_ended = self.is_last || is_nearly_empty || stored.due <= self.state.modifications;
        if stored.phase == Phase::TearDown
            && has_ended
            && let Some(keys) = layer.keys()
        {
            self.rekey(keys)?;
            self.state.layers.remove(place);
        }
        Ok(())
    }

    /// Gives the objects with these keys the best that they can have now.
    fn rekey(&mut self, keys: Range<u64>) -> Result<()> {
        let open_layers: &Scheme = self.open_layers;
        let mut moves: Vec<(i64, u64)> = Vec::new();
        self.table.each_object(&keys, None, |id, old_key, region| {
            let new_key = open_layers.key_after(old_key, &region);
            if new_key != old_key {
                moves.push((id, new_key));
            }
        })?;
        for (id, key) in moves {
            self.table.set_key(id, key)?;
            self.pending.set_key(id, key);
        }
        Ok(())
    }

    fn schedule_next(&mut self, has_added: bool) {
        let state = &mut *self.state;
        // Objects that fit no layer must not bring on one examination after another.
        let strays_stay = !has_added && state.strays >= state.stray_limit;
        state.stray_limit = if strays_stay { 4 * state.stray_limit } else { FEWEST_STRAYS.max(state.objects / 200) };
        state.strays = 0;
        state.examined = state.modifications;

        let are_layers_steady = state.layers.iter().all(|stored| stored.phase == Phase::Normal);
        let is_growing_fast = state.objects > 2 * state.wait;
        let wait_for_each_object = if are_layers_steady && !is_growing_fast { 5 } else { 1 };
        let shortest_wait = SHORTEST_WAIT.min(8 * state.modifications);
        state.wait = (wait_for_each_object * state.objects).max(shortest_wait);
    }
}
