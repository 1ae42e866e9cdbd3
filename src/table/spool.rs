//! Joining a field's chunks into one column, which lies in temporary files when it is large.

use std::io::{self, Write};

use arrow_array::{Array, BooleanArray, GenericByteArray, PrimitiveArray, types::ByteArrayType};
use arrow_buffer::{ArrowNativeType, BooleanBufferBuilder, Buffer, NullBufferBuilder, OffsetBuffer, ScalarBuffer};

use super::column::Values;
use super::{ArrayType, Column, Field, FieldType, TypedArray};
use crate::error::{Error, Result};
use crate::storage::Spool;

/// A column that grows by whole columns. Only its bitmaps have to stay in memory.
pub struct ColumnSpool {
    kind: FieldType,
    array_type: ArrayType,
    nulls: NullBufferBuilder,
    flags: BooleanBufferBuilder,
    /// Values of a fixed size.
    numbers: Spool,
    strings: StringSpool,
    /// It is filled only as far as the last chunk that has such a value.
    as_written: StringSpool,
}

impl ColumnSpool {
    pub fn new(field: &Field) -> Self {
        Self {
            kind: field.kind,
            array_type: field.array_type,
            nulls: NullBufferBuilder::new(0),
            flags: BooleanBufferBuilder::new(0),
            numbers: Spool::default(),
            strings: StringSpool::default(),
            as_written: StringSpool::default(),
        }
    }

    /// `column` is of this spool's field, as a reader gives it: no rows have been picked from it.
    pub fn append(&mut self, column: &Column) -> Result<()> {
        debug_assert!(column.picks().is_none() && column.array().array_type() == self.array_type);
        if let Some(as_written) = &column.values.as_written {
            self.as_written.pad(self.nulls.len())?;
            self.as_written.append(as_written)?;
        }
        match column.array().as_array().nulls() {
            Some(nulls) => self.nulls.append_buffer(nulls),
            None => self.nulls.append_n_non_nulls(column.len()),
        }
        match column.array() {
            TypedArray::Boolean(array) => self.flags.append_buffer(array.values()),
            TypedArray::Int64(array) | TypedArray::Timestamp { ticks: array, .. } => {
                self.numbers.write_all(array.values().inner())?;
            }
            TypedArray::Float64(array) => self.numbers.write_all(array.values().inner())?,
            TypedArray::Date32(array) => self.numbers.write_all(array.values().inner())?,
            TypedArray::Text(array) => self.strings.append(array)?,
            TypedArray::Binary(array) => self.strings.append(array)?,
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Column> {
        let len = self.nulls.len();
        let nulls = self.nulls.finish();
        let array = match self.array_type {
            ArrayType::Boolean => TypedArray::Boolean(BooleanArray::new(self.flags.finish(), nulls)),
            ArrayType::Int64 => TypedArray::Int64(PrimitiveArray::new(scalars(self.numbers)?, nulls)),
            ArrayType::Float64 => TypedArray::Float64(PrimitiveArray::new(scalars(self.numbers)?, nulls)),
            ArrayType::Date32 => TypedArray::Date32(PrimitiveArray::new(scalars(self.numbers)?, nulls)),
            ArrayType::Timestamp { nanoseconds, utc } => {
                TypedArray::Timestamp { ticks: PrimitiveArray::new(scalars(self.numbers)?, nulls), nanoseconds, utc }
            }
            ArrayType::Text => TypedArray::Text(self.strings.finish(len, nulls)?),
            ArrayType::Binary => TypedArray::Binary(self.strings.finish(len, nulls)?),
        };
        let as_written = if self.as_written.len > 0 { Some(self.as_written.finish(len, None)?) } else { None };
        Ok(Column::of(Values { kind: self.kind, array, as_written }))
    }
}

/// Values of any length, end to end.
#[derive(Default)]
struct StringSpool {
    bytes: Spool,
    /// Where each value starts in `bytes`.
    starts: Spool,
    len: usize,
    end: i64,
}

impl StringSpool {
    fn append<T: ByteArrayType<Offset = i64>>(&mut self, array: &GenericByteArray<T>) -> io::Result<()> {
        let offsets = array.value_offsets();
        let (first, last) = (offsets[0], offsets[array.len()]);
        let starts: Vec<i64> = offsets[..array.len()].iter().map(|start| start - first + self.end).collect();
        self.starts.write_all(bytemuck::cast_slice(&starts))?;
        self.bytes.write_all(&array.value_data()[first as usize..last as usize])?;
        self.len += array.len();
        self.end += last - first;
        Ok(())
    }

    /// Adds empty values until there are `len`.
    fn pad(&mut self, len: usize) -> io::Result<()> {
        while self.len < len {
            let starts = vec![self.end; (len - self.len).min(4096)];
            self.starts.write_all(bytemuck::cast_slice(&starts))?;
            self.len += starts.len();
        }
        Ok(())
    }

    fn finish<T: ByteArrayType<Offset = i64>>(
        mut self,
        len: usize,
        nulls: Option<arrow_buffer::NullBuffer>,
    ) -> Result<GenericByteArray<T>> {
        // Arrow's last offset is where one more value would start.
        self.pad(len + 1)?;
        let offsets = OffsetBuffer::new(scalars(self.starts)?);
        GenericByteArray::try_new(offsets, buffer(self.bytes)?, nulls).map_err(Error::data)
    }
}

fn buffer(spool: Spool) -> io::Result<Buffer> {
    Ok(bytes::Bytes::from_owner(spool.finish()?).into())
}

fn scalars<T: ArrowNativeType>(spool: Spool) -> io::Result<ScalarBuffer<T>> {
    let buffer = buffer(spool)?;
    // A mapped file is always aligned. A small spool is a vector of bytes, which need not be.
    let is_aligned = buffer.as_ptr().cast::<T>().is_aligned();
    Ok(if is_aligned { buffer } else { Buffer::from_slice_ref(buffer.as_slice()) }.into())
}
