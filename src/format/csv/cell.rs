//! What a cell's text stands for.

use chrono::NaiveDate;

use super::numbers::NumberStyle;
use crate::error::Result;
use crate::format::tabular::Ordinates;
use crate::table::{FieldType, Value};

/// A coordinate with no column to tell how it is read: a lone comma is its decimal mark. `None` for a blank.
#[inline]
pub fn coordinate(cell: &[u8]) -> Result<Option<f64>> {
    Ordinates::default().read(cell)
}

/// The narrowest type that loses nothing, and the text in that type's own spelling.
/// Where that differs from the cell's, it is put in `buffer`.
#[inline]
pub fn infer_type<'a>(text: &'a str, style: NumberStyle, buffer: &'a mut String) -> (FieldType, &'a str) {
    match number_type(text) {
        Some(kind) if style != NumberStyle::Comma || !text.contains('.') => return (kind, text),
        _ if text.contains(['.', ',']) && style.respell(text, buffer) => {
            if let Some(kind) = number_type(buffer) {
                return (kind, buffer);
            }
        }
        _ => {}
    }
    if let Some(word) = ["true", "false"].into_iter().find(|word| text.eq_ignore_ascii_case(word)) {
        return (FieldType::Boolean, word);
    }
    match after_date(text.as_bytes()) {
        Some([]) => (FieldType::Date, text),
        Some([b'T', time @ ..]) if is_time(time) => (FieldType::DateTime, text),
        Some([b' ', time @ ..]) if is_time(time) => {
            let blank = "YYYY-MM-DD".len();
            buffer.clear();
            buffer.extend([&text[..blank], "T", &text[blank + 1..]]);
            (FieldType::DateTime, buffer)
        }
        _ => (FieldType::Text, text),
    }
}

/// Hands over what a cell stands for, in a column of its own.
pub fn with_cell_value(text: &str, take: impl FnOnce(Value)) {
    let mut buffer = String::new();
    let (kind, spelled) = infer_type(text, NumberStyle::Point, &mut buffer);
    take(Value::Written(kind, spelled));
}

/// By JSON's syntax, which leaves out `007` and `+49`. A whole number past 64 bits is an id, so text.
fn number_type(text: &str) -> Option<FieldType> {
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if matches!(unsigned, [b'0', b'0'..=b'9', ..]) {
        return None;
    }
    let rest = match after_digits(unsigned)? {
        [] if text.parse::<i64>().is_ok() => return Some(FieldType::Integer),
        [] => return None,
        [b'.', fraction @ ..] => after_digits(fraction)?,
        rest => rest,
    };
    let is_exponent = matches!(rest, [b'e' | b'E', ..]) && text.parse().is_ok_and(f64::is_finite);
    (rest.is_empty() || is_exponent).then_some(FieldType::Decimal)
}

/// What follows the digits at the start. `None` if there are none.
fn after_digits(text: &[u8]) -> Option<&[u8]> {
    let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (count > 0).then(|| &text[count..])
}

fn two_digits(tens: u8, ones: u8) -> Option<u32> {
    Some(char::from(tens).to_digit(10)? * 10 + char::from(ones).to_digit(10)?)
}

/// What follows a `YYYY-MM-DD` at the start. `None` unless that is a day of the calendar.
fn after_date(text: &[u8]) -> Option<&[u8]> {
    let (&[c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2], rest) = text.split_first_chunk()? else { return None };
    let year = two_digits(c1, c2)? * 100 + two_digits(y1, y2)?;
    let month = two_digits(m1, m2)?;
    let day = two_digits(d1, d2)?;
    NaiveDate::from_ymd_opt(year as i32, month, day)?;
    Some(rest)
}

/// `HH:MM:SS`, then perhaps a fraction and a zone.
fn is_time(text: &[u8]) -> bool {
    let below = |tens, ones, limit| two_digits(tens, ones).is_some_and(|number| number < limit);
    let Some((&[h1, h2, b':', m1, m2, b':', s1, s2], rest)) = text.split_first_chunk() else { return false };
    let zone = match rest {
        [b'.', fraction @ ..] => after_digits(fraction),
        _ => Some(rest),
    };
    let has_valid_zone = match zone {
        Some([] | [b'Z']) => true,
        Some(&[b'+' | b'-', h1, h2, b':', m1, m2]) => below(h1, h2, 24) && below(m1, m2, 60),
        _ => false,
    };
    has_valid_zone && below(h1, h2, 24) && below(m1, m2, 60) && below(s1, s2, 60)
}
