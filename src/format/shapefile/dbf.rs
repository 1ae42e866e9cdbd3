//! The layout of a .dbf: its fields, and its rows of fixed width.

use std::ops::Range;

use crate::error::{Result, bail};
use crate::storage::Bytes;

/// The size of the file's header, and of each field's descriptor.
pub const BLOCK: usize = 32;
const DELETED: u8 = b'*';
/// The type of the hidden field in which Visual FoxPro keeps a row's flags.
const FLAGS: u8 = b'0';

pub struct Descriptor {
    pub name: Vec<u8>,
    /// The type's letter.
    pub code: u8,
    pub decimals: u8,
    /// Its place in a row.
    pub span: Range<usize>,
    /// The flag that says the cell's last byte is its length.
    short_flag: Option<usize>,
    null_flag: Option<usize>,
}

pub struct Dbf {
    bytes: Bytes,
    claimed_rows: usize,
    first_row: usize,
    row_size: usize,
    flags: Range<usize>,
    pub fields: Vec<Descriptor>,
    pub language: u8,
}

impl Dbf {
    pub fn new(bytes: Bytes) -> Result<Self> {
        let Some(&header) = bytes.first_chunk::<BLOCK>() else { bail!("the .dbf is cut short in its header") };
        let number = |span: Range<usize>| header[span].iter().rfold(0, |number, &byte| number << 8 | usize::from(byte));
        let (claimed_rows, first_row, row_size) = (number(4..8), number(8..10), number(10..12));
        if matches!(header[0], 0x04 | 0x8C) {
            bail!("the .dbf is in dBASE 7's layout; save it as dBASE III or IV");
        }
        let Some(blocks) = bytes.get(BLOCK..first_row) else { bail!("the .dbf's header is cut short or corrupt") };
        let blocks = blocks.as_chunks::<BLOCK>().0.iter().take_while(|block| block[0] != b'\r');
        // Clipper keeps the high byte of a long text's width where the decimals would be.
        let long_width = |b: &[u8; BLOCK]| usize::from(b[16]) + if b[11] == b'C' { usize::from(b[17]) << 8 } else { 0 };
        let has_long_text = 1 + blocks.clone().map(long_width).sum::<usize>() == row_size;
        let (mut fields, mut flags, mut end, mut flag_numbers) = (Vec::new(), 0..0, 1, 0..);
        for block in blocks {
            let span = end..end + if has_long_text { long_width(block) } else { usize::from(block[16]) };
            end = span.end;
            let code = block[11].to_ascii_uppercase();
            if code == FLAGS {
                flags = span;
                continue;
            }
            let name = block[..11].split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii().to_vec();
            let short_flag = matches!(code, b'V' | b'Q').then(|| flag_numbers.next()).flatten();
            let null_flag = (block[18] & 2 != 0).then(|| flag_numbers.next()).flatten();
            fields.push(Descriptor { name, code, decimals: block[17], span, short_flag, null_flag });
        }
        if end > row_size {
            bail!("the .dbf's header is corrupt: its fields take {end} bytes, and its rows have {row_size}");
        }
        Ok(Self { bytes, claimed_rows, first_row, row_size, flags, fields, language: header[29] })
    }

    /// The rows that are there in full.
    pub fn len(&self) -> usize {
        self.claimed_rows.min((self.bytes.len() - self.first_row) / self.row_size)
    }

    pub fn check_whole(&self) -> Result<()> {
        if self.len() < self.claimed_rows {
            bail!("the .dbf is cut short: it has {} of its {} rows", self.len(), self.claimed_rows);
        }
        Ok(())
    }

    /// Those of these rows that exist.
    fn rows(&self, positions: Range<usize>) -> impl Iterator<Item = &[u8]> {
        let offset = |position: usize| self.first_row + position.min(self.len()) * self.row_size;
        self.bytes[offset(positions.start)..offset(positions.end)].chunks_exact(self.row_size)
    }

    /// A loop of its own lets the loads, one a row and each a cache miss, overlap.
    pub fn deleted(&self, positions: Range<usize>) -> Vec<usize> {
        self.rows(positions.clone()).zip(positions).filter(|(row, _)| row[0] == DELETED).map(|(_, at)| at).collect()
    }

    /// A field's bytes at each position; `None` where the row is deleted or missing, or flags a null.
    pub fn cells(&self, field: &Descriptor, positions: Range<usize>) -> impl Iterator<Item = Option<&[u8]>> {
        let mut rows = self.rows(positions.clone());
        positions.map(move |_| {
            let row = rows.next().filter(|row| row[0] != DELETED)?;
            let is_set = |flag: usize| row[self.flags.clone()].get(flag / 8).is_some_and(|b| b >> (flag % 8) & 1 == 1);
            let mut cell = &row[field.span.clone()];
            if field.short_flag.is_some_and(is_set) {
                cell = cell.get(..usize::from(*cell.last()?))?;
            }
            (!field.null_flag.is_some_and(is_set)).then_some(cell)
        })
    }
}
