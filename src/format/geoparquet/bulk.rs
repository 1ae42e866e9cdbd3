//! Copying pages straight into Arrow arrays, for the types that need no work on each value.

use arrow_array::{BooleanArray, GenericByteArray, PrimitiveArray, types::ByteArrayType};
use arrow_buffer::{NullBuffer, NullBufferBuilder, OffsetBuffer};
use chrono::{DateTime, NaiveDate, Utc};

use super::decode::{PhysicalValue, PhysicalValues};
use super::logical::{Annotation, MICRO, NANO};
use super::pages::PageSlice;
use crate::table::{ArrayType, TypedArray};

/// `None` if the values have to be taken one at a time: their type calls for it, or one of them is not valid,
/// and the error should name its row.
pub fn to_array(slices: &[PageSlice], annotation: Annotation, array_type: ArrayType) -> Option<TypedArray> {
    let nulls = nulls(slices);
    Some(match (annotation, array_type) {
        (Annotation::Plain, ArrayType::Boolean) => {
            TypedArray::Boolean(BooleanArray::new(booleans(slices)?.into(), nulls))
        }
        (Annotation::Plain | Annotation::Unsigned, ArrayType::Int64) => {
            let integers = integers(slices, annotation == Annotation::Unsigned)?;
            TypedArray::Int64(PrimitiveArray::new(integers.into(), nulls))
        }
        (Annotation::Plain, ArrayType::Float64) => {
            TypedArray::Float64(PrimitiveArray::new(doubles(slices)?.into(), nulls))
        }
        (Annotation::Date, ArrayType::Date32) => TypedArray::Date32(PrimitiveArray::new(days(slices)?.into(), nulls)),
        (Annotation::Timestamp { per_second, .. }, ArrayType::Timestamp { nanoseconds, utc }) => {
            let ticks = PrimitiveArray::new(ticks(slices, per_second)?.into(), nulls);
            TypedArray::Timestamp { ticks, nanoseconds, utc }
        }
        (Annotation::Text, ArrayType::Text) => TypedArray::Text(strings(slices, nulls)?),
        (Annotation::Plain, ArrayType::Binary) => TypedArray::Binary(strings(slices, nulls)?),
        _ => return None,
    })
}

fn row_count(slices: &[PageSlice]) -> usize {
    slices.iter().map(|slice| slice.rows.len()).sum()
}

fn nulls(slices: &[PageSlice]) -> Option<NullBuffer> {
    let mut nulls = NullBufferBuilder::new(row_count(slices));
    for PageSlice { page, rows, .. } in slices {
        match &page.nulls {
            Some(page_nulls) => nulls.append_buffer(&page_nulls.slice(rows.start, rows.len())),
            None => nulls.append_n_non_nulls(rows.len()),
        }
    }
    nulls.finish()
}

/// The slices' values end to end, if `of_type` finds each page to be of the type wanted.
fn concatenate<T: Copy>(slices: &[PageSlice], of_type: fn(&PhysicalValues) -> Option<&[T]>) -> Option<Vec<T>> {
    let mut all = Vec::with_capacity(row_count(slices));
    for slice in slices {
        all.extend_from_slice(&of_type(&slice.page.values)?[slice.rows.clone()]);
    }
    Some(all)
}

fn booleans(slices: &[PageSlice]) -> Option<Vec<bool>> {
    concatenate(slices, |values| if let PhysicalValues::Boolean(flags) = values { Some(flags) } else { None })
}

fn doubles(slices: &[PageSlice]) -> Option<Vec<f64>> {
    concatenate(slices, |values| if let PhysicalValues::Double(numbers) = values { Some(numbers) } else { None })
}

fn int32s(slices: &[PageSlice]) -> Option<Vec<i32>> {
    concatenate(slices, |values| if let PhysicalValues::Int32(integers) = values { Some(integers) } else { None })
}

fn int64s(slices: &[PageSlice]) -> Option<Vec<i64>> {
    concatenate(slices, |values| if let PhysicalValues::Int64(integers) = values { Some(integers) } else { None })
}

/// An unsigned 64-bit column is held as integers only if its survey found no value with the top bit set.
fn integers(slices: &[PageSlice], is_unsigned: bool) -> Option<Vec<i64>> {
    let Some(narrow) = int32s(slices) else { return int64s(slices) };
    let widen = |bits: i32| if is_unsigned { i64::from(bits.cast_unsigned()) } else { i64::from(bits) };
    Some(narrow.into_iter().map(widen).collect())
}

/// Null rows hold a zero, which is on the calendar, so they need no care here or in [`ticks`].
fn days(slices: &[PageSlice]) -> Option<Vec<i32>> {
    let days = int32s(slices)?;
    let calendar = NaiveDate::MIN.to_epoch_days()..=NaiveDate::MAX.to_epoch_days();
    days.iter().all(|day| calendar.contains(day)).then_some(days)
}

/// Nanoseconds stay as they are, and any coarser ticks become microseconds.
fn ticks(slices: &[PageSlice], per_second: i64) -> Option<Vec<i64>> {
    let mut ticks = int64s(slices)?;
    if per_second == NANO {
        // 64 bits of them span only six centuries, all on the calendar.
        return Some(ticks);
    }
    let calendar = DateTime::<Utc>::MIN_UTC.timestamp_micros()..=DateTime::<Utc>::MAX_UTC.timestamp_micros();
    let micros_a_tick = MICRO / per_second;
    for tick in &mut ticks {
        *tick = tick.checked_mul(micros_a_tick).filter(|micros| calendar.contains(micros))?;
    }
    Some(ticks)
}

/// Arrow checks that text is UTF-8, in one pass over all of it.
fn strings<T: ByteArrayType<Offset = i64>>(
    slices: &[PageSlice],
    nulls: Option<NullBuffer>,
) -> Option<GenericByteArray<T>> {
    let mut bytes = Vec::new();
    let mut offsets = Vec::with_capacity(row_count(slices) + 1);
    offsets.push(0);
    for slice in slices {
        for row in slice.rows.clone() {
            if let Some(PhysicalValue::Bytes(value)) = slice.page.get(row) {
                bytes.extend_from_slice(value);
            }
            offsets.push(bytes.len() as i64);
        }
    }
    GenericByteArray::try_new(OffsetBuffer::new(offsets.into()), bytes.into(), nulls).ok()
}
