//! Reading a store at one moment, perhaps while a writer goes on.

use std::path::Path;

use rusqlite::Connection;
use serde_json::{Value, json};

use super::query::{nearest, range, range_as_sql};
use super::state::StoreState;
use super::table::RegionTable;
use crate::error::Result;
use crate::format::lssdb::connect;
use crate::lss::{Quality, Region, Survey};

/// A store as it was last committed.
pub struct StoreReader {
    connection: Connection,
    state: StoreState,
}

impl StoreReader {
    pub fn open(path: &Path) -> Result<Self> {
        let connection = connect(path)?;
        // The transaction stays open, so that the layers and the keys are of the same commit.
        connection.execute_batch("PRAGMA query_only = ON; BEGIN")?;
        let state = StoreState::load(&connection)?;
        Ok(Self { connection, state })
    }

    fn table(&self) -> Result<Option<RegionTable<'_>>> {
        RegionTable::prepare(&self.connection, self.state.dimensions)
    }

    /// The ids that meet a window, ascending.
    pub fn range(&self, window: &Region) -> Result<Vec<i64>> {
        self.state.check_dimensions(window)?;
        let mut table = self.table()?;
        range(&self.state, table.as_mut(), window)
    }

    /// The same query for any SQLite client.
    pub fn range_as_sql(&self, window: &Region) -> Result<String> {
        self.state.check_dimensions(window)?;
        Ok(range_as_sql(&self.state, window))
    }

    /// The distances and ids of the `k` nearest.
    pub fn nearest(&self, point: &Region, k: usize) -> Result<Vec<(f64, i64)>> {
        self.state.check_dimensions(point)?;
        let mut table = self.table()?;
        nearest(&self.state, table.as_mut(), point, k)
    }

    /// What the store holds, and how well its layers fit.
    pub fn summary(&self) -> Result<Value> {
        let state = &self.state;
        let quality = self.quality()?;
        let mut layers = json!(quality.layers);
        for (n, stored) in state.layers.iter().enumerate() {
            layers[n]["phase"] = stored.phase.name().into();
        }
        let mode = if state.is_self_maintaining { "self-maintaining" } else { "fixed" };
        let world: Option<Vec<f64>> = state.world.map(|world| world.corners().collect());
        Ok(json!({
            "dimensions": state.dimensions,
            "mode": mode,
            "objects": state.objects,
            "modifications": state.modifications,
            "world": world,
            "layers": layers,
            "dead_space": quality.dead_space,
            "selectivity": quality.selectivity,
        }))
    }

    /// This reads every object.
    fn quality(&self) -> Result<Quality> {
        let scheme = self.state.all_layers();
        let mut survey = Survey::new(&scheme, self.state.world.unwrap_or_default());
        if let Some(mut table) = self.table()? {
            let all_keys = 0..i64::MAX as u64;
            table.each_object(&all_keys, None, |_, key, region| {
                survey.add(&region, key);
            })?;
        }
        Ok(survey.finish())
    }
}
