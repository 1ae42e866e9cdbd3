//! CSV of positions and numbers alone: the main job's output, and a large share of its time.

use super::{Emit, Measures};
use crate::error::Result;
use crate::join::{Encode, Found};
use crate::table::number::{write_decimal, write_integer};

/// Prints matches straight from the join's arrays, without making columns of them.
pub struct PairsCsv {
    pub emit: Emit,
    pub measures: Measures,
}

impl PairsCsv {
    pub fn header(&self) -> String {
        let start = match self.emit {
            Emit::Total => return String::new(),
            Emit::Pairs if self.measures.rank => "left_id,right_id,rank",
            Emit::Pairs => "left_id,right_id",
            Emit::Counts => "left_id,count",
            Emit::Matched | Emit::Unmatched => "left_id",
        };
        self.measures.chosen().into_iter().fold(start.to_owned(), |all, measure| all + "," + measure.name()) + "\n"
    }
}

/// A position and the byte after it, padded so that copying it is one fixed-size move.
#[derive(Clone, Copy)]
struct Digits {
    bytes: [u8; 24],
    len: usize,
}

impl Digits {
    fn new(position: usize, then: u8) -> Self {
        let mut bytes = [then; 24];
        let mut buffer = itoa::Buffer::new();
        let text = buffer.format(position).as_bytes();
        bytes[..text.len()].copy_from_slice(text);
        Self { bytes, len: text.len() + 1 }
    }
}

/// The digits of a number below 100 million, first digit in the lowest byte, and their count.
/// Each step splits every field of the word in two, by multiplying with a reciprocal.
#[inline(always)]
fn eight_digits(number: u32) -> (u64, usize) {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    let ones = tens | (twos - tens * 10) << 8;
    let zeros = (ones | 1 << 56).trailing_zeros() / 8;
    ((ones | 0x3030_3030_3030_3030) >> (zeros * 8), 8 - zeros as usize)
}

fn write_pairs(found: &Found) -> Vec<u8> {
    let widest = Digits::new(found.positions().end, 0).len + 11;
    let rows: usize = found.counts().map(|(_, count)| count as usize).sum();
    // The slack lets the last row be written by moves of a fixed size too.
    let mut out = vec![0; rows * widest + 64];
    let mut at = 0;
    for (left, pairs) in found.pairs() {
        let left = Digits::new(left, b',');
        for &right in &found.matches.rights[pairs] {
            let right = found.right.position(right);
            let row = &mut out[at..at + 64];
            row[..24].copy_from_slice(&left.bytes);
            // The remainder changes nothing, but spares the bounds checks.
            let row = &mut row[left.len % 32..];
            let len = if right < 100_000_000 {
                let (digits, len) = eight_digits(right);
                row[..8].copy_from_slice(&digits.to_le_bytes());
                row[len] = b'\n';
                len + 1
            } else {
                let right = Digits::new(right as usize, b'\n');
                row[..24].copy_from_slice(&right.bytes);
                right.len
            };
            at += left.len + len;
        }
    }
    out.truncate(at);
    out
}

impl Encode for PairsCsv {
    type Piece = Vec<u8>;

    fn rows_in_piece(&self) -> usize {
        if self.measures == Measures::default() { 1 << 18 } else { 1 << 15 }
    }

    fn encode(&self, found: &Found) -> Result<Vec<u8>> {
        Ok(match self.emit {
            Emit::Pairs if self.measures == Measures::default() => write_pairs(found),
            Emit::Pairs => write_measured_pairs(found, self.measures),
            emit => write_left_features(found, emit),
        })
    }
}

fn write_measured_pairs(found: &Found, measures: Measures) -> Vec<u8> {
    let chosen = measures.chosen();
    let mut out = Vec::new();
    for (left, pairs) in found.pairs() {
        for (pair, rank) in pairs.zip(1u32..) {
            write_integer(&mut out, left);
            out.push(b',');
            write_integer(&mut out, found.right.position(found.matches.rights[pair]));
            if measures.rank {
                out.push(b',');
                write_integer(&mut out, rank);
            }
            for measure in &chosen {
                out.push(b',');
                if let Some(value) = measure.of(found.matches, pair) {
                    write_decimal(&mut out, value);
                }
            }
            out.push(b'\n');
        }
    }
    out
}

fn write_left_features(found: &Found, emit: Emit) -> Vec<u8> {
    let mut out = Vec::new();
    for (left, count) in found.counts().filter(|&(_, count)| emit.shows(count)) {
        write_integer(&mut out, left);
        if emit == Emit::Counts {
            out.push(b',');
            write_integer(&mut out, count);
        }
        out.push(b'\n');
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_digits_agree_with_the_standard_library() {
        for number in (0..20_000).chain((0..100_000_000).step_by(9973)).chain([9_999_999, 10_000_000, 99_999_999]) {
            let (digits, len) = eight_digits(number);
            assert_eq!(&digits.to_le_bytes()[..len], number.to_string().as_bytes());
        }
    }
}
