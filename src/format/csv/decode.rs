//! A table in any code page, to UTF-8.

use std::borrow::Cow;
use std::io::Write;

use crate::error::Result;
use crate::format::encoding::{Encoding, Utf8Tally, mended_utf8};
use crate::input::text::transcode;
use crate::message::{Message, Setting};
use crate::notes::Notes;
use crate::storage::{Bytes, Spool};

/// About how much is decoded at once.
const PIECE_BYTES: usize = 1 << 20;

/// Reads the text in the first encoding that fits it: the one asked for, UTF-8, or Windows-1252.
/// A text with some UTF-8 beyond ASCII is UTF-8, though it has stray bytes.
pub fn to_utf8(bytes: Bytes, encoding: Option<&str>, notes: &Notes) -> Result<Bytes> {
    let asked = encoding.map(Encoding::from_option).transpose()?;
    if let Some(asked) = asked
        && asked != Encoding::UTF_8
    {
        if let Some(decoded) = decode(&bytes, |piece| asked.decode(piece))? {
            return Ok(decoded);
        }
        let message = Message::new(format_args!("the text is not {asked}"));
        notes.warn(message.advise("{} is ignored", &[Setting::Encoding]));
    }
    if str::from_utf8(&bytes).is_ok() {
        return Ok(bytes);
    }
    let tally = Utf8Tally::of(&bytes);
    if tally.characters > 0
        && let Some(mended) = decode(&bytes, |piece| Some(mended_utf8(piece).into()))?
    {
        notes.warn(Message::new(tally.warning()).advise("{} names another encoding", &[Setting::Encoding]));
        return Ok(mended);
    }
    let message = Message::new("the text is not UTF-8, and was read as Windows-1252");
    notes.warn(message.advise("{} names another", &[Setting::Encoding]));
    transcode(&bytes, encoding_rs::WINDOWS_1252)
}

/// `None` if `decode_piece` refuses any of the text.
/// It is decoded in pieces that stop at a line end, which is never part of another character.
fn decode(mut rest: &[u8], decode_piece: impl Fn(&[u8]) -> Option<Cow<'_, str>>) -> Result<Option<Bytes>> {
    let mut spool = Spool::default();
    while !rest.is_empty() {
        let line_end = rest.get(PIECE_BYTES..).and_then(|tail| memchr::memchr2(b'\n', b'\r', tail));
        let piece_len = line_end.map_or(rest.len(), |end| PIECE_BYTES + end);
        let (piece, after) = rest.split_at(piece_len);
        let Some(text) = decode_piece(piece) else { return Ok(None) };
        spool.write_all(text.as_bytes())?;
        rest = after;
    }
    Ok(Some(spool.finish()?))
}
