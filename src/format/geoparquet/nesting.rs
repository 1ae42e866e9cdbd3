//! Measuring the schema's depth ahead of the decoder, which recurses through it with no limit.

use parquet::file::FOOTER_SIZE;

use super::check::{varint, zigzag};
use crate::format::MAX_NESTING;

// Types in Thrift's compact form.
const INT32: u8 = 5;
const LIST: u8 = 9;
const STRUCT: u8 = 12;
// Field numbers in the footer, and in an element of its schema.
const SCHEMA: i32 = 2;
const CHILDREN: i32 = 5;

/// Any other fault in the footer is left for the decoder to name.
pub fn is_too_deep(file: &[u8]) -> bool {
    let search = || {
        let (rest, footer) = file.split_last_chunk::<FOOTER_SIZE>()?;
        let mut data = &rest[rest.len().checked_sub(u32::from_le_bytes(*footer.first_chunk()?) as usize)?..];
        let (data, mut field) = (&mut data, 0);
        loop {
            match (next_field(data, &mut field)?, field) {
                (LIST, SCHEMA) => return schema_is_too_deep(data),
                (kind, _) => skip(data, kind)?,
            }
        }
    };
    search() == Some(true)
}

/// The elements come depth first, each with its number of children.
fn schema_is_too_deep(data: &mut &[u8]) -> Option<bool> {
    let count = match data.split_off_first()? >> 4 {
        15 => varint(data)?,
        short => short.into(),
    };
    let mut children_to_come: Vec<i32> = Vec::new();
    for _ in 0..count {
        while children_to_come.pop_if(|left| *left <= 0).is_some() {}
        if let Some(left) = children_to_come.last_mut() {
            *left -= 1;
        }
        let (mut field, mut children) = (0, 0);
        loop {
            match (next_field(data, &mut field)?, field) {
                (0, _) => break,
                (INT32, CHILDREN) => children = zigzag(data)?,
                (kind, _) => skip(data, kind)?,
            }
        }
        children_to_come.push(children);
        if children_to_come.len() > MAX_NESTING {
            return Some(true);
        }
    }
    Some(false)
}

/// Steps `field` on and gives its type, which is 0 at the end of a struct.
fn next_field(data: &mut &[u8], field: &mut i32) -> Option<u8> {
    let &byte = data.split_off_first()?;
    *field = if (1..16).contains(&byte) { zigzag(data)? } else { field.wrapping_add((byte >> 4).into()) };
    Some(byte & 15)
}

/// Passes a value of any type that a schema element holds.
fn skip(data: &mut &[u8], mut kind: u8) -> Option<()> {
    let mut open_structs = 0usize;
    loop {
        match kind {
            0 => open_structs = open_structs.checked_sub(1)?,
            // A boolean's value is its type.
            1 | 2 => {}
            3 => _ = data.split_off_first()?,
            4..=6 => _ = varint(data)?,
            8 => _ = varint(data).and_then(|len| data.split_off(..len as usize))?,
            STRUCT => open_structs += 1,
            _ => return None,
        }
        if open_structs == 0 {
            return Some(());
        }
        kind = next_field(data, &mut 0)?;
    }
}
