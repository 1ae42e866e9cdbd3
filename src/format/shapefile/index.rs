//! Where each record of a .shp lies: from the .shx where that holds up, else by walking the .shp.

use std::io::Write;
use std::ops::Range;

use super::record::ShapeType;
use crate::error::{Context, Error, Result, bail};
use crate::format::Chunker;
use crate::notes::Notes;
use crate::storage::{Bytes, Spool};

/// The size of the header of both files.
pub const HEADER: usize = 100;
pub const FILE_CODE: [u8; 4] = 9994u32.to_be_bytes();
pub const RECORD_HEADER: usize = 8;
/// A null shape: a header and a type.
const SMALLEST_RECORD: usize = RECORD_HEADER + 4;

/// A record's offset and its content's length, in big-endian 16-bit words.
type Entry = [u8; 8];

pub struct Index {
    /// In the layout of a .shx. Every entry lies inside the .shp.
    shx: Bytes,
    pub chunks: Vec<Range<usize>>,
}

impl Index {
    pub fn new(shp: &[u8], shx: Option<Bytes>, notes: &Notes) -> Result<Self> {
        if !shp.starts_with(&FILE_CODE) && !FILE_CODE.starts_with(shp) {
            bail!("not a Shapefile: it does not start with the file code 9994");
        }
        if shp.len() < HEADER {
            bail!("the file is cut short: it has {} bytes, and its header alone takes {HEADER}", shp.len());
        }
        let Some(shx) = shx else { return walk(shp) };
        let fault = match check(shp, &shx) {
            Ok(chunks) => return Ok(Self { shx, chunks }),
            Err(fault) => fault,
        };
        let walked = walk(shp)?;
        let listed = entries(&shx).len().min(claimed_size(&shx).saturating_sub(HEADER) / size_of::<Entry>());
        if walked.len() < listed {
            bail!("the file is cut short: it has {} records, and its .shx lists {listed}", walked.len());
        }
        notes.warn(format_args!("the .shx is ignored, and the .shp read in order: {fault}"));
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
    let (_, length) = pair(shp.get(slot.start..)?.first_chunk()?);
    let start = slot.start + RECORD_HEADER;
    (start + 2 * length <= slot.end).then_some(start..start + 2 * length)
}

#[inline(always)]
fn pair(bytes: &[u8; 8]) -> (usize, usize) {
    let both = u64::from_be_bytes(*bytes);
    ((both >> 32) as usize, both as u32 as usize)
}

#[inline(always)]
fn slot(entry: &Entry) -> Range<usize> {
    let (offset, length) = pair(entry);
    2 * offset..2 * (offset + length) + RECORD_HEADER
}

fn entries(shx: &[u8]) -> &[Entry] {
    shx.get(HEADER..).unwrap_or_default().as_chunks().0
}

fn claimed_size(file: &[u8]) -> usize {
    file.get(24..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| 2 * pair(bytes).0)
}

/// Cuts the records into chunks, or says why the .shx cannot be relied on.
/// When they fill the .shp back to back, as is usual, the .shp is not touched.
fn check(shp: &[u8], shx: &[u8]) -> Result<Vec<Range<usize>>> {
    if shx.len() < HEADER || !shx.starts_with(&FILE_CODE) {
        bail!("it has no valid header");
    }
    if claimed_size(shx) > shx.len() && claimed_size(shp) > shp.len() {
        bail!("it is cut short");
    }
    let (mut chunker, mut end, mut back_to_back) = (Chunker::default(), HEADER, true);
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
    let mut by_offset = entries(shx).to_vec();
    by_offset.sort_unstable_by_key(|entry| slot(entry).start);
    let (mut end, mut gaps) = (HEADER, Vec::new());
    for slot in by_offset.iter().map(slot) {
        if slot.start < end || slot.end > shp.len() || content(shp, slot.clone()).is_none() {
            bail!("the record it lists at byte {} is not there", slot.start);
        }
        if slot.start > end {
            gaps.push(end..slot.start);
        }
        end = slot.end;
    }
    let looks_cut = claimed_size(shx) > shx.len();
    if !looks_cut {
        gaps.clear();
    }
    if looks_cut || claimed_size(shp) != end {
        gaps.push(end..shp.len());
    }
    let last = entries(shx).last().and_then(|entry| Header::at(shp, slot(entry).start));
    let next = last.map_or(1, |header| header.number + 1);
    let lost = |gap: Range<usize>| {
        (looks_cut && gap.end == shp.len() && Header::at(shp, gap.start).is_some_and(|header| header.end <= gap.end))
            || find_record(shp, gap, next).is_some()
    };
    if gaps.into_iter().any(lost) {
        bail!("it lists only {} of the records", by_offset.len());
    }
    Ok(())
}

/// What could be the start of a record.
#[derive(Clone, Copy)]
struct Header {
    number: usize,
    start: usize,
    end: usize,
}

impl Header {
    fn at(shp: &[u8], start: usize) -> Option<Self> {
        let (header, content) = shp.get(start..)?.split_first_chunk()?;
        ShapeType::from_code(u32::from_le_bytes(*content.first_chunk()?))?;
        let (number, length) = pair(header);
        (length >= 2).then_some(Self { number, start, end: start + RECORD_HEADER + 2 * length })
    }
}

/// Searches for the record with this number. So as not to take junk for it, it must have the file's
/// shape type or be a plain null shape.
fn find_record(shp: &[u8], within: Range<usize>, number: usize) -> Option<Header> {
    within.step_by(2).filter_map(|start| Header::at(shp, start)).find(|header| {
        let code = &shp[header.start + RECORD_HEADER..][..4];
        header.number == number
            && (*code == shp[32..36] || (code == [0; 4] && header.end - header.start == SMALLEST_RECORD))
    })
}

/// Follows the records' own lengths. Their numbers must count up, or all be the same.
fn walk(shp: &[u8]) -> Result<Index> {
    let claimed = claimed_size(shp);
    let (mut shx, mut chunker) = (Spool::default(), Chunker::default());
    shx.write_all(&[0; HEADER])?;
    let (mut at, mut count, mut first_and_last) = (HEADER, 0, None);
    loop {
        let follows = |header: &Header| {
            first_and_last
                .is_none_or(|(first, last)| header.number == last + 1 || (header.number, last) == (first, first))
        };
        let next = first_and_last.map_or(1, |(_, last)| last + 1);
        let found = Header::at(shp, at).filter(follows).or_else(|| find_record(shp, at..claimed.min(shp.len()), next));
        let Some(header) = found else { break };
        if header.end > shp.len() {
            bail!("record {count}: the file is cut short or corrupt: the record runs past its end");
        }
        let offset = u32::try_from(header.start / 2).map_err(|_| Error::data("it lies past the 8 GiB limit"));
        shx.write_all(&offset.at(format_args!("record {count}"))?.to_be_bytes())?;
        shx.write_all(&shp[header.start + 4..][..4])?;
        chunker.push(header.end - header.start);
        first_and_last = Some((first_and_last.map_or(header.number, |(first, _)| first), header.number));
        (at, count) = (header.end, count + 1);
    }
    if claimed > shp.len() {
        bail!("record {count}: the file is cut short: it has {} of its {claimed} bytes", shp.len());
    }
    if at + SMALLEST_RECORD <= claimed {
        bail!("record {count}: no valid record at byte {at}: the file is corrupt, or needs an intact .shx");
    }
    Ok(Index { shx: shx.finish()?, chunks: chunker.finish() })
}
