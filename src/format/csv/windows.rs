//! A table of windows, one a row.

use super::decode::to_utf8;
use super::header::{CandidateHeader, Dialect, candidate_headers};
use super::scan::RowScanner;
use crate::error::{Error, Result};
use crate::format::DecimalMark;
use crate::format::lines::{filled_lines, line_at};
use crate::format::tabular::{CoordinateSurvey, Ordinates};
use crate::notes::Notes;
use crate::storage::Bytes;

/// What each side may be called, in lower case and with only its letters and digits.
const SIDES: [&[&str]; 4] = [
    &["west", "w", "left", "minx", "xmin", "minlon", "lonmin", "minlng", "minlongitude", "x1"],
    &["south", "s", "bottom", "miny", "ymin", "minlat", "latmin", "minlatitude", "y1"],
    &["east", "e", "right", "maxx", "xmax", "maxlon", "lonmax", "maxlng", "maxlongitude", "x2"],
    &["north", "n", "top", "maxy", "ymax", "maxlat", "latmax", "maxlatitude", "y2"],
];

/// Where a table's windows are.
struct Layout {
    delimiter: u8,
    /// Where the first row starts.
    start: usize,
    /// Those of west, south, east and north. With none, a row has just those four.
    columns: Option<[usize; 4]>,
}

/// Each row's west, south, east and north, as `check` takes them.
pub fn read_windows<T>(
    text: Bytes,
    decimal: Option<DecimalMark>,
    notes: &Notes,
    check: impl Fn(&[f64; 4]) -> Result<T>,
) -> Result<Vec<T>> {
    let text = to_utf8(text, None, &Notes::default())?;
    if filled_lines(&text, 0).next().is_none() {
        return Ok(Vec::new());
    }
    let layout = Layout::find(&text, notes)?;
    let mut survey = CoordinateSurvey::default();
    layout.each_row(&text, |[west, south, east, north]| {
        survey.add([west, south]);
        survey.add([east, north]);
        Ok(())
    })?;
    let ordinates = survey.ordinates(decimal, ["x", "y"])?;

    let mut windows = Vec::new();
    layout.each_row(&text, |cells| {
        let side = |side: usize| ordinates[side % 2].read(cells[side])?.ok_or_else(not_four_numbers);
        windows.push(check(&[side(0)?, side(1)?, side(2)?, side(3)?])?);
        Ok(())
    })?;
    Ok(windows)
}

fn not_four_numbers() -> Error {
    Error::data("expected four numbers; a window is W,S,E,N, as in -74.1,40.6,-73.9,40.8")
}

/// The column of each side that a line names. A side's likelier names win, so `n` may be a count beside `north`.
fn named_sides(line: &CandidateHeader) -> [Option<usize>; 4] {
    let key = |name: &String| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let keys: Vec<String> = line.cells.iter().map(key).collect();
    SIDES.map(|names| {
        let (short, long): (Vec<&str>, Vec<&str>) = names.iter().partition(|name| name.len() < 3);
        long.iter().chain(&short).find_map(|name| keys.iter().position(|key| key == name))
    })
}

impl Layout {
    fn find(text: &[u8], notes: &Notes) -> Result<Self> {
        let lines = || candidate_headers(text, Dialect::Csv, true);
        for line in lines() {
            if let [Some(west), Some(south), Some(east), Some(north)] = named_sides(&line) {
                return Ok(Self {
                    delimiter: line.delimiter,
                    start: line.span.end,
                    columns: Some([west, south, east, north]),
                });
            }
        }
        let is_number = |cell: &String| Ordinates::default().read(cell.as_bytes()).is_ok();
        let has_four_numbers = |line: &CandidateHeader| {
            line.cells.iter().filter(|cell| !cell.is_empty()).count() == 4 && line.cells.iter().all(is_number)
        };
        let delimiter = lines().find(has_four_numbers).map_or(b',', |line| line.delimiter);
        let first = lines().find(|line| line.delimiter == delimiter);
        let Some(header) = first.filter(|line| !line.cells.iter().any(|cell| !cell.is_empty() && is_number(cell)))
        else {
            return Ok(Self { delimiter, start: 0, columns: None });
        };
        if named_sides(&header).iter().enumerate().any(|(side, column)| column.is_some_and(|column| column != side)) {
            let cause = "the header names only some of the sides; name all four, as in minx,miny,maxx,maxy";
            return Err(Error::data(cause).at(line_at(text, header.span.start)));
        }
        notes.warn("the header does not name the four sides, so the columns are read as west, south, east and north");
        Ok(Self { delimiter, start: header.span.end, columns: None })
    }

    fn each_row(&self, text: &[u8], mut visit: impl FnMut([&[u8]; 4]) -> Result<()>) -> Result<()> {
        let mut row = RowScanner::new(text, self.delimiter, self.start);
        while row.advance()? {
            let mut visit_row = || {
                if self.columns.is_none() && row.filled_width() != 4 {
                    return Err(not_four_numbers());
                }
                visit(self.columns.unwrap_or([0, 1, 2, 3]).map(|column| row.cell(column)))
            };
            visit_row().map_err(|error| row.locate(error))?;
        }
        Ok(())
    }
}
