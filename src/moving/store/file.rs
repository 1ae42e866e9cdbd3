//! A store's file: creating it, and opening it for its one writer.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::state::{Phase, StoreState, StoredLayer};
use super::table::add_columns;
use crate::error::{Result, bail};
use crate::format::lssdb::{APPLICATION_ID, TRACKS_VERSION, TrackHeading, WORKLOAD_VERSION, connect};
use crate::lss::{Region, Scheme};
use crate::storage::AtomicFile;

/// A locked file beside the store. SQLite's own lock lapses between transactions, so a writer holds
/// this one for its whole run.
struct WriterLock {
    path: PathBuf,
    _file: File,
}

impl WriterLock {
    fn acquire(store: &Path) -> Result<Self> {
        let mut path = store.canonicalize().unwrap_or_else(|_| store.to_owned()).into_os_string();
        path.push("-lock");
        let file = File::options().create(true).append(true).read(true).open(&path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another `store apply` or `store load` is writing to it; a store takes one writer at a time");
        }
        Ok(Self { path: path.into(), _file: file })
    }
}

impl Drop for WriterLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// A store that is open for writing.
pub struct StoreFile {
    pub(super) connection: Connection,
    _lock: WriterLock,
}

impl StoreFile {
    /// How a writer sets SQLite up. A commit is safe from a kill at once, and from a power cut at the next checkpoint.
    pub const SETTINGS: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -262144";

    /// `fixed` layers, and their world, are for a store that does not exist yet.
    pub fn open(path: &Path, fixed: Option<&(Scheme, Region)>) -> Result<Self> {
        let file = Self::open_or_create(path, WORKLOAD_VERSION, |connection| match fixed {
            Some((scheme, world)) => save_fixed_layers(connection, scheme, world),
            None => Ok(()),
        })?;
        if TrackHeading::load(&file.connection)?.is_some() {
            bail!("it was made by `store load`, and its ids are text; a workload needs a store of its own");
        }
        Ok(file)
    }

    /// A store of tracks, with its heading.
    pub(super) fn open_for_tracks(path: &Path) -> Result<(Self, TrackHeading)> {
        let add_tables = |connection: &Connection| Ok(connection.execute_batch(include_str!("tracks.sql"))?);
        let file = Self::open_or_create(path, TRACKS_VERSION, add_tables)?;
        let Some(heading) = TrackHeading::load(&file.connection)? else {
            bail!("it was made by `store apply`, and its ids are numbers; tracks need a store of their own");
        };
        Ok((file, heading))
    }

    /// Whether a store is still to be created here.
    pub(super) fn is_absent(path: &Path) -> Result<bool> {
        let is_empty_file = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0);
        Ok(is_empty_file || !path.try_exists()?)
    }

    fn open_or_create(path: &Path, version: i32, fill: impl FnOnce(&Connection) -> Result<()>) -> Result<Self> {
        let lock = WriterLock::acquire(path)?;
        if Self::is_absent(path)? {
            create(path, version, fill)?;
        }
        let connection = connect(path)?;
        connection.execute_batch(Self::SETTINGS)?;
        Ok(Self { connection, _lock: lock })
    }
}

/// The store appears whole or not at all. It has a write-ahead log from the start and for good, as a change of
/// that mode would have to wait for every reader.
fn create(path: &Path, version: i32, fill: impl FnOnce(&Connection) -> Result<()>) -> Result<()> {
    let (file, scratch) = AtomicFile::create_with_path(path)?;
    let connection = Connection::open(scratch.canonicalize()?)?;
    connection.execute_batch(&format!(
        "PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version}"
    ))?;
    connection.execute_batch(include_str!("schema.sql"))?;
    fill(&connection)?;
    connection.execute_batch("COMMIT; PRAGMA journal_mode = WAL")?;
    drop(connection);
    // The log of a store that was deleted must not be replayed into this one.
    for journal in crate::format::geopackage::journals(path) {
        let _ = fs::remove_file(journal);
    }
    Ok(file.commit()?)
}

fn save_fixed_layers(connection: &Connection, scheme: &Scheme, world: &Region) -> Result<()> {
    add_columns(connection, world.dimensions)?;
    let mut state = StoreState::load(connection)?;
    state.dimensions = world.dimensions;
    state.is_self_maintaining = false;
    state.world = Some(*world);
    for layer in &scheme.layers {
        state.layers.push(StoredLayer { layer: layer.clone(), phase: Phase::Normal, due: 0 });
    }
    state.save(connection)
}
