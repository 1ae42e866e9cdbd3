//! A JSON string as it is written, and its escapes.

use std::borrow::Cow;

/// What lies between a string's quotes. Its escapes have been checked.
#[derive(Clone, Copy)]
pub struct Quoted<'a> {
    pub raw: &'a [u8],
    pub has_escapes: bool,
}

impl<'a> Quoted<'a> {
    /// For comparing with GeoJSON's own words, which are ASCII.
    #[inline(always)]
    pub fn word(self) -> Cow<'a, [u8]> {
        if self.has_escapes { self.unescaped_word().into() } else { self.raw.into() }
    }

    #[cold]
    fn unescaped_word(self) -> Vec<u8> {
        let mut word = String::new();
        unescape(&String::from_utf8_lossy(self.raw), &mut word);
        word.into_bytes()
    }
}

/// Appends the text that a string's content stands for. Half a surrogate pair becomes U+FFFD.
pub fn unescape(mut text: &str, out: &mut String) {
    while let Some(backslash) = text.find('\\') {
        out.push_str(&text[..backslash]);
        text = &text[backslash..];
        // A run of escapes is decoded as one, since two may make a surrogate pair.
        let units = std::iter::from_fn(|| next_escape(&mut text));
        out.extend(char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)));
    }
    out.push_str(text);
}

/// Takes an escape off the front, as a UTF-16 unit.
fn next_escape(text: &mut &str) -> Option<u16> {
    *text = text.strip_prefix('\\')?;
    let (unit, len) = match *text.as_bytes().first()? {
        b'u' => (u16::from_str_radix(text.get(1..5)?, 16).ok()?, 5),
        b'b' => (0x08, 1),
        b't' => (0x09, 1),
        b'n' => (0x0A, 1),
        b'f' => (0x0C, 1),
        b'r' => (0x0D, 1),
        itself => (itself.into(), 1),
    };
    *text = text.get(len..)?;
    Some(unit)
}
