//! Decompressing one very large Snappy page on all threads.
//!
//! Compressors work on blocks of 64 KB, and refer back only within a block. The format does not promise
//! that, but a piece that refers to another fails to decompress alone, so a wrong guess is always noticed.

use super::check::varint;
use super::strings::first_word;
use crate::error::Error;
use crate::parallel::in_order;
use crate::storage::large_zeros;

const BLOCK: usize = 64 << 10;
/// The least that a thread decompresses at once: a huge page.
const PIECE: usize = 32 * BLOCK;
/// No element gives more bytes than this for each of its own.
const MOST_GROWTH: usize = 22;

/// `None` unless the data decompresses in pieces, to `len` bytes.
pub fn decompress(mut data: &[u8], len: usize) -> Option<Vec<u8>> {
    if varint(&mut data)? != len as u64 || len / MOST_GROWTH > data.len() {
        return None;
    }
    let mut whole = large_zeros(len);
    let pieces = whole.chunks_mut(PIECE).map(|out| Some((take_elements(&mut data, out.len())?, out)));
    let outcome = in_order(
        pieces,
        |scratch: &mut Vec<u8>, piece, _| {
            let done = piece.and_then(|(elements, out)| decompress_piece(elements, out, scratch));
            done.ok_or_else(|| Error::data("the piece does not stand alone"))
        },
        |()| Ok(()),
    );
    (outcome.is_ok() && data.is_empty()).then_some(whole)
}

/// Takes the elements that give exactly `len` bytes.
fn take_elements<'a>(data: &mut &'a [u8], mut len: usize) -> Option<&'a [u8]> {
    let mut at = 0;
    while len > 0 {
        let (size, gives) = measure_element(data.get(at..)?)?;
        len = len.checked_sub(gives)?;
        at += size;
    }
    data.split_off(..at)
}

/// The size of the first element, and how many bytes it gives.
#[inline]
fn measure_element(data: &[u8]) -> Option<(usize, usize)> {
    let tag = usize::from(*data.first()?);
    let short_len = tag / 4 + 1;
    Some(match tag % 4 {
        0 if short_len <= 60 => (1 + short_len, short_len),
        0 => {
            let len_bytes = short_len - 60;
            let len = usize::try_from(first_word(data.get(1..=len_bytes)?) + 1).ok()?;
            (len.checked_add(1 + len_bytes)?, len)
        }
        1 => (2, tag / 4 % 8 + 4),
        2 => (3, short_len),
        _ => (5, short_len),
    })
}

/// The decoder wants the length first, so the elements are copied after one, a block at a time to stay in cache.
fn decompress_piece(mut elements: &[u8], out: &mut [u8], scratch: &mut Vec<u8>) -> Option<()> {
    for block in out.chunks_mut(BLOCK) {
        let len = block.len();
        scratch.clear();
        scratch.extend([len as u8 | 0x80, (len >> 7) as u8 | 0x80, (len >> 14) as u8]);
        scratch.extend_from_slice(take_elements(&mut elements, len)?);
        snap::raw::Decoder::new().decompress(scratch, block).ok()?;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn pieces_give_what_was_compressed() {
        let mut random = random(1);
        for len in [1, 200, BLOCK, BLOCK + 1, PIECE + 70_000] {
            let mut plain = Vec::new();
            while plain.len() < len {
                let word: Vec<u8> = (0..random.whole(1..400) as usize).map(|_| random.whole(0..256) as u8).collect();
                plain.extend(word.repeat(random.whole(1..9) as usize));
            }
            plain.truncate(len);
            let packed = snap::raw::Encoder::new().compress_vec(&plain).unwrap();
            assert!(decompress(&packed, len).unwrap() == plain);
            assert!(decompress(&packed, len + 1).is_none());
            assert!(decompress(&packed[..packed.len() - 1], len).is_none());
        }
    }

    #[test]
    fn a_reference_to_an_earlier_block_is_declined() {
        let packed = [&[0x84, 0x80, 4, 61 << 2, 255, 255][..], &[7; BLOCK], &[1, 9]].concat();
        assert_eq!(snap::raw::Decoder::new().decompress_vec(&packed).unwrap().len(), BLOCK + 4);
        assert!(decompress(&packed, BLOCK + 4).is_none());
    }
}
