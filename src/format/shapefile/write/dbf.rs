//! A .dbf whose fields are as wide as their values need.

use std::io::Write;

use super::cells::{CellSizes, DbfCells, MAX_WIDTH};
use super::limits::{cannot_hold, check_size};
use crate::error::Result;
use crate::format::shapefile::dbf::{BLOCK, DECIMALS_AT, END_OF_FIELDS, TYPE_AT, WIDTH_AT};
use crate::notes::Notes;
use crate::storage::Spool;
use crate::table::{Field, FieldType, Names};

const MAX_NAME: usize = 10;
/// The header and a row each have their size in 16 bits.
const MAX_ROW: usize = u16::MAX as usize;
const MAX_FIELDS: usize = (MAX_ROW - BLOCK - 1) / BLOCK;
/// GDAL takes a wider whole number for a decimal.
const WIDEST_GDAL_INTEGER: usize = 18;
/// dBASE III, and a fixed date so that the same rows give the same bytes.
const VERSION_AND_DATE: [u8; 4] = [3, 100, 1, 1];
const NOT_DELETED: u8 = b' ';
const END_OF_FILE: u8 = 0x1A;

/// A field as the .dbf has it.
struct DbfField {
    /// At most [`MAX_NAME`] bytes.
    name: String,
    kind: FieldType,
    /// Of the cells so far.
    sizes: CellSizes,
}

impl DbfField {
    fn width(&self) -> usize {
        self.sizes.width(self.kind)
    }

    fn decimals(&self) -> usize {
        self.sizes.decimals(self.kind)
    }

    fn descriptor(&self) -> [u8; BLOCK] {
        let mut descriptor = [0; BLOCK];
        descriptor[..self.name.len()].copy_from_slice(self.name.as_bytes());
        descriptor[TYPE_AT] = type_letter(self.kind);
        descriptor[WIDTH_AT] = self.width() as u8;
        descriptor[DECIMALS_AT] = self.decimals() as u8;
        descriptor
    }

    /// Appends a cell at the field's full width. Numbers go to the right, with their points in line.
    fn write_padded(&self, cell: &[u8], row: &mut Vec<u8>) {
        let end = row.len() + self.width();
        let filler = match (type_letter(self.kind), cell) {
            (b'L', []) => b'?',
            (b'D', []) => b'0',
            (b'N', [_, ..]) => {
                row.resize(end - self.missing_decimals(cell) - cell.len(), b' ');
                b'0'
            }
            _ => b' ',
        };
        row.extend_from_slice(cell);
        row.resize(end, filler);
    }

    /// Zeros may follow only a fraction: they would change an integer or an exponent.
    fn missing_decimals(&self, number: &[u8]) -> usize {
        let last_digits = number.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let ends_in_fraction = number[..number.len() - last_digits].ends_with(b".");
        if ends_in_fraction { self.decimals() - last_digits } else { 0 }
    }
}

fn type_letter(kind: FieldType) -> u8 {
    match kind {
        FieldType::Boolean => b'L',
        FieldType::Integer | FieldType::Decimal => b'N',
        FieldType::Date => b'D',
        FieldType::Text | FieldType::DateTime | FieldType::Json | FieldType::Binary => b'C',
    }
}

/// Names that fit are claimed first, so that none of them loses its place to a shortened one.
fn short_names(fields: &[Field]) -> Vec<String> {
    let mut order: Vec<usize> = (0..fields.len()).collect();
    order.sort_by_key(|&number| fields[number].name.len() > MAX_NAME);
    let mut taken = Names::default();
    let mut short_names = vec![String::new(); fields.len()];
    for number in order {
        let name = fields[number].name.trim().replace(char::is_control, "_");
        let name = name[..name.floor_char_boundary(MAX_NAME)].trim_end();
        short_names[number] = taken.claim_within(if name.is_empty() { "field" } else { name }, MAX_NAME);
    }
    short_names
}

fn note_changes(field: &Field, short_name: &str, notes: &Notes) {
    let Field { name, kind, .. } = field;
    if short_name != name {
        notes.note(format_args!(
            "field {name:?} is renamed {short_name:?}: a Shapefile's names are distinct and at most {MAX_NAME} bytes"
        ));
    }
    if type_letter(*kind) == b'C' && *kind != FieldType::Text {
        notes.note(format_args!("field {name:?} is written as text: a Shapefile has no {kind:?} type"));
    }
}

/// The rows so far.
pub struct DbfSpool {
    fields: Vec<DbfField>,
    rows: usize,
    /// In the layout of [`DbfCells::bytes`].
    spool: Spool,
}

impl DbfSpool {
    pub fn new(fields: &[Field], notes: &Notes) -> Result<Self> {
        if fields.len() > MAX_FIELDS {
            return Err(cannot_hold(format_args!("{} fields ({MAX_FIELDS} at most)", fields.len())));
        }
        if fields.len() > 255 {
            notes.note("some programs read only the first 255 fields of a Shapefile; a .gpkg is safer");
        }
        let mut dbf_fields = Vec::new();
        for (field, name) in fields.iter().zip(short_names(fields)) {
            note_changes(field, &name, notes);
            dbf_fields.push(DbfField { name, kind: field.kind, sizes: CellSizes::default() });
        }
        Ok(Self { fields: dbf_fields, rows: 0, spool: Spool::default() })
    }

    pub fn len(&self) -> usize {
        self.rows
    }

    /// With the byte that says whether it is deleted.
    fn row_size(&self) -> usize {
        1 + self.fields.iter().map(DbfField::width).sum::<usize>()
    }

    /// With the byte that ends it.
    fn header_size(&self) -> usize {
        BLOCK * (1 + self.fields.len()) + 1
    }

    pub fn append(&mut self, cells: &DbfCells, notes: &Notes) -> Result<()> {
        for (field, usage) in self.fields.iter_mut().zip(&cells.usage) {
            field.sizes.include(usage.sizes);
            if field.width() > MAX_WIDTH {
                let name = &field.name;
                return Err(cannot_hold(format_args!("field {name:?}, whose numbers span over {MAX_WIDTH} digits")));
            }
        }
        self.rows += cells.rows;
        if self.row_size() > MAX_ROW {
            return Err(cannot_hold(format_args!("rows of {} bytes ({MAX_ROW} at most)", self.row_size())));
        }
        check_size("dbf", self.header_size() as u64 + self.rows as u64 * self.row_size() as u64, notes)?;
        Ok(self.spool.write_all(&cells.bytes)?)
    }

    pub fn write(mut self, out: &mut impl Write, notes: &Notes) -> Result<()> {
        if self.fields.is_empty() {
            self.add_positions()?;
        }
        self.warn_of_wide_integers(notes);
        out.write_all(&self.header())?;
        let spooled = self.spool.finish()?;
        let mut rest = &spooled[..];
        let mut row = Vec::new();
        for _ in 0..self.rows {
            row.clear();
            row.push(NOT_DELETED);
            for field in &self.fields {
                let length = usize::from(rest[0]);
                let (cell, after) = rest[1..].split_at(length);
                field.write_padded(cell, &mut row);
                rest = after;
            }
            out.write_all(&row)?;
        }
        Ok(out.write_all(&[END_OF_FILE])?)
    }

    /// Many programs refuse a table with no fields, so that gets the rows' positions.
    fn add_positions(&mut self) -> Result<()> {
        let mut digits = itoa::Buffer::new();
        for row in 0..self.rows {
            let cell = digits.format(row);
            self.spool.write_all(&[cell.len() as u8])?;
            self.spool.write_all(cell.as_bytes())?;
        }
        let sizes = CellSizes::of(FieldType::Integer, digits.format(self.rows).as_bytes());
        self.fields.push(DbfField { name: "FID".into(), kind: FieldType::Integer, sizes });
        Ok(())
    }

    fn warn_of_wide_integers(&self, notes: &Notes) {
        for DbfField { name, kind, sizes } in &self.fields {
            if *kind == FieldType::Integer && sizes.longest > WIDEST_GDAL_INTEGER {
                notes.warn(format_args!(
                    "field {name:?} keeps every digit, but GDAL rounds integers of over {WIDEST_GDAL_INTEGER} \
                     characters unless it is given -oo ADJUST_TYPE=YES; a .gpkg is safer"
                ));
            }
        }
    }

    fn header(&self) -> Vec<u8> {
        let mut header = VERSION_AND_DATE.to_vec();
        header.extend((self.rows as u32).to_le_bytes());
        header.extend((self.header_size() as u16).to_le_bytes());
        header.extend((self.row_size() as u16).to_le_bytes());
        header.resize(BLOCK, 0);
        header.extend(self.fields.iter().flat_map(DbfField::descriptor));
        header.push(END_OF_FIELDS);
        header
    }
}
