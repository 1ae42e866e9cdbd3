//! Finding the header, below any title, and with it the delimiter.

use std::cmp::Reverse;

use super::columns::{self, Candidates, Geometry};
use super::formula::without_guard;
use super::scan::Scanner;
use crate::error::{Error, Result, bail};
use crate::format::ReadOptions;
use crate::format::lines::{filled_lines, line_at};
use crate::table::Names;

pub const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be, and how many rows are looked at to see what a column holds.
const LINES_SEARCHED: usize = 100;

pub struct Header {
    pub delimiter: u8,
    /// Distinct, and none is blank.
    pub names: Vec<String>,
    /// The columns up to the last that has a name in the file. Every row must have these.
    pub named: usize,
    pub geometry: Geometry,
    /// Where the rows start.
    pub end: usize,
}

/// One line, split by one delimiter.
struct Guess {
    delimiter: u8,
    start: usize,
    end: usize,
    cells: Vec<String>,
    named: usize,
    fits_next_row: bool,
}

impl Guess {
    fn at(text: &[u8], delimiter: u8, start: usize, raw_text: bool) -> Option<Self> {
        let mut row = Scanner::new(text, delimiter, start);
        row.advance().ok().filter(|&found| found)?;
        let name = |column| {
            let name = row.cell_text(column);
            if raw_text { &name } else { without_guard(&name) }.to_owned()
        };
        let cells: Vec<String> = (0..row.width()).map(name).collect();
        let (named, end) = (row.filled_width(), row.span.end);
        let fits_next_row = row.advance().is_ok_and(|found| !found || (named..=cells.len()).contains(&row.width()));
        Some(Self { delimiter, start, end, cells, named, fits_next_row })
    }

    fn names(&self) -> Vec<String> {
        let mut taken = Names::default();
        let name = |(column, cell): (usize, &String)| {
            if cell.is_empty() { taken.claim(&format!("field_{}", column + 1)) } else { taken.claim(cell) }
        };
        self.cells.iter().enumerate().map(name).collect()
    }

    fn first_value(&self, text: &[u8], column: usize) -> Option<Vec<u8>> {
        let mut row = Scanner::new(text, self.delimiter, self.end);
        let mut cells = std::iter::from_fn(|| row.advance().ok()?.then(|| row.cell(column).to_vec()));
        cells.by_ref().take(LINES_SEARCHED).find(|cell| !cell.is_empty())
    }
}

/// Every way to read each of the first lines, from the top, and the likelier delimiter first.
fn guesses(text: &[u8], tab_first: bool, raw_text: bool) -> impl Iterator<Item = Guess> {
    let mut delimiters = DELIMITERS.to_vec();
    delimiters.sort_by_key(|&delimiter| tab_first && delimiter != b'\t');
    let stated = stated_delimiter(text);
    if let Some(delimiter) = stated {
        delimiters = vec![delimiter];
    }
    filled_lines(text, 0).skip(stated.iter().len()).take(LINES_SEARCHED).flat_map(move |line| {
        // A tab at the start of the line is a cell.
        let start = memchr::memrchr2(b'\n', b'\r', &text[..line.start]).map_or(0, |end| end + 1);
        delimiters.clone().into_iter().filter_map(move |delimiter| Guess::at(text, delimiter, start, raw_text))
    })
}

/// From Excel's first line `sep=;`.
fn stated_delimiter(text: &[u8]) -> Option<u8> {
    let (key, rest) = text.strip_prefix(b"\"").unwrap_or(text).split_at_checked(4)?;
    let delimiter = rest.first().copied().filter(|&byte| byte.is_ascii_punctuation() || matches!(byte, b'\t' | b' '));
    delimiter.filter(|&byte| byte != b'"' && key.eq_ignore_ascii_case(b"sep="))
}

/// Whether text that is in no other format could be a table.
pub fn looks_like(text: &[u8]) -> bool {
    let head = &text[..text.len().min(64 << 10)];
    let is_header = |guess: Guess| {
        (guess.named > 1 && guess.fits_next_row && guess.end < head.len())
            || Candidates::among(&guess.cells, &ReadOptions::default()).suffice()
    };
    !head.contains(&0) && guesses(head, false, true).any(is_header)
}

pub fn find(text: &[u8], tab_first: bool, options: &ReadOptions) -> Result<Header> {
    if options.wkt_column.is_some() && (options.x_column.is_some() || options.y_column.is_some()) {
        return Err(Error::usage("give either --wkt-column, or --x-column and --y-column"));
    }
    let all = || guesses(text, tab_first, options.raw_text);
    let headers = || all().filter(|guess| Candidates::among(&guess.cells, options).suffice());
    // A title can mention the columns too, but the row below it seldom has as many cells.
    let is_likely = |guess: &Guess| {
        let is_bare_title = || guess.named == 1 && headers().any(|other| other.start > guess.start && other.named > 1);
        guess.fits_next_row && !is_bare_title()
    };
    let Some(guess) = headers().find(is_likely).or_else(|| headers().next()) else {
        let Some(widest) =
            all().min_by_key(|guess| Reverse((guess.fits_next_row && guess.named > 1, guess.cells.len())))
        else {
            Scanner::new(text, b',', 0).advance()?;
            bail!("line 1: there is no header row");
        };
        return Err(columns::not_found(&widest.cells, options).at(line_at(text, widest.start)));
    };
    let geometry = Candidates::among(&guess.cells, options)
        .choose(&guess.cells, |column| guess.first_value(text, column))
        .map_err(|error| error.at(line_at(text, guess.start)))?;
    Ok(Header { delimiter: guess.delimiter, names: guess.names(), named: guess.named, geometry, end: guess.end })
}
