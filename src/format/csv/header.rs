//! Finding the header, below any title, and with it the delimiter.

use std::cmp::Reverse;
use std::ops::Range;

use super::formula::without_guard;
use super::scan::RowScanner;
use crate::error::{Error, Result};
use crate::format::ReadOptions;
use crate::format::lines::{filled_lines, line_at};
use crate::format::tabular::{CandidateColumns, GeometryColumns, not_found};
use crate::message::Setting;
use crate::notes::Notes;
use crate::table::Names;

/// The delimiters that are tried, the likeliest first.
pub const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be, and how many rows are looked at to see what a column holds.
const LINES_SEARCHED: usize = 100;
/// How much of a file is looked at to see whether it is a table.
const BYTES_SNIFFED: usize = 64 << 10;

/// Where a table's text comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Csv,
    /// A tab is the likeliest delimiter.
    Tsv,
    /// It was made from a sheet: with commas between cells, and with points in the cells that are real numbers.
    Sheet,
}

/// What a table's header row says.
pub struct CsvHeader {
    pub delimiter: u8,
    /// Distinct, and none is blank.
    pub names: Vec<String>,
    /// The columns up to the last that has a name in the file.
    pub named_width: usize,
    pub geometry: GeometryColumns,
    /// Where the rows start.
    pub end: usize,
}

/// A line that may be the header, split by a delimiter that may be the table's.
pub(super) struct CandidateHeader {
    pub delimiter: u8,
    /// Where the line lies in the text.
    pub span: Range<usize>,
    pub cells: Vec<String>,
    /// The cells up to the last that is not blank.
    named_width: usize,
    /// Whether the row below has as many cells, or there is none.
    fits_next_row: bool,
}

impl CandidateHeader {
    /// The first row from `start` on. `None` if there is none, or its quotes are broken.
    fn at(text: &[u8], delimiter: u8, start: usize, raw_text: bool) -> Option<Self> {
        let mut row = RowScanner::new(text, delimiter, start);
        if !row.advance().ok()? {
            return None;
        }
        let mut cells = Vec::new();
        for column in 0..row.width() {
            let cell = row.cell_text(column);
            let name = if raw_text { &cell } else { without_guard(&cell) };
            cells.push(name.to_owned());
        }
        let named_width = row.filled_width();
        let span = start..row.span.end;
        let fits_next_row = match row.advance() {
            Ok(true) => (named_width..=cells.len()).contains(&row.width()),
            Ok(false) => true,
            Err(_) => false,
        };
        Some(Self { delimiter, span, cells, named_width, fits_next_row })
    }

    fn heads_several_columns(&self) -> bool {
        self.fits_next_row && self.named_width > 1
    }

    fn names_geometry(&self, options: &ReadOptions) -> bool {
        CandidateColumns::among(&self.cells, options).has_geometry()
    }

    fn distinct_names(&self) -> Vec<String> {
        let mut taken = Names::default();
        let mut names = Vec::new();
        for (column, cell) in self.cells.iter().enumerate() {
            let wanted = if cell.is_empty() { &format!("field_{}", column + 1) } else { cell };
            names.push(taken.claim(wanted));
        }
        names
    }

    /// A column's cells in the rows just below.
    fn first_cells(&self, text: &[u8], column: usize) -> Vec<Vec<u8>> {
        let mut row = RowScanner::new(text, self.delimiter, self.span.end);
        let next = || row.advance().ok()?.then(|| row.cell(column).to_vec());
        std::iter::from_fn(next).take(LINES_SEARCHED).collect()
    }
}

/// Every way to read each of the first lines, from the top, and the likelier delimiter first.
pub(super) fn candidate_headers(
    text: &[u8],
    dialect: Dialect,
    raw_text: bool,
) -> impl Iterator<Item = CandidateHeader> {
    let stated = stated_delimiter(text);
    let mut delimiters = stated.map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
    if dialect == Dialect::Sheet {
        delimiters = vec![b','];
    } else if dialect == Dialect::Tsv {
        delimiters.sort_by_key(|&delimiter| delimiter != b'\t');
    }
    let lines = filled_lines(text, 0).skip(usize::from(stated.is_some()));
    lines.take(LINES_SEARCHED).flat_map(move |line| {
        // A tab at the start of the line is a cell, so the blanks there are kept.
        let start = memchr::memrchr2(b'\n', b'\r', &text[..line.start]).map_or(0, |end| end + 1);
        delimiters
            .clone()
            .into_iter()
            .filter_map(move |delimiter| CandidateHeader::at(text, delimiter, start, raw_text))
    })
}

/// From Excel's first line `sep=;`.
fn stated_delimiter(text: &[u8]) -> Option<u8> {
    let unquoted = text.strip_prefix(b"\"").unwrap_or(text);
    let (key, rest) = unquoted.split_at_checked(4)?;
    if !key.eq_ignore_ascii_case(b"sep=") {
        return None;
    }
    let delimiter = *rest.first()?;
    let can_delimit = matches!(delimiter, b'\t' | b' ') || (delimiter.is_ascii_punctuation() && delimiter != b'"');
    can_delimit.then_some(delimiter)
}

/// Whether text that is in no other format could be a table.
pub fn looks_like(text: &[u8]) -> bool {
    let head = &text[..text.len().min(BYTES_SNIFFED)];
    if head.contains(&0) {
        return false;
    }
    candidate_headers(head, Dialect::Csv, true).any(|line| {
        let has_more_below = line.span.end < head.len();
        (line.heads_several_columns() && has_more_below) || line.names_geometry(&ReadOptions::default())
    })
}

/// Whether any of a table's first lines names the geometry's columns.
#[cfg(feature = "spreadsheet")]
pub fn names_geometry(text: &[u8], dialect: Dialect, options: &ReadOptions) -> bool {
    candidate_headers(text, dialect, true).any(|line| line.names_geometry(options))
}

/// The header is the first likely line that names the geometry's columns, or else the first that names them at all.
pub fn find(text: &[u8], dialect: Dialect, options: &ReadOptions, notes: &Notes) -> Result<CsvHeader> {
    if options.wkt_column.is_some() && (options.x_column.is_some() || options.y_column.is_some()) {
        return Err(Error::usage("the geometry's columns are named in two ways")
            .advise("give either {}, or {} and {}", &[Setting::WktColumn, Setting::XColumn, Setting::YColumn]));
    }
    let naming_geometry =
        || candidate_headers(text, dialect, options.raw_text).filter(|line| line.names_geometry(options));
    // A title can mention the columns too, but the row below it seldom has as many cells.
    // A title of one cell, such as `Shape`, gives way to a wider line further down.
    let is_likely = |line: &CandidateHeader| {
        let is_wider_below = |other: CandidateHeader| other.span.start > line.span.start && other.named_width > 1;
        line.fits_next_row && !(line.named_width == 1 && naming_geometry().any(is_wider_below))
    };
    // Rows may leave off their last cells, so the widest line is the header if none fits the row below it.
    let widest = || naming_geometry().min_by_key(|line| Reverse(line.named_width));
    let Some(line) = naming_geometry().find(is_likely).or_else(widest) else {
        return Err(why_no_header(text, dialect, options));
    };
    let geometry = CandidateColumns::among(&line.cells, options)
        .choose(&line.cells, &|column| line.first_cells(text, column), notes)
        .map_err(|error| error.at(line_at(text, line.span.start)))?;
    Ok(CsvHeader {
        delimiter: line.delimiter,
        names: line.distinct_names(),
        named_width: line.named_width,
        geometry,
        end: line.span.end,
    })
}

/// The error for a text in which no line names the geometry's columns. It lists those of the line most like a header.
fn why_no_header(text: &[u8], dialect: Dialect, options: &ReadOptions) -> Error {
    // Of equals, `min_by_key` gives the first, where `max_by_key` would give the last.
    let likeliest = candidate_headers(text, dialect, options.raw_text)
        .min_by_key(|line| Reverse((line.heads_several_columns(), line.cells.len())));
    if let Some(line) = likeliest {
        return not_found(&line.cells, options).at(line_at(text, line.span.start));
    }
    match RowScanner::new(text, b',', 0).advance() {
        Err(broken_quote) => broken_quote,
        Ok(_) => Error::data("there is no header row").at("line 1"),
    }
}
