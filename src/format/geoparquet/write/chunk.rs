//! One column of a row group, as pages compressed with Snappy.
//!
//! The `parquet` crate writes the page headers and the footer. The pages' content is ours: its column
//! writer hashes every value, and a join's values are mostly repeats.

use parquet::basic::{Compression, Encoding, Type as Physical};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::ByteArray;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::dictionary::{Dictionary, Repeats};
use super::gather::Gathered;
use super::{hybrid, write_failure};
use crate::error::{Error, Result, bail};
use crate::format::row_groups::Slice;
use crate::table::{ArrayType, TypedArray};

/// A page's size must fit 31 bits.
const LARGEST_VALUE: usize = 1_000_000_000;
/// Longer text would swell the footer, so its column chunk states no least and greatest value.
const LONGEST_BOUND: usize = 256;

/// An encoded column chunk, ready to be spliced into a file.
pub struct ColumnChunk {
    pub bytes: bytes::Bytes,
    pub summary: ColumnCloseResult,
}

/// `slices` are not empty, and are all of one type.
pub fn encode(slices: &[Slice], column: ColumnDescPtr) -> Result<ColumnChunk> {
    let array_type = slices[0].0.array().array_type();
    if matches!(array_type, ArrayType::Text | ArrayType::Binary) {
        encode_strings(slices, array_type, column)
    } else if column.physical_type() == Physical::FLOAT {
        encode_sides(slices, column)
    } else {
        encode_numbers(slices, array_type, column)
    }
}

/// Every fixed-size type is handled as the bits of a `u64`.
fn encode_numbers(slices: &[Slice], array_type: ArrayType, column: ColumnDescPtr) -> Result<ColumnChunk> {
    let mut gathered = Gathered::new(slices);
    for slice in slices {
        match slice.0.array() {
            TypedArray::Int64(array) | TypedArray::Timestamp { ticks: array, .. } => {
                let values: &[i64] = array.values();
                gathered.add(slice, |at| values[at].cast_unsigned());
            }
            TypedArray::Float64(array) => {
                let values: &[f64] = array.values();
                gathered.add(slice, |at| values[at].to_bits());
            }
            TypedArray::Date32(array) => gathered.add(slice, |at| i64::from(array.value(at)).cast_unsigned()),
            TypedArray::Boolean(array) => gathered.add(slice, |at| array.value(at).into()),
            TypedArray::Text(_) | TypedArray::Binary(_) => bail!("its values are not all of one type"),
        }
    }
    let gathered = gathered.finish();
    let dictionary = if array_type == ArrayType::Boolean { None } else { Dictionary::of(&gathered.values) };
    let distinct = dictionary.as_ref().map_or(&gathered.values, |dictionary| &dictionary.entries);
    let statistics = number_statistics(distinct, array_type, gathered.nulls());
    let write_plain = |values: &[u64], out: &mut Vec<u8>| match array_type {
        ArrayType::Boolean => hybrid::pack(&values.iter().map(|&flag| flag as u32).collect::<Vec<_>>(), 1, out),
        ArrayType::Date32 => out.extend(values.iter().flat_map(|&days| (days as u32).to_le_bytes())),
        _ => out.extend_from_slice(bytemuck::cast_slice(values)),
    };
    write_pages(&gathered, dictionary, write_plain, None, statistics, column)
}

/// One side of each row's box: doubles that single precision holds exactly, none of them NaN.
fn encode_sides(slices: &[Slice], column: ColumnDescPtr) -> Result<ColumnChunk> {
    let mut gathered = Gathered::new(slices);
    for slice in slices {
        let TypedArray::Float64(array) = slice.0.array() else { bail!("its values are not all of one type") };
        let values: &[f64] = array.values();
        gathered.add(slice, |at| values[at].to_bits());
    }
    let gathered = gathered.finish();
    let single = |&bits: &u64| f64::from_bits(bits) as f32;
    let ends =
        gathered.values.iter().map(single).fold([f32::INFINITY, f32::NEG_INFINITY], |[least, greatest], number| {
            [if number < least { number } else { least }, if number > greatest { number } else { greatest }]
        });
    // A bound of zero covers both signs.
    let [least, greatest] = [-(-ends[0] + 0.0), ends[1] + 0.0].map(|end| (!gathered.values.is_empty()).then_some(end));
    let statistics = Statistics::float(least, greatest, None, gathered.nulls(), false);
    let write_plain =
        |values: &[u64], out: &mut Vec<u8>| out.extend(values.iter().flat_map(|bits| single(bits).to_le_bytes()));
    write_pages(&gathered, None, write_plain, None, statistics, column)
}

fn number_statistics(values: &[u64], array_type: ArrayType, nulls: Option<u64>) -> Statistics {
    if array_type == ArrayType::Float64 {
        let numbers = values.iter().map(|&bits| f64::from_bits(bits));
        // Readers disagree on where a NaN sorts, and the format asks that a bound of zero covers both signs.
        let is_ordered = !numbers.clone().any(f64::is_nan);
        let least = numbers.clone().reduce(f64::min).filter(|_| is_ordered);
        let greatest = numbers.reduce(f64::max).filter(|_| is_ordered);
        let least = least.map(|least| if least == 0.0 { -0.0 } else { least });
        let greatest = greatest.map(|greatest| if greatest == 0.0 { 0.0 } else { greatest });
        return Statistics::double(least, greatest, None, nulls, false);
    }
    let least = values.iter().map(|bits| bits.cast_signed()).min();
    let greatest = values.iter().map(|bits| bits.cast_signed()).max();
    match array_type {
        ArrayType::Boolean => Statistics::boolean(least.map(|n| n == 1), greatest.map(|n| n == 1), None, nulls, false),
        ArrayType::Date32 => Statistics::int32(least.map(|n| n as i32), greatest.map(|n| n as i32), None, nulls, false),
        _ => Statistics::int64(least, greatest, None, nulls, false),
    }
}

fn encode_strings(slices: &[Slice], array_type: ArrayType, column: ColumnDescPtr) -> Result<ColumnChunk> {
    let mut gathered = Gathered::new(slices);
    for slice in slices {
        match slice.0.array() {
            TypedArray::Text(array) => gathered.add(slice, |at| array.value(at).as_bytes()),
            TypedArray::Binary(array) => gathered.add(slice, |at| array.value(at)),
            _ => bail!("its values are not all of one type"),
        }
    }
    let gathered = gathered.finish();
    // Bytes are mostly geometry, which a reader wants to decode a page at a time, and which has no useful order.
    let is_text = array_type == ArrayType::Text;
    let dictionary = if is_text { Dictionary::of(&gathered.values) } else { None };
    let distinct = dictionary.as_ref().map_or(&gathered.values, |dictionary| &dictionary.entries);
    let longest = distinct.iter().map(|value| value.len()).max().unwrap_or(0);
    if longest > LARGEST_VALUE {
        bail!("a value of {longest} bytes is more than the format holds");
    }
    let ordered = if is_text && longest <= LONGEST_BOUND { &distinct[..] } else { &[] };
    let bound = |value: Option<&&[u8]>| value.map(|value| ByteArray::from(value.to_vec()));
    let least = bound(ordered.iter().min());
    let greatest = bound(ordered.iter().max());
    let statistics = Statistics::byte_array(least, greatest, None, gathered.nulls(), false);
    let write_plain = |values: &[&[u8]], out: &mut Vec<u8>| {
        for value in values {
            out.extend_from_slice(&(value.len() as u32).to_le_bytes());
            out.extend_from_slice(value);
        }
    };
    write_pages(&gathered, dictionary, write_plain, Some(|value| value.len()), statistics, column)
}

/// `size_of` is for values whose size varies.
fn write_pages<T: Repeats>(
    gathered: &Gathered<T>,
    dictionary: Option<Dictionary<T>>,
    write_plain: impl Fn(&[T], &mut Vec<u8>),
    size_of: Option<fn(T) -> usize>,
    statistics: Statistics,
    column: ColumnDescPtr,
) -> Result<ColumnChunk> {
    let mut pages = Pages::default();
    let mut encodings = vec![Encoding::PLAIN, Encoding::RLE];
    let mut encoding = Encoding::PLAIN;
    if let Some(dictionary) = &dictionary {
        write_plain(&dictionary.entries, &mut pages.content);
        let num_values = dictionary.entries.len() as u32;
        pages.end(|buf| Page::DictionaryPage { buf, num_values, encoding, is_sorted: false })?;
        encoding = Encoding::RLE_DICTIONARY;
        encodings.push(encoding);
    }
    let data_start = pages.out.bytes_written() as i64;

    let (mut rows, mut values) = (0..0, 0..0);
    while rows.end < gathered.rows {
        (rows, values) = gathered.next_page(rows.end, values.end, size_of.filter(|_| dictionary.is_none()));
        write_levels(gathered.levels.get(rows.clone()), rows.len(), &mut pages.content);
        match &dictionary {
            Some(Dictionary { entries, indexes }) => {
                let width = entries.len().next_power_of_two().ilog2().max(1);
                pages.content.push(width as u8);
                hybrid::encode(&indexes[values.clone()], width, &mut pages.content);
            }
            None => write_plain(&gathered.values[values.clone()], &mut pages.content),
        }
        pages.end(|buf| Page::DataPage {
            buf,
            num_values: rows.len() as u32,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })?;
    }

    let bytes = pages.out.into_inner().map_err(write_failure)?;
    let metadata = ColumnChunkMetaData::builder(column)
        .set_compression(Compression::SNAPPY)
        .set_encodings(encodings)
        .set_num_values(gathered.rows as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(pages.uncompressed_size as i64)
        .set_dictionary_page_offset(dictionary.map(|_| 0))
        .set_data_page_offset(data_start)
        .set_statistics(statistics);
    let summary = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: gathered.rows as u64,
        metadata: metadata.build().map_err(write_failure)?,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok(ColumnChunk { bytes: bytes.into(), summary })
}

/// Definition levels, after their length. With no levels, every row has a value.
fn write_levels(levels: Option<&[u32]>, rows: usize, out: &mut Vec<u8>) {
    let mut encoded = Vec::new();
    match levels {
        Some(levels) => hybrid::encode(levels, 1, &mut encoded),
        None => hybrid::write_run(1, rows, 1, &mut encoded),
    }
    out.extend_from_slice(&(encoded.len() as u32).to_le_bytes());
    out.extend_from_slice(&encoded);
}

/// The pages so far, and the content of the next.
struct Pages {
    out: TrackedWrite<Vec<u8>>,
    uncompressed_size: usize,
    content: Vec<u8>,
    compressor: snap::raw::Encoder,
}

impl Default for Pages {
    fn default() -> Self {
        let compressor = snap::raw::Encoder::new();
        Self { out: TrackedWrite::new(Vec::new()), uncompressed_size: 0, content: Vec::new(), compressor }
    }
}

impl Pages {
    /// `page` describes the content, given its compressed bytes.
    fn end(&mut self, page: impl FnOnce(bytes::Bytes) -> Page) -> Result<()> {
        let compressed = self.compressor.compress_vec(&self.content).map_err(Error::data)?;
        let page = CompressedPage::new(page(compressed.into()), self.content.len());
        let written = SerializedPageWriter::new(&mut self.out).write_page(page).map_err(write_failure)?;
        self.uncompressed_size += written.uncompressed_size;
        self.content.clear();
        Ok(())
    }
}
