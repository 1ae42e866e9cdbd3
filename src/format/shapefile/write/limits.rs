//! What a Shapefile has no room for.

use std::fmt::Display;

use crate::error::{Error, Result};
use crate::notes::Notes;

/// A .shp counts its 16-bit words in a signed 32-bit number.
const MAX_FILE: u64 = 2 * i32::MAX as u64;

/// An error in one of a run of rows. Only when the run is appended is it known how many came before.
pub struct RowError {
    /// Within the run.
    pub row: usize,
    pub error: Error,
}

impl RowError {
    pub fn after(self, earlier_rows: usize) -> Error {
        self.error.at(format_args!("row {}", earlier_rows + self.row))
    }
}

pub fn cannot_hold(what: impl Display) -> Error {
    Error::data(format_args!("a Shapefile cannot hold {what}")).advise("write a .gpkg instead", &[])
}

pub fn check_size(extension: &str, bytes: u64, notes: &Notes) -> Result<()> {
    if bytes > MAX_FILE {
        return Err(cannot_hold(format_args!("more than 4 GiB in its .{extension}")));
    }
    if bytes > MAX_FILE / 2 {
        notes.note(format_args!("the .{extension} is over 2 GiB, which some programs cannot read; a .gpkg is safer"));
    }
    Ok(())
}
