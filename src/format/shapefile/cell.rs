//! What the bytes of one .dbf cell stand for.

use std::fmt::Write;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};

use super::dbf::{Descriptor, little_endian, until_nul};
use super::dbf_number::{PlainDecimal, plain_integer, respell};
use crate::table::{FieldType, Value};

/// How a field's values are stored. The first four are characters, and the rest are Visual FoxPro's binary types.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Text,
    Number {
        has_decimals: bool,
    },
    Logical,
    /// `YYYYMMDD`.
    Date,
    Int32,
    Double,
    /// Ten-thousandths, in 64 bits.
    Currency,
    /// A Julian day, and milliseconds.
    Timestamp,
    Binary,
    /// A pointer into a memo file.
    Memo,
}

/// What a cell holds.
pub enum CellContent<'a> {
    Null,
    /// Still in the file's encoding. Also what does not fit its field's type, so that nothing is lost.
    Text(&'a [u8]),
    Typed(Value<'a>),
}

impl Storage {
    pub fn of(field: &Descriptor) -> Self {
        match (field.type_letter, field.span.len()) {
            (b'N' | b'F', _) => Self::Number { has_decimals: field.decimals > 0 },
            (b'L', _) => Self::Logical,
            (b'D', _) => Self::Date,
            (b'I', 4) => Self::Int32,
            (b'B', 8) => Self::Double,
            (b'Y', 8) => Self::Currency,
            (b'T', 8) => Self::Timestamp,
            (b'Q', _) => Self::Binary,
            (b'M' | b'G' | b'P' | b'W' | b'B', _) => Self::Memo,
            _ => Self::Text,
        }
    }

    pub fn declared_type(self) -> FieldType {
        match self {
            Self::Text | Self::Memo => FieldType::Text,
            Self::Number { has_decimals: false } | Self::Int32 => FieldType::Integer,
            Self::Number { has_decimals: true } | Self::Double | Self::Currency => FieldType::Decimal,
            Self::Logical => FieldType::Boolean,
            Self::Date => FieldType::Date,
            Self::Timestamp => FieldType::DateTime,
            Self::Binary => FieldType::Binary,
        }
    }

    /// Whether a cell could hold what the declared type's usual array cannot.
    pub fn needs_survey(self) -> bool {
        matches!(self, Self::Number { .. } | Self::Logical | Self::Date | Self::Currency)
    }

    /// `buffer` is for a number that has to be respelled.
    #[inline]
    pub fn read<'a>(self, cell: &'a [u8], buffer: &'a mut String) -> CellContent<'a> {
        let value = match self {
            Self::Text => return read_text(cell),
            Self::Number { has_decimals } => return read_number(cell, has_decimals, buffer),
            Self::Logical => return read_logical(cell),
            Self::Date => return read_date(cell),
            Self::Memo => return CellContent::Null,
            Self::Int32 => Value::Integer((little_endian(cell) as i32).into()),
            Self::Double => Value::Double(f64::from_bits(little_endian(cell))),
            Self::Currency => currency(little_endian(cell) as i64, buffer),
            Self::Timestamp => match timestamp(little_endian(cell)) {
                Some(time) => Value::Timestamp { time, utc: false },
                None => return CellContent::Null,
            },
            Self::Binary => Value::Binary(cell),
        };
        CellContent::Typed(value)
    }
}

/// A cell's characters, without the spaces around them.
#[inline]
pub fn unpadded(cell: &[u8]) -> &[u8] {
    let mut text = until_nul(cell);
    // Most of a wide field is padding, so it is passed over eight bytes at a time.
    while let Some(rest) = text.strip_suffix(b"        ") {
        text = rest;
    }
    let start = text.iter().position(|&byte| byte != b' ').unwrap_or(0);
    let end = text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    &text[start..end]
}

#[inline]
fn read_text(cell: &[u8]) -> CellContent<'_> {
    match unpadded(cell) {
        [] => CellContent::Null,
        text => CellContent::Text(text),
    }
}

#[inline]
fn read_number<'a>(cell: &'a [u8], has_decimals: bool, buffer: &'a mut String) -> CellContent<'a> {
    let plain = if has_decimals {
        let text = PlainDecimal::new(cell).and_then(|decimal| str::from_utf8(decimal.text).ok());
        text.map(|text| Value::Written(FieldType::Decimal, text))
    } else {
        plain_integer(cell).map(Value::Integer)
    };
    if let Some(value) = plain {
        return CellContent::Typed(value);
    }
    let text = unpadded(cell);
    if text.iter().all(|&byte| byte == b'*') || matches!(text, b"." | b"-") {
        return CellContent::Null;
    }
    respell(text, has_decimals, buffer).map_or(CellContent::Text(text), CellContent::Typed)
}

fn read_logical(cell: &[u8]) -> CellContent<'_> {
    match unpadded(cell) {
        b"" | b"?" => CellContent::Null,
        [b'T' | b't' | b'Y' | b'y' | b'1', ..] => CellContent::Typed(Value::Boolean(true)),
        [b'F' | b'f' | b'N' | b'n' | b'0', ..] => CellContent::Typed(Value::Boolean(false)),
        text => CellContent::Text(text),
    }
}

fn read_date(cell: &[u8]) -> CellContent<'_> {
    let text = unpadded(cell);
    if text.iter().all(|byte| b"0*/- ".contains(byte)) {
        return CellContent::Null;
    }
    match date(text) {
        Some(date) => CellContent::Typed(Value::Date(date)),
        None => CellContent::Text(text),
    }
}

fn date(text: &[u8]) -> Option<NaiveDate> {
    if text.len() != "YYYYMMDD".len() || !text.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let number = |digits: &[u8]| digits.iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0'));
    NaiveDate::from_ymd_opt(number(&text[..4]) as i32, number(&text[4..6]), number(&text[6..]))
}

/// It is spelled out, since it may have more digits than a double holds.
fn currency(ten_thousandths: i64, out: &mut String) -> Value<'_> {
    let sign = if ten_thousandths < 0 { "-" } else { "" };
    let magnitude = ten_thousandths.unsigned_abs();
    out.clear();
    // Writing to a string cannot fail.
    _ = write!(out, "{sign}{}.{:04}", magnitude / 10_000, magnitude % 10_000);
    while out.ends_with('0') && !out.ends_with(".0") {
        out.pop();
    }
    Value::Written(FieldType::Decimal, out)
}

/// `None` for a blank, which is any day outside the years 1 to 9999.
fn timestamp(bits: u64) -> Option<NaiveDateTime> {
    /// The Julian days of 0001-01-01 and 9999-12-31.
    const FIRST_DAY: u32 = 1_721_426;
    const LAST_DAY: u32 = 5_373_484;

    let julian_day = bits as u32;
    let milliseconds = (bits >> 32) as u32;
    if !(FIRST_DAY..=LAST_DAY).contains(&julian_day) {
        return None;
    }
    let date = NaiveDate::from_num_days_from_ce_opt((julian_day - FIRST_DAY + 1) as i32)?;
    let time = NaiveTime::from_num_seconds_from_midnight_opt(milliseconds / 1000, milliseconds % 1000 * 1_000_000)?;
    Some(date.and_time(time))
}
