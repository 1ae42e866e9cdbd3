//! Cutting rows into row groups, at places that depend on the rows alone.

use std::ops::Range;
use std::sync::Arc;

use crate::table::{Column, TypedArray};

pub const GROUP_ROWS: usize = 1 << 17;
/// Sorted rows are cut into about this many groups. More would make the footer the most of what a window reads.
const SORTED_GROUPS: usize = 256;
const FEWEST_SORTED_ROWS: usize = 1 << 12;
/// A group ends with the row that takes it past this.
const GROUP_BYTES: usize = 16 << 20;

/// Rows as they were handed to the writer.
pub struct Piece {
    len: usize,
    columns: Vec<Column>,
    /// For each row, the bytes of text and binary values up to its end. Empty if there is no such column.
    string_ends: Vec<usize>,
}

impl Piece {
    pub fn new(len: usize, columns: Vec<Column>) -> Self {
        let mut string_ends = Vec::new();
        for column in &columns {
            let offsets = match column.array() {
                TypedArray::Text(array) => array.value_offsets(),
                TypedArray::Binary(array) => array.value_offsets(),
                _ => continue,
            };
            string_ends.resize(len, 0);
            let mut total = 0;
            for (row, end) in string_ends.iter_mut().enumerate() {
                total += column.place_of(row).map_or(0, |place| (offsets[place + 1] - offsets[place]) as usize);
                *end += total;
            }
        }
        Self { len, columns, string_ends }
    }

    /// About how much memory the first `rows` rows take.
    fn bytes_before(&self, rows: usize) -> usize {
        let strings = rows.checked_sub(1).and_then(|last| self.string_ends.get(last));
        rows * self.columns.len() * size_of::<u64>() + strings.unwrap_or(&0)
    }
}

/// Some rows of one column.
pub type Slice<'a> = (&'a Column, Range<usize>);

/// Runs of rows from consecutive pieces.
#[derive(Default)]
pub struct RowGroup {
    runs: Vec<(Arc<Piece>, Range<usize>)>,
    pub rows: usize,
    bytes: usize,
}

impl RowGroup {
    pub fn column(&self, index: usize) -> Vec<Slice<'_>> {
        self.runs.iter().map(|(piece, rows)| (&piece.columns[index], rows.clone())).collect()
    }
}

pub struct RowGrouper {
    open: RowGroup,
    most_rows: usize,
}

impl RowGrouper {
    /// Rows that are sorted along a curve, if `sorted_rows` are, get smaller groups, of which a window needs few.
    pub fn new(sorted_rows: Option<usize>) -> Self {
        let most_rows = sorted_rows.map_or(GROUP_ROWS, |rows| (rows / SORTED_GROUPS).next_power_of_two());
        Self { open: RowGroup::default(), most_rows: most_rows.clamp(FEWEST_SORTED_ROWS, GROUP_ROWS) }
    }

    /// Returns the groups that this piece fills.
    pub fn push(&mut self, piece: Piece) -> Vec<RowGroup> {
        let piece = Arc::new(piece);
        let mut full = Vec::new();
        let mut start = 0;
        while start < piece.len {
            let bytes_with = |end: usize| self.open.bytes + piece.bytes_before(end) - piece.bytes_before(start);
            let mut end = piece.len.min(start + self.most_rows - self.open.rows);
            if bytes_with(end) > GROUP_BYTES {
                end = (start + 1..end).find(|&end| bytes_with(end) > GROUP_BYTES).unwrap_or(end);
            }
            self.open.bytes = bytes_with(end);
            self.open.rows += end - start;
            self.open.runs.push((piece.clone(), start..end));
            if self.open.rows == self.most_rows || self.open.bytes > GROUP_BYTES {
                full.push(std::mem::take(&mut self.open));
            }
            start = end;
        }
        full
    }

    /// The last group, unless it is empty.
    pub fn finish(&mut self) -> Option<RowGroup> {
        Some(std::mem::take(&mut self.open)).filter(|group| group.rows > 0)
    }
}
