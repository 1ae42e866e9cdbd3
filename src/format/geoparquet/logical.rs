//! Parquet's logical types, as fields and values.

use std::fmt::{Display, Write};

use chrono::{DateTime, NaiveDate, NaiveTime};
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::data_type::Int96;
use parquet::schema::types::ColumnDescriptor;
use serde::de::IgnoredAny;

use super::decode::PhysicalValue;
use crate::error::{Error, Result, bail};
use crate::table::number::fits_double;
use crate::table::{ArrayType, Field, FieldType, Value};

// The ticks in a second.
pub const MILLI: i64 = 1000;
pub const MICRO: i64 = 1_000_000;
pub const NANO: i64 = 1_000_000_000;

const JULIAN_DAY_OF_1970: i64 = 2_440_588;
const SECONDS_A_DAY: i64 = 86_400;
/// The most digits after the point, and the most bytes, in a decimal. Arrow's widest has 76 digits.
const DECIMAL_LIMIT: usize = 1000;
/// A double holds any number of this many digits.
const DOUBLE_DIGITS: usize = f64::DIGITS as usize;

/// What a column's physical values stand for, whether a logical type or an older, converted one says so.
#[derive(Clone, Copy, PartialEq)]
pub enum Annotation {
    /// Just what the physical type is.
    Plain,
    Unsigned,
    /// An integer of up to `precision` digits, of which the last `scale` come after the point.
    Decimal {
        precision: usize,
        scale: usize,
    },
    Float16,
    /// Days since 1970.
    Date,
    /// Ticks since midnight.
    Time {
        per_second: i64,
    },
    /// Ticks since 1970.
    Timestamp {
        per_second: i64,
        utc: bool,
    },
    Text,
    Json,
    Uuid,
}

impl Annotation {
    pub fn of(column: &ColumnDescriptor) -> Self {
        let per_second = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => MILLI,
            TimeUnit::MICROS => MICRO,
            TimeUnit::NANOS => NANO,
        };
        // Where a logical type has an older, converted one, the decoder fills that in.
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(timestamp)), _) => {
                Self::Timestamp { per_second: per_second(&timestamp.unit), utc: timestamp.is_adjusted_to_u_t_c }
            }
            (Some(LogicalType::Time(time)), _) => Self::Time { per_second: per_second(&time.unit) },
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::Float16,
            (_, ConvertedType::UTF8 | ConvertedType::ENUM) => Self::Text,
            (_, ConvertedType::JSON) => Self::Json,
            (_, ConvertedType::DECIMAL) => {
                Self::Decimal { precision: column.type_precision() as usize, scale: column.type_scale() as usize }
            }
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::TIME_MILLIS) => Self::Time { per_second: MILLI },
            (_, ConvertedType::TIME_MICROS) => Self::Time { per_second: MICRO },
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Timestamp { per_second: MILLI, utc: true },
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Timestamp { per_second: MICRO, utc: true },
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    /// The field as far as the schema tells. See [`needs_survey`](Self::needs_survey).
    pub fn field(self, name: &str, physical: Type) -> Field {
        let kind = match (self, physical) {
            (Self::Decimal { .. } | Self::Float16, _) | (_, Type::FLOAT | Type::DOUBLE) => FieldType::Decimal,
            (Self::Date, _) => FieldType::Date,
            (Self::Timestamp { .. }, _) | (_, Type::INT96) => FieldType::DateTime,
            (Self::Time { .. } | Self::Text | Self::Uuid, _) => FieldType::Text,
            (Self::Json, _) => FieldType::Json,
            (_, Type::BOOLEAN) => FieldType::Boolean,
            (_, Type::INT32 | Type::INT64) => FieldType::Integer,
            (_, Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY) => FieldType::Binary,
        };
        let mut field = Field::new(name, kind);
        if let Self::Timestamp { per_second, utc } = self {
            // Any time on the calendar can be counted in 64 bits of microseconds, so milliseconds fit too.
            field.array_type = ArrayType::Timestamp { nanoseconds: per_second == NANO, utc };
        }
        field
    }

    /// Whether only the values can tell which array holds them all exactly.
    pub fn needs_survey(self, physical: Type) -> bool {
        match self {
            Self::Unsigned => physical == Type::INT64,
            Self::Decimal { precision, .. } => precision > DOUBLE_DIGITS,
            // It has both the range of microseconds and the digits of nanoseconds.
            _ => physical == Type::INT96,
        }
    }

    /// One that has to be spelled out borrows `buffer`. JSON may still span lines.
    pub fn value<'a>(self, physical: PhysicalValue<'a>, buffer: &'a mut String) -> Result<Value<'a>> {
        match physical {
            PhysicalValue::Boolean(flag) => Ok(Value::Boolean(flag)),
            PhysicalValue::Int32(bits) if self == Self::Unsigned => Ok(Value::Integer(bits.cast_unsigned().into())),
            PhysicalValue::Int32(integer) => self.integer_value(integer.into(), buffer),
            PhysicalValue::Int64(integer) => self.integer_value(integer, buffer),
            PhysicalValue::Int96(time) => int96_value(time),
            PhysicalValue::Float(number) => Ok(single_value(number, buffer)),
            PhysicalValue::Double(number) => Ok(Value::Double(number)),
            PhysicalValue::Bytes(bytes) => self.bytes_value(bytes, buffer),
        }
    }

    fn integer_value(self, integer: i64, buffer: &mut String) -> Result<Value<'_>> {
        match self {
            Self::Unsigned if integer < 0 => {
                Ok(Value::Written(FieldType::Decimal, spell(integer.cast_unsigned(), buffer)))
            }
            Self::Decimal { precision, scale } => decimal_value(integer, precision, scale, buffer),
            Self::Date => NaiveDate::from_epoch_days(integer as i32).map(Value::Date).ok_or_else(out_of_range),
            Self::Time { per_second } => {
                let (seconds, nanoseconds) = split_ticks(integer, per_second);
                let seconds = u32::try_from(seconds).map_err(|_| out_of_range())?;
                let time = NaiveTime::from_num_seconds_from_midnight_opt(seconds, nanoseconds);
                Ok(Value::Text(spell(time.ok_or_else(out_of_range)?, buffer)))
            }
            Self::Timestamp { per_second, utc } => {
                let (seconds, nanoseconds) = split_ticks(integer, per_second);
                timestamp_value(seconds, nanoseconds, utc)
            }
            _ => Ok(Value::Integer(integer)),
        }
    }

    fn bytes_value<'a>(self, bytes: &'a [u8], buffer: &'a mut String) -> Result<Value<'a>> {
        let text = || str::from_utf8(bytes).map_err(|_| Error::data("the text is not UTF-8"));
        match (self, bytes) {
            (Self::Text, _) => Ok(Value::Text(text()?)),
            (Self::Json, _) => match serde_json::from_slice::<IgnoredAny>(bytes) {
                Ok(_) => Ok(Value::Written(FieldType::Json, text()?)),
                Err(error) => bail!("the value is not JSON: {error}"),
            },
            (Self::Decimal { .. }, _) if bytes.len() > DECIMAL_LIMIT => {
                bail!("the decimal is over {DECIMAL_LIMIT} bytes long")
            }
            (Self::Decimal { precision, scale }, _) => match to_i128(bytes) {
                Some(integer) => decimal_value(integer, precision, scale, buffer),
                None => decimal_value(BigInt::from_signed_bytes_be(bytes), precision, scale, buffer),
            },
            (Self::Float16, &[low, high]) => Ok(single_value(half::f16::from_le_bytes([low, high]).to_f32(), buffer)),
            (Self::Uuid, _) => Ok(uuid_value(bytes, buffer)),
            _ => Ok(Value::Binary(bytes)),
        }
    }
}

fn spell(value: impl Display, buffer: &mut String) -> &str {
    buffer.clear();
    // Writing to a string cannot fail.
    _ = write!(buffer, "{value}");
    buffer
}

fn out_of_range() -> Error {
    Error::data("the date or time is out of range")
}

/// Whole seconds, and the nanoseconds after them.
fn split_ticks(ticks: i64, per_second: i64) -> (i64, u32) {
    let nanoseconds = ticks.rem_euclid(per_second) * (NANO / per_second);
    (ticks.div_euclid(per_second), nanoseconds as u32)
}

fn timestamp_value(seconds: i64, nanoseconds: u32, utc: bool) -> Result<Value<'static>> {
    let time = DateTime::from_timestamp(seconds, nanoseconds).ok_or_else(out_of_range)?;
    Ok(Value::Timestamp { time: time.naive_utc(), utc })
}

/// Two words of nanoseconds since midnight, the lower first, and then a Julian day.
fn int96_value(time: Int96) -> Result<Value<'static>> {
    let words = time.data();
    let since_midnight = i64::from(words[1]) << 32 | i64::from(words[0]);
    let days = i64::from(words[2]) - JULIAN_DAY_OF_1970;
    let (seconds, nanoseconds) = split_ticks(since_midnight, NANO);
    timestamp_value(days * SECONDS_A_DAY + seconds, nanoseconds, false)
}

/// A 32-bit float counts as its shortest digits, so that 0.1 stays 0.1.
fn single_value(number: f32, buffer: &mut String) -> Value<'_> {
    Value::Written(FieldType::Decimal, spell(zmij::Buffer::new().format(number), buffer))
}

fn uuid_value<'a>(bytes: &[u8], buffer: &'a mut String) -> Value<'a> {
    buffer.clear();
    for (index, byte) in bytes.iter().enumerate() {
        if matches!(index, 4 | 6 | 8 | 10) {
            buffer.push('-');
        }
        _ = write!(buffer, "{byte:02x}");
    }
    Value::Text(buffer)
}

/// A big-endian, signed integer of 1 to 16 bytes. Most decimals are one, and so need no allocation.
fn to_i128(bytes: &[u8]) -> Option<i128> {
    let start = size_of::<i128>().checked_sub(bytes.len())?;
    let is_negative = *bytes.first()? >= 0x80;
    let mut extended = if is_negative { [0xFF; 16] } else { [0; 16] };
    extended[start..].copy_from_slice(bytes);
    Some(i128::from_be_bytes(extended))
}

/// Puts the point `scale` digits from the end of an integer.
fn decimal_value(integer: impl Display, precision: usize, scale: usize, buffer: &mut String) -> Result<Value<'_>> {
    if scale > DECIMAL_LIMIT {
        bail!("the decimal has over {DECIMAL_LIMIT} places");
    }
    spell(integer, buffer);
    let sign_len = usize::from(buffer.starts_with('-'));
    // At least one digit stands before the point.
    while buffer.len() - sign_len <= scale {
        buffer.insert(sign_len, '0');
    }
    if scale > 0 {
        buffer.insert(buffer.len() - scale, '.');
    }
    // The column is held as doubles on the word of its schema, so a longer value would lose digits.
    if precision <= DOUBLE_DIGITS && !fits_double(buffer) {
        bail!("the decimal {buffer} has more than the {precision} digits that its column declares");
    }
    Ok(Value::Written(FieldType::Decimal, buffer))
}
