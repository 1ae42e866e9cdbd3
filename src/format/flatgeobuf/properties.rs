//! A feature's properties: for each that is not null, its column's number and then its value.

use flatgeobuf::ColumnType as Type;

use crate::error::{Result, bail};
use crate::format::staging::from_hex;
use crate::table::{ColumnBuilder, FieldType, Value};

pub fn field_type(stored: Type) -> FieldType {
    match stored {
        Type::Bool => FieldType::Boolean,
        Type::Float | Type::Double => FieldType::Decimal,
        Type::String => FieldType::Text,
        Type::Json => FieldType::Json,
        Type::DateTime => FieldType::DateTime,
        Type::Binary => FieldType::Binary,
        _ => FieldType::Integer,
    }
}

pub fn column_type(kind: FieldType) -> Type {
    match kind {
        FieldType::Boolean => Type::Bool,
        FieldType::Integer => Type::Long,
        FieldType::Decimal => Type::Double,
        FieldType::Text => Type::String,
        FieldType::Date | FieldType::DateTime => Type::DateTime,
        FieldType::Json => Type::Json,
        FieldType::Binary => Type::Binary,
    }
}

/// Finds the bytes of each column's value.
pub fn split<'a>(mut properties: &'a [u8], types: &[Type], cells: &mut [Option<&'a [u8]>]) -> Result<()> {
    cells.fill(None);
    // Some writers leave one byte of padding.
    while let Some((column, mut rest)) = properties.split_first_chunk() {
        let column = usize::from(u16::from_le_bytes(*column));
        let size = match types.get(column).copied() {
            Some(Type::Byte | Type::UByte | Type::Bool) => Some(1),
            Some(Type::Short | Type::UShort) => Some(2),
            Some(Type::Int | Type::UInt | Type::Float) => Some(4),
            Some(Type::Long | Type::ULong | Type::Double) => Some(8),
            Some(Type::String | Type::Json | Type::DateTime | Type::Binary) => {
                rest.split_off(..4).map(|size| bits(size) as usize)
            }
            _ => bail!("the feature is corrupt: column {column} is missing from the header, or of an unknown type"),
        };
        let Some(cell) = size.and_then(|size| rest.split_off(..size)) else {
            bail!("the feature is corrupt: its properties end in the middle of a value");
        };
        (cells[column], properties) = (Some(cell), rest);
    }
    Ok(())
}

fn bits(cell: &[u8]) -> u64 {
    cell.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte))
}

pub fn read(cell: &[u8], stored: Type, out: &mut ColumnBuilder) -> Result<()> {
    match stored {
        Type::Bool => out.push_written(FieldType::Boolean, if cell == [0] { "false" } else { "true" }),
        Type::Byte => out.push(Value::Integer((bits(cell) as i8).into())),
        Type::Short => out.push(Value::Integer((bits(cell) as i16).into())),
        Type::Int => out.push(Value::Integer((bits(cell) as i32).into())),
        Type::ULong if bits(cell) > i64::MAX as u64 => {
            out.push_written(FieldType::Decimal, itoa::Buffer::new().format(bits(cell)))
        }
        Type::UByte | Type::UShort | Type::UInt | Type::Long | Type::ULong => {
            out.push(Value::Integer(bits(cell) as i64))
        }
        Type::Float => {
            out.push_written(FieldType::Decimal, zmij::Buffer::new().format(f32::from_bits(bits(cell) as u32)))
        }
        Type::Double => out.push(Value::Double(f64::from_bits(bits(cell)))),
        Type::Binary => out.push(Value::Binary(cell)),
        _ => {
            let Ok(text) = str::from_utf8(cell) else { bail!("the feature is corrupt: its text is not UTF-8") };
            out.push_written(type_of_text(text, stored), text);
        }
    }
    Ok(())
}

/// What is not what its column says is plain text.
fn type_of_text(text: &str, stored: Type) -> FieldType {
    let starts_like = |pattern: &str| {
        let fits = |(byte, wanted): (u8, u8)| if wanted == b'0' { byte.is_ascii_digit() } else { byte == wanted };
        text.len() >= pattern.len() && text.bytes().zip(pattern.bytes()).all(fits)
    };
    match stored {
        Type::DateTime if starts_like("0000-00-00T00:00") => FieldType::DateTime,
        Type::DateTime if starts_like("0000-00-00") && text.len() == 10 => FieldType::Date,
        Type::Json if text.starts_with(['[', '{']) && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() => {
            FieldType::Json
        }
        _ => FieldType::Text,
    }
}

/// Adds a value, and says whether it had to be rounded.
pub fn write(text: &str, kind: FieldType, out: &mut Vec<u8>) -> Result<bool> {
    match kind {
        FieldType::Boolean => out.push(u8::from(text == "true")),
        FieldType::Integer => {
            let Ok(integer) = text.parse::<i64>() else { bail!("{text:?} is not a 64-bit integer") };
            out.extend(integer.to_le_bytes());
        }
        FieldType::Decimal => {
            let Ok(decimal) = fast_float2::parse::<f64, _>(text) else { bail!("{text:?} is not a number") };
            let rounded = !holds_digits(decimal, text);
            if rounded && !(decimal.is_normal() && text.contains(['.', 'e', 'E'])) {
                bail!("FlatGeobuf's 64-bit decimals cannot hold {text}; .geojson and .csv keep every digit");
            }
            out.extend(decimal.to_le_bytes());
            return Ok(rounded);
        }
        FieldType::Binary => {
            let Some(bytes) = from_hex(text) else { bail!("{text:?} is not binary data") };
            out.extend((bytes.len() as u32).to_le_bytes());
            out.extend(bytes);
        }
        _ => {
            out.extend((text.len() as u32).to_le_bytes());
            out.extend_from_slice(text.as_bytes());
        }
    }
    Ok(false)
}

/// Whether printing `decimal` to as many digits as `text` has gives those digits back.
fn holds_digits(decimal: f64, text: &str) -> bool {
    let digits = |number: &str| {
        let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
        mantissa.replace(['-', '.'], "").trim_matches('0').to_owned()
    };
    if (text.len() <= 15 && decimal.is_normal()) || zmij::Buffer::new().format(decimal) == text {
        return true;
    }
    let wanted = digits(text);
    let precision = wanted.len().clamp(1, 1000) - 1;
    [format!("{decimal:e}"), format!("{decimal:.precision$e}")].iter().any(|printed| digits(printed) == wanted)
}
