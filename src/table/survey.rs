//! Finding a field's type from all its values.

use chrono::{NaiveDate, NaiveDateTime, Timelike};

use super::number::fits_double;
use super::time::{instant, to_ticks};
use super::{ArrayType, Field, FieldType, Value};

/// What is known of a field from the values seen so far. Each flag is true of at least one of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct TypeSurvey {
    /// `None` while every value has been null.
    kind: Option<FieldType>,
    /// A number with more digits than a double holds, or a date or time that is not on the calendar.
    is_unfit: bool,
    has_zone: bool,
    lacks_zone: bool,
    has_nanoseconds: bool,
    /// Too far from 1970 to count in 64 bits of nanoseconds.
    is_distant: bool,
}

impl TypeSurvey {
    /// The widest type so far.
    pub fn kind(&self) -> Option<FieldType> {
        self.kind
    }

    /// Counts a type that a file declares, or a value that is known to fit its type's usual array.
    #[inline]
    pub fn add_type(&mut self, kind: FieldType) {
        self.kind = Some(self.kind.map_or(kind, |known| known.widen(kind)));
    }

    #[inline]
    pub fn add(&mut self, value: Value) {
        self.add_type(value.kind());
        if self.is_unfit || self.kind == Some(FieldType::Text) {
            return;
        }
        match value {
            // Integers count too, as a later decimal would make doubles of them.
            Value::Written(FieldType::Integer | FieldType::Decimal, text) => self.is_unfit = !fits_double(text),
            Value::Integer(integer) if integer.unsigned_abs() > 1 << 53 => {
                self.is_unfit = !fits_double(itoa::Buffer::new().format(integer));
            }
            Value::Written(FieldType::Date, text) => self.is_unfit = text.parse::<NaiveDate>().is_err(),
            Value::Written(FieldType::DateTime, text) => match instant(text) {
                Some((time, offset)) => self.add_time(time, offset.is_some()),
                None => self.is_unfit = true,
            },
            Value::Timestamp { time, utc } => self.add_time(time, utc),
            _ => {}
        }
    }

    fn add_time(&mut self, time: NaiveDateTime, has_zone: bool) {
        self.has_zone |= has_zone;
        self.lacks_zone |= !has_zone;
        self.has_nanoseconds |= !time.nanosecond().is_multiple_of(1000);
        self.is_distant |= to_ticks(time, true).is_none();
    }

    /// Takes in the survey of other rows.
    pub fn merge(&mut self, other: &Self) {
        if let Some(kind) = other.kind {
            self.add_type(kind);
        }
        self.is_unfit |= other.is_unfit;
        self.has_zone |= other.has_zone;
        self.lacks_zone |= other.lacks_zone;
        self.has_nanoseconds |= other.has_nanoseconds;
        self.is_distant |= other.is_distant;
    }

    /// A field with no value at all is text.
    pub fn field(&self, name: impl Into<String>) -> Field {
        let field = Field::new(name, self.kind.unwrap_or(FieldType::Text));
        let times_clash = (self.has_zone && self.lacks_zone) || (self.has_nanoseconds && self.is_distant);
        let array_type = match field.kind {
            FieldType::Decimal | FieldType::Date | FieldType::DateTime if self.is_unfit => ArrayType::Text,
            FieldType::DateTime if times_clash => ArrayType::Text,
            FieldType::DateTime => ArrayType::Timestamp { nanoseconds: self.has_nanoseconds, utc: self.has_zone },
            _ => field.array_type,
        };
        Field { array_type, ..field }
    }
}
