//! Rows and their cells. `csv_core` accepts anything, so padding and open quotes are seen to here.

use std::borrow::Cow;
use std::ops::Range;

use csv_core::ReadFieldResult;

use crate::error::{Error, Result};
use crate::format::lines::line_at;

/// Holds one row at a time.
pub struct Scanner<'a> {
    text: &'a [u8],
    delimiter: u8,
    parser: csv_core::Reader,
    /// Where the row lies in the text.
    pub span: Range<usize>,
    buffer: Vec<u8>,
    cells: Vec<Range<usize>>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], delimiter: u8, start: usize) -> Self {
        // DOS ends a file with Ctrl-Z.
        let text = text.strip_suffix(b"\x1a").unwrap_or(text);
        let parser = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { text, delimiter, parser, span: start..start, buffer: vec![0; 256], cells: Vec::new() }
    }

    /// The same scanner at the start of another text, which saves building its parser.
    pub fn over(self, text: &[u8]) -> Scanner<'_> {
        let Self { delimiter, mut parser, buffer, cells, .. } = self;
        parser.reset();
        Scanner { text, delimiter, parser, span: 0..0, buffer, cells }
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
            while !self.read_cell()? {}
            if self.filled_width() > 0 {
                return Ok(true);
            }
        }
    }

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

    pub fn cell_text(&self, column: usize) -> Cow<'_, str> {
        String::from_utf8_lossy(self.cell(column))
    }

    pub fn locate(&self, error: Error) -> Error {
        error.at(line_at(self.text, self.span.start))
    }

    #[inline]
    fn skip(&mut self, passes: impl Fn(u8) -> bool) {
        while self.text.get(self.span.end).is_some_and(|&byte| passes(byte)) {
            self.span.end += 1;
        }
    }

    /// Says whether the cell ends its row.
    fn read_cell(&mut self) -> Result<bool> {
        let delimiter = self.delimiter;
        self.skip(|byte| matches!(byte, b' ' | b'\t') && byte != delimiter);
        let (start, first) = (self.span.end, self.cells.last().map_or(0, |cell| cell.end));
        let mut end = first;
        let (ends_row, raw) = loop {
            let rest = &self.text[self.span.end..];
            let (outcome, read, written) = self.parser.read_field(rest, &mut self.buffer[end..]);
            self.span.end += read;
            end += written;
            match outcome {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => self.buffer.resize(self.buffer.len() * 2, 0),
                ReadFieldResult::Field { record_end } if read > 0 => {
                    break (record_end, &self.text[start..self.span.end - 1]);
                }
                _ => break (true, &self.text[start..]),
            }
        };
        let bare = raw.trim_ascii_end();
        let content = first..end.saturating_sub(raw.len() - bare.len()).max(first);
        let quotes = |text: &[u8]| memchr::memchr_iter(b'"', text).count();
        let is_sound = !bare.starts_with(b"\"")
            || (bare.ends_with(b"\"") && bare.len() == content.len() + quotes(&self.buffer[content.clone()]) + 2);
        if is_sound {
            self.cells.push(content);
        } else if quotes(bare) % 2 == 0 && memchr::memchr2(b'\n', b'\r', bare).is_none() {
            // Text such as `"Big" Ben` only starts with a quote.
            self.buffer.splice(content, bare.iter().copied());
            self.cells.push(first..first + bare.len());
        } else {
            return Err(Error::data("a quote is opened and not closed").at(line_at(self.text, start)));
        }
        Ok(ends_row)
    }
}
