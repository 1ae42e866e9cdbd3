//! Byte strings that stay in their decompressed page, or in its dictionary.

use std::ops::Range;

use arrow_buffer::NullBuffer;
use parquet::basic::Encoding;
use parquet::column::page::Page;
use parquet::schema::types::ColumnDescriptor;

use super::check::{Levels, length_prefixed, split_levels, varint};

/// Each string follows its length, which takes this many bytes.
const PREFIX: usize = 4;

/// Strings in Parquet's plain encoding. The functions give `None` for bytes that are not sound.
pub struct Strings {
    buffer: bytes::Bytes,
    layout: Layout,
}

/// Where the strings are in the buffer.
enum Layout {
    /// End to end and all of one length, as points are.
    Even { len: usize, count: usize },
    /// The start and end of each.
    Listed(Vec<[u32; 2]>),
}

impl Strings {
    pub fn of_dictionary(page: &Page) -> Option<Self> {
        let Page::DictionaryPage { encoding: Encoding::PLAIN | Encoding::PLAIN_DICTIONARY, .. } = page else {
            return None;
        };
        Self::plain(page.buffer().clone(), page.num_values() as usize)
    }

    /// A string for each row of a data page, which is plain unless it has a dictionary, and which rows are null.
    pub fn of_page(
        page: &Page,
        dictionary: Option<&Self>,
        column: &ColumnDescriptor,
    ) -> Option<(Self, Option<NullBuffer>)> {
        let Levels { runs, present, values } = split_levels(page, column)?;
        let strings = match dictionary {
            Some(dictionary) => dictionary.pick(values, present)?,
            None => Self::plain(page.buffer().slice_ref(values), present)?,
        };
        let rows = page.num_values() as usize;
        if present == rows {
            return Some((strings, None));
        }
        let nulls: NullBuffer = decode_runs(runs, 1, rows)?.into_iter().map(|level| level == 1).collect();
        let mut spans = vec![[0; 2]; rows];
        for (index, row) in nulls.valid_indices().enumerate() {
            spans[row] = strings.span(index)?;
        }
        Some((Self { buffer: strings.buffer, layout: Layout::Listed(spans) }, Some(nulls)))
    }

    fn plain(buffer: bytes::Bytes, count: usize) -> Option<Self> {
        u32::try_from(buffer.len()).ok()?;
        if let Some(len) = even_len(&buffer, count) {
            return Some(Self { buffer, layout: Layout::Even { len, count } });
        }
        let mut spans = Vec::with_capacity(count.min(buffer.len() / PREFIX));
        let mut rest = &buffer[..];
        for _ in 0..count {
            let len = length_prefixed(&mut rest)?.len();
            let end = buffer.len() - rest.len();
            spans.push([(end - len) as u32, end as u32]);
        }
        Some(Self { buffer, layout: Layout::Listed(spans) })
    }

    /// The strings of a dictionary that `count` encoded indexes stand for.
    fn pick(&self, encoded: &[u8], count: usize) -> Option<Self> {
        let (&bits, runs) = encoded.split_first().unwrap_or((&0, &[]));
        let indexes = decode_runs(runs, bits.into(), count)?;
        let mut spans = vec![[0; 2]; count];
        for (span, index) in spans.iter_mut().zip(indexes) {
            *span = self.span(index as usize)?;
        }
        Some(Self { buffer: self.buffer.clone(), layout: Layout::Listed(spans) })
    }

    #[inline(always)]
    fn span(&self, index: usize) -> Option<[u32; 2]> {
        match self.layout {
            Layout::Even { count, .. } if index >= count => None,
            Layout::Even { len, .. } => {
                let start = index * (PREFIX + len) + PREFIX;
                Some([start as u32, (start + len) as u32])
            }
            Layout::Listed(ref spans) => spans.get(index).copied(),
        }
    }

    pub fn len(&self) -> usize {
        match &self.layout {
            Layout::Even { count, .. } => *count,
            Layout::Listed(spans) => spans.len(),
        }
    }

    /// Empty for a null row.
    #[inline(always)]
    pub fn get(&self, row: usize) -> &[u8] {
        let [start, end] = self.span(row).unwrap_or_default();
        &self.buffer[start as usize..end as usize]
    }

    #[inline(always)]
    pub fn iter(&self, rows: Range<usize>) -> impl Iterator<Item = &[u8]> {
        rows.map(|row| self.get(row))
    }
}

/// The length that the first `count` strings share, if they do.
fn even_len(buffer: &[u8], count: usize) -> Option<usize> {
    let prefix = buffer.first_chunk::<PREFIX>()?;
    let len = u32::from_le_bytes(*prefix) as usize;
    let stride = len.checked_add(PREFIX)?;
    let mut strings = buffer.get(..count.checked_mul(stride)?)?.chunks_exact(stride);
    strings.all(|string| string.first_chunk() == Some(prefix)).then_some(len)
}

/// Decodes `count` run-length or bit-packed numbers.
fn decode_runs(mut data: &[u8], bits: usize, count: usize) -> Option<Vec<u32>> {
    if bits > 32 {
        return None;
    }
    let mask = (1 << bits) - 1;
    let mut numbers = Vec::with_capacity(count.min(1 << 16));
    while numbers.len() < count {
        let header = u32::try_from(varint(&mut data)?).ok()? as usize;
        let is_packed = header & 1 == 1;
        let run_len = if is_packed { (header / 2).saturating_mul(8) } else { header / 2 };
        let len = run_len.min(count - numbers.len());
        if len == 0 {
            return None;
        }
        if is_packed {
            let packed = data;
            data.split_off(..len.checked_mul(bits)?.div_ceil(8))?;
            let first_bits = (0..len).map(|index| index * bits);
            numbers.extend(first_bits.map(|bit| (first_word(&packed[bit / 8..]) >> (bit % 8) & mask) as u32));
        } else {
            let number = first_word(data.split_off(..bits.div_ceil(8))?);
            numbers.resize(numbers.len() + len, number as u32);
        }
    }
    Some(numbers)
}

/// Up to eight bytes, the lowest first.
#[inline(always)]
pub fn first_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}
