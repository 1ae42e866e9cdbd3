//! Opening an SQLite file so that nothing is written to it or beside it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::error::{Error, Result, bail};
use crate::storage::changed_while_read;

/// The write version in the header of a database that has no write-ahead log.
const USES_ROLLBACK_JOURNAL: u8 = 1;

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
                Self::data(format_args!("the database is corrupt or cut short ({error})"))
            }
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure | ErrorCode::CannotOpen) => {
                io::Error::other(error).into()
            }
            _ => Self::data(error),
        }
    }
}

/// An identifier that is safe in SQL whatever it holds.
pub fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// The write-ahead log, its index and the rollback journal, whether or not they exist.
pub fn journals(path: &Path) -> [PathBuf; 3] {
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    ["-wal", "-shm", "-journal"].map(|suffix| {
        let mut name = real.clone().into_os_string();
        name.push(suffix);
        name.into()
    })
}

fn is_filled(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| metadata.len() > 0)
}

/// What shows that a database has been written to: its own file and its log, and the counters at their starts.
#[derive(PartialEq)]
struct Edition([Option<FileState>; 2]);

/// A file's length, the time of its last change, and its first bytes.
type FileState = (u64, Option<SystemTime>, Vec<u8>);

impl Edition {
    fn of(path: &Path) -> Self {
        let [log, ..] = journals(path);
        let state = |path: &Path| {
            let file = File::open(path).ok()?;
            let metadata = file.metadata().ok().filter(|metadata| metadata.len() > 0)?;
            let mut header = Vec::new();
            file.take(100).read_to_end(&mut header).ok()?;
            Some((metadata.len(), metadata.modified().ok(), header))
        };
        Self([state(path), state(&log)])
    }
}

/// A database that any number of connections may read. They take no locks, so they hold no editor up.
pub struct ReadOnlyDatabase {
    path: PathBuf,
    edition: Edition,
    uri: String,
    /// The size of the file and its log.
    pub bytes: u64,
}

impl ReadOnlyDatabase {
    pub fn at(path: &Path) -> Result<Self> {
        let edition = Edition::of(path);
        let file = File::open(path)?;
        let len = file.metadata()?.len();
        let mut header = Vec::new();
        file.take(100).read_to_end(&mut header)?;
        let Some(&[size_high, size_low, write_version, ..]) = header.strip_prefix(b"SQLite format 3\0") else {
            bail!("not a GeoPackage: it does not start as an SQLite database does");
        };
        // A page is at least 512 bytes, so the low byte is set only in the 1 that stands for 65,536.
        let page_size = u64::from(size_high) << 8 | u64::from(size_low) << 16;
        // SQLite notices a missing page, but fills out a partial one with zeros.
        if !len.is_multiple_of(page_size) {
            bail!("the GeoPackage is corrupt or cut short (it ends within a page)");
        }
        let [log, _, journal] = journals(path);
        let access = if is_filled(&log) {
            // With no file locks, an exclusive connection indexes the log in memory, not in a -shm file.
            if cfg!(windows) { "vfs=win32-none" } else { "vfs=unix-none" }
        } else if write_version == USES_ROLLBACK_JOURNAL && is_filled(&journal) {
            // SQLite has to look at the journal, to tell whether a write was interrupted.
            "immutable=0"
        } else {
            "immutable=1"
        };
        let uri = format!("file:{}?{access}", percent_encoded(&fs::canonicalize(path)?));
        let log_len = fs::metadata(log).map_or(0, |log| log.len());
        Ok(Self { path: path.to_owned(), edition, uri, bytes: len + log_len })
    }

    /// What was read before this passes is of one moment. If it fails, that may be a mix of old and new.
    pub fn check_unchanged(&self) -> Result<()> {
        if Edition::of(&self.path) != self.edition {
            return Err(changed_while_read("changed"));
        }
        Ok(())
    }

    pub fn connect(&self) -> Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.uri, flags)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        let settings = "PRAGMA locking_mode = EXCLUSIVE; PRAGMA cell_size_check = ON; PRAGMA cache_size = 64";
        match connection.execute_batch(settings) {
            Ok(()) => Ok(connection),
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::ReadOnly) => {
                bail!("a write to the GeoPackage was interrupted; open it once in a GIS to roll that back")
            }
            Err(error) => Err(error.into()),
        }
    }
}

/// Every byte is escaped, so that none can pass for a part of the URI.
fn percent_encoded(path: &Path) -> String {
    path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect()
}
