//! What a cell's text stands for.

use std::borrow::Cow;

use crate::error::{Result, bail};
use crate::format::lines::excerpt;
use crate::table::FieldType;

/// `None` for a blank. A comma is the decimal mark.
#[inline]
pub fn coordinate(cell: &[u8]) -> Result<Option<f64>> {
    let cell = cell.trim_ascii();
    if cell.is_empty() {
        return Ok(None);
    }
    let with_point = || cell.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect::<Vec<u8>>();
    match fast_float2::parse(cell).or_else(|_| fast_float2::parse(with_point())) {
        Ok(number) => Ok(Some(number)),
        Err(_) => bail!("expected a number, found {}", excerpt(cell)),
    }
}

/// The narrowest type that loses nothing, and the text in that type's own spelling.
pub fn typed(text: &str, decimal_comma: bool) -> (FieldType, Cow<'_, str>) {
    if let Some(kind) = number_type(text) {
        return (kind, text.into());
    }
    if decimal_comma && text.contains(',') {
        let with_point = text.replacen(',', ".", 1);
        if number_type(&with_point).is_some() {
            return (FieldType::Decimal, with_point.into());
        }
    }
    if let Some(word) = ["true", "false"].into_iter().find(|word| text.eq_ignore_ascii_case(word)) {
        return (FieldType::Boolean, word.into());
    }
    match after_date(text.as_bytes()) {
        Some([]) => (FieldType::Date, text.into()),
        Some([b'T' | b' ', time @ ..]) if is_time(time) => (FieldType::DateTime, text.replacen(' ', "T", 1).into()),
        _ => (FieldType::Text, text.into()),
    }
}

/// By JSON's syntax, which leaves out `007` and `+49`. A whole number past 64 bits is an id, so text.
fn number_type(text: &str) -> Option<FieldType> {
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if matches!(unsigned, [b'0', b'0'..=b'9', ..]) {
        return None;
    }
    let rest = match after_digits(unsigned)? {
        [] => return text.parse::<i64>().ok().map(|_| FieldType::Integer),
        [b'.', fraction @ ..] => after_digits(fraction)?,
        rest => rest,
    };
    let is_exponent = matches!(rest, [b'e' | b'E', ..]) && text.parse().is_ok_and(f64::is_finite);
    (rest.is_empty() || is_exponent).then_some(FieldType::Decimal)
}

/// `None` unless a digit comes first.
fn after_digits(text: &[u8]) -> Option<&[u8]> {
    let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (count > 0).then(|| &text[count..])
}

fn two_digits(tens: u8, ones: u8) -> Option<u32> {
    Some(char::from(tens).to_digit(10)? * 10 + char::from(ones).to_digit(10)?)
}

fn after_date(text: &[u8]) -> Option<&[u8]> {
    let (&[c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2], rest) = text.split_first_chunk()? else { return None };
    let year = two_digits(c1, c2)? * 100 + two_digits(y1, y2)?;
    let days = match two_digits(m1, m2)? {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => return None,
    };
    (1..=days).contains(&two_digits(d1, d2)?).then_some(rest)
}

/// `HH:MM:SS`, then perhaps a fraction and a zone.
fn is_time(text: &[u8]) -> bool {
    let below = |tens, ones, limit| two_digits(tens, ones).is_some_and(|number| number < limit);
    let Some((&[h1, h2, b':', m1, m2, b':', s1, s2], rest)) = text.split_first_chunk() else { return false };
    let has_sound_zone = match rest.strip_prefix(b".").map_or(Some(rest), after_digits) {
        Some([] | [b'Z']) => true,
        Some(&[b'+' | b'-', h1, h2, b':', m1, m2]) => below(h1, h2, 24) && below(m1, m2, 60),
        _ => false,
    };
    has_sound_zone && below(h1, h2, 24) && below(m1, m2, 60) && below(s1, s2, 60)
}
