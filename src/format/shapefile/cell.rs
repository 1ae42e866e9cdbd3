//! What the bytes of one .dbf cell stand for.

use std::fmt::Write;

use super::dbf::Descriptor;
use crate::table::FieldType;

/// How a field's values are stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Text,
    Number {
        has_decimals: bool,
    },
    Logical,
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

pub enum Cell<'a> {
    Null,
    /// Still in the file's encoding. Also what does not fit its field's type, so that nothing is lost.
    Text(&'a [u8]),
    /// A value of this type, whose text is in the buffer.
    Formatted(FieldType),
}

impl Storage {
    pub fn of(field: &Descriptor) -> Self {
        match (field.code, field.span.len()) {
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

    pub fn field_type(self) -> FieldType {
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

    /// The common cell that is its value's own text, in any encoding: ASCII text, or a tidy integer.
    #[inline]
    pub fn verbatim(self, cell: &[u8]) -> Option<&str> {
        let text = match self {
            Self::Text => Some(unpadded(cell)).filter(|text| !text.is_empty() && text.is_ascii()),
            Self::Number { has_decimals: false } => tidy_integer(cell),
            _ => None,
        };
        str::from_utf8(text?).ok()
    }

    /// A quick test that passes most numbers of their field's own type, and nothing else.
    #[inline]
    pub fn is_plain_number(self, cell: &[u8]) -> bool {
        match self {
            Self::Number { has_decimals: false } => tidy_integer(cell).is_some(),
            Self::Number { has_decimals: true } => {
                let Some(point) = cell.iter().rposition(|byte| !byte.is_ascii_digit()) else { return false };
                cell[point] == b'.' && tidy_integer(&cell[..point]).is_some()
            }
            _ => false,
        }
    }

    pub fn read<'a>(self, cell: &'a [u8], buffer: &mut String) -> Cell<'a> {
        buffer.clear();
        let bits = || cell.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        match self {
            Self::Text | Self::Number { .. } | Self::Logical | Self::Date => return self.read_written(cell, buffer),
            Self::Memo => return Cell::Null,
            Self::Int32 => buffer.push_str(itoa::Buffer::new().format(bits() as i32)),
            Self::Double => buffer.push_str(zmij::Buffer::new().format(f64::from_bits(bits()))),
            Self::Currency => _ = number(format!("{:+06}", bits() as i64).as_bytes(), 4, true, buffer),
            Self::Timestamp if timestamp(bits(), buffer).is_none() => return Cell::Null,
            Self::Timestamp => {}
            Self::Binary => cell.iter().for_each(|byte| _ = write!(buffer, "{byte:02X}")),
        }
        Cell::Formatted(self.field_type())
    }

    /// For the types that are stored as characters.
    fn read_written<'a>(self, cell: &'a [u8], buffer: &mut String) -> Cell<'a> {
        let text = unpadded(cell);
        let only = |filler: &[u8]| text.iter().all(|byte| filler.contains(byte));
        let kind = match (self, text) {
            (_, []) | (Self::Logical, b"?") => return Cell::Null,
            (Self::Number { .. }, _) if only(b"*") || matches!(text, b"." | b"-") => return Cell::Null,
            (Self::Date, _) if only(b"0*/- ") => return Cell::Null,
            (Self::Number { has_decimals }, _) => number(text, 0, has_decimals, buffer),
            (Self::Date, _) => date(text, buffer),
            (Self::Logical, &[letter, ..]) if b"TtYy1FfNn0".contains(&letter) => {
                buffer.push_str(if b"TtYy1".contains(&letter) { "true" } else { "false" });
                Some(FieldType::Boolean)
            }
            _ => None,
        };
        kind.map_or(Cell::Text(text), Cell::Formatted)
    }
}

/// Spaces, and then an integer as it would be printed, of too few digits to overflow.
#[inline]
fn tidy_integer(mut cell: &[u8]) -> Option<&[u8]> {
    while let Some(rest) = cell.strip_prefix(b"    ") {
        cell = rest;
    }
    let text = &cell[cell.iter().position(|&byte| byte != b' ')?..];
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    let starts_well = matches!(digits, [b'1'..=b'9', ..]) || text == b"0";
    (starts_well && digits.len() < 19 && digits.iter().all(u8::is_ascii_digit)).then_some(text)
}

fn unpadded(cell: &[u8]) -> &[u8] {
    let mut text = &cell[..memchr::memchr(0, cell).unwrap_or(cell.len())];
    while let Some(rest) = text.strip_suffix(b"        ") {
        text = rest;
    }
    let end = text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    &text[text.iter().position(|&byte| byte != b' ').unwrap_or(0)..end]
}

fn or_zero(digits: &str) -> &str {
    if digits.is_empty() { "0" } else { digits }
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Rewrites a number in JSON's syntax. With no point in it, its last `implied` digits are decimals.
fn number(text: &[u8], implied: usize, has_decimals: bool, out: &mut String) -> Option<FieldType> {
    let text = str::from_utf8(text).ok()?;
    let (digits, rest) = split_digits(text.strip_prefix(['+', '-']).unwrap_or(text));
    let (whole, (fraction, exponent)) = match rest.strip_prefix(['.', ',']) {
        Some(after_point) => (digits, split_digits(after_point)),
        None => (&digits[..digits.len() - implied], (&digits[digits.len() - implied..], rest)),
    };
    if whole.is_empty() && fraction.is_empty() {
        out.push_str(zmij::Buffer::new().format(text.parse::<f64>().ok()?));
        return Some(FieldType::Decimal);
    }
    let (whole, fraction) = (or_zero(whole.trim_start_matches('0')), fraction.trim_end_matches('0'));
    let is_whole = !has_decimals && fraction.is_empty() && exponent.is_empty();
    if text.starts_with('-') && !(is_whole && whole == "0") {
        out.push('-');
    }
    out.push_str(whole);
    if is_whole {
        return Some(if whole.len() < 19 || out.parse::<i64>().is_ok() {
            FieldType::Integer
        } else {
            FieldType::Decimal
        });
    }
    out.extend([".", or_zero(fraction)]);
    if !exponent.is_empty() {
        let power = exponent.strip_prefix(['e', 'E', 'd', 'D']).filter(|power| power.parse::<i32>().is_ok())?;
        out.extend(["e", power]);
    }
    Some(FieldType::Decimal)
}

fn date(text: &[u8], out: &mut String) -> Option<FieldType> {
    let text = str::from_utf8(text).ok().filter(|text| text.len() == 8 && split_digits(text).1.is_empty())?;
    let (year, month, day) = (&text[..4], &text[4..6], &text[6..]);
    out.extend([year, "-", month, "-", day]);
    let days = days_in_month(year.parse().ok()?, month.parse().ok()?)?;
    (1..=days).contains(&day.parse().ok()?).then_some(FieldType::Date)
}

fn days_in_month(year: u32, month: usize) -> Option<u8> {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    [31, 28 + u8::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31].get(month.checked_sub(1)?).copied()
}

/// `None` for a blank, which is any day outside the years 1 to 9999.
fn timestamp(bits: u64, out: &mut String) -> Option<()> {
    let (julian, milliseconds) = (bits & 0xFFFF_FFFF, bits >> 32);
    if !(1_721_426..=5_373_484).contains(&julian) || milliseconds >= 86_400_000 {
        return None;
    }
    // E. G. Richards, "Calendars", in the Explanatory Supplement to the Astronomical Almanac.
    let e = 4 * (julian + 1363 + (4 * julian + 274_277) / 146_097 * 3 / 4) + 3;
    let h = 5 * (e % 1461 / 4) + 2;
    let (day, month) = (h % 153 / 5 + 1, (h / 153 + 2) % 12 + 1);
    let (year, seconds) = (e / 1461 + (14 - month) / 12 - 4716, milliseconds / 1000);
    write!(out, "{year:04}-{month:02}-{day:02}T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        .ok()?;
    match milliseconds % 1000 {
        0 => Some(()),
        rest => write!(out, ".{rest:03}").ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_paths_agree_with_the_full_reading() {
        let (mut random, mut buffer, mut quick) = (crate::testing::random(4), String::new(), 0);
        for _ in 0..20_000 {
            let mut cell = vec![b' '; random.whole(0..10) as usize];
            let (len, choices) = (random.whole(0..22) as usize, random.whole(3..11) as i32);
            cell.extend((0..len).map(|_| b"019.- +e\0\xe9"[random.whole(0..choices) as usize]));
            for storage in
                [Storage::Text, Storage::Number { has_decimals: false }, Storage::Number { has_decimals: true }]
            {
                let full = match storage.read(&cell, &mut buffer) {
                    Cell::Null => None,
                    Cell::Text(text) => Some((FieldType::Text, text)),
                    Cell::Formatted(kind) => Some((kind, buffer.as_bytes())),
                };
                if let Some(text) = storage.verbatim(&cell) {
                    assert_eq!(full, Some((storage.field_type(), text.as_bytes())));
                }
                if storage.is_plain_number(&cell) {
                    assert_eq!(full.map(|(kind, _)| kind), Some(storage.field_type()));
                    quick += 1;
                }
            }
        }
        assert!(quick > 1000);
    }
}
