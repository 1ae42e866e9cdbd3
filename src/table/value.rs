//! One value of a column, and how it prints.

use std::borrow::Cow;
use std::io::Write;

use chrono::{NaiveDate, NaiveDateTime};

use super::FieldType;
use super::number::{write_decimal, write_integer};

/// A value that is not null.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    Boolean(bool),
    Integer(i64),
    Double(f64),
    Text(&'a str),
    Date(NaiveDate),
    Timestamp {
        time: NaiveDateTime,
        utc: bool,
    },
    Binary(&'a [u8]),
    /// A value of this type, in the spelling that [`FieldType`] describes. Readers of text give their values
    /// so. A column gives back so only JSON, and what its array would print differently.
    Written(FieldType, &'a str),
}

impl<'a> Value<'a> {
    /// Its own type, which may be narrower than its field's.
    #[inline]
    pub fn kind(self) -> FieldType {
        match self {
            Self::Boolean(_) => FieldType::Boolean,
            Self::Integer(_) => FieldType::Integer,
            Self::Double(_) => FieldType::Decimal,
            Self::Text(_) => FieldType::Text,
            Self::Date(_) => FieldType::Date,
            Self::Timestamp { .. } => FieldType::DateTime,
            Self::Binary(_) => FieldType::Binary,
            Self::Written(kind, _) => kind,
        }
    }

    /// Appends it as text, with no quotes or escapes.
    #[inline]
    pub fn print(self, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        match self {
            Self::Boolean(flag) => out.extend_from_slice(if flag { b"true" } else { b"false" }),
            Self::Integer(integer) => write_integer(out, integer),
            Self::Double(number) => write_decimal(out, number),
            Self::Text(text) | Self::Written(_, text) => out.extend_from_slice(text.as_bytes()),
            Self::Date(date) => _ = write!(out, "{date}"),
            Self::Timestamp { time, utc } => {
                let zone = if utc { "Z" } else { "" };
                _ = write!(out, "{}T{}{zone}", time.date(), time.time());
            }
            Self::Binary(bytes) => {
                let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
                out.extend(digits.map(|digit| b"0123456789ABCDEF"[usize::from(digit)]));
            }
        }
    }

    /// Appends it as JSON, with every digit that its file had. A NaN or an infinity becomes a string.
    pub fn print_json(self, out: &mut Vec<u8>) {
        let is_bare = match self.kind() {
            FieldType::Boolean | FieldType::Integer | FieldType::Json => true,
            FieldType::Decimal => self.text().ends_with(|letter: char| letter.is_ascii_digit()),
            FieldType::Text | FieldType::Date | FieldType::DateTime | FieldType::Binary => false,
        };
        if is_bare {
            self.print(out);
        } else {
            // Writing a string to a vector cannot fail.
            _ = serde_json::to_writer(out, &self.text());
        }
    }

    /// As [`print`](Self::print). It allocates, so loops over many numbers print into a buffer instead.
    pub fn text(self) -> Cow<'a, str> {
        if let Self::Text(text) | Self::Written(_, text) = self {
            return text.into();
        }
        let mut printed = Vec::new();
        self.print(&mut printed);
        String::from_utf8_lossy(&printed).into_owned().into()
    }
}

/// Makes the JSON from `start` on into a member's name, which has to be a string, and adds its colon.
pub fn end_json_key(start: usize, out: &mut Vec<u8>) {
    if out.get(start) != Some(&b'"') {
        let key = out.split_off(start);
        Value::Text(&String::from_utf8_lossy(&key)).print_json(out);
    }
    out.push(b':');
}
