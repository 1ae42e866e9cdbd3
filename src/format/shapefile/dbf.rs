//! The layout of a .dbf: its fields, and its rows of fixed width.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::{Result, bail};
use crate::storage::Bytes;

/// The size of the file's header, and of each field's descriptor.
pub const BLOCK: usize = 32;
/// The byte after the last descriptor.
pub const END_OF_FIELDS: u8 = b'\r';

// Places in a descriptor. The name comes first, and ends before the type's letter.
pub const TYPE_AT: usize = 11;
pub const WIDTH_AT: usize = 16;
pub const DECIMALS_AT: usize = 17;
const OPTIONS_AT: usize = 18;

/// The bit of a descriptor's options that lets the field be null.
const NULLABLE: u8 = 2;
/// The first byte of a deleted row.
const DELETED: u8 = b'*';
/// The type of the hidden field in which Visual FoxPro keeps a row's flags.
const FLAGS_TYPE: u8 = b'0';
/// Rows that a thread surveys at a time: few enough to stay in its cache from field to field.
const ROWS_PER_TASK: usize = 1024;

/// What the header says of one field.
pub struct Descriptor {
    /// Still in the file's encoding.
    pub name: Vec<u8>,
    pub type_letter: u8,
    pub decimals: u8,
    /// Its place in a row.
    pub span: Range<usize>,
    /// The number of the flag that says the cell's last byte is its length.
    short_flag: Option<usize>,
    /// The number of the flag that says the cell is null.
    null_flag: Option<usize>,
}

/// A .dbf whose header has been read. Its rows may be cut short.
pub struct Dbf {
    bytes: Bytes,
    /// As the header has it.
    claimed_rows: usize,
    /// Where the first row starts.
    header_size: usize,
    row_size: usize,
    /// The place of Visual FoxPro's flags in a row. It is empty in other files.
    flags: Range<usize>,
    pub fields: Vec<Descriptor>,
    /// The language driver byte, which may name an encoding.
    pub language: u8,
}

impl Dbf {
    pub fn new(bytes: Bytes) -> Result<Self> {
        let Some(&header) = bytes.first_chunk::<BLOCK>() else { bail!("the .dbf is cut short in its header") };
        if matches!(header[0], 0x04 | 0x8C) {
            bail!("the .dbf is in dBASE 7's layout; save it as dBASE III or IV");
        }
        let claimed_rows = little_endian(&header[4..8]) as usize;
        let header_size = little_endian(&header[8..10]) as usize;
        // A table with no fields may state a length of 0, which leaves out the byte that marks a row as deleted.
        let row_size = little_endian(&header[10..12]).max(1) as usize;
        let Some(descriptors) = bytes.get(BLOCK..header_size) else {
            bail!("the .dbf's header is cut short or corrupt")
        };
        let (fields, flags) = read_descriptors(descriptors, row_size)?;
        Ok(Self { bytes, claimed_rows, header_size, row_size, flags, fields, language: header[29] })
    }

    /// The rows that are there in full.
    pub fn len(&self) -> usize {
        self.claimed_rows.min((self.bytes.len() - self.header_size) / self.row_size)
    }

    pub fn check_whole(&self) -> Result<()> {
        if self.len() < self.claimed_rows {
            bail!("the .dbf is cut short: it has {} of its {} rows", self.len(), self.claimed_rows);
        }
        Ok(())
    }

    /// All the positions, in runs for threads to share.
    pub fn row_ranges(&self) -> impl ParallelIterator<Item = Range<usize>> {
        let rows = self.len();
        (0..rows).into_par_iter().step_by(ROWS_PER_TASK).map(move |start| start..rows.min(start + ROWS_PER_TASK))
    }

    /// Those of these rows that exist.
    fn rows(&self, positions: Range<usize>) -> impl Iterator<Item = &[u8]> {
        let offset = |position: usize| self.header_size + position.min(self.len()) * self.row_size;
        self.bytes[offset(positions.start)..offset(positions.end)].chunks_exact(self.row_size)
    }

    /// The positions of deleted rows. A loop of its own lets the loads, one a row and each a cache miss, overlap.
    pub fn deleted(&self, positions: Range<usize>) -> Vec<usize> {
        let rows = self.rows(positions.clone()).zip(positions);
        rows.filter(|(row, _)| row[0] == DELETED).map(|(_, position)| position).collect()
    }

    /// A field's bytes at each position; `None` where the row is deleted or missing, or flags a null.
    pub fn cells(&self, field: &Descriptor, positions: Range<usize>) -> impl Iterator<Item = Option<&[u8]>> {
        let mut rows = self.rows(positions.clone());
        positions.map(move |_| self.cell(field, rows.next()?))
    }

    #[inline]
    fn cell<'a>(&self, field: &Descriptor, row: &'a [u8]) -> Option<&'a [u8]> {
        if row[0] == DELETED || self.is_set(field.null_flag, row) {
            return None;
        }
        let cell = &row[field.span.clone()];
        if self.is_set(field.short_flag, row) {
            let length = usize::from(*cell.last()?);
            return cell.get(..length);
        }
        Some(cell)
    }

    #[inline]
    fn is_set(&self, flag: Option<usize>, row: &[u8]) -> bool {
        let Some(flag) = flag else { return false };
        row[self.flags.clone()].get(flag / 8).is_some_and(|byte| byte >> (flag % 8) & 1 == 1)
    }
}

/// The number in at most eight bytes.
#[inline]
pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The fields, and the place of the flags in a row.
fn read_descriptors(bytes: &[u8], row_size: usize) -> Result<(Vec<Descriptor>, Range<usize>)> {
    let blocks = bytes.as_chunks::<BLOCK>().0.iter().take_while(|block| block[0] != END_OF_FIELDS);
    // A row starts with the byte that marks it deleted.
    let mut end = 1;
    let has_clipper_widths = end + blocks.clone().map(clipper_width).sum::<usize>() == row_size;

    let mut fields = Vec::new();
    let mut flags = 0..0;
    let mut flag_numbers = 0..;
    for block in blocks {
        let width = if has_clipper_widths { clipper_width(block) } else { usize::from(block[WIDTH_AT]) };
        let span = end..end + width;
        end = span.end;
        let type_letter = block[TYPE_AT].to_ascii_uppercase();
        if type_letter == FLAGS_TYPE {
            flags = span;
            continue;
        }
        let name = until_nul(&block[..TYPE_AT]).trim_ascii().to_vec();
        let short_flag = if matches!(type_letter, b'V' | b'Q') { flag_numbers.next() } else { None };
        let null_flag = if block[OPTIONS_AT] & NULLABLE != 0 { flag_numbers.next() } else { None };
        fields.push(Descriptor { name, type_letter, decimals: block[DECIMALS_AT], span, short_flag, null_flag });
    }
    if end > row_size {
        bail!("the .dbf's header is corrupt: its fields take {end} bytes, and its rows have {row_size}");
    }
    Ok((fields, flags))
}

/// Clipper keeps the high byte of a long text's width where the decimals would be.
fn clipper_width(descriptor: &[u8; BLOCK]) -> usize {
    let high_byte = if descriptor[TYPE_AT] == b'C' { descriptor[DECIMALS_AT] } else { 0 };
    u16::from_le_bytes([descriptor[WIDTH_AT], high_byte]).into()
}

/// Whatever follows a NUL is junk.
#[inline]
pub fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}
