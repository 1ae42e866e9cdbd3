//! The values that an expression computes with.

use std::borrow::Cow;
use std::cmp::Ordering;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};

use crate::table::time::instant;
use crate::table::{Column, FieldType, Value};

/// From here on, not every integer is a double.
const SPARSE_DOUBLES: f64 = (1u64 << 53) as f64;

/// A value that is not null. False and true are the integers 0 and 1.
#[derive(Clone)]
pub enum Scalar<'a> {
    Integer(i128),
    /// Never NaN, which counts as null.
    Double(f64),
    Text(Cow<'a, str>),
    /// In UTC if it had a zone. A date is its midnight.
    Time(NaiveDateTime),
}

/// An arithmetic operator.
#[derive(Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl<'a> Scalar<'a> {
    /// A row's value in a field of this `kind`.
    #[inline]
    pub fn read(column: &'a Column, row: usize, kind: FieldType) -> Option<Self> {
        match column.typed(row)? {
            Value::Boolean(flag) => Some(flag.into()),
            Value::Integer(integer) => Some(Self::Integer(integer.into())),
            Value::Double(number) if number.abs() < SPARSE_DOUBLES => Some(Self::Double(number)),
            // It may be a long integer in a field of decimals, which only its digits give exactly.
            Value::Double(number) => match column.get(row)? {
                Value::Written(_, digits) => Self::number(digits),
                _ => Self::double(number),
            },
            Value::Date(date) => Some(Self::Time(date.and_time(NaiveTime::MIN))),
            Value::Timestamp { time, .. } => Some(Self::Time(time)),
            Value::Text(text) | Value::Written(_, text) => match kind {
                FieldType::Integer | FieldType::Decimal => Self::number(text),
                // A day that is not on the calendar stays text, so it is not null but compares with no time.
                FieldType::Date | FieldType::DateTime => Self::time(text).or(Some(Self::Text(text.into()))),
                _ => Some(Self::Text(text.into())),
            },
            bytes @ Value::Binary(_) => Some(Self::Text(bytes.text())),
        }
    }

    /// A whole number of up to 38 digits is exact, and any other is the nearest double.
    pub fn number(text: &str) -> Option<Self> {
        let whole = match text.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => text,
        };
        whole.parse().map(Self::Integer).ok().or_else(|| Self::double(text.parse().ok()?))
    }

    fn double(number: f64) -> Option<Self> {
        if number.is_nan() { None } else { Some(Self::Double(number)) }
    }

    /// ISO 8601, also with slashes in the date, a space before the time, or no seconds.
    pub fn time(text: &str) -> Option<Self> {
        let text = text.trim().replace('/', "-").replacen(' ', "T", 1);
        let time = match text.parse::<NaiveDate>() {
            Ok(date) => date.and_time(NaiveTime::MIN),
            Err(_) => instant(&text).map(|(time, _)| time).or_else(|| short_time(&text))?,
        };
        Some(Self::Time(time))
    }

    /// The same value, with no copy of its text.
    #[inline]
    pub fn borrowed(&self) -> Scalar<'_> {
        match self {
            Self::Text(text) => Scalar::Text(Cow::Borrowed(text)),
            other => other.clone(),
        }
    }

    /// `None` for values of different types.
    #[inline]
    pub fn compare(&self, other: &Scalar) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Scalar::Integer(b)) => Some(a.cmp(b)),
            (Self::Double(a), Scalar::Double(b)) => a.partial_cmp(b),
            (Self::Integer(a), Scalar::Double(b)) => compare_mixed(*a, *b),
            (Self::Double(a), Scalar::Integer(b)) => compare_mixed(*b, *a).map(Ordering::reverse),
            (Self::Text(a), Scalar::Text(b)) => Some(a.as_bytes().cmp(b.as_bytes())),
            (Self::Time(a), Scalar::Time(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }

    fn as_double(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Double(number) => Some(number),
            Self::Text(_) | Self::Time(_) => None,
        }
    }
}

impl From<bool> for Scalar<'_> {
    fn from(flag: bool) -> Self {
        Self::Integer(flag.into())
    }
}

/// A time with no seconds, or with a zone of whole hours.
fn short_time(text: &str) -> Option<NaiveDateTime> {
    let zoned = |format| chrono::DateTime::parse_from_str(text, format).ok().map(|time| time.naive_utc());
    let plain = NaiveDateTime::parse_from_str(text, "%Y-%m-%dT%H:%M").ok();
    plain.or_else(|| ["%Y-%m-%dT%H:%M%#z", "%Y-%m-%dT%H:%M:%S%.f%#z"].into_iter().find_map(zoned))
}

/// Rounding keeps order, so only a tie is in doubt. The double is then whole, and converts exactly unless it is 2^127.
fn compare_mixed(integer: i128, number: f64) -> Option<Ordering> {
    match (integer as f64).partial_cmp(&number)? {
        Ordering::Equal if number == i128::MAX as f64 => Some(Ordering::Less),
        Ordering::Equal => Some(integer.cmp(&(number as i128))),
        order => Some(order),
    }
}

impl Operator {
    /// Integers give an exact integer where there is one. Division by 0 gives null.
    pub fn apply(self, left: &Scalar, right: &Scalar) -> Option<Scalar<'static>> {
        if let (&Scalar::Integer(a), &Scalar::Integer(b)) = (left, right) {
            let exact = match self {
                Self::Add => a.checked_add(b),
                Self::Subtract => a.checked_sub(b),
                Self::Multiply => a.checked_mul(b),
                Self::Divide if a.checked_rem(b) == Some(0) => a.checked_div(b),
                Self::Divide => None,
            };
            if let Some(exact) = exact {
                return Some(Scalar::Integer(exact));
            }
        }
        let a = left.as_double()?;
        let b = right.as_double()?;
        Scalar::double(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if b == 0.0 => return None,
            Self::Divide => a / b,
        })
    }
}
