//! Where each record of a .shp lies: from the .shx where that holds up, else by walking the .shp.

use std::io::Write;
use std::ops::Range;

use super::record::ShapeType;
use crate::error::{Error, Result, bail};
use crate::format::Chunker;
use crate::notes::Notes;
use crate::storage::{Bytes, Spool};

/// The size of the header of both files.
pub const HEADER: usize = 100;
pub const FILE_CODE: [u8; 4] = 9994u32.to_be_bytes();

// Places in that header.
pub const FILE_SIZE: Range<usize> = 24..28;
pub const SHAPE_TYPE: Range<usize> = 32..36;
pub const BOUNDS: Range<usize> = 36..68;

/// The size of a record's number and length.
pub const RECORD_HEADER: usize = 8;
/// A null shape: a header and a type.
const SMALLEST_RECORD: usize = RECORD_HEADER + 4;

/// A record's offset and its content's length, in big-endian 16-bit words.
pub type ShxEntry = [u8; 8];

/// The place of every record of a .shp.
pub struct RecordIndex {
    /// In the layout of a .shx. Every entry lies inside the .shp.
    shx: Bytes,
    /// The positions in each of the reader's chunks.
    pub chunks: Vec<Range<usize>>,
}

impl RecordIndex {
    pub fn new(shp: &[u8], shx: Option<Bytes>, notes: &Notes) -> Result<Self> {
        if !shp.starts_with(&FILE_CODE) && !FILE_CODE.starts_with(shp) {
            bail!("not a Shapefile: it does not start with the file code 9994");
        }
        if shp.len() < HEADER {
            bail!("the file is cut short: it has {} bytes, and its header alone takes {HEADER}", shp.len());
        }
        let Some(shx) = shx else { return walk(shp) };
        let shx_error = match check_shx(shp, &shx) {
            Ok(chunks) => return Ok(Self { shx, chunks }),
            Err(error) => error,
        };
        let walked = walk(shp)?;
        let claimed_entries = claimed_size(&shx).saturating_sub(HEADER) / size_of::<ShxEntry>();
        let listed = entries(&shx).len().min(claimed_entries);
        if walked.len() < listed {
            bail!("the file is cut short: it has {} records, and its .shx lists {listed}", walked.len());
        }
        notes.warn(format_args!("the .shx is ignored, and the .shp read in order: {shx_error}"));
        Ok(walked)
    }

    pub fn len(&self) -> usize {
        entries(&self.shx).len()
    }

    /// The bytes set aside for each of these records, header included.
    #[inline]
    pub fn slots(&self, positions: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        entries(&self.shx)[positions].iter().map(slot)
    }
}

/// Where the content of the record in `slot` is, unless its own length overruns the slot.
#[inline(always)]
pub fn content(shp: &[u8], slot: Range<usize>) -> Option<Range<usize>> {
    let (_number, words) = big_endian_pair(shp.get(slot.start..)?.first_chunk()?);
    let start = slot.start + RECORD_HEADER;
    let end = start + 2 * words;
    (end <= slot.end).then_some(start..end)
}

#[inline(always)]
fn big_endian_pair(bytes: &[u8; 8]) -> (usize, usize) {
    let both = u64::from_be_bytes(*bytes);
    ((both >> 32) as usize, both as u32 as usize)
}

#[inline(always)]
fn slot(entry: &ShxEntry) -> Range<usize> {
    let (offset, length) = big_endian_pair(entry);
    2 * offset..2 * (offset + length) + RECORD_HEADER
}

fn entries(shx: &[u8]) -> &[ShxEntry] {
    shx.get(HEADER..).unwrap_or_default().as_chunks().0
}

/// The size in bytes that a .shp or .shx gives for itself.
fn claimed_size(file: &[u8]) -> usize {
    let words = file.get(FILE_SIZE).and_then(<[u8]>::first_chunk);
    words.map_or(0, |&words| 2 * u32::from_be_bytes(words) as usize)
}

fn looks_cut_short(file: &[u8]) -> bool {
    claimed_size(file) > file.len()
}

/// Cuts the records into chunks, or says why the .shx cannot be relied on.
/// When they fill the .shp back to back, as is usual, the .shp is not touched.
fn check_shx(shp: &[u8], shx: &[u8]) -> Result<Vec<Range<usize>>> {
    if shx.len() < HEADER || !shx.starts_with(&FILE_CODE) {
        bail!("it has no valid header");
    }
    if looks_cut_short(shx) && looks_cut_short(shp) {
        bail!("it is cut short");
    }
    let mut chunker = Chunker::default();
    let mut end = HEADER;
    let mut back_to_back = true;
    for slot in entries(shx).iter().map(slot) {
        back_to_back &= slot.start == end;
        end = slot.end;
        chunker.push(slot.len());
    }
    if !back_to_back || end != shp.len() {
        check_scattered(shp, shx)?;
    }
    Ok(chunker.finish())
}

/// Editors leave gaps and move records. No gap may hide a record that the .shx has lost.
fn check_scattered(shp: &[u8], shx: &[u8]) -> Result<()> {
    let (gaps, tail) = unlisted_bytes(shp, shx)?;
    let last_listed = entries(shx).last().and_then(|entry| RecordHeader::at(shp, slot(entry).start));
    let next_number = last_listed.map_or(1, |header| header.number + 1);
    let has_next_record = |gap: Range<usize>| find_record(shp, gap, next_number).is_some();

    let has_lost_a_record = if looks_cut_short(shx) {
        let tail_is_a_record = RecordHeader::at(shp, tail.start).is_some_and(|header| header.end <= tail.end);
        tail_is_a_record || gaps.into_iter().chain([tail]).any(has_next_record)
    } else {
        // A whole .shx is believed about the gaps, and so is a .shp that says it ends with the last record.
        claimed_size(shp) != tail.start && has_next_record(tail)
    };
    if has_lost_a_record {
        bail!("it lists only {} of the records", entries(shx).len());
    }
    Ok(())
}

/// The gaps between the listed records, and what follows the last. Each record must be there, and overlap no other.
fn unlisted_bytes(shp: &[u8], shx: &[u8]) -> Result<(Vec<Range<usize>>, Range<usize>)> {
    let mut by_offset = entries(shx).to_vec();
    by_offset.sort_unstable_by_key(|entry| slot(entry).start);
    let mut gaps = Vec::new();
    let mut end = HEADER;
    for slot in by_offset.iter().map(slot) {
        if slot.start < end || slot.end > shp.len() || content(shp, slot.clone()).is_none() {
            bail!("the record it lists at byte {} is not there", slot.start);
        }
        if slot.start > end {
            gaps.push(end..slot.start);
        }
        end = slot.end;
    }
    Ok((gaps, end..shp.len()))
}

/// What could be the start of a record.
#[derive(Clone, Copy)]
struct RecordHeader {
    /// As the file has it. Most count from 1.
    number: usize,
    start: usize,
    /// Where the record says that it ends, which may be past the end of the file.
    end: usize,
}

impl RecordHeader {
    /// `None` unless a known shape type follows, and the length has room for it.
    fn at(shp: &[u8], start: usize) -> Option<Self> {
        let (header, content) = shp.get(start..)?.split_first_chunk()?;
        ShapeType::from_code(u32::from_le_bytes(*content.first_chunk()?))?;
        let (number, words) = big_endian_pair(header);
        let size = RECORD_HEADER + 2 * words;
        (size >= SMALLEST_RECORD).then_some(Self { number, start, end: start + size })
    }

    fn size(self) -> usize {
        self.end - self.start
    }

    /// `None` if it starts too far in for a .shx to say.
    fn shx_entry(self) -> Option<ShxEntry> {
        let offset = u32::try_from(self.start / 2).ok()?;
        let length = (self.size() - RECORD_HEADER) / 2;
        Some((u64::from(offset) << 32 | length as u64).to_be_bytes())
    }
}

/// Searches for the record with this number. So as not to take junk for it, it must have the file's
/// shape type or be a plain null shape.
fn find_record(shp: &[u8], within: Range<usize>, number: usize) -> Option<RecordHeader> {
    within.step_by(2).filter_map(|start| RecordHeader::at(shp, start)).find(|header| {
        let code = &shp[header.start + RECORD_HEADER..][..4];
        let is_null = code == [0; 4] && header.size() == SMALLEST_RECORD;
        header.number == number && (*code == shp[SHAPE_TYPE] || is_null)
    })
}

/// The numbers of the records walked so far. They must count up, or all be the same.
#[derive(Default)]
struct Numbering {
    first: Option<usize>,
    last: usize,
}

impl Numbering {
    fn next(&self) -> usize {
        self.last + 1
    }

    fn allows(&self, number: usize) -> bool {
        let Some(first) = self.first else { return true };
        number == self.next() || (number == first && self.last == first)
    }

    fn add(&mut self, number: usize) {
        self.first.get_or_insert(number);
        self.last = number;
    }
}

/// Follows the records' own lengths, and makes a .shx of them.
fn walk(shp: &[u8]) -> Result<RecordIndex> {
    let claimed = claimed_size(shp);
    let mut shx = Spool::default();
    shx.write_all(&[0; HEADER])?;
    let mut chunker = Chunker::default();
    let mut numbering = Numbering::default();
    let mut offset = HEADER;
    let mut position = 0;
    let error_at = |position: usize, cause: &str| Error::data(cause).at(format_args!("record {position}"));
    loop {
        let adjacent = RecordHeader::at(shp, offset).filter(|header| numbering.allows(header.number));
        let found = adjacent.or_else(|| find_record(shp, offset..claimed.min(shp.len()), numbering.next()));
        let Some(header) = found else { break };
        if header.end > shp.len() {
            return Err(error_at(position, "the file is cut short or corrupt: the record runs past its end"));
        }
        let entry = header.shx_entry().ok_or_else(|| error_at(position, "it lies past the 8 GiB limit"))?;
        shx.write_all(&entry)?;
        chunker.push(header.size());
        numbering.add(header.number);
        offset = header.end;
        position += 1;
    }
    if claimed > shp.len() {
        let cause = format!("the file is cut short: it has {} of its {claimed} bytes", shp.len());
        return Err(error_at(position, &cause));
    }
    if offset + SMALLEST_RECORD <= claimed {
        let cause = format!("no valid record at byte {offset}: the file is corrupt, or needs an intact .shx");
        return Err(error_at(position, &cause));
    }
    Ok(RecordIndex { shx: shx.finish()?, chunks: chunker.finish() })
}
