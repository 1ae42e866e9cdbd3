//! Checking the lengths within a page before the decoder sees it.
//!
//! The decoder trusts them. Most wrong ones would only make it panic, which is caught, but a wrong count can
//! make it ask for more memory than there is, and a host that is built to abort on a panic catches nothing.
//!
//! The functions that read give `None` for bytes that are not sound.

use parquet::basic::{Encoding, Type};
use parquet::column::page::Page;
use parquet::schema::types::ColumnDescriptor;

/// Whether a page header goes on to the details of the type of page that it names.
pub fn header_is_sound(mut header: &[u8]) -> bool {
    // In Thrift's compact form, a field starts with the step from the last field's number, and its type.
    const NEXT_INTEGER: u8 = 0x15;
    const STRUCT: u8 = 0x0C;
    const DATA_PAGE: i32 = 0;
    const DICTIONARY_PAGE: i32 = 2;
    const DATA_PAGE_V2: i32 = 3;

    // Up to four integers come first: the type, two sizes and a checksum.
    let mut page_type = None;
    let mut field = 0;
    while field < 4
        && let Some(rest) = header.strip_prefix(&[NEXT_INTEGER])
    {
        header = rest;
        let Some(value) = zigzag(&mut header) else { return false };
        if field == 0 {
            page_type = Some(value);
        }
        field += 1;
    }
    let details_field: u8 = match page_type {
        Some(DATA_PAGE) => 5,
        Some(DICTIONARY_PAGE) => 7,
        Some(DATA_PAGE_V2) => 8,
        _ => return false,
    };
    header.first() == Some(&((details_field - field) << 4 | STRUCT))
}

/// The size after decompression that a sound page header gives.
pub fn claimed_size(header: &[u8]) -> Option<usize> {
    let mut rest = header.get(1..)?;
    zigzag(&mut rest)?;
    zigzag(&mut rest.get(1..)?)?.try_into().ok()
}

/// Whether a page of a column that is not nested holds all that its header says.
pub fn page_is_sound(page: &Page, column: &ColumnDescriptor) -> bool {
    if let Page::DictionaryPage { encoding, .. } = page {
        return matches!(encoding, Encoding::PLAIN | Encoding::PLAIN_DICTIONARY)
            && check_values(page.buffer(), page.num_values() as usize, Encoding::PLAIN, column).is_some();
    }
    let Some(Levels { present, values, .. }) = split_levels(page, column) else { return false };
    check_values(values, present, page.encoding(), column).is_some()
}

/// A data page's definition levels, and what follows them.
pub struct Levels<'a> {
    /// The levels as they are encoded.
    pub runs: &'a [u8],
    /// How many values are not null.
    pub present: usize,
    pub values: &'a [u8],
}

pub fn split_levels<'a>(page: &'a Page, column: &ColumnDescriptor) -> Option<Levels<'a>> {
    let mut data = &page.buffer()[..];
    let count = page.num_values() as usize;
    let is_nullable = column.max_def_level() > 0;
    let mut runs: &[u8] = &[];
    let present = match page {
        Page::DataPage { .. } if !is_nullable => count,
        Page::DataPage { def_level_encoding: Encoding::RLE, .. } => {
            runs = length_prefixed(&mut data)?;
            skip_runs(runs, 1, count)?
        }
        Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, num_nulls, .. } => {
            data.split_off(..*rep_levels_byte_len as usize)?;
            runs = data.split_off(..*def_levels_byte_len as usize)?;
            let present = if is_nullable { skip_runs(runs, 1, count)? } else { count };
            if present + *num_nulls as usize != count {
                return None;
            }
            present
        }
        _ => return None,
    };
    Some(Levels { runs, present, values: data })
}

/// Checks that `data` holds `count` values.
fn check_values(mut data: &[u8], count: usize, encoding: Encoding, column: &ColumnDescriptor) -> Option<()> {
    let data = &mut data;
    let physical = column.physical_type();
    let width = match physical {
        Type::INT32 | Type::FLOAT => 4,
        Type::INT64 | Type::DOUBLE => 8,
        Type::INT96 => 12,
        Type::FIXED_LEN_BYTE_ARRAY => usize::try_from(column.type_length()).ok().filter(|&len| len > 0)?,
        Type::BOOLEAN | Type::BYTE_ARRAY => 0,
    };
    let is_sound = match (encoding, physical) {
        (Encoding::PLAIN, Type::BYTE_ARRAY) => (0..count).all(|_| length_prefixed(data).is_some()),
        (Encoding::PLAIN, Type::BOOLEAN) => count.div_ceil(8) <= data.len(),
        (Encoding::PLAIN, _) => count.checked_mul(width)? <= data.len(),
        (Encoding::BYTE_STREAM_SPLIT, _) => count.checked_mul(width)? == data.len(),
        (Encoding::RLE, _) => skip_runs(length_prefixed(data)?, 1, count).is_some(),
        (Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY, _) => {
            data.split_first().is_none_or(|(&bits, runs)| skip_runs(runs, bits.into(), count).is_some())
        }
        (Encoding::DELTA_BINARY_PACKED, _) => delta_packed(data, count).is_some(),
        (Encoding::DELTA_LENGTH_BYTE_ARRAY, _) => string_lengths(data, count).is_some(),
        (Encoding::DELTA_BYTE_ARRAY, _) => check_prefixes(data, count).is_some(),
        // The decoder refuses any other encoding.
        _ => true,
    };
    is_sound.then_some(())
}

/// Takes the bytes that follow a length of four bytes.
#[inline]
pub fn length_prefixed<'a>(data: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = u32::from_le_bytes(data.split_off(..4)?.try_into().ok()?);
    data.split_off(..len as usize)
}

/// Takes an integer of seven bits a byte, the lowest first.
pub fn varint(data: &mut &[u8]) -> Option<u64> {
    let last = data.iter().take(10).position(|&byte| byte < 128)?;
    let bytes = data.split_off(..=last)?;
    Some(bytes.iter().rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 127)))
}

/// Takes a [`varint`] whose lowest bit is its sign.
pub fn zigzag(data: &mut &[u8]) -> Option<i32> {
    varint(data).map(|value| (value >> 1) as i32 ^ -((value & 1) as i32))
}

fn varint_size(data: &mut &[u8]) -> Option<usize> {
    u32::try_from(varint(data)?).ok().map(|size| size as usize)
}

fn bit(bytes: &[u8], index: usize) -> u8 {
    bytes[index / 8] >> (index % 8) & 1
}

/// Passes over `count` run-length or bit-packed values. If they are single bits, gives the number of ones.
fn skip_runs(mut data: &[u8], bits: usize, mut count: usize) -> Option<usize> {
    let mut ones = 0;
    while count > 0 {
        let header = varint_size(&mut data)?;
        let is_packed = header & 1 == 1;
        let run_len = if is_packed { header / 2 * 8 } else { header / 2 };
        if run_len == 0 {
            return None;
        }
        let len = run_len.min(count);
        let stored_bits = if is_packed { len * bits } else { bits };
        let bytes = data.split_off(..stored_bits.div_ceil(8))?;
        if bits == 1 && is_packed {
            ones += (0..len).filter(|&index| bit(bytes, index) == 1).count();
        } else if bits == 1 && bytes[0] == 1 {
            ones += len;
        }
        count -= len;
    }
    Some(ones)
}

/// Takes `count` delta-packed integers, and gives the low 32 bits of each.
fn delta_packed(data: &mut &[u8], count: usize) -> Option<Vec<i32>> {
    let block_len = varint_size(data)?;
    let miniblocks = varint_size(data)?;
    let total = varint_size(data)?;
    let miniblock_len = block_len.checked_div(miniblocks)?;
    if miniblock_len == 0 || total != count {
        return None;
    }
    let mut last = zigzag(data)?;
    let mut values = vec![last; count.min(1)];
    while values.len() < count {
        let least_delta = zigzag(data)?;
        for &bits in data.split_off(..miniblocks)? {
            let bits = usize::from(bits);
            let len = miniblock_len.min(count - values.len());
            if len == 0 {
                break;
            }
            if bits > 64 {
                return None;
            }
            let packed = data.split_off(..(miniblock_len * bits).div_ceil(8))?;
            for index in 0..len {
                let delta = (0..bits.min(32)).fold(0, |delta, n| delta | i32::from(bit(packed, index * bits + n)) << n);
                last = last.wrapping_add(least_delta).wrapping_add(delta);
                values.push(last);
            }
        }
    }
    Some(values)
}

/// Takes `count` strings that come after their delta-packed lengths, and gives those lengths.
fn string_lengths(data: &mut &[u8], count: usize) -> Option<Vec<i32>> {
    let lengths = delta_packed(data, count)?;
    for &len in &lengths {
        data.split_off(..usize::try_from(len).ok()?)?;
    }
    Some(lengths)
}

/// Checks that no string shares more with the one before it than that one has.
fn check_prefixes(data: &mut &[u8], count: usize) -> Option<()> {
    let prefixes = delta_packed(data, count)?;
    let suffixes = string_lengths(data, count)?;
    let mut previous_len = 0;
    for (prefix, suffix) in prefixes.into_iter().zip(suffixes) {
        if !(0..=previous_len).contains(&i64::from(prefix)) {
            return None;
        }
        previous_len = i64::from(prefix) + i64::from(suffix);
    }
    Some(())
}
