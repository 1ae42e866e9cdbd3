//! Values as a summary needs them: as numbers, and in order.

use std::cmp::Ordering;

use crate::table::time::instant;
use crate::table::{FieldType, Value};

/// A field holds numbers as text when no double keeps all their digits.
#[inline]
pub fn number_of(value: Value) -> Option<f64> {
    match value {
        Value::Integer(integer) => Some(integer as f64),
        Value::Double(number) => Some(number),
        Value::Text(digits) => digits.parse().ok().filter(|number: &f64| !number.is_nan()),
        _ => None,
    }
}

/// Orders two values of one field, which is of this kind, by what they stand for.
#[inline]
pub fn compare(a: Value, b: Value, kind: FieldType) -> Ordering {
    match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => a.cmp(&b),
        // Adding 0 turns -0 into 0.
        (Value::Double(a), Value::Double(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
        (Value::Boolean(a), Value::Boolean(b)) => a.cmp(&b),
        (Value::Date(a), Value::Date(b)) => a.cmp(&b),
        (Value::Timestamp { time: a, .. }, Value::Timestamp { time: b, .. }) => a.cmp(&b),
        (Value::Binary(a), Value::Binary(b)) => a.cmp(b),
        (Value::Text(a), Value::Text(b)) if matches!(kind, FieldType::Integer | FieldType::Decimal) => {
            compare_digits(a, b)
        }
        (Value::Text(a), Value::Text(b)) if kind == FieldType::DateTime => {
            let time_of = |text| instant(text).map(|(time, _)| time).ok_or(text);
            time_of(a).cmp(&time_of(b))
        }
        _ => a.text().cmp(&b.text()),
    }
}

/// Numbers that round to one double are so near that their significant digits, read from the left, order them.
fn compare_digits(a: &str, b: &str) -> Ordering {
    let [one, other] = [a, b].map(|text| text.parse().unwrap_or(f64::NAN) + 0.0);
    one.total_cmp(&other).then_with(|| {
        let [a, b] = [a, b].map(|text| {
            let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
            mantissa.replace(['-', '+', '.'], "").trim_matches('0').to_owned()
        });
        // Across a power of ten, the number that starts with a 9 is the smaller.
        let is_across =
            matches!((a.bytes().next(), b.bytes().next()), (Some(b'9'), Some(b'1')) | (Some(b'1'), Some(b'9')));
        if (one < 0.0) != is_across { b.cmp(&a) } else { a.cmp(&b) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_too_long_for_a_double_keep_their_order() {
        let rising = [
            "-100000000000000000001",
            "-1e20",
            "-99999999999999999999",
            "0",
            "2.5",
            "99999999999999999998",
            "99999999999999999999",
            "1e20",
        ];
        for (i, a) in rising.iter().enumerate() {
            for (j, b) in rising.iter().enumerate() {
                assert_eq!(compare_digits(a, b), i.cmp(&j), "{a} {b}");
            }
        }
        assert!(compare_digits("2.50", "25e-1").is_eq() && compare_digits("-0", "0.0").is_eq());
    }
}
