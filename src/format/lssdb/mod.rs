//! Opening a store. Its tables are described in `docs/store.md`.

mod layer;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

pub use layer::{add_box, open};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::geopackage::{ReadOnlyDatabase, journals};
use crate::error::{Result, bail};

/// What marks an SQLite database as a store.
pub const APPLICATION_ID: i32 = i32::from_be_bytes(*b"LSSG");
/// The versions of the store's format, which are kept as SQLite's `user_version`. A store of tracks has tables for
/// its ids and its CRS besides those of a store of workloads.
pub const WORKLOAD_VERSION: i32 = 1;
pub const TRACKS_VERSION: i32 = 2;

// Where SQLite's header has those two.
const APPLICATION_ID_OFFSET: usize = 68;
const VERSION_OFFSET: usize = 60;

/// SQLite is not let near a file until its header shows it to be ours.
pub fn connect(path: &Path) -> Result<Connection> {
    check_header(path)?;
    open_shared(path)
}

fn open_shared(path: &Path) -> Result<Connection> {
    // Readers too may write where they are allowed: that is how a killed writer's log is cleared up.
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path.canonicalize()?, flags)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.busy_timeout(Duration::from_secs(30))?;
    // The log may hold a later version than the header does.
    check_version(version_of(&connection)?)?;
    Ok(connection)
}

fn version_of(connection: &Connection) -> Result<i32> {
    Ok(connection.pragma_query_value(None, "user_version", |row| row.get(0))?)
}

/// Runs `read` on the store as it is at one moment.
///
/// A store keeps a write-ahead log, so that readers and a writer never wait for each other. That needs files beside
/// it, which a reader may not be allowed to make. No writer is then at work, so the file is read with no locks, and
/// is checked afterwards for one that has come since.
pub fn read_store<T>(path: &Path, read: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
    check_header(path)?;
    let [_, log_index, _] = journals(path);
    let is_shared = log_index.exists();
    // Files that were left beside it by a reader who cannot write the store would shut its owner out.
    if is_shared || File::options().append(true).open(path).is_ok() {
        match open_shared(path) {
            Ok(connection) => {
                connection.execute_batch("PRAGMA query_only = ON; BEGIN")?;
                return read(&connection);
            }
            Err(error) if log_index.exists() => return Err(error),
            Err(_) => {}
        }
    }
    let database = ReadOnlyDatabase::at(path)?;
    let connection = database.connect()?;
    check_version(version_of(&connection)?)?;
    let outcome = read(&connection);
    database.check_unchanged().and(outcome)
}

/// What a store of tracks says of all its objects.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrackHeading {
    /// `EPSG:n` or WKT.
    pub crs: Option<String>,
    /// `None` until it has had an object.
    pub times: Option<TimeKind>,
}

/// What the numbers in the column `time` are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeKind {
    Number,
    /// Seconds since 1970 in UTC, of instants that were written with a zone or with none.
    Instant {
        has_zone: bool,
    },
}

impl TimeKind {
    const ALL: [Self; 3] = [Self::Number, Self::Instant { has_zone: true }, Self::Instant { has_zone: false }];

    /// As the `tracks` table has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Instant { has_zone: true } => "utc",
            Self::Instant { has_zone: false } => "no zone",
        }
    }
}

impl TrackHeading {
    /// `None` for a store of workloads.
    pub fn load(connection: &Connection) -> Result<Option<Self>> {
        if version_of(connection)? != TRACKS_VERSION {
            return Ok(None);
        }
        let (crs, times): (_, Option<String>) =
            connection.query_row("SELECT crs, times FROM tracks", [], |row| row.try_into())?;
        let kind = TimeKind::ALL.into_iter().find(|kind| Some(kind.name()) == times.as_deref());
        if kind.is_some() != times.is_some() {
            bail!("the store's `tracks` table is damaged");
        }
        Ok(Some(Self { crs, times: kind }))
    }
}

fn check_header(path: &Path) -> Result<()> {
    let mut header = Vec::new();
    File::open(path)?.take(100).read_to_end(&mut header)?;
    let integer_at = |offset: usize| {
        let bytes = header.get(offset..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |bytes| i32::from_be_bytes(*bytes))
    };
    if !header.starts_with(b"SQLite format 3\0") || integer_at(APPLICATION_ID_OFFSET) != APPLICATION_ID {
        bail!("it is not an lssgis store; `lssgis store load` makes one from a track file");
    }
    check_version(integer_at(VERSION_OFFSET))
}

fn check_version(version: i32) -> Result<()> {
    if !(WORKLOAD_VERSION..=TRACKS_VERSION).contains(&version) {
        bail!(
            "the store has format version {version}, and this lssgis reads up to {TRACKS_VERSION}; use a newer lssgis"
        );
    }
    Ok(())
}
