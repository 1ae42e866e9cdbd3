//! A feature's properties: for each that is not null, its column's number and then its value.

use flatgeobuf::ColumnType as Type;
use serde::de::IgnoredAny;

use crate::error::{Result, bail};
use crate::table::{Column, Field, FieldType, Value};

/// The field type of a column, unless [`needs_survey`] and its values say otherwise.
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

/// Whether only the values can say which type of field holds them all. An unsigned integer may be too large
/// for a signed one, and times and JSON are stored as free text.
pub fn needs_survey(stored: Type) -> bool {
    matches!(stored, Type::ULong | Type::DateTime | Type::Json)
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

/// Finds the bytes of each column's value, and puts them in that column's cell.
pub fn split<'a>(mut properties: &'a [u8], types: &[Type], cells: &mut [Option<&'a [u8]>]) -> Result<()> {
    cells.fill(None);
    // Some writers leave one byte of padding, which this passes over.
    while let Some((column, mut rest)) = properties.split_first_chunk() {
        let column = usize::from(u16::from_le_bytes(*column));
        let size = match types.get(column).copied() {
            Some(Type::Byte | Type::UByte | Type::Bool) => Some(1),
            Some(Type::Short | Type::UShort) => Some(2),
            Some(Type::Int | Type::UInt | Type::Float) => Some(4),
            Some(Type::Long | Type::ULong | Type::Double) => Some(8),
            Some(Type::String | Type::Json | Type::DateTime | Type::Binary) => {
                rest.split_off(..4).map(|size| little_endian(size) as usize)
            }
            _ => bail!("the feature is corrupt: column {column} is missing from the header, or of an unknown type"),
        };
        let Some(cell) = size.and_then(|size| rest.split_off(..size)) else {
            bail!("the feature is corrupt: its properties end in the middle of a value");
        };
        cells[column] = Some(cell);
        properties = rest;
    }
    Ok(())
}

/// The unsigned integer in up to eight bytes.
fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte))
}

/// The value in a cell from [`split`]. A number that has to be spelled out borrows `buffer`.
pub fn read<'a>(cell: &'a [u8], stored: Type, buffer: &'a mut String) -> Result<Value<'a>> {
    let bits = || little_endian(cell);
    Ok(match stored {
        Type::Bool => Value::Boolean(cell != [0]),
        Type::Byte => Value::Integer((bits() as i8).into()),
        Type::Short => Value::Integer((bits() as i16).into()),
        Type::Int => Value::Integer((bits() as i32).into()),
        Type::ULong if bits() > i64::MAX as u64 => spelled_decimal(itoa::Buffer::new().format(bits()), buffer),
        Type::UByte | Type::UShort | Type::UInt | Type::Long | Type::ULong => Value::Integer(bits() as i64),
        // A 32-bit float counts as its shortest digits, so that 0.1 stays 0.1.
        Type::Float => spelled_decimal(zmij::Buffer::new().format(f32::from_bits(bits() as u32)), buffer),
        Type::Double => Value::Double(f64::from_bits(bits())),
        Type::Binary => Value::Binary(cell),
        _ => {
            let Ok(text) = str::from_utf8(cell) else { bail!("the feature is corrupt: its text is not UTF-8") };
            text_value(text, stored)
        }
    })
}

fn spelled_decimal<'a>(digits: &str, buffer: &'a mut String) -> Value<'a> {
    digits.clone_into(buffer);
    Value::Written(FieldType::Decimal, buffer)
}

/// What is not what its column says is plain text.
fn text_value(text: &str, stored: Type) -> Value<'_> {
    let is_json = || text.starts_with(['[', '{']) && serde_json::from_str::<IgnoredAny>(text).is_ok();
    match stored {
        Type::DateTime if starts_like(text, "0000-00-00T00:00") => Value::Written(FieldType::DateTime, text),
        Type::DateTime if starts_like(text, "0000-00-00") && text.len() == 10 => Value::Written(FieldType::Date, text),
        Type::Json if is_json() => Value::Written(FieldType::Json, text),
        _ => Value::Text(text),
    }
}

/// A 0 in `pattern` stands for any digit.
fn starts_like(text: &str, pattern: &str) -> bool {
    let fits = |(byte, wanted): (u8, u8)| if wanted == b'0' { byte.is_ascii_digit() } else { byte == wanted };
    text.len() >= pattern.len() && text.bytes().zip(pattern.bytes()).all(fits)
}

/// Adds a row's value of the field with this number, unless it is null. Says whether it had to be rounded.
pub fn write(number: u16, field: &Field, column: &Column, row: usize, out: &mut Vec<u8>) -> Result<bool> {
    // Times are stored as text, so they keep the offset and the digits that they came with.
    let value = if field.kind == FieldType::DateTime { column.get(row) } else { column.typed(row) };
    let Some(value) = value else { return Ok(false) };
    out.extend(number.to_le_bytes());
    match value {
        Value::Boolean(flag) => out.push(u8::from(flag)),
        Value::Integer(integer) => out.extend(integer.to_le_bytes()),
        Value::Double(double) => out.extend(double.to_le_bytes()),
        Value::Text(digits) if field.kind == FieldType::Decimal => return write_long_decimal(digits, out),
        Value::Binary(bytes) => {
            out.extend((bytes.len() as u32).to_le_bytes());
            out.extend_from_slice(bytes);
        }
        _ => write_as_text(value, out),
    }
    Ok(false)
}

fn write_as_text(value: Value, out: &mut Vec<u8>) {
    // The length comes first, and is known last.
    out.extend([0; 4]);
    let start = out.len();
    value.print(out);
    let len = (out.len() - start) as u32;
    out[start - 4..start].copy_from_slice(&len.to_le_bytes());
}

/// Adds a number from a field that is held as text, and says whether it had to be rounded.
/// A fraction may be. An integer, which may be an id, may not, and nor may a number out of a double's range.
fn write_long_decimal(text: &str, out: &mut Vec<u8>) -> Result<bool> {
    let Ok(double) = fast_float2::parse::<f64, _>(text) else { bail!("{text:?} is not a number") };
    let is_rounded = !holds_digits(double, text);
    let may_be_rounded = double.is_normal() && text.contains(['.', 'e', 'E']);
    if is_rounded && !may_be_rounded {
        bail!("FlatGeobuf's 64-bit decimals cannot hold {text}; .geojson and .csv keep every digit");
    }
    out.extend(double.to_le_bytes());
    Ok(is_rounded)
}

/// Whether printing `double` in its shortest form, or to as many digits as `text` has, gives those digits back.
fn holds_digits(double: f64, text: &str) -> bool {
    if (text.len() <= 15 && double.is_normal()) || zmij::Buffer::new().format(double) == text {
        return true;
    }
    let wanted = significant_digits(text);
    let places = wanted.len().clamp(1, 1000) - 1;
    significant_digits(&format!("{double:e}")) == wanted || significant_digits(&format!("{double:.places$e}")) == wanted
}

fn significant_digits(number: &str) -> String {
    let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
    mantissa.replace(['-', '.'], "").trim_matches('0').to_owned()
}
