//! Turning JSON's strings, arrays and objects into text.

use encoding_rs::WINDOWS_1252;

use super::cursor::{Cursor, Token};
use super::quoted::{Quoted, unescape};

/// Holds the buffers that decoded text is lent from.
#[derive(Default)]
pub struct TextDecoder {
    string: String,
    json: String,
    /// Whether any string had to be read as Windows-1252.
    pub saw_invalid_utf8: bool,
}

impl TextDecoder {
    /// A string's text, which is copied only if it has escapes or is not UTF-8.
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
