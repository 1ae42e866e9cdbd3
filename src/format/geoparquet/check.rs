//! Checking the lengths within a page. The decoder trusts them, and panics if they are wrong.

use parquet::basic::{Encoding, Type};
use parquet::column::page::Page;
use parquet::schema::types::ColumnDescriptor;

/// Whether a page header goes on to the details of the type of page that it names.
pub fn header_is_sound(mut header: &[u8]) -> bool {
    // In Thrift's compact form, a field starts with the step from the last field's number, and its type.
    const NEXT_INTEGER: u8 = 0x15;
    const STRUCT: u8 = 0x0C;
    let (mut page_type, mut field) = (None, 0);
    while let Some(rest) = header.strip_prefix(&[NEXT_INTEGER]).filter(|_| field < 4) {
        header = rest;
        let Some(value) = zigzag(&mut header) else { return false };
        (page_type, field) = (page_type.or(Some(value)), field + 1);
    }
    let details: u8 = match page_type {
        Some(0) => 5,
        Some(2) => 7,
        Some(3) => 8,
        _ => return false,
    };
    header.first() == Some(&((details - field) << 4 | STRUCT))
}

/// Whether a page of a column that is not nested holds all that its header says.
pub fn is_sound(page: &Page, column: &ColumnDescriptor) -> bool {
    split(page, column).and_then(|(present, data)| check_values(data, present, page.encoding(), column)).is_some()
}

/// How many values are not null, and their bytes.
fn split<'a>(page: &'a Page, column: &ColumnDescriptor) -> Option<(usize, &'a [u8])> {
    let (mut data, count, nullable) = (&page.buffer()[..], page.num_values() as usize, column.max_def_level() > 0);
    let present = match page {
        Page::DictionaryPage { encoding: Encoding::PLAIN | Encoding::PLAIN_DICTIONARY, .. } => {
            return check_values(data, count, Encoding::PLAIN, column).map(|()| (0, &[0][..]));
        }
        Page::DataPage { .. } if !nullable => count,
        Page::DataPage { def_level_encoding: Encoding::RLE, .. } => walk_runs(prefixed(&mut data)?, 1, count)?,
        Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, num_nulls, .. } => {
            data.split_off(..*rep_levels_byte_len as usize)?;
            let levels = data.split_off(..*def_levels_byte_len as usize)?;
            let present = if nullable { walk_runs(levels, 1, count)? } else { count };
            (present + *num_nulls as usize == count).then_some(present)?
        }
        _ => return None,
    };
    Some((present, data))
}

fn check_values(mut data: &[u8], count: usize, encoding: Encoding, column: &ColumnDescriptor) -> Option<()> {
    let (physical, data) = (column.physical_type(), &mut data);
    let width = match physical {
        Type::INT32 | Type::FLOAT => 4,
        Type::INT64 | Type::DOUBLE => 8,
        Type::INT96 => 12,
        Type::FIXED_LEN_BYTE_ARRAY => usize::try_from(column.type_length()).ok().filter(|&len| len > 0)?,
        Type::BOOLEAN | Type::BYTE_ARRAY => 0,
    };
    let sound = match (encoding, physical) {
        (Encoding::PLAIN, Type::BYTE_ARRAY) => (0..count).all(|_| prefixed(data).is_some()),
        (Encoding::PLAIN, Type::BOOLEAN) => count.div_ceil(8) <= data.len(),
        (Encoding::PLAIN, _) => count.checked_mul(width)? <= data.len(),
        (Encoding::BYTE_STREAM_SPLIT, _) => count.checked_mul(width)? == data.len(),
        (Encoding::RLE, _) => walk_runs(prefixed(data)?, 1, count).is_some(),
        (Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY, _) => {
            data.split_first().is_none_or(|(&bits, runs)| walk_runs(runs, bits.into(), count).is_some())
        }
        (Encoding::DELTA_BINARY_PACKED, _) => deltas(data, count).is_some(),
        (Encoding::DELTA_LENGTH_BYTE_ARRAY, _) => suffixes(data, count).is_some(),
        (Encoding::DELTA_BYTE_ARRAY, _) => {
            let shared = deltas(data, count)?;
            let follow = |before: i64, (&shared, own): (&i32, i32)| {
                (0..=before).contains(&shared.into()).then_some(i64::from(shared) + i64::from(own))
            };
            shared.iter().zip(suffixes(data, count)?).try_fold(0, follow).is_some()
        }
        _ => true,
    };
    sound.then_some(())
}

fn prefixed<'a>(data: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = u32::from_le_bytes(data.split_off(..4)?.try_into().ok()?);
    data.split_off(..len as usize)
}

pub fn varint(data: &mut &[u8]) -> Option<u64> {
    let last = data.iter().take(10).position(|&byte| byte < 128)?;
    Some(data.split_off(..=last)?.iter().rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 127)))
}

pub fn zigzag(data: &mut &[u8]) -> Option<i32> {
    varint(data).map(|value| (value >> 1) as i32 ^ -((value & 1) as i32))
}

fn bit(bytes: &[u8], index: usize) -> u8 {
    bytes[index / 8] >> (index % 8) & 1
}

/// Passes over `count` run-length or bit-packed values. If they are single bits, gives the number of ones.
fn walk_runs(mut data: &[u8], bits: usize, mut count: usize) -> Option<usize> {
    let mut ones = 0;
    while count > 0 {
        let header = u32::try_from(varint(&mut data)?).ok().filter(|&header| header > 1)? as usize;
        let is_packed = header & 1 == 1;
        let len = count.min(if is_packed { header / 2 * 8 } else { header / 2 });
        let bytes = data.split_off(..if is_packed { len * bits } else { bits }.div_ceil(8))?;
        if bits == 1 {
            let is_one = |&index: &usize| bit(bytes, index) == 1;
            ones += if is_packed { (0..len).filter(is_one).count() } else { len * usize::from(bytes[0] == 1) };
        }
        count -= len;
    }
    Some(ones)
}

/// The low 32 bits of `count` delta-packed integers.
fn deltas(data: &mut &[u8], count: usize) -> Option<Vec<i32>> {
    let mut size = || u32::try_from(varint(data)?).ok().map(|size| size as usize);
    let (block, miniblocks, total) = (size()?, size()?, size()?);
    let each = block.checked_div(miniblocks).filter(|&each| each > 0 && total == count)?;
    let mut last = zigzag(data)?;
    let mut values = vec![last; count.min(1)];
    while values.len() < count {
        let least = zigzag(data)?;
        for &bits in data.split_off(..miniblocks)? {
            let (bits, len) = (usize::from(bits), each.min(count - values.len()));
            if len == 0 {
                break;
            }
            let packed = data.split_off(..(each * bits).div_ceil(8)).filter(|_| bits <= 64)?;
            for index in 0..len {
                let delta = (0..bits.min(32)).fold(0, |delta, n| delta | i32::from(bit(packed, index * bits + n)) << n);
                last = last.wrapping_add(least).wrapping_add(delta);
                values.push(last);
            }
        }
    }
    Some(values)
}

/// The lengths of `count` strings, if they are all there.
fn suffixes(data: &mut &[u8], count: usize) -> Option<Vec<i32>> {
    let lengths = deltas(data, count)?;
    lengths.iter().all(|&len| usize::try_from(len).is_ok_and(|len| data.split_off(..len).is_some())).then_some(lengths)
}
