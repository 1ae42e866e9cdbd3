//! Records: a tag such as `LST/`, and a body that may be wrapped anywhere.

use std::ops::Range;

use crate::error::{Error, Result, bail};
use crate::format::lines::{excerpt, filled_lines, line_at};

const TAG_SIZE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Tag {
    /// `DID/`
    Drawing,
    /// `ASC/`
    Code,
    /// `LST/` or `CUR/`
    Feature,
    /// `CON/`
    Continuation,
    Other,
    /// Text before the first record.
    Missing,
}

impl Tag {
    fn of(text: &[u8], line: &Range<usize>) -> Self {
        let [a, b, c, b'/', ..] = text[line.clone()] else { return Self::Missing };
        let indented = || !matches!(text[..line.start], [] | [.., b'\n' | b'\r']);
        match &[a, b, c].map(|letter| letter.to_ascii_uppercase()) {
            b"DID" => Self::Drawing,
            b"ASC" => Self::Code,
            b"LST" | b"CUR" => Self::Feature,
            b"CON" => Self::Continuation,
            name if name.iter().all(u8::is_ascii_uppercase) && !indented() => Self::Other,
            _ => Self::Missing,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub tag: Tag,
    pub start: usize,
    /// The file up to the record's end.
    text: &'a [u8],
}

pub fn records(text: &[u8], start: usize) -> impl Iterator<Item = Record<'_>> {
    let mut lines = filled_lines(text, start).map(|line| (Tag::of(text, &line), line)).peekable();
    std::iter::from_fn(move || {
        let (tag, Range { start, mut end }) = lines.next()?;
        while let Some((_, line)) = lines.next_if(|(tag, _)| *tag == Tag::Missing) {
            end = line.end;
        }
        Some(Record { tag, start, text: &text[..end] })
    })
}

impl Record<'_> {
    pub fn end(&self) -> usize {
        self.text.len()
    }

    pub fn locate(&self, error: Error) -> Error {
        error.at(line_at(self.text, self.start))
    }

    /// What follows the tag, as one line.
    fn body<'b>(&self, buffer: &'b mut Vec<u8>) -> &'b [u8] {
        buffer.clear();
        filled_lines(self.text, self.start + TAG_SIZE).for_each(|line| buffer.extend_from_slice(&self.text[line]));
        buffer
    }

    pub fn code(&self) -> String {
        String::from_utf8_lossy(self.body(&mut Vec::new())).into_owned()
    }

    /// The values a vertex that `MO=` gives.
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

    pub fn append_numbers(&self, buffer: &mut Vec<u8>, numbers: &mut Vec<f64>) -> Result<()> {
        let mut rest = self.body(buffer);
        if let [b'O' | b'o', b'P' | b'p', after @ ..] = rest {
            rest = after_comma(after).unwrap_or(rest);
        }
        while !rest.is_empty() {
            let parsed = fast_float2::parse_partial(rest).ok();
            let Some((number, after)) = parsed.and_then(|(number, end)| Some((number, after_comma(&rest[end..])?)))
            else {
                bail!("expected numbers with commas between them, found {}", excerpt(rest));
            };
            numbers.push(number);
            rest = after;
        }
        Ok(())
    }
}

/// `None` unless a comma or the end comes next.
fn after_comma(text: &[u8]) -> Option<&[u8]> {
    match text.trim_ascii_start() {
        [] => Some(&[]),
        [b',', rest @ ..] => Some(rest.trim_ascii_start()),
        _ => None,
    }
}
