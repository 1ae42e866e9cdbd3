//! The windows of a range query.

use std::path::{Path, PathBuf};

use crate::error::{Context, Error, Result};
use crate::format::DecimalMark;
use crate::format::csv::read_windows;
use crate::geometry::Rect;
use crate::input::text::read_text;
use crate::lss::Region;
use crate::notes::Notes;

/// Windows as west, south, east and north.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Windows {
    /// A single window.
    One([f64; 4]),
    /// Windows that the result counts from 0.
    Many(Vec<[f64; 4]>),
    /// The same from a CSV file, or from stdin for `-`. With no header that names the sides, a row is `W,S,E,N`.
    File(PathBuf),
}

impl Windows {
    pub(super) fn read(&self, decimal: Option<DecimalMark>, notes: &Notes) -> Result<Vec<Rect>> {
        let checked = |corners: &[f64; 4]| flat(Region::from_corners(corners)).map_err(Error::usage);
        match self {
            Self::One(corners) => Ok(vec![checked(corners)?]),
            Self::Many(windows) => {
                let numbered = windows.iter().enumerate();
                numbered.map(|(number, corners)| checked(corners).at(format_args!("window {number}"))).collect()
            }
            Self::File(path) => read_file(path, decimal, &notes.about(path.display())).in_file(path.display()),
        }
    }
}

/// Reads `W,S,E,N`.
pub fn parse_window(text: &str) -> Result<Rect, String> {
    flat(text.parse())
}

fn flat(region: Result<Region, &str>) -> Result<Rect, String> {
    let fault = match region {
        Ok(region) if region.dimensions == 2 => return Ok(region.to_rect()),
        Ok(_) => "expected four numbers",
        Err(fault) => fault,
    };
    Err(format!("{fault}; a window is W,S,E,N, as in -74.1,40.6,-73.9,40.8"))
}

fn read_file(path: &Path, decimal: Option<DecimalMark>, notes: &Notes) -> Result<Vec<Rect>> {
    read_windows(read_text(path)?, decimal, notes, |corners| flat(Region::from_corners(corners)).map_err(Error::data))
}
