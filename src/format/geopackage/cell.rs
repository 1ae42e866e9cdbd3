//! Attribute values. SQLite lets any column hold any type, so each value is judged alone.

use chrono::NaiveDate;
use rusqlite::types::ValueRef;
use serde::de::IgnoredAny;

use super::time::from_stored;
use crate::notes::Notes;
use crate::table::time::instant;
use crate::table::{ColumnBuilder, FieldType, Value};

pub fn declared_type(sql_type: &str) -> Option<FieldType> {
    Some(match sql_type.split('(').next()?.trim().to_ascii_uppercase().as_str() {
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

/// `None` for a null.
pub fn type_of(value: ValueRef, declared: Option<FieldType>) -> Option<FieldType> {
    let text_is = |kind, test: fn(&str) -> bool| if value.as_str().is_ok_and(test) { kind } else { FieldType::Text };
    Some(match (value, declared) {
        (ValueRef::Null, _) => return None,
        (ValueRef::Integer(0 | 1), Some(FieldType::Boolean)) => FieldType::Boolean,
        (ValueRef::Integer(_), _) => FieldType::Integer,
        (ValueRef::Real(_), _) => FieldType::Decimal,
        (ValueRef::Blob(_), _) => FieldType::Binary,
        (_, Some(kind @ FieldType::Date)) => {
            text_is(kind, |text| text.len() == 10 && text.parse::<NaiveDate>().is_ok())
        }
        (_, Some(kind @ FieldType::DateTime)) => text_is(kind, |text| instant(&from_stored(text)).is_some()),
        (_, Some(kind @ FieldType::Json)) => text_is(kind, |text| serde_json::from_str::<IgnoredAny>(text).is_ok()),
        _ => FieldType::Text,
    })
}

pub fn push(value: ValueRef, declared: Option<FieldType>, out: &mut ColumnBuilder, notes: &Notes) {
    let Some(kind) = type_of(value, declared) else { return out.push_null() };
    match value {
        ValueRef::Null => out.push_null(),
        ValueRef::Integer(flag) if kind == FieldType::Boolean => {
            out.push_written(kind, if flag == 0 { "false" } else { "true" })
        }
        ValueRef::Integer(integer) => out.push(Value::Integer(integer)),
        ValueRef::Real(decimal) => out.push(Value::Double(decimal)),
        ValueRef::Blob(bytes) => out.push(Value::Binary(bytes)),
        ValueRef::Text(bytes) => match str::from_utf8(bytes) {
            Ok(text) if kind == FieldType::DateTime => out.push_written(kind, &from_stored(text)),
            Ok(text) if kind == FieldType::Json => out.push_json(text),
            Ok(text) => out.push_written(kind, text),
            Err(_) => {
                notes.warn(NOT_UTF8);
                out.push_written(kind, &encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0);
            }
        },
    }
}

const NOT_UTF8: &str = "some text is not UTF-8, and is read as Windows-1252";
