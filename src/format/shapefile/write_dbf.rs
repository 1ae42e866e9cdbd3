//! Attributes as a .dbf whose fields are as wide as their values need.

use std::borrow::Cow;
use std::io::Write;

use super::dbf::BLOCK;
use super::write::{cannot_hold, check_size};
use crate::error::{Error, Result};
use crate::format::Rows;
use crate::notes::Notes;
use crate::storage::Spool;
use crate::table::{Field, FieldType, Names};

const MAX_NAME: usize = 10;
const MAX_WIDTH: usize = 254;
/// The header and a row each have their size in 16 bits.
const MAX_ROW: usize = u16::MAX as usize;
const MAX_FIELDS: usize = (MAX_ROW - BLOCK - 1) / BLOCK;
/// GDAL takes a wider whole number for a decimal.
const WIDEST_GDAL_INTEGER: usize = 18;
/// A number with a larger exponent keeps it, so that any two numbers fit one field.
const MAX_SPELLED_EXPONENT: u32 = 100;

/// The room that a field's values take.
#[derive(Clone, Copy, Default)]
struct Extent {
    longest: usize,
    /// Either side of a decimal's point.
    whole: usize,
    fraction: usize,
}

impl Extent {
    fn of(kind: FieldType, cell: &str) -> Self {
        let sides = (kind == FieldType::Decimal).then(|| cell.split_once('.')).flatten();
        let (whole, fraction) = sides.map_or((0, 0), |(whole, fraction)| (whole.len(), fraction.len()));
        Self { longest: cell.len(), whole, fraction }
    }

    fn include(&mut self, other: Self) {
        self.longest = self.longest.max(other.longest);
        self.whole = self.whole.max(other.whole);
        self.fraction = self.fraction.max(other.fraction);
    }

    fn decimals(self, kind: FieldType) -> usize {
        if kind == FieldType::Decimal { self.fraction.max(1) } else { 0 }
    }

    fn width(self, kind: FieldType) -> usize {
        self.longest.max(match kind {
            FieldType::Decimal => self.whole.max(1) + 1 + self.decimals(kind),
            FieldType::Date => 8,
            _ => 1,
        })
    }
}

/// A decimal with a point and no exponent, where it can be written so.
fn fixed_point(number: &str) -> Cow<'_, str> {
    let Some((mantissa, exponent)) = number.split_once(['e', 'E']) else {
        return if number.contains('.') { number.into() } else { format!("{number}.0").into() };
    };
    let Some(exponent) = exponent.parse::<i32>().ok().filter(|power| power.unsigned_abs() <= MAX_SPELLED_EXPONENT)
    else {
        return number.into();
    };
    let (sign, mantissa) = mantissa.split_at(usize::from(mantissa.starts_with('-')));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let zeros = "0".repeat(exponent.unsigned_abs() as usize);
    let digits = format!("{zeros}{whole}{fraction}{zeros}");
    let (whole, fraction) = digits.split_at((zeros.len() + whole.len()).saturating_add_signed(exponent as isize));
    format!("{sign}{:0>1}.{:0<1}", whole.trim_start_matches('0'), fraction.trim_end_matches('0')).into()
}

/// Consecutive rows, each cell as a byte of length and its text. A null has no text.
pub struct TableRows {
    len: usize,
    cells: Vec<u8>,
    extents: Vec<Extent>,
}

impl TableRows {
    /// An error comes with its row.
    pub fn new(fields: &[Field], rows: &Rows, notes: &Notes) -> Result<Self, (usize, Error)> {
        let (mut cells, mut extents) = (Vec::new(), vec![Extent::default(); fields.len()]);
        let (mut blurred, mut not_finite) = (vec![false; fields.len()], vec![false; fields.len()]);
        for row in 0..rows.len {
            for (n, (field, column)) in fields.iter().zip(&rows.columns).enumerate() {
                let Some(value) = column.get(row) else {
                    cells.push(0);
                    continue;
                };
                let text = &*value.text();
                let refuse = |what: &str| Err((row, cannot_hold(what).at(format_args!("field {:?}", field.name))));
                let cell = match field.kind {
                    FieldType::Decimal if !text.ends_with(|last: char| last.is_ascii_digit()) => {
                        not_finite[n] = true;
                        cells.push(0);
                        continue;
                    }
                    FieldType::Date if text.len() != "YYYY-MM-DD".len() => {
                        return refuse(&format!("the date {}", text));
                    }
                    FieldType::Boolean => if text == "true" { "T" } else { "F" }.into(),
                    FieldType::Decimal => fixed_point(text),
                    FieldType::Date => text.replace('-', "").into(),
                    _ => Cow::Borrowed(text),
                };
                if cell.len() > MAX_WIDTH {
                    return refuse(&format!("a value of {} bytes ({MAX_WIDTH} at most)", cell.len()));
                } else if cell.contains('\0') {
                    return refuse("text with a NUL character");
                }
                blurred[n] |= cell.is_empty() || cell.starts_with(' ') || cell.ends_with(' ');
                extents[n].include(Extent::of(field.kind, &cell));
                cells.push(cell.len() as u8);
                cells.extend_from_slice(cell.as_bytes());
            }
        }
        for (Field { name, .. }, _) in fields.iter().zip(blurred).filter(|&(_, blurred)| blurred) {
            notes.warn(format_args!(
                "field {name:?}: in a .dbf, empty text reads as null and spaces around text are lost; a .gpkg keeps them"
            ));
        }
        for (Field { name, .. }, _) in fields.iter().zip(not_finite).filter(|&(_, not_finite)| not_finite) {
            notes.warn(format_args!(
                "field {name:?}: in a .dbf, NaN and infinite numbers become null; a .fgb keeps them"
            ));
        }
        Ok(Self { len: rows.len, cells, extents })
    }
}

/// Names that fit go first, so that none of them loses its place to a shortened one.
fn short_names(fields: &[Field]) -> Vec<String> {
    let (mut names, mut short) = (Names::default(), vec![String::new(); fields.len()]);
    let mut order: Vec<usize> = (0..fields.len()).collect();
    order.sort_by_key(|&n| fields[n].name.len() > MAX_NAME);
    for n in order {
        let name = fields[n].name.trim().replace(char::is_control, "_");
        let name = name[..name.floor_char_boundary(MAX_NAME)].trim_end();
        short[n] = names.claim_within(if name.is_empty() { "field" } else { name }, MAX_NAME);
    }
    short
}

fn type_letter(kind: FieldType) -> u8 {
    match kind {
        FieldType::Boolean => b'L',
        FieldType::Integer | FieldType::Decimal => b'N',
        FieldType::Date => b'D',
        FieldType::Text | FieldType::DateTime | FieldType::Json | FieldType::Binary => b'C',
    }
}

pub struct Table {
    /// Under their short names.
    fields: Vec<(Field, Extent)>,
    rows: usize,
    spool: Spool,
}

impl Table {
    pub fn new(fields: &[Field], notes: &Notes) -> Result<Self> {
        if fields.len() > MAX_FIELDS {
            return Err(cannot_hold(format_args!("{} fields ({MAX_FIELDS} at most)", fields.len())));
        } else if fields.len() > 255 {
            notes.note("some programs read only the first 255 fields of a Shapefile; a .gpkg is safer");
        }
        let shortened = |(Field { name, kind, .. }, short): (&Field, String)| {
            if short != *name {
                notes.note(format_args!(
                    "field {name:?} is renamed {short:?}: a Shapefile's names are distinct and at most {MAX_NAME} bytes"
                ));
            }
            if type_letter(*kind) == b'C' && *kind != FieldType::Text {
                notes.note(format_args!("field {name:?} is written as text: a Shapefile has no {kind:?} type"));
            }
            (Field::new(short, *kind), Extent::default())
        };
        Ok(Self {
            fields: fields.iter().zip(short_names(fields)).map(shortened).collect(),
            rows: 0,
            spool: Spool::default(),
        })
    }

    pub fn len(&self) -> usize {
        self.rows
    }

    fn row_size(&self) -> usize {
        1 + self.fields.iter().map(|(field, extent)| extent.width(field.kind)).sum::<usize>()
    }

    fn header_size(&self) -> usize {
        BLOCK * (1 + self.fields.len()) + 1
    }

    pub fn append(&mut self, rows: &TableRows, notes: &Notes) -> Result<()> {
        for ((field, extent), &more) in self.fields.iter_mut().zip(&rows.extents) {
            extent.include(more);
            if extent.width(field.kind) > MAX_WIDTH {
                return Err(cannot_hold(format_args!(
                    "field {:?}, whose numbers span over {MAX_WIDTH} digits",
                    field.name
                )));
            }
        }
        self.rows += rows.len;
        if self.row_size() > MAX_ROW {
            return Err(cannot_hold(format_args!("rows of {} bytes ({MAX_ROW} at most)", self.row_size())));
        }
        check_size("dbf", self.header_size() as u64 + self.rows as u64 * self.row_size() as u64, notes)?;
        Ok(self.spool.write_all(&rows.cells)?)
    }

    /// Many programs refuse a table with no fields, so that gets the rows' positions.
    fn add_positions(&mut self) -> Result<()> {
        let mut digits = itoa::Buffer::new();
        for row in 0..self.rows {
            let cell = digits.format(row);
            self.spool.write_all(&[cell.len() as u8])?;
            self.spool.write_all(cell.as_bytes())?;
        }
        self.fields
            .push((Field::new("FID", FieldType::Integer), Extent::of(FieldType::Integer, digits.format(self.rows))));
        Ok(())
    }

    fn header(&self) -> Vec<u8> {
        // dBASE III, and a fixed date so that the same rows give the same bytes.
        let mut header = vec![3, 100, 1, 1];
        header.extend((self.rows as u32).to_le_bytes());
        header.extend([self.header_size(), self.row_size()].map(|size| (size as u16).to_le_bytes()).as_flattened());
        header.resize(BLOCK, 0);
        for (Field { name, kind, .. }, extent) in &self.fields {
            let mut block = [0; BLOCK];
            block[..name.len()].copy_from_slice(name.as_bytes());
            (block[11], block[16], block[17]) =
                (type_letter(*kind), extent.width(*kind) as u8, extent.decimals(*kind) as u8);
            header.extend(block);
        }
        header.push(b'\r');
        header
    }

    pub fn write(mut self, out: &mut impl Write, notes: &Notes) -> Result<()> {
        if self.fields.is_empty() {
            self.add_positions()?;
        }
        for (Field { name, kind, .. }, extent) in &self.fields {
            if *kind == FieldType::Integer && extent.longest > WIDEST_GDAL_INTEGER {
                notes.warn(format_args!(
                    "field {name:?} keeps every digit, but GDAL rounds integers of over {WIDEST_GDAL_INTEGER} characters \
                     unless it is given -oo ADJUST_TYPE=YES; a .gpkg is safer"
                ));
            }
        }
        out.write_all(&self.header())?;
        let (mut row, spooled) = (Vec::new(), self.spool.finish()?);
        let mut rest = &spooled[..];
        for _ in 0..self.rows {
            row.clear();
            row.push(b' ');
            for (field, extent) in &self.fields {
                let cell;
                (cell, rest) = rest[1..].split_at(rest[0].into());
                pad(cell, field.kind, *extent, &mut row);
            }
            out.write_all(&row)?;
        }
        Ok(out.write_all(b"\x1a")?)
    }
}

fn pad(cell: &[u8], kind: FieldType, extent: Extent, row: &mut Vec<u8>) {
    let end = row.len() + extent.width(kind);
    let filler = match (type_letter(kind), cell) {
        (b'L', []) => b'?',
        (b'D', []) => b'0',
        (b'N', [_, ..]) => {
            let fraction = cell.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
            let has_point = cell[..cell.len() - fraction].ends_with(b".");
            let zeros = if has_point { extent.decimals(kind) - fraction } else { 0 };
            row.resize(end - zeros - cell.len(), b' ');
            b'0'
        }
        _ => b' ',
    };
    row.extend_from_slice(cell);
    row.resize(end, filler);
}
