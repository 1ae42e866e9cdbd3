//! The rows of a CSV stream, as each arrives.

use super::Lines;
use crate::error::{Result, bail};
use crate::format::csv::{DELIMITERS, RowScanner};
use crate::format::encoding::Encoding;
use crate::message::{Message, Setting};
use crate::notes::Notes;

/// How far down the header may be, and how many lines one row may span.
const MOST_LINES: usize = 100;

/// A CSV reader that holds one row, and never waits for more input than that row needs.
pub struct Records {
    pub lines: Lines,
    /// The row in hand. Cells past `width` are left over from other rows.
    cells: Vec<String>,
    /// The row's width up to its last cell that holds something.
    width: usize,
    /// The row's width with the empty cells at its end.
    pub written_width: usize,
    /// The row's lines, before decoding.
    text: Vec<u8>,
    /// Kept for its tables and buffers.
    scanner: Option<RowScanner<'static>>,
    encoding: Encoding,
    pub notes: Notes,
}

impl Records {
    /// Reads down to the first line that some delimiter makes a header of.
    pub fn new(
        lines: Lines,
        encoding: Option<&str>,
        notes: &Notes,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Result<Option<Self>> {
        let encoding = encoding.map_or(Ok(Encoding::UTF_8), Encoding::from_option)?;
        let notes = notes.about(&lines.name);
        let mut records = Self {
            lines,
            cells: Vec::new(),
            width: 0,
            written_width: 0,
            text: Vec::new(),
            scanner: None,
            encoding,
            notes,
        };
        for _ in 0..MOST_LINES {
            let Some(line) = records.lines.next_line()? else { break };
            records.text = line.to_vec();
            for delimiter in DELIMITERS {
                records.scanner = Some(RowScanner::new(b"", delimiter, 0));
                if records.split() && is_header(records.cells()) {
                    return Ok(Some(records));
                }
            }
        }
        Ok(None)
    }

    pub fn cells(&self) -> &[String] {
        &self.cells[..self.width]
    }

    /// Moves to the next line's row, which may be blank, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.text.clear();
        let first = self.lines.number + 1;
        for _ in 0..MOST_LINES {
            let Some(line) = self.lines.next_line()? else { break };
            self.text.extend_from_slice(line);
            if self.split() {
                return Ok(true);
            }
            self.text.push(b'\n');
        }
        if !self.text.is_empty() {
            bail!("{}: line {first}: a quote is opened and not closed", self.lines.name);
        }
        Ok(false)
    }

    /// False while a quote is open.
    fn split(&mut self) -> bool {
        let decoded = self.encoding.decode(&self.text).unwrap_or_else(|| {
            let message =
                Message::new(format_args!("some text is not {}, and was read as Windows-1252", self.encoding));
            self.notes.warn(message.advise("{} names another", &[Setting::Encoding]));
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(&self.text).0
        });
        let Some(mut row) = self.scanner.take().map(|idle| idle.over(decoded.as_bytes())) else { return false };
        let is_whole = row.advance().is_ok();
        self.width = row.filled_width();
        self.written_width = row.width();
        self.cells.resize(self.cells.len().max(self.width), String::new());
        for (column, cell) in self.cells[..self.width].iter_mut().enumerate() {
            cell.clear();
            cell.push_str(row.cell_text(column).as_ref());
        }
        self.scanner = Some(row.over(b""));
        is_whole
    }
}
