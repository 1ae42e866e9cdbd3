//! Parquet's logical types, as fields and values.

use chrono::{DateTime, NaiveDate, NaiveTime};
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::schema::types::ColumnDescriptor;
use serde::de::IgnoredAny;

use super::pages::Cell;
use crate::error::{Error, Result, bail};
use crate::table::{ColumnBuilder, FieldType, Value};

const MILLI: i64 = 1000;
const MICRO: i64 = 1_000_000;
const NANO: i64 = 1_000_000_000;
const JULIAN_DAY_OF_1970: i64 = 2_440_588;
/// The most digits after the point, and the most bytes, in a decimal. Arrow's widest has 76 digits.
const DECIMAL_LIMIT: usize = 1000;

/// What a column's stored values stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: usize },
    Half,
    Date,
    Time { per_second: i64 },
    Timestamp { per_second: i64, utc: bool },
    Text,
    Json,
    Uuid,
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        let per_second = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => MILLI,
            TimeUnit::MICROS => MICRO,
            TimeUnit::NANOS => NANO,
        };
        // Where a logical type has an older, converted one, the decoder fills that in.
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(it)), _) => {
                Self::Timestamp { per_second: per_second(&it.unit), utc: it.is_adjusted_to_u_t_c }
            }
            (Some(LogicalType::Time(it)), _) => Self::Time { per_second: per_second(&it.unit) },
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::Half,
            (_, ConvertedType::UTF8 | ConvertedType::ENUM) => Self::Text,
            (_, ConvertedType::JSON) => Self::Json,
            (_, ConvertedType::DECIMAL) => Self::Decimal { scale: column.type_scale() as usize },
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::TIME_MILLIS) => Self::Time { per_second: MILLI },
            (_, ConvertedType::TIME_MICROS) => Self::Time { per_second: MICRO },
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Timestamp { per_second: MILLI, utc: true },
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Timestamp { per_second: MICRO, utc: true },
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    /// An unsigned 64-bit column may hold values that are wider than this.
    pub fn field_type(self, physical: Type) -> FieldType {
        match (self, physical) {
            (Self::Decimal { .. } | Self::Half, _) | (_, Type::FLOAT | Type::DOUBLE) => FieldType::Decimal,
            (Self::Date, _) => FieldType::Date,
            (Self::Timestamp { .. }, _) | (_, Type::INT96) => FieldType::DateTime,
            (Self::Time { .. } | Self::Text | Self::Uuid, _) => FieldType::Text,
            (Self::Json, _) => FieldType::Json,
            (_, Type::BOOLEAN) => FieldType::Boolean,
            (_, Type::INT32 | Type::INT64) => FieldType::Integer,
            (_, Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY) => FieldType::Binary,
        }
    }

    pub fn push(self, cell: &Cell, out: &mut ColumnBuilder) -> Result<()> {
        match *cell {
            Cell::Null => out.push_null(),
            Cell::Boolean(flag) => out.push_written(FieldType::Boolean, if flag { "true" } else { "false" }),
            Cell::Int32(value) if self == Self::Unsigned => out.push(Value::Integer(value.cast_unsigned().into())),
            Cell::Int32(value) => self.push_integer(value.into(), out)?,
            Cell::Int64(value) => self.push_integer(value, out)?,
            Cell::Int96(value) => {
                let words = value.data();
                let nanoseconds = i64::from(words[1]) << 32 | i64::from(words[0]);
                let seconds = (i64::from(words[2]) - JULIAN_DAY_OF_1970) * 86_400 + nanoseconds.div_euclid(NANO);
                push_timestamp(seconds, nanoseconds.rem_euclid(NANO) as u32, false, out)?;
            }
            Cell::Float(value) => push_float(value, out),
            Cell::Double(value) => out.push(Value::Double(value)),
            Cell::Bytes(ref bytes) => self.push_bytes(bytes.data(), out)?,
        }
        Ok(())
    }

    fn push_integer(self, value: i64, out: &mut ColumnBuilder) -> Result<()> {
        let split = |per_second: i64| {
            (value.div_euclid(per_second), (value.rem_euclid(per_second) * (NANO / per_second)) as u32)
        };
        match self {
            Self::Unsigned if value < 0 => {
                out.push_written(FieldType::Decimal, itoa::Buffer::new().format(value.cast_unsigned()))
            }
            Self::Decimal { scale } => push_scaled(itoa::Buffer::new().format(value), scale, out)?,
            Self::Date => {
                let date = NaiveDate::from_epoch_days(value as i32).ok_or_else(out_of_range)?;
                out.push_written(FieldType::Date, &date.to_string());
            }
            Self::Time { per_second } => {
                let (seconds, nanoseconds) = split(per_second);
                let time = |seconds| NaiveTime::from_num_seconds_from_midnight_opt(seconds, nanoseconds);
                out.push_written(
                    FieldType::Text,
                    &seconds.try_into().ok().and_then(time).ok_or_else(out_of_range)?.to_string(),
                );
            }
            Self::Timestamp { per_second, utc } => {
                let (seconds, nanoseconds) = split(per_second);
                push_timestamp(seconds, nanoseconds, utc, out)?;
            }
            _ => out.push(Value::Integer(value)),
        }
        Ok(())
    }

    fn push_bytes(self, bytes: &[u8], out: &mut ColumnBuilder) -> Result<()> {
        let text = || str::from_utf8(bytes).map_err(|_| Error::data("the text is not UTF-8"));
        match (self, bytes) {
            (Self::Text, _) => out.push_written(FieldType::Text, text()?),
            (Self::Json, _) => match serde_json::from_slice::<IgnoredAny>(bytes) {
                Ok(_) => out.push_json(text()?),
                Err(error) => bail!("the value is not JSON: {error}"),
            },
            (Self::Decimal { .. }, _) if bytes.len() > DECIMAL_LIMIT => {
                bail!("the decimal is over {DECIMAL_LIMIT} bytes long")
            }
            (Self::Decimal { scale }, _) => push_scaled(&BigInt::from_signed_bytes_be(bytes).to_string(), scale, out)?,
            (Self::Half, &[low, high]) => push_float(half::f16::from_le_bytes([low, high]).to_f32(), out),
            (Self::Uuid, _) => {
                let dash = |index| if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" };
                let pairs = bytes.iter().enumerate().map(|(index, byte)| format!("{}{byte:02x}", dash(index)));
                out.push_written(FieldType::Text, &pairs.collect::<String>());
            }
            _ => out.push(Value::Binary(bytes)),
        }
        Ok(())
    }
}

fn out_of_range() -> Error {
    Error::data("the date or time is out of range")
}

fn push_float(value: f32, out: &mut ColumnBuilder) {
    out.push_written(FieldType::Decimal, zmij::Buffer::new().format(value));
}

fn push_timestamp(seconds: i64, nanoseconds: u32, utc: bool, out: &mut ColumnBuilder) -> Result<()> {
    let time = DateTime::from_timestamp(seconds, nanoseconds).ok_or_else(out_of_range)?.naive_utc();
    out.push_written(FieldType::DateTime, &format!("{}T{}{}", time.date(), time.time(), if utc { "Z" } else { "" }));
    Ok(())
}

/// Puts the point `scale` digits from the end of an integer.
fn push_scaled(integer: &str, scale: usize, out: &mut ColumnBuilder) -> Result<()> {
    if scale > DECIMAL_LIMIT {
        bail!("the decimal has over {DECIMAL_LIMIT} places");
    }
    let (sign, digits) = integer.split_at(usize::from(integer.starts_with('-')));
    let mut text = format!("{sign}{digits:0>width$}", width = scale + 1);
    if scale > 0 {
        text.insert(text.len() - scale, '.');
    }
    out.push_written(FieldType::Decimal, &text);
    Ok(())
}
