//! The windows of a range query.

use std::path::{Path, PathBuf};

use crate::error::{Context, Error, Result};
use crate::geometry::Rect;
use crate::input::text::read_text;
use crate::lss::Region;

/// Windows as west, south, east and north.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Windows {
    /// A single window.
    One([f64; 4]),
    /// Windows that the result counts from 0.
    Many(Vec<[f64; 4]>),
    /// The same from a file with one `W,S,E,N` a line, or from stdin for `-`.
    File(PathBuf),
}

impl Windows {
    pub(super) fn read(&self) -> Result<Vec<Rect>> {
        let checked = |corners: &[f64; 4]| flat(Region::from_corners(corners)).map_err(Error::usage);
        match self {
            Self::One(corners) => Ok(vec![checked(corners)?]),
            Self::Many(windows) => {
                let numbered = windows.iter().enumerate();
                numbered.map(|(number, corners)| checked(corners).at(format_args!("window {number}"))).collect()
            }
            Self::File(path) => read_file(path).in_file(path.display()),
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

fn read_file(path: &Path) -> Result<Vec<Rect>> {
    let text = read_text(path)?;
    let text = String::from_utf8_lossy(&text).replace("\r\n", "\n").replace([';', '\t'], ",");
    let is_filled = |line: &str| line.contains(|c: char| c != ',' && !c.is_whitespace());
    let is_header = |line: &str| !line.contains(|c: char| c.is_ascii_digit()) && !line.to_lowercase().contains("nan");
    let mut lines = (1..).zip(text.split(['\n', '\r'])).filter(|(_, line)| is_filled(line)).peekable();
    lines.next_if(|(_, line)| is_header(line));
    lines.map(|(number, line)| parse_window(line).map_err(Error::data).at(format_args!("line {number}"))).collect()
}
