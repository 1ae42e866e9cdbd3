//! CSV of positions and numbers alone: the main job's output, and a large share of its time.

use std::sync::Mutex;

use super::number_text::{DECIMAL_WIDTH, Digits, INTEGER_WIDTH, NumberText, Printer};
use super::{Emit, Measures};
use crate::error::Result;
use crate::join::{Encode, Found};
use crate::parallel::lock;

/// How many rows have their measures printed together.
const ROWS_IN_BLOCK: usize = 256;

/// Prints matches straight from the join's arrays, without making columns of them.
pub struct PairsCsv {
    emit: Emit,
    measures: Measures,
    /// Those of pieces that have been written.
    spare_buffers: Mutex<Vec<Vec<u8>>>,
}

impl PairsCsv {
    pub fn new(emit: Emit, measures: Measures) -> Self {
        Self { emit, measures, spare_buffers: Mutex::default() }
    }

    /// Takes back a piece that has been written, so that a later one needs no fresh memory.
    pub fn recycle(&self, piece: NumberText) {
        lock(&self.spare_buffers).push(piece.buffer);
    }

    pub fn header(&self) -> String {
        let start = match self.emit {
            Emit::Total | Emit::Zones => return String::new(),
            Emit::Pairs if self.measures.rank => "left_id,right_id,rank",
            Emit::Pairs => "left_id,right_id",
            Emit::Counts => "left_id,count",
            Emit::Matched | Emit::Unmatched => "left_id",
        };
        self.measures.chosen().into_iter().fold(start.to_owned(), |all, measure| all + "," + measure.name()) + "\n"
    }
}

impl Encode for PairsCsv {
    type Piece = NumberText;

    fn rows_in_piece(&self) -> usize {
        if self.measures == Measures::default() { 1 << 18 } else { 1 << 15 }
    }

    fn encode(&self, found: &Found) -> Result<NumberText> {
        let buffer = lock(&self.spare_buffers).pop().unwrap_or_default();
        Ok(match self.emit {
            Emit::Total => NumberText { buffer, len: 0 },
            Emit::Pairs if self.measures == Measures::default() => write_pairs(found, buffer),
            Emit::Pairs => write_measured_pairs(found, self.measures, buffer),
            emit => write_left_features(found, emit, buffer),
        })
    }
}

/// The most bytes that a left position and one more integer take.
fn pair_width(found: &Found) -> usize {
    itoa::Buffer::new().format(found.positions().end).len() + 1 + INTEGER_WIDTH
}

fn pair_count(found: &Found) -> usize {
    found.counts().map(|(_, count)| count as usize).sum()
}

fn write_pairs(found: &Found, buffer: Vec<u8>) -> NumberText {
    NumberText::print(buffer, pair_count(found) * pair_width(found), |out| {
        for (left, pairs) in found.pairs() {
            let left = Digits::new(left);
            for &right in &found.matches.rights[pairs] {
                out.digits(left, b',');
                out.integer(found.right.position(right) as usize, b'\n');
            }
        }
    })
}

/// A row whose measures are still to be printed.
struct PendingRow {
    left: Digits,
    /// Its place in the matches' arrays.
    pair: usize,
    right: u32,
    rank: u32,
}

fn write_measured_pairs(found: &Found, measures: Measures, buffer: Vec<u8>) -> NumberText {
    let measure_count = measures.chosen().len();
    let width = pair_width(found) + INTEGER_WIDTH + measure_count * DECIMAL_WIDTH;
    let mut decimals: Vec<_> = (0..ROWS_IN_BLOCK * measure_count).map(|_| zmij::Buffer::new()).collect();
    let mut block = Vec::with_capacity(ROWS_IN_BLOCK);
    NumberText::print(buffer, pair_count(found) * width, |out| {
        for (left, pairs) in found.pairs() {
            let left = Digits::new(left);
            for (pair, rank) in pairs.zip(1..) {
                block.push(PendingRow { left, pair, right: found.right.position(found.matches.rights[pair]), rank });
                if block.len() == ROWS_IN_BLOCK {
                    write_block(found, measures, &block, &mut decimals, out);
                    block.clear();
                }
            }
        }
        write_block(found, measures, &block, &mut decimals, out);
    })
}

/// Prints all the decimals before it copies any: reading digits straight after writing them stalls the processor.
fn write_block(
    found: &Found,
    measures: Measures,
    rows: &[PendingRow],
    decimals: &mut [zmij::Buffer],
    out: &mut Printer,
) {
    let mut columns = Vec::new();
    for (measure, decimals) in measures.chosen().into_iter().zip(decimals.chunks_mut(ROWS_IN_BLOCK)) {
        let mut column = [""; ROWS_IN_BLOCK];
        for ((row, decimal), text) in rows.iter().zip(decimals).zip(&mut column) {
            if let Some(value) = measure.of(found.matches, row.pair) {
                *text = decimal.format(value);
            }
        }
        columns.push(column);
    }
    for (index, row) in rows.iter().enumerate() {
        out.digits(row.left, b',');
        out.integer(row.right as usize, b',');
        if measures.rank {
            out.digits(Digits::small(row.rank as usize), b',');
        }
        for column in &columns {
            out.text(column[index], b',');
        }
        out.end_row();
    }
}

fn write_left_features(found: &Found, emit: Emit, buffer: Vec<u8>) -> NumberText {
    NumberText::print(buffer, found.positions().len() * pair_width(found), |out| {
        for (left, count) in found.counts().filter(|&(_, count)| emit.shows(count)) {
            out.integer(left, b',');
            if emit == Emit::Counts {
                out.digits(Digits::small(count as usize), b',');
            }
            out.end_row();
        }
    })
}
