//! Attribute values. SQLite lets any column hold any type, so each value is judged alone.

use chrono::NaiveDate;
use rusqlite::types::ValueRef;
use serde::de::IgnoredAny;

use super::time::from_stored;
use crate::table::time::instant;
use crate::table::{FieldType, Value};

/// `None` for a type that says nothing of its values.
pub fn declared_type(sql_type: &str) -> Option<FieldType> {
    let without_size = sql_type.split('(').next()?;
    Some(match without_size.trim().to_ascii_uppercase().as_str() {
        "BOOLEAN" | "BOOL" => FieldType::Boolean,
        "INTEGER" | "INT" | "TINYINT" | "SMALLINT" | "MEDIUMINT" | "BIGINT" => FieldType::Integer,
        "REAL" | "FLOAT" | "DOUBLE" => FieldType::Decimal,
        "TEXT" | "VARCHAR" => FieldType::Text,
        "DATE" => FieldType::Date,
        "DATETIME" | "TIMESTAMP" => FieldType::DateTime,
        "BLOB" => FieldType::Binary,
        _ => return None,
    })
}

/// A cell's value, or `None` for a null. One that has to be spelled anew borrows `buffer`.
/// JSON may still span lines.
pub fn value<'a>(cell: ValueRef<'a>, declared: Option<FieldType>, buffer: &'a mut String) -> Option<Value<'a>> {
    Some(match cell {
        ValueRef::Null => return None,
        ValueRef::Integer(flag @ (0 | 1)) if declared == Some(FieldType::Boolean) => Value::Boolean(flag == 1),
        ValueRef::Integer(integer) => Value::Integer(integer),
        ValueRef::Real(number) => Value::Double(number),
        ValueRef::Blob(bytes) => Value::Binary(bytes),
        ValueRef::Text(bytes) => match str::from_utf8(bytes) {
            Ok(text) => declared_value(text, declared, buffer).unwrap_or(Value::Text(text)),
            Err(_) => {
                *buffer = encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
                Value::Text(buffer)
            }
        },
    })
}

/// Whether `value` was read from `cell` as Windows-1252. That turns each byte past ASCII into two or more.
pub fn was_recoded(cell: ValueRef, value: Option<Value>) -> bool {
    matches!((cell, value), (ValueRef::Text(bytes), Some(Value::Text(text))) if text.len() != bytes.len())
}

/// The date, time or JSON that a column declares, if the text is one.
fn declared_value<'a>(text: &'a str, declared: Option<FieldType>, buffer: &'a mut String) -> Option<Value<'a>> {
    match declared? {
        FieldType::Date => full_date(text).map(Value::Date),
        FieldType::DateTime => {
            *buffer = from_stored(text);
            instant(buffer)?;
            Some(Value::Written(FieldType::DateTime, buffer))
        }
        FieldType::Json => {
            serde_json::from_str::<IgnoredAny>(text).ok()?;
            Some(Value::Written(FieldType::Json, text))
        }
        _ => None,
    }
}

/// Only `YYYY-MM-DD`, which prints as it was written. The parser alone would take `2024-1-2` too.
fn full_date(text: &str) -> Option<NaiveDate> {
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    if text.len() == 10 && digits == 8 { text.parse().ok() } else { None }
}
