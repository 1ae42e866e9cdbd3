//! Arrow's types as fields and values: each member of a struct on its own, and a list or a map as JSON.

use std::fmt::{Display, Write};

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, LargeStringArray, UInt32Array};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{DataType, TimeUnit};
use arrow_select::take::take;
use chrono::{DateTime, NaiveDate, NaiveTime};

use crate::error::{Context, Error, Result};
use crate::table::{ArrayType, Column, ColumnBuilder, Field, FieldType, TypeSurvey, TypedArray, Value, end_json_key};

/// Where a field's values are.
pub struct ArrowField {
    /// As far as the schema tells.
    pub field: Field,
    /// Whether only the values can tell which array holds them all exactly.
    pub needs_survey: bool,
    pub column: usize,
    /// The members to go down through, in a struct.
    path: Vec<usize>,
}

/// `None` for a type that is not read.
fn kind_of(data_type: &DataType) -> Option<FieldType> {
    use DataType::*;
    Some(match data_type {
        Boolean => FieldType::Boolean,
        _ if data_type.is_integer() => FieldType::Integer,
        _ if data_type.is_numeric() => FieldType::Decimal,
        Duration(_) => FieldType::Decimal,
        Null | Utf8 | LargeUtf8 | Utf8View | Time32(_) | Time64(_) => FieldType::Text,
        Date32 | Date64 => FieldType::Date,
        Timestamp(..) => FieldType::DateTime,
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => FieldType::Binary,
        Dictionary(_, values) => kind_of(values)?,
        List(item) | LargeList(item) | FixedSizeList(item, _) | Map(item, _) => {
            kind_of(item.data_type()).map(|_| FieldType::Json)?
        }
        Struct(members) if members.iter().all(|member| kind_of(member.data_type()).is_some()) => FieldType::Json,
        _ => return None,
    })
}

impl ArrowField {
    /// Adds the fields of one column, and the names of any that cannot be read.
    pub fn add_all(column: usize, root: &arrow_schema::Field, found: &mut Vec<Self>, left_out: &mut Vec<String>) {
        let mut waiting = vec![(root.name().clone(), root, Vec::new())];
        while let Some((name, own, path)) = waiting.pop() {
            let data_type = match own.data_type() {
                DataType::Struct(members) => {
                    for (number, member) in members.iter().enumerate().rev() {
                        waiting.push((format!("{name}.{}", member.name()), member, [&path[..], &[number]].concat()));
                    }
                    continue;
                }
                DataType::Dictionary(_, values) => values,
                other => other,
            };
            let is_json = own.metadata().get("ARROW:extension:name").is_some_and(|name| name == "arrow.json");
            let mut field = match kind_of(data_type) {
                Some(FieldType::Text) if is_json => Field::new(name, FieldType::Json),
                Some(kind) => Field::new(name, kind),
                None => {
                    left_out.push(name);
                    continue;
                }
            };
            if let DataType::Timestamp(unit, zone) = data_type {
                field.array_type =
                    ArrayType::Timestamp { nanoseconds: *unit == TimeUnit::Nanosecond, utc: zone.is_some() };
            }
            let needs_survey = matches!(
                data_type,
                DataType::UInt64 | DataType::Decimal64(..) | DataType::Decimal128(..) | DataType::Decimal256(..)
            );
            found.push(Self { field, needs_survey, column, path });
        }
    }

    /// Its own array within its column's. A member is null wherever its struct is.
    fn within(&self, column: &ArrayRef) -> Result<ArrayRef> {
        let mut array = column.clone();
        for &member in &self.path {
            let rows = UInt32Array::new((0..array.len() as u32).collect(), array.nulls().cloned());
            array = take(array.as_struct().column(member), &rows, None).map_err(Error::data)?;
        }
        without_dictionary(&array)
    }

    pub fn survey(&self, column: &ArrayRef, survey: &mut TypeSurvey) -> Result<()> {
        let array = self.within(column)?;
        let mut buffer = String::new();
        for row in 0..array.len() {
            if let Some(value) = value_at(&array, row, &mut buffer)? {
                survey.add(value);
            }
        }
        Ok(())
    }

    /// `first` is the position of the array's first row.
    pub fn read(&self, column: &ArrayRef, field: &Field, first: usize) -> Result<Column> {
        let array = self.within(column)?;
        if let Some(shared) = as_it_is(&array).filter(|_| field.kind != FieldType::Json) {
            return Ok(Column::new(field.kind, shared));
        }
        let mut builder = ColumnBuilder::new(field, array.len());
        let mut buffer = String::new();
        for (row, position) in (0..array.len()).zip(first..) {
            match value_at(&array, row, &mut buffer).at(format_args!("feature {position}"))? {
                Some(Value::Text(json)) if field.kind == FieldType::Json => {
                    let checked = serde_json::from_str::<serde::de::IgnoredAny>(json);
                    checked
                        .map_err(|error| Error::data(format_args!("the value is not JSON: {error}")))
                        .at(format_args!("feature {position}"))?;
                    builder.push_json(json);
                }
                value => builder.push_option(value),
            }
        }
        Ok(builder.finish())
    }
}

pub fn without_dictionary(array: &ArrayRef) -> Result<ArrayRef> {
    match array.as_any_dictionary_opt() {
        Some(dictionary) => take(dictionary.values(), dictionary.keys(), None).map_err(Error::data),
        None => Ok(array.clone()),
    }
}

/// For the types that need no work on each value.
fn as_it_is(array: &ArrayRef) -> Option<TypedArray> {
    Some(match array.data_type() {
        DataType::Boolean => TypedArray::Boolean(array.as_boolean().clone()),
        DataType::Int64 => TypedArray::Int64(array.as_primitive().clone()),
        DataType::Int32 => TypedArray::Int64(array.as_primitive::<Int32Type>().unary(i64::from)),
        DataType::Float64 => TypedArray::Float64(array.as_primitive().clone()),
        DataType::LargeUtf8 => TypedArray::Text(array.as_string().clone()),
        DataType::Utf8 => {
            let text = array.as_string::<i32>();
            let (first, last) = (*text.value_offsets().first()?, *text.value_offsets().last()?);
            let offsets =
                OffsetBuffer::new(text.value_offsets().iter().map(|&start| i64::from(start - first)).collect());
            let bytes = text.values().slice_with_length(first as usize, (last - first) as usize);
            TypedArray::Text(LargeStringArray::try_new(offsets, bytes, text.nulls().cloned()).ok()?)
        }
        _ => return None,
    })
}

/// A value of any type of bytes or text. `None` for a null.
pub fn bytes_at(array: &dyn Array, row: usize) -> Option<&[u8]> {
    Some(match array.data_type() {
        _ if array.is_null(row) => return None,
        DataType::Binary => array.as_binary::<i32>().value(row),
        DataType::LargeBinary => array.as_binary::<i64>().value(row),
        DataType::BinaryView => array.as_binary_view().value(row),
        DataType::FixedSizeBinary(_) => array.as_fixed_size_binary().value(row),
        _ => text_at(array, row)?.as_bytes(),
    })
}

fn text_at(array: &dyn Array, row: usize) -> Option<&str> {
    match array.data_type() {
        DataType::Utf8 => Some(array.as_string::<i32>().value(row)),
        DataType::LargeUtf8 => Some(array.as_string::<i64>().value(row)),
        DataType::Utf8View => Some(array.as_string_view().value(row)),
        _ => None,
    }
}

fn spell(value: impl Display, buffer: &mut String) -> &str {
    buffer.clear();
    // Writing to a string cannot fail.
    _ = write!(buffer, "{value}");
    buffer
}

/// The integer that a value of a type for whole numbers, dates or times is stored as.
fn integer_at(array: &dyn Array, row: usize) -> Option<i64> {
    macro_rules! as_any_of {
        ($($type:ty),*) => { None$(.or_else(|| array.as_primitive_opt::<$type>().map(|array| i64::from(array.value(row)))))* };
    }
    as_any_of!(
        TimestampMicrosecondType,
        TimestampNanosecondType,
        TimestampMillisecondType,
        TimestampSecondType,
        Date32Type,
        Int64Type,
        Int32Type,
        Int16Type,
        Int8Type,
        UInt32Type,
        UInt16Type,
        UInt8Type,
        Date64Type,
        Time32SecondType,
        Time32MillisecondType,
        Time64MicrosecondType,
        Time64NanosecondType,
        DurationSecondType,
        DurationMillisecondType,
        DurationMicrosecondType,
        DurationNanosecondType
    )
}

fn ticks_in_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

/// `None` if it is off the calendar. A duration is in seconds.
fn integer_value<'a>(integer: i64, data_type: &DataType, buffer: &'a mut String) -> Option<Value<'a>> {
    let split = |unit: &TimeUnit| {
        let per_second = ticks_in_second(*unit);
        (integer.div_euclid(per_second), (integer.rem_euclid(per_second) * (1_000_000_000 / per_second)) as u32)
    };
    Some(match data_type {
        DataType::Date32 => Value::Date(NaiveDate::from_epoch_days(integer as i32)?),
        DataType::Date64 => Value::Date(DateTime::from_timestamp_millis(integer)?.date_naive()),
        DataType::Timestamp(unit, zone) => {
            let (seconds, nanoseconds) = split(unit);
            Value::Timestamp { time: DateTime::from_timestamp(seconds, nanoseconds)?.naive_utc(), utc: zone.is_some() }
        }
        DataType::Time32(unit) | DataType::Time64(unit) => {
            let (seconds, nanoseconds) = split(unit);
            Value::Text(spell(
                NaiveTime::from_num_seconds_from_midnight_opt(seconds.try_into().ok()?, nanoseconds)?,
                buffer,
            ))
        }
        DataType::Duration(unit) => Value::Double(integer as f64 / ticks_in_second(*unit) as f64),
        _ => Value::Integer(integer),
    })
}

/// One that has to be spelled out borrows `buffer`.
fn value_at<'a>(array: &'a dyn Array, row: usize, buffer: &'a mut String) -> Result<Option<Value<'a>>> {
    // A 32-bit float counts as its shortest digits, so that 0.1 stays 0.1.
    let single = |number: f32| zmij::Buffer::new().format(number).to_owned();
    let digits = match array.data_type() {
        DataType::Null => return Ok(None),
        _ if array.is_null(row) => return Ok(None),
        DataType::Boolean => return Ok(Some(Value::Boolean(array.as_boolean().value(row)))),
        DataType::Float64 => return Ok(Some(Value::Double(array.as_primitive::<Float64Type>().value(row)))),
        DataType::Dictionary(..) => {
            let one = array.slice(row, 1);
            let dictionary = one.as_any_dictionary();
            return value_at(array.as_any_dictionary().values(), dictionary.normalized_keys()[0], buffer);
        }
        DataType::Float32 => single(array.as_primitive::<Float32Type>().value(row)),
        DataType::Float16 => single(array.as_primitive::<Float16Type>().value(row).to_f32()),
        DataType::Decimal32(..) => array.as_primitive::<Decimal32Type>().value_as_string(row),
        DataType::Decimal64(..) => array.as_primitive::<Decimal64Type>().value_as_string(row),
        DataType::Decimal128(..) => array.as_primitive::<Decimal128Type>().value_as_string(row),
        DataType::Decimal256(..) => array.as_primitive::<Decimal256Type>().value_as_string(row),
        DataType::UInt64 => {
            let unsigned = array.as_primitive::<UInt64Type>().value(row);
            match i64::try_from(unsigned) {
                Ok(integer) => return Ok(Some(Value::Integer(integer))),
                Err(_) => unsigned.to_string(),
            }
        }
        nested if nested.is_nested() => {
            let mut json = Vec::new();
            write_nested(array, row, &mut json)?;
            return Ok(Some(Value::Written(FieldType::Json, spell(String::from_utf8_lossy(&json), buffer))));
        }
        other if other.is_primitive() => {
            let value = integer_at(array, row).and_then(|integer| integer_value(integer, other, buffer));
            return value.map(Some).ok_or_else(|| Error::data("the date or time is out of range"));
        }
        _ => return Ok(text_at(array, row).map(Value::Text).or_else(|| bytes_at(array, row).map(Value::Binary))),
    };
    *buffer = digits;
    Ok(Some(Value::Written(FieldType::Decimal, buffer)))
}

fn write_json(array: &dyn Array, row: usize, out: &mut Vec<u8>) -> Result<()> {
    match value_at(array, row, &mut String::new())? {
        Some(value) => value.print_json(out),
        None => out.extend(b"null"),
    }
    Ok(())
}

/// A struct, a map or a list.
fn write_nested(array: &dyn Array, row: usize, out: &mut Vec<u8>) -> Result<()> {
    let mut write_all = |brackets: &[u8; 2], len: usize, item: &dyn Fn(usize, &mut Vec<u8>) -> Result<()>| {
        out.push(brackets[0]);
        for number in 0..len {
            out.extend((number > 0).then_some(b','));
            item(number, out)?;
        }
        out.push(brackets[1]);
        Ok(())
    };
    let items = match array.data_type() {
        DataType::Struct(members) => {
            return write_all(b"{}", members.len(), &|member, out| {
                Value::Text(members[member].name()).print_json(out);
                out.push(b':');
                write_json(array.as_struct().column(member), row, out)
            });
        }
        DataType::Map(..) => {
            let entries = array.as_map().value(row);
            return write_all(b"{}", entries.len(), &|entry, out| {
                let start = out.len();
                write_json(entries.column(0), entry, out)?;
                end_json_key(start, out);
                write_json(entries.column(1), entry, out)
            });
        }
        DataType::List(_) => array.as_list::<i32>().value(row),
        DataType::LargeList(_) => array.as_list::<i64>().value(row),
        _ => array.as_fixed_size_list().value(row),
    };
    write_all(b"[]", items.len(), &|item, out| write_json(&items, item, out))
}
