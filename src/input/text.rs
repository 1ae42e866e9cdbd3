//! Text as it was saved, to text as the readers take it: no byte-order mark, and not UTF-16.

use std::io::Write;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::unpack::{Allowance, unpack};
use crate::error::Result;
use crate::storage::remote::read_whole;
use crate::storage::{Bytes, Spool};

/// A text file, a URL, or stdin for `-`.
pub fn read_text(path: &Path) -> Result<Bytes> {
    let saved = if path.as_os_str() == "-" { Bytes::read(std::io::stdin().lock())? } else { read_whole(path)? };
    let allowance = Allowance::of(&saved);
    normalise(unpack(saved, allowance)?)
}

/// The encoding that a text's first bytes show, and the length of its byte-order mark.
pub fn marked_encoding(start: &[u8]) -> (&'static Encoding, usize) {
    // Without a mark, UTF-16 shows in the zero halves of its first characters.
    Encoding::for_bom(start).unwrap_or(match start {
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

pub fn normalise(bytes: Bytes) -> Result<Bytes> {
    let (encoding, mark) = marked_encoding(&bytes);
    let bytes = bytes.skip(mark);
    if encoding == UTF_8 { Ok(bytes) } else { transcode(&bytes, encoding) }
}

/// To UTF-8, a piece at a time.
pub fn transcode(mut bytes: &[u8], encoding: &'static Encoding) -> Result<Bytes> {
    let (mut decoder, mut spool) = (encoding.new_decoder_without_bom_handling(), Spool::default());
    let mut piece = vec![0; 64 << 10];
    loop {
        let (outcome, read, written, _) = decoder.decode_to_utf8(bytes, &mut piece, true);
        spool.write_all(&piece[..written])?;
        bytes = &bytes[read..];
        if outcome == encoding_rs::CoderResult::InputEmpty {
            return Ok(spool.finish()?);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_utf16_read_as_plain_utf8() {
        let text = "{\"東京\": 1}".repeat(9000);
        let wide =
            |mark: &str, order: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(order).collect();
        let saved: [Vec<u8>; 5] = [
            format!("\u{feff}{text}").into(),
            wide("\u{feff}", u16::to_le_bytes),
            wide("\u{feff}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
        ];
        assert!(saved.into_iter().all(|bytes| *normalise(bytes.into()).unwrap() == *text.as_bytes()));
    }
}
