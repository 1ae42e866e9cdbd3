//! Filling a column, a value at a time.

use std::fmt::Write;

use arrow_array::builder::{
    BooleanBuilder, Date32Builder, Float64Builder, Int64Builder, LargeBinaryBuilder, LargeStringBuilder,
};
use chrono::NaiveDate;

use super::column::Values;
use super::number::prints_as;
use super::time::{from_ticks, instant, to_ticks};
use super::{ArrayType, Column, Field, FieldType, TypedArray, Value};

enum ArrayBuilder {
    Boolean(BooleanBuilder),
    Int64(Int64Builder),
    Float64(Float64Builder),
    Date32(Date32Builder),
    Timestamp { ticks: Int64Builder, nanoseconds: bool, utc: bool },
    Text(LargeStringBuilder),
    Binary(LargeBinaryBuilder),
}

/// A column in the making. It takes any value that its field's type is wide enough for.
pub struct ColumnBuilder {
    kind: FieldType,
    array: ArrayBuilder,
    len: usize,
    /// See [`Values::as_written`]. It is filled only as far as the last such value.
    as_written: Option<LargeStringBuilder>,
}

impl ColumnBuilder {
    /// With room for `rows`.
    pub fn new(field: &Field, rows: usize) -> Self {
        let array = match field.array_type {
            ArrayType::Boolean => ArrayBuilder::Boolean(BooleanBuilder::with_capacity(rows)),
            ArrayType::Int64 => ArrayBuilder::Int64(Int64Builder::with_capacity(rows)),
            ArrayType::Float64 => ArrayBuilder::Float64(Float64Builder::with_capacity(rows)),
            ArrayType::Date32 => ArrayBuilder::Date32(Date32Builder::with_capacity(rows)),
            ArrayType::Timestamp { nanoseconds, utc } => {
                ArrayBuilder::Timestamp { ticks: Int64Builder::with_capacity(rows), nanoseconds, utc }
            }
            ArrayType::Text => ArrayBuilder::Text(LargeStringBuilder::with_capacity(rows, 8 * rows)),
            ArrayType::Binary => ArrayBuilder::Binary(LargeBinaryBuilder::with_capacity(rows, 8 * rows)),
        };
        Self { kind: field.kind, array, len: 0, as_written: None }
    }

    #[inline]
    pub fn push_null(&mut self) {
        match &mut self.array {
            ArrayBuilder::Boolean(array) => array.append_null(),
            ArrayBuilder::Int64(array) | ArrayBuilder::Timestamp { ticks: array, .. } => array.append_null(),
            ArrayBuilder::Float64(array) => array.append_null(),
            ArrayBuilder::Date32(array) => array.append_null(),
            ArrayBuilder::Text(array) => array.append_null(),
            ArrayBuilder::Binary(array) => array.append_null(),
        }
        self.len += 1;
    }

    #[inline]
    pub fn push_option(&mut self, value: Option<Value>) {
        match value {
            Some(value) => self.push(value),
            None => self.push_null(),
        }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        match (&mut self.array, value) {
            (ArrayBuilder::Boolean(array), Value::Boolean(flag)) => array.append_value(flag),
            (ArrayBuilder::Int64(array), Value::Integer(integer)) => array.append_value(integer),
            (ArrayBuilder::Float64(array), Value::Double(number)) => array.append_value(number),
            (ArrayBuilder::Date32(array), Value::Date(date)) => array.append_value(date.to_epoch_days()),
            (ArrayBuilder::Timestamp { ticks, nanoseconds, .. }, Value::Timestamp { time, .. }) => {
                ticks.append_option(to_ticks(time, *nanoseconds));
            }
            (ArrayBuilder::Text(array), Value::Text(text)) => array.append_value(text),
            (ArrayBuilder::Binary(array), Value::Binary(bytes)) => array.append_value(bytes),
            (_, Value::Written(kind, text)) => return self.push_written(kind, text),
            // A value of a narrower type than its field's.
            _ => return self.push_written(value.kind(), &value.text()),
        }
        self.len += 1;
    }

    /// Valid JSON, which is kept to one line.
    pub fn push_json(&mut self, json: &str) {
        self.push_written(FieldType::Json, &json.trim().replace(['\n', '\r'], " "));
    }

    /// Parses a value that is spelled as its [`FieldType`] describes.
    #[inline]
    pub fn push_written(&mut self, kind: FieldType, text: &str) {
        let prints_the_same = self.array.parse(text);
        if !prints_the_same || kind != self.kind {
            self.keep_as_written(kind, text);
        }
        self.len += 1;
    }

    fn keep_as_written(&mut self, kind: FieldType, text: &str) {
        let as_written = self.as_written.get_or_insert_default();
        pad(as_written, self.len);
        // Writing to a builder cannot fail.
        _ = as_written.write_char(char::from(b'0' + kind as u8));
        as_written.append_value(text);
    }

    pub fn finish(self) -> Column {
        let array = match self.array {
            ArrayBuilder::Boolean(mut array) => TypedArray::Boolean(array.finish()),
            ArrayBuilder::Int64(mut array) => TypedArray::Int64(array.finish()),
            ArrayBuilder::Float64(mut array) => TypedArray::Float64(array.finish()),
            ArrayBuilder::Date32(mut array) => TypedArray::Date32(array.finish()),
            ArrayBuilder::Timestamp { mut ticks, nanoseconds, utc } => {
                TypedArray::Timestamp { ticks: ticks.finish(), nanoseconds, utc }
            }
            ArrayBuilder::Text(mut array) => TypedArray::Text(array.finish()),
            ArrayBuilder::Binary(mut array) => TypedArray::Binary(array.finish()),
        };
        let as_written = self.as_written.map(|mut as_written| {
            pad(&mut as_written, self.len);
            as_written.finish()
        });
        Column::of(Values { kind: self.kind, array, as_written })
    }
}

/// Adds empty texts until there are `len`.
fn pad(texts: &mut LargeStringBuilder, len: usize) {
    let filled = texts.offsets_slice().len() - 1;
    for _ in filled..len {
        texts.append_value("");
    }
}

impl ArrayBuilder {
    /// Adds the value that `text` stands for, and says whether it will print as the same text.
    #[inline]
    fn parse(&mut self, text: &str) -> bool {
        match self {
            Self::Text(array) => {
                array.append_value(text);
                true
            }
            Self::Boolean(array) => {
                array.append_value(text == "true");
                true
            }
            Self::Int64(array) => {
                let integer = text.parse().ok();
                array.append_option(integer);
                integer.is_some() && text != "-0"
            }
            Self::Float64(array) => {
                let number = fast_float2::parse(text).ok();
                array.append_option(number);
                number.is_some_and(|number| prints_as(number, text))
            }
            Self::Date32(array) => {
                let date = text.parse::<NaiveDate>().ok();
                array.append_option(date.map(|date| date.to_epoch_days()));
                date.is_some() && text.len() == "YYYY-MM-DD".len()
            }
            Self::Timestamp { ticks: array, nanoseconds, utc } => {
                let ticks = instant(text).and_then(|(time, _)| to_ticks(time, *nanoseconds));
                array.append_option(ticks);
                let stored = ticks.and_then(|ticks| from_ticks(ticks, *nanoseconds));
                stored.is_some_and(|time| Value::Timestamp { time, utc: *utc }.text() == text)
            }
            Self::Binary(array) => {
                let bytes = from_hex(text);
                array.append_option(bytes.as_ref());
                bytes.is_some()
            }
        }
    }
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok()).collect()
}
