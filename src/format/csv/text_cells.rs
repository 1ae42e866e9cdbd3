//! Text as a cell, quoted as in RFC 4180 and kept from running as a formula.

use super::formula::needs_guard;
use crate::format::text_writer::Tally;
use crate::notes::Notes;

pub struct TextCells {
    pub delimiter: u8,
    raw_text: bool,
    guarded: Tally,
}

impl TextCells {
    pub fn new(delimiter: u8, raw_text: bool) -> Self {
        Self { delimiter, raw_text, guarded: Tally::default() }
    }

    pub fn write(&self, text: &str, out: &mut Vec<u8>) {
        let (guard, bytes) = (!self.raw_text && needs_guard(text), text.as_bytes());
        // Blanks at either end would be taken for padding.
        let quote = bytes.trim_ascii().len() < bytes.len()
            || bytes.iter().any(|&byte| byte == self.delimiter || matches!(byte, b'"' | b'\n' | b'\r'));
        out.extend(quote.then_some(b'"'));
        if guard {
            self.guarded.add();
            out.push(b'\'');
        }
        if !quote {
            return out.extend_from_slice(bytes);
        }
        for piece in bytes.split_inclusive(|&byte| byte == b'"') {
            out.extend_from_slice(piece);
            out.extend(piece.ends_with(b"\"").then_some(b'"'));
        }
        out.push(b'"');
    }

    pub fn report(&self, notes: &Notes) {
        let rest = "got a leading ' to keep a spreadsheet from running the text; --raw-text turns this off";
        self.guarded.warn(notes, "cell", rest);
    }
}
