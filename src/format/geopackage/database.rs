//! Opening an SQLite file so that nothing is written to it or beside it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::error::{Error, Result, bail};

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

pub struct Database {
    uri: String,
    /// Of the file and its log.
    pub bytes: u64,
}

impl Database {
    pub fn at(path: &Path) -> Result<Self> {
        let (file, mut header) = (File::open(path)?, Vec::new());
        let len = file.metadata()?.len();
        file.take(100).read_to_end(&mut header)?;
        let Some(&[high, low, version, ..]) = header.strip_prefix(b"SQLite format 3\0") else {
            bail!("not a GeoPackage: it does not start as an SQLite database does");
        };
        // SQLite notices a missing page, but fills out a partial one with zeros. A size of 1 means 65,536.
        if !len.is_multiple_of(u64::from(high) << 8 | u64::from(low) << 16) {
            bail!("the GeoPackage is corrupt or cut short (it ends within a page)");
        }
        let [log, _, journal] = journals(path);
        let access = match version {
            // With no file locks, an exclusive connection indexes the log in memory, not in a -shm file.
            _ if is_filled(&log) => format!("vfs={}-none", if cfg!(windows) { "win32" } else { "unix" }),
            1 if is_filled(&journal) => "immutable=0".to_owned(),
            _ => "immutable=1".to_owned(),
        };
        let real = fs::canonicalize(path)?;
        let escaped: String = real.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
        let bytes = len + fs::metadata(log).map_or(0, |log| log.len());
        Ok(Self { uri: format!("file:{escaped}?{access}"), bytes })
    }

    pub fn connect(&self) -> Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.uri, flags)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        match connection
            .execute_batch("PRAGMA locking_mode = EXCLUSIVE; PRAGMA cell_size_check = ON; PRAGMA cache_size = 64")
        {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::ReadOnly) => {
                bail!("a write to the GeoPackage was interrupted; open it once in a GIS to roll that back")
            }
            result => Ok(result.map(|()| connection)?),
        }
    }
}
