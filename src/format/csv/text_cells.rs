//! Text as a cell, quoted as in RFC 4180 and kept from running as a formula.

use super::formula::needs_guard;
use crate::format::text_writer::Tally;
use crate::message::Setting;
use crate::notes::Notes;

/// Writes the text cells of one file.
pub struct TextCells {
    pub delimiter: u8,
    /// Whether text that looks like a formula is left as it is.
    raw_text: bool,
    /// The cells that got a leading `'`.
    guarded: Tally,
}

impl TextCells {
    pub fn new(delimiter: u8, raw_text: bool) -> Self {
        Self { delimiter, raw_text, guarded: Tally::default() }
    }

    /// Appends one cell, with no delimiter after it.
    pub fn write(&self, text: &str, out: &mut Vec<u8>) {
        let bytes = text.as_bytes();
        let is_quoted = self.needs_quotes(bytes);
        if is_quoted {
            out.push(b'"');
        }
        if !self.raw_text && needs_guard(text) {
            self.guarded.add();
            out.push(b'\'');
        }
        if !is_quoted {
            out.extend_from_slice(bytes);
            return;
        }
        for piece in bytes.split_inclusive(|&byte| byte == b'"') {
            out.extend_from_slice(piece);
            if piece.ends_with(b"\"") {
                out.push(b'"');
            }
        }
        out.push(b'"');
    }

    #[inline]
    fn needs_quotes(&self, text: &[u8]) -> bool {
        // Blanks at either end would be taken for padding.
        let has_outer_blanks = text.trim_ascii().len() < text.len();
        has_outer_blanks || text.iter().any(|&byte| byte == self.delimiter || matches!(byte, b'"' | b'\n' | b'\r'))
    }

    /// Warns of the cells that were guarded.
    pub fn report(&self, notes: &Notes) {
        if let Some(message) =
            self.guarded.message("cell", "got a leading ' to keep a spreadsheet from running the text")
        {
            notes.warn(message.advise("{} turns this off", &[Setting::RawText]));
        }
    }
}
