//! The values of one field for a run of rows.

use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, BooleanArray, Date32Array, Float64Array, Int64Array, LargeBinaryArray, LargeStringArray,
    TimestampMicrosecondArray, TimestampNanosecondArray, UInt32Array,
};
use chrono::NaiveDate;

use super::time::from_ticks;
use super::{ArrayType, ColumnBuilder, Field, FieldType, Value};
use crate::error::{Error, Result};

/// An Arrow array of one of the [`ArrayType`]s, so that reading a value needs no downcast.
#[derive(Clone, Debug)]
pub enum TypedArray {
    Boolean(BooleanArray),
    Int64(Int64Array),
    Float64(Float64Array),
    Date32(Date32Array),
    Timestamp { ticks: Int64Array, nanoseconds: bool, utc: bool },
    Text(LargeStringArray),
    Binary(LargeBinaryArray),
}

impl TypedArray {
    pub fn array_type(&self) -> ArrayType {
        match *self {
            Self::Boolean(_) => ArrayType::Boolean,
            Self::Int64(_) => ArrayType::Int64,
            Self::Float64(_) => ArrayType::Float64,
            Self::Date32(_) => ArrayType::Date32,
            Self::Timestamp { nanoseconds, utc, .. } => ArrayType::Timestamp { nanoseconds, utc },
            Self::Text(_) => ArrayType::Text,
            Self::Binary(_) => ArrayType::Binary,
        }
    }

    /// For its length and its nulls. A timestamp shows as its ticks.
    pub fn as_array(&self) -> &dyn Array {
        match self {
            Self::Boolean(array) => array,
            Self::Int64(array) | Self::Timestamp { ticks: array, .. } => array,
            Self::Float64(array) => array,
            Self::Date32(array) => array,
            Self::Text(array) => array,
            Self::Binary(array) => array,
        }
    }

    fn to_arrow(&self) -> ArrayRef {
        let Self::Timestamp { ticks, nanoseconds, utc } = self else {
            return self.as_array().slice(0, self.as_array().len());
        };
        let zone = utc.then_some("UTC");
        let (values, nulls) = (ticks.values().clone(), ticks.nulls().cloned());
        if *nanoseconds {
            Arc::new(TimestampNanosecondArray::new(values, nulls).with_timezone_opt(zone))
        } else {
            Arc::new(TimestampMicrosecondArray::new(values, nulls).with_timezone_opt(zone))
        }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Option<Value<'_>> {
        match self {
            Self::Boolean(array) => array.is_valid(index).then(|| Value::Boolean(array.value(index))),
            Self::Int64(array) => array.is_valid(index).then(|| Value::Integer(array.value(index))),
            Self::Float64(array) => array.is_valid(index).then(|| Value::Double(array.value(index))),
            Self::Text(array) => array.is_valid(index).then(|| Value::Text(array.value(index))),
            Self::Binary(array) => array.is_valid(index).then(|| Value::Binary(array.value(index))),
            Self::Date32(days) if days.is_valid(index) => {
                NaiveDate::from_epoch_days(days.value(index)).map(Value::Date)
            }
            Self::Timestamp { ticks, nanoseconds, utc } if ticks.is_valid(index) => {
                let time = from_ticks(ticks.value(index), *nanoseconds)?;
                Some(Value::Timestamp { time, utc: *utc })
            }
            Self::Date32(_) | Self::Timestamp { .. } => None,
        }
    }
}

/// What the columns that were picked from one another share.
#[derive(Debug)]
pub(super) struct Values {
    pub kind: FieldType,
    pub array: TypedArray,
    /// Empty for most values. For one that `array` would not give back as it was: a digit for its own type,
    /// and then its text. `None` if there is no such value.
    pub as_written: Option<LargeStringArray>,
}

/// A field's values for some rows. Cloning it, or picking rows from it, copies no value.
#[derive(Clone, Debug)]
pub struct Column {
    pub(super) values: Arc<Values>,
    /// Each row's place among the values, or a null for a null row. `None` is all of them, in order.
    picks: Option<UInt32Array>,
}

impl Column {
    /// Dates and times must be on chrono's calendar, and JSON on one line.
    pub fn new(kind: FieldType, array: TypedArray) -> Self {
        Self::of(Values { kind, array, as_written: None })
    }

    pub(super) fn of(values: Values) -> Self {
        Self { values: Arc::new(values), picks: None }
    }

    /// Every row is null.
    pub fn nulls(field: &Field, len: usize) -> Self {
        let mut builder = ColumnBuilder::new(field, len);
        (0..len).for_each(|_| builder.push_null());
        builder.finish()
    }

    pub fn integers(array: impl Into<Int64Array>) -> Self {
        Self::new(FieldType::Integer, TypedArray::Int64(array.into()))
    }

    pub fn doubles(array: impl Into<Float64Array>) -> Self {
        Self::new(FieldType::Decimal, TypedArray::Float64(array.into()))
    }

    pub fn len(&self) -> usize {
        self.picks.as_ref().map_or(self.values.array.as_array().len(), Array::len)
    }

    /// The array that the rows are picked from. A writer of a typed format can encode each of its values once.
    pub fn array(&self) -> &TypedArray {
        &self.values.array
    }

    /// Each row's place in [`array`](Self::array), where that is not the row's own number.
    pub fn picks(&self) -> Option<&UInt32Array> {
        self.picks.as_ref()
    }

    /// Whether any row may be a [`Value::Written`] that its array would print differently.
    pub fn has_written_values(&self) -> bool {
        self.values.as_written.is_some()
    }

    /// A row's place in [`array`](Self::array), unless it was picked as a null.
    #[inline]
    pub fn place_of(&self, row: usize) -> Option<usize> {
        match &self.picks {
            Some(picks) => picks.is_valid(row).then(|| picks.value(row) as usize),
            None => Some(row),
        }
    }

    /// The value as its file had it, for printing.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        let place = self.place_of(row)?;
        if let Some(as_written) = &self.values.as_written
            && let Some((digit, text)) = as_written.value(place).split_at_checked(1)
        {
            return Some(Value::Written(FieldType::ALL[usize::from(digit.as_bytes()[0] - b'0')], text));
        }
        match self.values.array.get(place)? {
            Value::Text(text) if self.values.kind != FieldType::Text => Some(Value::Written(self.values.kind, text)),
            value => Some(value),
        }
    }

    /// The value in its array's type, for computing and for typed formats. It is never [`Value::Written`].
    #[inline]
    pub fn typed(&self, row: usize) -> Option<Value<'_>> {
        self.values.array.get(self.place_of(row)?)
    }

    pub fn values(&self) -> impl Iterator<Item = Option<Value<'_>>> {
        (0..self.len()).map(|row| self.get(row))
    }

    /// These rows, in this order. A null gives a null row.
    pub fn pick(&self, rows: &UInt32Array) -> Self {
        let picks = match &self.picks {
            None => rows.clone(),
            Some(_) => rows.iter().map(|row| Some(self.place_of(row? as usize)? as u32)).collect(),
        };
        Self { values: self.values.clone(), picks: Some(picks) }
    }

    /// The rows as an array of their own.
    pub fn to_arrow(&self) -> Result<ArrayRef> {
        let all = self.values.array.to_arrow();
        match &self.picks {
            Some(picks) => arrow_select::take::take(&all, picks, None).map_err(Error::data),
            None => Ok(all),
        }
    }
}
