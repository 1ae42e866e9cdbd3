//! Turning JSON's strings, arrays and objects into text.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use super::cursor::{Cursor, Token};

/// What lies between a string's quotes. Its escapes have been checked.
#[derive(Clone, Copy)]
pub struct Quoted<'a> {
    pub raw: &'a [u8],
    pub has_escapes: bool,
}

impl<'a> Quoted<'a> {
    /// For comparing with GeoJSON's own words.
    #[inline(always)]
    pub fn word(self) -> Cow<'a, [u8]> {
        if self.has_escapes { Decoder::default().string(self).as_bytes().to_vec().into() } else { self.raw.into() }
    }
}

/// Holds the buffers that decoded text is lent from.
#[derive(Default)]
pub struct Decoder {
    string: String,
    json: String,
    pub saw_invalid_utf8: bool,
}

impl Decoder {
    pub fn string<'a>(&'a mut self, quoted: Quoted<'a>) -> &'a str {
        let text = match str::from_utf8(quoted.raw) {
            Ok(text) if !quoted.has_escapes => return text,
            Ok(text) => text.into(),
            Err(_) => {
                self.saw_invalid_utf8 = true;
                WINDOWS_1252.decode_without_bom_handling(quoted.raw).0
            }
        };
        self.string.clear();
        unescape(&text, &mut self.string);
        &self.string
    }

    /// A checked array or object as strict JSON with no white space, so NaN and infinities become null.
    pub fn minified(&mut self, nested: &[u8]) -> &str {
        self.json.clear();
        let mut json = Cursor::new(nested, 0);
        while let Some(byte) = json.peek() {
            let start = json.at;
            if b"[]{},:".contains(&byte) {
                json.at += 1;
                self.json.push(byte.into());
                continue;
            }
            match json.value() {
                Ok(Token::String(quoted)) => {
                    let string = serde_json::Value::from(self.string(quoted)).to_string();
                    self.json.push_str(&string);
                }
                Ok(Token::NotFinite(_)) => self.json.push_str("null"),
                Ok(_) => self.json.push_str(&String::from_utf8_lossy(json.since(start))),
                Err(_) => break,
            }
        }
        &self.json
    }
}

fn unescape(mut text: &str, out: &mut String) {
    while let Some(backslash) = text.find('\\') {
        out.push_str(&text[..backslash]);
        text = &text[backslash..];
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
        b'b' => (8, 1),
        b't' => (9, 1),
        b'n' => (10, 1),
        b'f' => (12, 1),
        b'r' => (13, 1),
        itself => (itself.into(), 1),
    };
    *text = text.get(len..)?;
    Some(unit)
}
