//! Numbers that a .dbf stores as characters.
//!
//! Nearly all are *plain*: right-aligned, and already spelled as they are printed, except perhaps for zeros
//! after the last decimal. Those are read where they lie. [`respell`] takes every other spelling.

use crate::table::{FieldType, Value};

/// A double holds any number of this many digits.
const DOUBLE_DIGITS: usize = 15;
/// An `i64` holds any number of this many digits.
const I64_DIGITS: usize = 18;

/// The value of up to eight digits after blanks, in a cell of eight bytes or more. All are read at once, as one word.
#[inline]
pub fn short_integer(cell: &[u8]) -> Option<i64> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let (padding, &last) = cell.split_last_chunk::<8>()?;
    let word = u64::from_le_bytes(last);
    let blanks = (word ^ (EACH_BYTE * u64::from(b' '))).trailing_zeros() / 8;
    if blanks == 8 || padding.iter().fold(0, |differs, byte| differs | (byte ^ b' ')) != 0 {
        return None;
    }
    // Each byte becomes its digit's value, and each blank a 0. Adding 6 carries a value over 9 into the high half.
    let digits = (word ^ (EACH_BYTE * u64::from(b'0'))) & (u64::MAX << (8 * blanks));
    if (digits | digits.wrapping_add(EACH_BYTE * 6)) & (EACH_BYTE * 0xF0) != 0 {
        return None;
    }
    // Neighbours merge into numbers of two digits, then four, then eight.
    let twos = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some(((fours & 0xFFFF) * 10_000 + (fours >> 32)) as i64)
}

/// The value of a plain integer.
#[inline]
pub fn plain_integer(cell: &[u8]) -> Option<i64> {
    let text = skip_spaces(cell);
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    if !is_plain_whole(digits) || text == b"-0" {
        return None;
    }
    let magnitude = digits.iter().fold(0, |number, digit| number * 10 + i64::from(digit - b'0'));
    Some(if digits.len() < text.len() { -magnitude } else { magnitude })
}

/// Digits with no leading zero, too few to overflow.
#[inline]
fn is_plain_whole(digits: &[u8]) -> bool {
    matches!(digits, [b'1'..=b'9', ..] | b"0") && digits.len() <= I64_DIGITS && digits.iter().all(u8::is_ascii_digit)
}

#[inline]
fn skip_spaces(mut cell: &[u8]) -> &[u8] {
    while let Some(rest) = cell.strip_prefix(b"    ") {
        cell = rest;
    }
    while let Some(rest) = cell.strip_prefix(b" ") {
        cell = rest;
    }
    cell
}

/// A plain number with digits on both sides of a point.
pub struct PlainDecimal<'a> {
    /// As it is printed: with no padding, and no needless zero after the first decimal.
    pub text: &'a [u8],
    decimals: usize,
}

impl<'a> PlainDecimal<'a> {
    #[inline]
    pub fn new(cell: &'a [u8]) -> Option<Self> {
        let mut text = skip_spaces(cell);
        let point = text.iter().rposition(|byte| !byte.is_ascii_digit())?;
        let whole = &text[..point];
        if text[point] != b'.' || point + 1 == text.len() || !is_plain_whole(whole.strip_prefix(b"-").unwrap_or(whole))
        {
            return None;
        }
        while text.len() > point + 2
            && let Some(shorter) = text.strip_suffix(b"0")
        {
            text = shorter;
        }
        Some(Self { text, decimals: text.len() - point - 1 })
    }

    /// A quick form of [`fits_double`](crate::table::number::fits_double). `false` only means that it cannot tell.
    #[inline]
    pub fn surely_fits_double(&self) -> bool {
        // One character is the point.
        self.text.len() <= DOUBLE_DIGITS + 1 || self.is_rounded_double()
    }

    /// Whether this is its nearest double, rounded to its own number of decimals. GDAL writes doubles so, as in
    /// `1234.567000000000007`, and whole files of them would be slow to check by printing each.
    fn is_rounded_double(&self) -> bool {
        // Within these limits, the digits and `significand * 10^decimals` both fit in 127 bits.
        if self.decimals > 22 || self.text.len() > 38 {
            return false;
        }
        let Ok(double) = fast_float2::parse::<f64, _>(self.text) else { return false };

        // The double's magnitude is `significand / 2^shift`.
        let bits = double.abs().to_bits();
        let significand = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
        let shift = 1075 - (bits >> 52) as i32;
        if !(1..128).contains(&shift) {
            return false;
        }
        let half = 1u128 << (shift - 1);
        let scaled = significand * 10u128.pow(self.decimals as u32) + half;
        let is_tie = scaled.trailing_zeros() >= shift as u32;

        let digits = self.text.iter().filter(|byte| byte.is_ascii_digit());
        let written = digits.fold(0, |number, digit| number * 10 + u128::from(digit - b'0'));
        !is_tie && scaled >> shift == written
    }
}

/// Reads a number in any spelling, such as `+007`, `1,5` or `1.50D+02`. `out` is for its text in JSON's syntax.
pub fn respell<'a>(text: &[u8], field_has_decimals: bool, out: &'a mut String) -> Option<Value<'a>> {
    let text = str::from_utf8(text).ok()?;
    let (whole, rest) = split_digits(text.strip_prefix(['+', '-']).unwrap_or(text));
    let (fraction, exponent) = match rest.strip_prefix(['.', ',']) {
        Some(after_point) => split_digits(after_point),
        None => ("", rest),
    };
    if whole.is_empty() && fraction.is_empty() {
        // Only `nan` and `inf` are numbers with no digits.
        return text.parse().ok().map(Value::Double);
    }
    let whole = whole.trim_start_matches('0');
    let fraction = fraction.trim_end_matches('0');

    out.clear();
    if text.starts_with('-') {
        out.push('-');
    }
    out.push_str(or_zero(whole));
    if !field_has_decimals && fraction.is_empty() && exponent.is_empty() {
        return Some(match out.parse() {
            Ok(integer) => Value::Integer(integer),
            Err(_) => Value::Written(FieldType::Decimal, out),
        });
    }
    out.extend([".", or_zero(fraction)]);
    if !exponent.is_empty() {
        let power = exponent.strip_prefix(['e', 'E', 'd', 'D']).filter(|power| power.parse::<i32>().is_ok())?;
        out.extend(["e", power]);
    }
    Some(Value::Written(FieldType::Decimal, out))
}

fn or_zero(digits: &str) -> &str {
    if digits.is_empty() { "0" } else { digits }
}

/// The leading digits, and the rest.
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::table::number::fits_double;

    #[test]
    fn plain_numbers_read_as_they_would_if_respelled() {
        let mut rng = ChaCha8Rng::seed_from_u64(4);
        let mut buffer = String::new();
        let mut integers = 0;
        let mut decimals = 0;
        for _ in 0..40_000 {
            let mut cell = vec![b' '; rng.random_range(0..10)];
            let alphabet = &b"019.- +e\0\xe9"[..rng.random_range(3..11)];
            for _ in 0..rng.random_range(0..22) {
                cell.push(alphabet[rng.random_range(0..alphabet.len())]);
            }
            if let Some(integer) = plain_integer(&cell) {
                assert_eq!(respell(cell.trim_ascii(), false, &mut buffer), Some(Value::Integer(integer)));
                integers += 1;
            }
            if let Some(decimal) = PlainDecimal::new(&cell) {
                let expected = Value::Written(FieldType::Decimal, str::from_utf8(decimal.text).unwrap());
                assert_eq!(respell(cell.trim_ascii(), true, &mut buffer), Some(expected));
                decimals += 1;
            }
        }
        assert!(integers > 1000 && decimals > 200, "{integers} {decimals}");
    }

    #[test]
    fn the_quick_test_of_a_fit_passes_rounded_doubles_and_nothing_unfit() {
        let mut rng = ChaCha8Rng::seed_from_u64(5);
        let mut passed = 0;
        for _ in 0..10_000 {
            let double = rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-6..18));
            let decimals = rng.random_range(1..25);
            let rounded = format!("{double:.decimals$}");
            let altered = format!("{}{}", &rounded[..rounded.len() - 1], rng.random_range(0..10));
            for cell in [&rounded, &altered] {
                let decimal = PlainDecimal::new(cell.as_bytes()).unwrap();
                if decimal.surely_fits_double() {
                    assert!(fits_double(str::from_utf8(decimal.text).unwrap()), "{cell}");
                    passed += usize::from(*cell == rounded && decimal.text.len() > 16);
                }
            }
        }
        assert!(passed > 4000, "{passed}");
    }

    #[test]
    fn a_short_integer_is_what_parsing_gives() {
        use rand::RngExt;
        let mut random = <rand_chacha::ChaCha8Rng as rand::SeedableRng>::seed_from_u64(5);
        for _ in 0..20_000 {
            let number: u64 = random.random_range(0..2_000_000_000) >> random.random_range(0..31);
            let mut cell = format!("{number:12}").into_bytes();
            if random.random_bool(0.5) {
                cell[random.random_range(0..12)] = random.random();
            }
            let digits = skip_spaces(&cell);
            let is_short = digits.len() <= 8 && digits.iter().all(u8::is_ascii_digit);
            let expected = str::from_utf8(digits).ok().filter(|_| is_short).and_then(|text| text.parse().ok());
            assert_eq!(short_integer(&cell), expected, "{cell:?}");
        }
    }
}
