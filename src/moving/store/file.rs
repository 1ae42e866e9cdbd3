//! A store's file: creating it, the one writer's claim on it, and reading it at one moment.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::Connection;
use serde_json::{Value, json};

use super::query::{nearest, range, range_as_sql};
use super::state::{Phase, State, Tier};
use super::table::{Table, add_columns};
use crate::error::{Result, bail};
use crate::format::lssdb::{APPLICATION_ID, VERSION, connect};
use crate::lss::{Region, Scheme, Survey};
use crate::storage::AtomicFile;

/// SQLite's own lock lapses between transactions, so a writer holds this one for its whole run.
struct Claim {
    path: PathBuf,
    _locked: File,
}

impl Claim {
    fn take(store: &Path) -> Result<Self> {
        let mut path = store.canonicalize().unwrap_or_else(|_| store.to_owned()).into_os_string();
        path.push("-lock");
        let file = File::options().create(true).append(true).read(true).open(&path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another `store apply` is writing to it; a store takes one writer at a time");
        }
        Ok(Self { path: path.into(), _locked: file })
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// A store that is open for writing.
pub struct Database {
    pub(super) connection: Connection,
    _claim: Claim,
}

/// The store appears whole or not at all.
fn create(path: &Path, fixed: Option<&(Scheme, Region)>) -> Result<()> {
    let (file, scratch) = AtomicFile::create_with_path(path)?;
    let connection = Connection::open(scratch.canonicalize()?)?;
    connection.execute_batch(&format!(
        "PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION}"
    ))?;
    connection.execute_batch(include_str!("schema.sql"))?;
    if let Some((scheme, world)) = fixed {
        add_columns(&connection, world.dimensions)?;
        let tiers =
            scheme.layers.iter().map(|layer| Tier { layer: layer.clone(), phase: Phase::Normal, due: 0 }).collect();
        State {
            dimensions: world.dimensions,
            is_self_maintaining: false,
            world: Some(*world),
            tiers,
            ..State::load(&connection)?
        }
        .save(&connection)?;
    }
    connection.execute_batch("COMMIT")?;
    drop(connection);
    // The log of a store that was deleted must not be replayed into this one.
    crate::format::geopackage::journals(path).iter().for_each(|journal| _ = fs::remove_file(journal));
    Ok(file.commit()?)
}

impl Database {
    /// How a writer sets SQLite up. A commit is safe from a kill at once, and from a power cut at the next checkpoint.
    pub const SETTINGS: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -262144";

    /// `fixed` layers, and their world, are for a store that does not exist yet.
    pub fn open(path: &Path, fixed: Option<&(Scheme, Region)>) -> Result<Self> {
        let claim = Claim::take(path)?;
        if !path.try_exists()? || path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0) {
            create(path, fixed)?;
        }
        let connection = connect(path)?;
        connection.execute_batch(Self::SETTINGS)?;
        Ok(Self { connection, _claim: claim })
    }
}

impl Drop for Database {
    /// At rest a store is one plain file, which can be copied, or read in a read-only folder. While
    /// a reader has it open this fails, and the log stays in use.
    fn drop(&mut self) {
        let _ = self.connection.execute_batch("ROLLBACK");
        let _ = self.connection.busy_timeout(Duration::ZERO);
        let _ = self.connection.execute_batch("PRAGMA journal_mode = DELETE");
    }
}

/// A store as it was last committed.
pub struct Reading {
    connection: Connection,
    state: State,
}

impl Reading {
    pub fn open(path: &Path) -> Result<Self> {
        let connection = connect(path)?;
        connection.execute_batch("PRAGMA query_only = ON; BEGIN")?;
        Ok(Self { state: State::load(&connection)?, connection })
    }

    fn table_for(&self, region: &Region) -> Result<Option<Table<'_>>> {
        self.state.check_dimensions(region).and_then(|()| Table::prepare(&self.connection, self.state.dimensions))
    }

    pub fn range(&self, window: &Region) -> Result<Vec<i64>> {
        range(&self.state, self.table_for(window)?.as_mut(), window)
    }

    pub fn range_as_sql(&self, window: &Region) -> Result<String> {
        self.state.check_dimensions(window).map(|()| range_as_sql(&self.state, window))
    }

    pub fn nearest(&self, point: &Region, k: usize) -> Result<Vec<(f64, i64)>> {
        nearest(&self.state, self.table_for(point)?.as_mut(), point, k)
    }

    pub fn summary(&self) -> Result<Value> {
        let State { dimensions, objects, modifications, world, is_self_maintaining, ref tiers, .. } = self.state;
        let scheme = self.state.all_layers();
        let mut survey = Survey::new(&scheme, world.unwrap_or_default());
        if let Some(mut table) = Table::prepare(&self.connection, dimensions)? {
            table.each_object(&(0..i64::MAX as u64), None, |_, key, region| _ = survey.add(&region, key))?;
        }
        let quality = survey.finish();
        let mut layers = json!(quality.layers);
        tiers.iter().enumerate().for_each(|(n, tier)| layers[n]["phase"] = tier.phase.name().into());
        Ok(json!({
            "dimensions": dimensions,
            "mode": if is_self_maintaining { "self-maintaining" } else { "fixed" },
            "objects": objects,
            "modifications": modifications,
            "world": world.map(|world| world.corners().collect::<Vec<_>>()),
            "layers": layers,
            "dead_space": quality.dead_space,
            "selectivity": quality.selectivity,
        }))
    }
}
