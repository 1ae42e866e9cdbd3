//! Measuring the schema's depth ahead of the decoder, which recurses through it with no limit.
//! A stack that overflows cannot be caught, as a panic can.

use parquet::file::FOOTER_SIZE;

use super::check::{varint, zigzag};
use crate::format::MAX_NESTING;

// Types in Thrift's compact form.
const END_OF_STRUCT: u8 = 0;
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const INT16: u8 = 4;
const INT32: u8 = 5;
const INT64: u8 = 6;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;
// Field numbers in the footer, and in an element of its schema.
const SCHEMA: i32 = 2;
const CHILDREN: i32 = 5;

/// Any other fault in the footer is left for the decoder to name.
pub fn is_too_deep(file: &[u8]) -> bool {
    find_schema(file).and_then(schema_is_too_deep) == Some(true)
}

/// The file's metadata, from the start of its list of schema elements.
fn find_schema(file: &[u8]) -> Option<&[u8]> {
    let (rest, footer) = file.split_last_chunk::<FOOTER_SIZE>()?;
    let metadata_len = u32::from_le_bytes(*footer.first_chunk()?) as usize;
    let mut data = &rest[rest.len().checked_sub(metadata_len)?..];
    let mut field = 0;
    loop {
        let kind = next_field(&mut data, &mut field)?;
        if kind == LIST && field == SCHEMA {
            return Some(data);
        }
        skip_value(&mut data, kind)?;
    }
}

/// The elements come depth first, each with its number of children.
fn schema_is_too_deep(mut data: &[u8]) -> Option<bool> {
    let elements = match data.split_off_first()? >> 4 {
        15 => varint(&mut data)?,
        short => short.into(),
    };
    // One count for each group around the current element.
    let mut children_to_come: Vec<i32> = Vec::new();
    for _ in 0..elements {
        while children_to_come.last().is_some_and(|&left| left <= 0) {
            children_to_come.pop();
        }
        if let Some(left) = children_to_come.last_mut() {
            *left -= 1;
        }
        children_to_come.push(child_count(&mut data)?);
        if children_to_come.len() > MAX_NESTING {
            return Some(true);
        }
    }
    Some(false)
}

/// Takes one element of the schema, and gives its number of children.
fn child_count(data: &mut &[u8]) -> Option<i32> {
    let mut field = 0;
    let mut children = 0;
    loop {
        match next_field(data, &mut field)? {
            END_OF_STRUCT => return Some(children),
            INT32 if field == CHILDREN => children = zigzag(data)?,
            kind => skip_value(data, kind)?,
        }
    }
}

/// Steps `field` on to the next field's number, and gives that field's type.
fn next_field(data: &mut &[u8], field: &mut i32) -> Option<u8> {
    let &byte = data.split_off_first()?;
    let step = byte >> 4;
    let kind = byte & 15;
    let number_follows = step == 0 && kind != END_OF_STRUCT;
    *field = if number_follows { zigzag(data)? } else { field.wrapping_add(step.into()) };
    Some(kind)
}

/// Passes a value of any type that a schema element holds.
fn skip_value(data: &mut &[u8], mut kind: u8) -> Option<()> {
    let mut open_structs = 0usize;
    loop {
        match kind {
            END_OF_STRUCT => open_structs = open_structs.checked_sub(1)?,
            // A boolean's value is its type.
            TRUE | FALSE => {}
            BYTE => _ = data.split_off_first()?,
            INT16 | INT32 | INT64 => _ = varint(data)?,
            BINARY => {
                let len = varint(data)?;
                data.split_off(..len as usize)?;
            }
            STRUCT => open_structs += 1,
            _ => return None,
        }
        if open_structs == 0 {
            return Some(());
        }
        kind = next_field(data, &mut 0)?;
    }
}
