//! Finding the end of an object or array, 64 bytes at a time, without checking what is inside.

use fearless_simd::{Level, dispatch, prelude::*, u8x64};
use fearless_simd_macros::simd;

/// The length of the object or array that `text` starts with, if it is ever closed.
pub fn enclosed_len(level: Level, text: &[u8]) -> Option<usize> {
    let (open, close) = match text.first()? {
        b'{' => (b'{', b'}'),
        b'[' => (b'[', b']'),
        _ => return None,
    };
    dispatch!(level, simd => scan(simd, text, open, close))
}

/// Each mask has a bit for each byte of a block, the lowest for the first.
#[simd]
fn scan<S: Simd>(simd: S, text: &[u8], open: u8, close: u8) -> Option<usize> {
    // The brackets opened in earlier blocks, less all those closed so far.
    let mut depth = 0usize;
    // All ones if the block starts inside a string, and otherwise zero.
    let mut in_string = 0u64;
    let mut first_is_escaped = false;
    for start in (0..text.len()).step_by(64) {
        let block = match text.get(start..start + 64) {
            Some(block) => u8x64::from_slice(simd, block),
            None => {
                let mut padded = [b' '; 64];
                padded[..text.len() - start].copy_from_slice(&text[start..]);
                u8x64::from_slice(simd, &padded)
            }
        };
        let escaped = escaped(block.simd_eq(b'\\').to_bitmask(), &mut first_is_escaped);
        let quotes = block.simd_eq(b'"').to_bitmask() & !escaped;
        // A byte is in a string if an odd number of quotes have come so far.
        let strings = running_parity(quotes) ^ in_string;
        in_string = 0u64.wrapping_sub(strings >> 63);
        let opens = block.simd_eq(open).to_bitmask() & !strings;
        let mut closes = block.simd_eq(close).to_bitmask() & !strings;
        while closes != 0 {
            let at = closes.trailing_zeros();
            let opens_before = (opens & ((1 << at) - 1)).count_ones() as usize;
            if depth.wrapping_add(opens_before) == 1 {
                return Some(start + at as usize + 1);
            }
            // This block's opening brackets are added last, so the count may dip below zero.
            depth = depth.wrapping_sub(1);
            closes &= closes - 1;
        }
        depth = depth.wrapping_add(opens.count_ones() as usize);
    }
    None
}

/// The bytes that a backslash escapes. `carry` takes an escape across the edge of a block.
#[inline(always)]
fn escaped(backslashes: u64, carry: &mut bool) -> u64 {
    let mut escaped = u64::from(std::mem::take(carry));
    let mut remaining = backslashes & !escaped;
    while remaining != 0 {
        // The first that is left. It escapes the next byte, even if that is a backslash.
        let backslash = remaining & remaining.wrapping_neg();
        escaped |= backslash << 1;
        *carry = backslash == 1 << 63;
        remaining &= !(backslash | backslash << 1);
    }
    escaped
}

/// Each bit becomes the parity of the bits up to it.
#[inline(always)]
fn running_parity(mut bits: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16, 32] {
        bits ^= bits << shift;
    }
    bits
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;
    use rand_chacha::ChaCha8Rng;
    use serde_json::{Value, json};

    use super::*;

    /// An array or object whose strings are full of brackets, quotes and backslashes.
    fn value(rng: &mut ChaCha8Rng, depth: usize) -> Value {
        let text = |rng: &mut ChaCha8Rng| -> String {
            (0..rng.random_range(0..40)).map(|_| *b"{}[]\"\\\\a".choose(rng).unwrap() as char).collect()
        };
        match rng.random_range(if depth == 0 { 0..2 } else { 0..3 + depth * depth }) {
            0 => Value::Array((0..rng.random_range(0..6)).map(|_| value(rng, depth + 1)).collect()),
            1 => Value::Object((0..rng.random_range(0..6)).map(|_| (text(rng), value(rng, depth + 1))).collect()),
            _ => json!(text(rng)),
        }
    }

    #[test]
    fn finds_the_end_of_what_serde_wrote() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let text = value(&mut rng, 0).to_string();
            for level in [Level::new(), Level::baseline()] {
                assert_eq!(enclosed_len(level, text.repeat(2).as_bytes()), Some(text.len()), "{text}");
                assert_eq!(enclosed_len(level, &text.as_bytes()[..text.len() - 1]), None, "{text}");
            }
        }
    }
}
