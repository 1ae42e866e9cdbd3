//! Holding rows back in a temporary file, for formats whose schema depends on every value.

use std::io::Write;
use std::sync::Mutex;

use chrono::{NaiveDate, Timelike};

use super::{Append, Rows};
use crate::error::{Context, Error, Result, bail};
use crate::geometry::{Kind, Rect, Shape};
use crate::parallel::lock;
use crate::storage::{Bytes, Spool};
use crate::table::number::fits_double;
pub use crate::table::time::instant;
use crate::table::{Field, FieldType};

/// The length that stands for a null cell.
const NULL: u32 = u32::MAX;
/// Neither SQLite nor a Parquet page takes much more.
const LARGEST_CELL: usize = 1_000_000_000;

/// What is true of at least one of a field's values.
#[derive(Clone, Copy, Default)]
pub struct Traits(u8);

impl Traits {
    /// Only text holds it exactly.
    pub const UNFIT: Self = Self(1);
    pub const NAN: Self = Self(2);
    pub const LOCAL: Self = Self(4);
    pub const ZONED: Self = Self(8);
    pub const NOT_UTC: Self = Self(16);
    pub const NANOSECONDS: Self = Self(32);
    /// Too far from 1970 to count in 64 bits of nanoseconds.
    pub const DISTANT: Self = Self(64);

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn and_if(self, condition: bool, other: Self) -> Self {
        Self(if condition { self.0 | other.0 } else { self.0 })
    }

    fn of(kind: FieldType, text: &str) -> Self {
        let none = Self::default();
        match kind {
            FieldType::Decimal => none.and_if(!fits_double(text), Self::UNFIT).and_if(text == "NaN", Self::NAN),
            FieldType::Date => none.and_if(text.parse::<NaiveDate>().is_err(), Self::UNFIT),
            FieldType::DateTime => instant(text).map_or(Self::UNFIT, |(time, offset)| {
                (if offset.is_some() { Self::ZONED } else { Self::LOCAL })
                    .and_if(offset.is_some_and(|seconds| seconds != 0), Self::NOT_UTC)
                    .and_if(time.nanosecond() % 1000 != 0, Self::NANOSECONDS)
                    .and_if(time.and_utc().timestamp_nanos_opt().is_none(), Self::DISTANT)
            }),
            _ => none,
        }
    }
}

/// What the rows hold, as a whole.
pub struct Survey {
    /// One for each field.
    pub traits: Vec<Traits>,
    pub kinds: Vec<Kind>,
    pub bounds: Rect,
}

impl Survey {
    fn new(fields: usize) -> Self {
        Self { traits: vec![Traits::default(); fields], kinds: Vec::new(), bounds: Rect::EMPTY }
    }

    fn add_geometry(&mut self, kind: Kind, bounds: &Rect) {
        self.bounds = self.bounds.union(bounds);
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
    }

    fn add(&mut self, other: &Self) {
        self.traits.iter_mut().zip(&other.traits).for_each(|(mine, theirs)| mine.0 |= theirs.0);
        other.kinds.iter().for_each(|&kind| self.add_geometry(kind, &other.bounds));
    }
}

pub struct Staging {
    fields: Vec<Field>,
    held: Mutex<(Spool, Survey, usize)>,
}

impl Staging {
    pub fn new(fields: &[Field]) -> Self {
        Self { fields: fields.to_vec(), held: Mutex::new((Spool::default(), Survey::new(fields.len()), 0)) }
    }

    /// Each row becomes a cell for each field, then one from `encode` if there is geometry.
    pub fn prepare(&self, rows: Rows, encode: impl Fn(&Shape, &mut Vec<u8>)) -> Result<Append<'_>> {
        let (mut cells, mut survey) = (Vec::new(), Survey::new(self.fields.len()));
        for row in 0..rows.len {
            for ((field, column), traits) in self.fields.iter().zip(&rows.columns).zip(&mut survey.traits) {
                let cell = push_cell(&mut cells, column.get(row), |value, cells| {
                    traits.0 |= Traits::of(field.kind, &value.text()).0;
                    value.print(cells);
                });
                cell.at(format_args!("field {}", field.name))?;
            }
            if let Some(batch) = &rows.geometry {
                let shape = Some(batch.shape(row)).filter(|shape| shape.kind != Kind::Null);
                push_cell(&mut cells, shape, |shape, cells| {
                    survey.add_geometry(shape.kind, &shape.bounds);
                    encode(&shape, cells);
                })?;
            }
        }
        let len = rows.len;
        Ok(Box::new(move || {
            let (spool, total, count) = &mut *lock(&self.held);
            total.add(&survey);
            *count += len;
            Ok(spool.write_all(&cells)?)
        }))
    }

    pub fn finish(self) -> Result<(Staged, Survey)> {
        let (spool, survey, rows) = self.held.into_inner().map_err(Error::data)?;
        Ok((Staged { bytes: spool.finish()?, rows }, survey))
    }
}

fn push_cell<T>(cells: &mut Vec<u8>, content: Option<T>, write: impl FnOnce(T, &mut Vec<u8>)) -> Result<()> {
    cells.extend(NULL.to_le_bytes());
    let (Some(content), start) = (content, cells.len()) else { return Ok(()) };
    write(content, cells);
    let len = cells.len() - start;
    if len > LARGEST_CELL {
        bail!("a value of {len} bytes is more than the format holds");
    }
    cells[start - 4..start].copy_from_slice(&(len as u32).to_le_bytes());
    Ok(())
}

pub type Cell<'a> = Option<&'a [u8]>;

pub struct Staged {
    bytes: Bytes,
    rows: usize,
}

impl Staged {
    const GROUP_ROWS: usize = 65_536;
    const GROUP_BYTES: usize = 32 << 20;

    /// Hands over groups of whole rows, `width` cells to a row, bounded in both rows and bytes.
    pub fn each_group(&self, width: usize, mut take: impl FnMut(&[Cell]) -> Result<()>) -> Result<()> {
        let (mut rest, mut cells, mut start) = (&*self.bytes, Vec::new(), 0);
        for row in 1..=self.rows {
            for _ in 0..width {
                let len = u32::from_le_bytes(bytemuck::pod_read_unaligned(&rest[..4]));
                rest = &rest[4..];
                cells.push(if len == NULL { None } else { rest.split_off(..len as usize) });
            }
            let end = self.bytes.len() - rest.len();
            let size = end - start + size_of_val(&cells[..]);
            if row == self.rows || cells.len() >= Self::GROUP_ROWS * width || size >= Self::GROUP_BYTES {
                take(&cells)?;
                cells.clear();
                self.bytes.release(start..end);
                start = end;
            }
        }
        Ok(())
    }
}

/// The value of a cell that `parse` should understand.
pub fn parse_cell<T>(cell: &[u8], parse: impl FnOnce(&str) -> Option<T>) -> Result<T> {
    let unfit = || Error::data(format_args!("`{}` is not of the field's type", String::from_utf8_lossy(cell)));
    str::from_utf8(cell).ok().and_then(parse).ok_or_else(unfit)
}

/// The bytes that a binary value's digits stand for.
pub fn from_hex(text: &str) -> Option<Vec<u8>> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok()).collect()
}
