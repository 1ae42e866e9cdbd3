//! A table in any code page, to UTF-8.

use std::io::Write;

use crate::error::Result;
use crate::format::encoding::Encoding;
use crate::input::text::transcode;
use crate::notes::Notes;
use crate::storage::{Bytes, Spool};

const PIECE_BYTES: usize = 1 << 20;

pub fn to_utf8(bytes: Bytes, encoding: Option<&str>, notes: &Notes) -> Result<Bytes> {
    let asked = encoding.map(Encoding::from_option).transpose()?;
    if let Some(asked) = asked.filter(|&asked| asked != Encoding::UTF_8) {
        match decode(&bytes, asked)? {
            Some(decoded) => return Ok(decoded),
            None => notes.warn(format_args!("the text is not {asked}, so --encoding is ignored")),
        }
    }
    if str::from_utf8(&bytes).is_ok() {
        return Ok(bytes);
    }
    notes.warn("the text is not UTF-8, and was read as Windows-1252; --encoding names another");
    transcode(&bytes, encoding_rs::WINDOWS_1252)
}

/// In pieces that stop at a line end, which is never part of another character.
fn decode(mut rest: &[u8], encoding: Encoding) -> Result<Option<Bytes>> {
    let mut spool = Spool::default();
    while !rest.is_empty() {
        let line_end = rest.get(PIECE_BYTES..).and_then(|tail| memchr::memchr2(b'\n', b'\r', tail));
        let (piece, after) = rest.split_at(line_end.map_or(rest.len(), |end| PIECE_BYTES + end));
        let Some(text) = encoding.decode(piece) else { return Ok(None) };
        spool.write_all(text.as_bytes())?;
        rest = after;
    }
    Ok(Some(spool.finish()?))
}
