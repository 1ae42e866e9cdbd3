//! Values as the text of .dbf cells, not yet padded to their fields' widths.

use super::limits::{RowError, cannot_hold};
use crate::error::Result;
use crate::format::Rows;
use crate::notes::Notes;
use crate::table::{Field, FieldType, Value};

pub const MAX_WIDTH: usize = 254;
/// A number with a larger exponent keeps it, so that any two numbers fit one field.
const MAX_SPELLED_EXPONENT: usize = 100;

/// The room that a field's values take, in bytes.
#[derive(Clone, Copy, Default)]
pub struct CellSizes {
    pub longest: usize,
    /// Before a decimal's point, with the sign.
    whole: usize,
    /// After the point.
    fraction: usize,
}

impl CellSizes {
    pub fn of(kind: FieldType, cell: &[u8]) -> Self {
        let longest = cell.len();
        if kind == FieldType::Decimal
            && let Some((whole, fraction)) = split_at_point(cell)
        {
            return Self { longest, whole: whole.len(), fraction: fraction.len() };
        }
        Self { longest, ..Self::default() }
    }

    pub fn include(&mut self, other: Self) {
        self.longest = self.longest.max(other.longest);
        self.whole = self.whole.max(other.whole);
        self.fraction = self.fraction.max(other.fraction);
    }

    /// With no decimals, a field would read back as one of integers.
    pub fn decimals(self, kind: FieldType) -> usize {
        if kind == FieldType::Decimal { self.fraction.max(1) } else { 0 }
    }

    pub fn width(self, kind: FieldType) -> usize {
        let least = match kind {
            FieldType::Decimal => self.whole.max(1) + ".".len() + self.decimals(kind),
            FieldType::Date => "YYYYMMDD".len(),
            _ => 1,
        };
        self.longest.max(least)
    }
}

/// What is learned of one field while its cells are written.
#[derive(Clone, Default)]
pub struct FieldUsage {
    pub sizes: CellSizes,
    /// Some text is empty, or has a space at an end, which padding will hide.
    loses_spaces: bool,
    has_non_finite: bool,
}

/// The cells of consecutive rows.
pub struct DbfCells {
    pub rows: usize,
    /// Row by row, each cell as a byte of length and its text. A null has no text.
    pub bytes: Vec<u8>,
    /// One for each field.
    pub usage: Vec<FieldUsage>,
}

impl DbfCells {
    pub fn new(fields: &[Field], rows: &Rows, notes: &Notes) -> Result<Self, RowError> {
        let mut bytes = Vec::new();
        let mut usage = vec![FieldUsage::default(); fields.len()];
        let mut printed = Vec::new();
        for row in 0..rows.len {
            for ((field, column), usage) in fields.iter().zip(&rows.columns).zip(&mut usage) {
                let length_at = bytes.len();
                bytes.push(0);
                let Some(value) = column.get(row) else { continue };
                bytes[length_at] = write_cell(value, field.kind, usage, &mut printed, &mut bytes)
                    .map_err(|error| RowError { row, error: error.at(format_args!("field {:?}", field.name)) })?;
            }
        }
        for (field, usage) in fields.iter().zip(&usage) {
            warn_of_losses(&field.name, usage, notes);
        }
        Ok(Self { rows: rows.len, bytes, usage })
    }
}

fn warn_of_losses(name: &str, usage: &FieldUsage, notes: &Notes) {
    if usage.loses_spaces {
        notes.warn(format_args!(
            "field {name:?}: in a .dbf, empty text reads as null and spaces around text are lost; a .gpkg keeps them"
        ));
    }
    if usage.has_non_finite {
        notes.warn(format_args!("field {name:?}: in a .dbf, NaN and infinite numbers become null; a .fgb keeps them"));
    }
}

/// Appends a value of a field of this type, and returns its length. `printed` is a buffer to work in.
fn write_cell(
    value: Value,
    kind: FieldType,
    usage: &mut FieldUsage,
    printed: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Result<u8> {
    let start = out.len();
    match kind {
        FieldType::Boolean => out.push(if print(value, printed) == b"true" { b'T' } else { b'F' }),
        FieldType::Date => write_date(print(value, printed), out)?,
        FieldType::Decimal => {
            let number = print(value, printed);
            if !number.last().is_some_and(u8::is_ascii_digit) {
                usage.has_non_finite = true;
                return Ok(0);
            }
            write_fixed_point(number, out);
        }
        _ => value.print(out),
    }
    let cell = &out[start..];
    if cell.len() > MAX_WIDTH {
        return Err(cannot_hold(format_args!("a value of {} bytes ({MAX_WIDTH} at most)", cell.len())));
    }
    if cell.contains(&0) {
        return Err(cannot_hold("text with a NUL character"));
    }
    usage.loses_spaces |= matches!(cell, [] | [b' ', ..] | [.., b' ']);
    usage.sizes.include(CellSizes::of(kind, cell));
    Ok(cell.len() as u8)
}

fn print<'a>(value: Value, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    buffer.clear();
    value.print(buffer);
    buffer
}

/// Only the years 0 to 9999 fit.
fn write_date(date: &[u8], out: &mut Vec<u8>) -> Result<()> {
    if date.len() != "YYYY-MM-DD".len() {
        return Err(cannot_hold(format_args!("the date {}", String::from_utf8_lossy(date))));
    }
    out.extend(date.iter().filter(|&&byte| byte != b'-'));
    Ok(())
}

/// A decimal with a point and no exponent, where it can be written so.
fn write_fixed_point(number: &[u8], out: &mut Vec<u8>) {
    let Some(letter) = number.iter().position(|byte| matches!(byte, b'e' | b'E')) else {
        out.extend_from_slice(number);
        if !number.contains(&b'.') {
            out.extend_from_slice(b".0");
        }
        return;
    };
    let exponent = str::from_utf8(&number[letter + 1..]).ok().and_then(|digits| digits.parse::<isize>().ok());
    match exponent {
        Some(exponent) if exponent.unsigned_abs() <= MAX_SPELLED_EXPONENT => {
            write_shifted(&number[..letter], exponent, out);
        }
        _ => out.extend_from_slice(number),
    }
}

/// Writes `mantissa` with its point moved `exponent` places to the right.
fn write_shifted(mantissa: &[u8], exponent: isize, out: &mut Vec<u8>) {
    let (sign, magnitude) = mantissa.split_at(usize::from(mantissa.starts_with(b"-")));
    let (whole, fraction) = split_at_point(magnitude).unwrap_or((magnitude, b""));
    let point = whole.len() as isize + exponent;
    let end = (whole.len() + fraction.len()) as isize;
    // Places count from the mantissa's first digit. There are zeros on both sides of its digits.
    let digit = |place: isize| match usize::try_from(place) {
        Ok(place) => whole.iter().chain(fraction).nth(place).copied().unwrap_or(b'0'),
        Err(_) => b'0',
    };
    // Each side of the point keeps at least one digit, and no needless zero.
    let first = (0..point).find(|&place| digit(place) != b'0').unwrap_or(point - 1);
    let last = (point..end).rfind(|&place| digit(place) != b'0').unwrap_or(point);
    out.extend_from_slice(sign);
    out.extend((first..point).map(digit));
    out.push(b'.');
    out.extend((point..=last).map(digit));
}

fn split_at_point(number: &[u8]) -> Option<(&[u8], &[u8])> {
    let point = number.iter().position(|&byte| byte == b'.')?;
    Some((&number[..point], &number[point + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn an_exponent_is_spelled_out_as_the_standard_library_does() {
        let mut random = random(6);
        for _ in 0..2000 {
            let rough = random.whole(-99_999..99_999) * 10f64.powf(random.whole(-40..40));
            let number: f64 = format!("{rough:.4e}").parse().unwrap();
            let expected = if number.fract() == 0.0 { format!("{number}.0") } else { format!("{number}") };
            for spelling in [format!("{number:e}"), format!("{number:.8E}")] {
                let mut out = Vec::new();
                write_fixed_point(spelling.as_bytes(), &mut out);
                assert_eq!(String::from_utf8(out).unwrap(), expected);
            }
        }
    }
}
