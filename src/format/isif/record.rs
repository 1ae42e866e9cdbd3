//! Records: a tag such as `LST/`, and a body that may be wrapped anywhere.

use std::ops::Range;

use crate::error::{Error, Result, bail};
use crate::format::lines::{excerpt, filled_lines, line_at};

/// Three letters and a slash.
const TAG_SIZE: usize = 4;

/// What a record is, by its first four bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Tag {
    /// `DID/`, which says how many values a vertex has.
    Drawing,
    /// `ASC/`, the code of the features that follow.
    Code,
    /// `LST/` or `CUR/`, which starts a feature.
    Feature,
    /// `CON/`, more vertices of the last feature.
    Continuation,
    /// Any other three letters.
    Other,
    /// A line that continues a record, or text before the first one.
    Missing,
}

impl Tag {
    fn of(text: &[u8], line: &Range<usize>) -> Self {
        let [a, b, c, b'/', ..] = text[line.clone()] else { return Self::Missing };
        // A known tag counts even when it is indented, but an unknown one does not.
        let is_indented = || !matches!(text[..line.start], [] | [.., b'\n' | b'\r']);
        match &[a, b, c].map(|letter| letter.to_ascii_uppercase()) {
            b"DID" => Self::Drawing,
            b"ASC" => Self::Code,
            b"LST" | b"CUR" => Self::Feature,
            b"CON" => Self::Continuation,
            name if name.iter().all(u8::is_ascii_uppercase) && !is_indented() => Self::Other,
            _ => Self::Missing,
        }
    }
}

/// A line with a tag, and the lines that continue it.
#[derive(Clone, Copy)]
pub struct IsifRecord<'a> {
    pub tag: Tag,
    /// Where the tag is in the file.
    pub start: usize,
    /// The file up to the record's end.
    text: &'a [u8],
}

/// The records from the offset `start` on.
pub fn records(text: &[u8], start: usize) -> impl Iterator<Item = IsifRecord<'_>> {
    let mut lines = filled_lines(text, start).map(|line| (Tag::of(text, &line), line)).peekable();
    std::iter::from_fn(move || {
        let (tag, first_line) = lines.next()?;
        let mut end = first_line.end;
        while let Some((_, line)) = lines.next_if(|(tag, _)| *tag == Tag::Missing) {
            end = line.end;
        }
        Some(IsifRecord { tag, start: first_line.start, text: &text[..end] })
    })
}

impl IsifRecord<'_> {
    pub fn end(&self) -> usize {
        self.text.len()
    }

    /// Adds the record's line to an error.
    pub fn locate(&self, error: Error) -> Error {
        error.at(line_at(self.text, self.start))
    }

    /// What follows the tag, as one line.
    fn body<'b>(&self, buffer: &'b mut Vec<u8>) -> &'b [u8] {
        buffer.clear();
        for line in filled_lines(self.text, self.start + TAG_SIZE) {
            buffer.extend_from_slice(&self.text[line]);
        }
        buffer
    }

    /// The code that an `ASC/` record gives.
    pub fn code(&self) -> String {
        String::from_utf8_lossy(self.body(&mut Vec::new())).into_owned()
    }

    /// How many values a vertex has, if this `DID/` record says so with `MO=`.
    pub fn dimensions(&self) -> Result<Option<usize>> {
        let mut body = self.body(&mut Vec::new()).to_ascii_uppercase();
        body.retain(|byte| !byte.is_ascii_whitespace());
        match body.split(|&byte| byte == b',').find_map(|setting| setting.strip_prefix(b"MO=")) {
            None => Ok(None),
            Some(b"2") => Ok(Some(2)),
            Some(b"3") => Ok(Some(3)),
            Some(other) => bail!("MO is {}, and must be 2 or 3", excerpt(other)),
        }
    }

    /// Adds the record's coordinates to `numbers`. `buffer` is scratch space.
    pub fn append_numbers(&self, buffer: &mut Vec<u8>, numbers: &mut Vec<f64>) -> Result<()> {
        let mut rest = self.body(buffer);
        // `OP` marks an open line, which the vertices show anyway.
        if let [b'O' | b'o', b'P' | b'p', after @ ..] = rest {
            rest = after_comma(after).unwrap_or(rest);
        }
        while !rest.is_empty() {
            let Some((number, after)) = split_number(rest) else {
                bail!("expected numbers with commas between them, found {}", excerpt(rest));
            };
            numbers.push(number);
            rest = after;
        }
        Ok(())
    }
}

/// The number at the start, and what follows its comma.
#[inline]
fn split_number(text: &[u8]) -> Option<(f64, &[u8])> {
    let (number, len) = fast_float2::parse_partial(text).ok()?;
    Some((number, after_comma(&text[len..])?))
}

/// What follows the next comma. `None` unless a comma or the end comes next.
fn after_comma(text: &[u8]) -> Option<&[u8]> {
    match text.trim_ascii_start() {
        [] => Some(&[]),
        [b',', rest @ ..] => Some(rest.trim_ascii_start()),
        _ => None,
    }
}
