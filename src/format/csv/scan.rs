//! Rows and their cells. `csv_core` accepts anything, so padding and open quotes are seen to here.

use std::borrow::Cow;
use std::ops::Range;

use csv_core::ReadFieldResult;

use crate::error::{Error, Result};
use crate::format::lines::{line_at, without_dos_end};

/// Reads a table's rows, and holds one at a time.
pub struct RowScanner<'a> {
    text: &'a [u8],
    delimiter: u8,
    parser: csv_core::Reader,
    /// Where the row lies in the text.
    pub span: Range<usize>,
    /// The row's cells end to end, without their quotes.
    buffer: Vec<u8>,
    /// Where each cell lies in `buffer`.
    cells: Vec<Range<usize>>,
}

impl<'a> RowScanner<'a> {
    /// A scanner that stands before the row at `start`.
    pub fn new(text: &'a [u8], delimiter: u8, start: usize) -> Self {
        let text = without_dos_end(text);
        let parser = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { text, delimiter, parser, span: start..start, buffer: vec![0; 256], cells: Vec::new() }
    }

    /// The same scanner at the start of another text, which saves building its parser.
    pub fn over(self, text: &[u8]) -> RowScanner<'_> {
        let Self { delimiter, mut parser, buffer, cells, .. } = self;
        parser.reset();
        RowScanner { text, delimiter, parser, span: 0..0, buffer, cells }
    }

    /// Moves to the next row that is not empty, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            self.skip(|byte| matches!(byte, b'\n' | b'\r'));
            self.span.start = self.span.end;
            self.cells.clear();
            if self.span.end >= self.text.len() {
                return Ok(false);
            }
            let mut row_has_ended = self.read_unquoted_row();
            while !row_has_ended {
                row_has_ended = self.read_cell()?;
            }
            if self.filled_width() > 0 {
                return Ok(true);
            }
        }
    }

    /// How many cells the row has.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The cells up to the last that holds something.
    pub fn filled_width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Empty past the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], |cell| &self.buffer[cell.clone()])
    }

    #[inline]
    pub fn cell_text(&self, column: usize) -> Cow<'_, str> {
        let cell = self.cell(column);
        // The strict check is the quicker one.
        str::from_utf8(cell).map_or_else(|_| String::from_utf8_lossy(cell), Cow::Borrowed)
    }

    /// Adds the row's line to an error.
    pub fn locate(&self, error: Error) -> Error {
        error.at(line_at(self.text, self.span.start))
    }

    #[inline]
    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while self.text.get(self.span.end).is_some_and(|&byte| is_skipped(byte)) {
            self.span.end += 1;
        }
    }

    /// Reads the whole row without the parser, unless it has a quote. Says whether it did.
    #[inline]
    fn read_unquoted_row(&mut self) -> bool {
        let rest = &self.text[self.span.end..];
        let len = memchr::memchr3(b'\n', b'\r', b'"', rest).unwrap_or(rest.len());
        if rest.get(len) == Some(&b'"') {
            return false;
        }
        let line = &rest[..len];
        if self.buffer.len() < len {
            self.buffer.resize(len, 0);
        }
        self.buffer[..len].copy_from_slice(line);
        let mut start = 0;
        let mut end_cell = |end: usize| {
            let cell = line[start..end].trim_ascii_end();
            let padding = cell.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            self.cells.push(start + padding..start + cell.len());
            start = end + 1;
        };
        each_place_of(self.delimiter, rest, len, &mut end_cell);
        end_cell(len);
        self.span.end += rest.len().min(len + 1);
        true
    }

    /// Adds the next cell to the row, and says whether it ends the row.
    fn read_cell(&mut self) -> Result<bool> {
        let delimiter = self.delimiter;
        self.skip(|byte| matches!(byte, b' ' | b'\t') && byte != delimiter);
        let text_start = self.span.end;
        let buffer_start = self.cells.last().map_or(0, |cell| cell.end);
        let cell = self.parse_cell(buffer_start);

        let written = cell.written.trim_ascii_end();
        let padding = cell.written.len() - written.len();
        let content = buffer_start..cell.buffer_end.saturating_sub(padding).max(buffer_start);
        if !written.starts_with(b"\"") || is_well_quoted(written, &self.buffer[content.clone()]) {
            self.cells.push(content);
        } else if count_quotes(written).is_multiple_of(2) && memchr::memchr2(b'\n', b'\r', written).is_none() {
            // Text such as `"Big" Ben` only starts with a quote.
            self.buffer.splice(content, written.iter().copied());
            self.cells.push(buffer_start..buffer_start + written.len());
        } else {
            return Err(Error::data("a quote is opened and not closed").at(line_at(self.text, text_start)));
        }
        Ok(cell.ends_row)
    }

    /// Runs the parser over one cell, whose content goes into the buffer from `buffer_start` on.
    #[inline(always)]
    fn parse_cell(&mut self, buffer_start: usize) -> ParsedCell<'a> {
        let text_start = self.span.end;
        let mut buffer_end = buffer_start;
        loop {
            let rest = &self.text[self.span.end..];
            let (outcome, consumed, produced) = self.parser.read_field(rest, &mut self.buffer[buffer_end..]);
            self.span.end += consumed;
            buffer_end += produced;
            match outcome {
                // The next call has no input, which tells the parser that the text has ended.
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => self.buffer.resize(self.buffer.len() * 2, 0),
                ReadFieldResult::Field { record_end } if consumed > 0 => {
                    let written = &self.text[text_start..self.span.end - 1];
                    return ParsedCell { written, buffer_end, ends_row: record_end };
                }
                _ => return ParsedCell { written: &self.text[text_start..], buffer_end, ends_row: true },
            }
        }
    }
}

/// Visits the places of `wanted` in the first `len` bytes of `text`.
/// It looks at eight bytes at once. Most cells are too short for a call of `memchr` to pay.
#[inline]
fn each_place_of(wanted: u8, text: &[u8], len: usize, mut visit: impl FnMut(usize)) {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let mut start = 0;
    while start < len {
        let Some(&word) = text[start..].first_chunk::<8>() else { break };
        let difference = u64::from_le_bytes(word) ^ u64::from_le_bytes([wanted; 8]);
        // This has the top bit of each byte that is zero in `difference`.
        let mut found = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS);
        while found != 0 {
            let place = start + found.trailing_zeros() as usize / 8;
            if place >= len {
                return;
            }
            visit(place);
            found &= found - 1;
        }
        start += 8;
    }
    (start..len).filter(|&place| text[place] == wanted).for_each(visit);
}

/// A cell as `csv_core` leaves it.
struct ParsedCell<'a> {
    /// As the file has it, without the delimiter or line end after it.
    written: &'a [u8],
    /// Where its content ends in the scanner's buffer.
    buffer_end: usize,
    ends_row: bool,
}

/// Whether a cell that starts with a quote is just its content, between quotes and with its own quotes doubled.
fn is_well_quoted(written: &[u8], content: &[u8]) -> bool {
    written.ends_with(b"\"") && written.len() == content.len() + count_quotes(content) + 2
}

fn count_quotes(text: &[u8]) -> usize {
    memchr::memchr_iter(b'"', text).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn an_unquoted_row_is_cut_as_the_parser_cuts_it() {
        let mut random = random(3);
        let letters = b"ab1,,;\t  \x0c\r\n";
        for delimiter in b",;\t".repeat(1000) {
            let mut text = b"a".to_vec();
            text.extend((0..random.whole(0..30) as usize).map(|_| letters[random.whole(0..12) as usize]));
            let mut quick = RowScanner::new(&text, delimiter, 0);
            assert!(quick.read_unquoted_row());
            let mut plain = RowScanner::new(&text, delimiter, 0);
            while !plain.read_cell().unwrap() {}
            assert_eq!((quick.width(), &quick.span), (plain.width(), &plain.span), "{text:?}");
            assert!((0..plain.width()).all(|column| quick.cell(column) == plain.cell(column)), "{text:?}");
        }
    }
}
