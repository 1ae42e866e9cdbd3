//! Finding the record batches of an IPC file or stream, and decoding one column of one at a time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_buffer::Buffer;
use arrow_ipc::convert::try_fb_to_schema;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_ipc::{Message, RecordBatch as BatchHeader};
use arrow_schema::SchemaRef;

use super::read::{BatchSource, open_batches};
use crate::error::{Context, Error, Result, bail};
use crate::format::unwind::catch_decoder_panic;
use crate::format::{ReadOptions, Reader};
use crate::input::unpack::Allowance;
use crate::notes::Notes;
use crate::storage::Bytes;

const MAGIC: &[u8] = b"ARROW1";
/// Goes before a message's length, in all but the oldest streams.
const CONTINUATION: [u8; 4] = [0xff; 4];

type Dictionaries = HashMap<i64, ArrayRef>;

struct IpcBatches {
    bytes: Bytes,
    schema: SchemaRef,
    /// Each with the dictionaries as they stand there.
    batches: Vec<(Frame, Arc<Dictionaries>)>,
    lens: Vec<usize>,
    /// The bytes that the batches so far claim once they are decompressed.
    expanded: u64,
}

/// Where a message lies.
#[derive(Clone)]
struct Frame {
    header: Range<usize>,
    body: Range<usize>,
}

fn corrupt(cause: impl std::fmt::Display) -> Error {
    Error::data(format_args!("the Arrow data is corrupt or cut short ({cause})"))
}

pub fn open(bytes: Bytes, allowance: Allowance, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    if bytes.starts_with(b"FEA1") {
        bail!("this is version 1 of Feather, which is not read; save it again with a newer library");
    }
    let batches = catch_decoder_panic("", || {
        let (schema, frames) =
            if bytes.starts_with(MAGIC) { outline_of_file(&bytes)? } else { outline_of_stream(&bytes)? };
        let mut batches =
            IpcBatches { bytes: bytes.clone(), schema, batches: Vec::new(), lens: Vec::new(), expanded: 0 };
        let mut dictionaries = Arc::default();
        for frame in frames {
            let start = frame.header.start;
            batches.add(frame, &mut dictionaries, allowance).at(format_args!("byte {start}"))?;
        }
        Ok(batches)
    })?;
    open_batches(Box::new(batches), options, notes)
}

fn schema_of(schema: Option<arrow_ipc::Schema>) -> Result<SchemaRef> {
    let schema = schema.ok_or_else(|| corrupt("it has no schema"))?;
    if !schema.endianness().equals_to_target_endianness() {
        bail!("the Arrow data is big-endian, which is not read");
    }
    try_fb_to_schema(schema).map(Arc::new).map_err(corrupt)
}

fn outline_of_file(bytes: &[u8]) -> Result<(SchemaRef, Vec<Frame>)> {
    let footer = bytes
        .strip_suffix(MAGIC)
        .and_then(<[u8]>::split_last_chunk)
        .and_then(|(rest, &len)| rest.get(rest.len().checked_sub(u32::from_le_bytes(len) as usize)?..));
    let footer = arrow_ipc::root_as_footer(footer.ok_or_else(|| corrupt("it has no footer"))?).map_err(corrupt)?;
    let blocks = footer.dictionaries().into_iter().flatten().chain(footer.recordBatches().into_iter().flatten());
    let frame = |block: &arrow_ipc::Block| {
        Frame::at(bytes, block.offset() as usize)?.ok_or_else(|| corrupt("a batch is missing"))
    };
    Ok((schema_of(footer.schema())?, blocks.map(frame).collect::<Result<_>>()?))
}

fn outline_of_stream(bytes: &[u8]) -> Result<(SchemaRef, Vec<Frame>)> {
    let mut frames = Vec::new();
    let mut next = 0;
    while let Some(frame) = Frame::at(bytes, next)? {
        next = frame.body.end;
        frames.push(frame);
    }
    if bytes.len() > next + 8 {
        return Err(corrupt("there is more after the end of the stream").at(format_args!("byte {next}")));
    }
    let schema =
        frames.first().map(|frame| frame.message(bytes)).transpose()?.and_then(|first| first.header_as_schema());
    Ok((schema_of(schema)?, frames.into_iter().skip(1).collect()))
}

impl Frame {
    /// `None` for the mark that ends a stream. Without that, the stream's writer may have died.
    fn at(bytes: &[u8], start: usize) -> Result<Option<Self>> {
        let cut = || corrupt("it ends early").at(format_args!("byte {start}"));
        let word = |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk).copied().ok_or_else(cut);
        let len_at = if word(start)? == CONTINUATION { start + 4 } else { start };
        let header = len_at + 4..len_at + 4 + u32::from_le_bytes(word(len_at)?) as usize;
        if header.is_empty() {
            return Ok(None);
        }
        let message = arrow_ipc::root_as_message(bytes.get(header.clone()).ok_or_else(cut)?).map_err(corrupt)?;
        let end =
            header.end.checked_add(message.bodyLength() as usize).filter(|&end| end <= bytes.len()).ok_or_else(cut)?;
        Ok(Some(Self { body: header.end..end, header }))
    }

    fn message<'a>(&self, bytes: &'a [u8]) -> Result<Message<'a>> {
        arrow_ipc::root_as_message(&bytes[self.header.clone()]).map_err(corrupt)
    }
}

/// The rows of a batch and, if it is compressed, the sizes that its buffers claim.
fn expanded_size(header: BatchHeader, body: &[u8]) -> u64 {
    let buffers =
        header.buffers().into_iter().flatten().filter(|buffer| header.compression().is_some() && buffer.length() >= 8);
    let claims = buffers.filter_map(|buffer| body.get(buffer.offset() as usize..)?.first_chunk().copied());
    claims.map(|claim| i64::from_le_bytes(claim).max(0) as u64).fold(header.length() as u64, u64::saturating_add)
}

impl IpcBatches {
    fn add(&mut self, frame: Frame, dictionaries: &mut Arc<Dictionaries>, allowance: Allowance) -> Result<()> {
        let message = frame.message(&self.bytes)?;
        let dictionary = message.header_as_dictionary_batch();
        let header = message
            .header_as_record_batch()
            .or_else(|| dictionary?.data())
            .ok_or_else(|| corrupt("a message is no batch"))?;
        self.expanded = self.expanded.saturating_add(expanded_size(header, &self.bytes[frame.body.clone()]));
        allowance.check(self.expanded)?;
        let Some(dictionary) = dictionary else {
            self.lens.push(header.length() as usize);
            self.batches.push((frame, dictionaries.clone()));
            return Ok(());
        };
        let body = Buffer::from(self.bytes.lend(frame.body.clone()));
        read_dictionary(&body, dictionary, &self.schema, Arc::make_mut(dictionaries), &message.version())
            .map_err(corrupt)
    }
}

impl BatchSource for IpcBatches {
    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn lens(&self) -> &[usize] {
        &self.lens
    }

    fn mean_row_bytes(&self) -> usize {
        self.bytes.len().max(self.expanded as usize) / self.lens.iter().sum::<usize>().max(1)
    }

    fn column(&self, batch: usize, column: usize) -> Result<ArrayRef> {
        let (frame, dictionaries) = &self.batches[batch];
        let decode = || {
            let message = frame.message(&self.bytes)?;
            let header = message.header_as_record_batch().ok_or_else(|| corrupt("a message is no batch"))?;
            let body = Buffer::from(self.bytes.lend(frame.body.clone()));
            let decoded = read_record_batch(
                &body,
                header,
                self.schema.clone(),
                dictionaries,
                Some(&[column]),
                &message.version(),
            );
            Ok(decoded.map_err(corrupt)?.column(0).clone())
        };
        catch_decoder_panic("", decode).at(format_args!("batch {batch}"))
    }
}
