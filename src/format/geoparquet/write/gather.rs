//! A column's values for one row group, side by side, and cut into pages.

use std::ops::Range;

use arrow_array::Array;

use crate::format::row_groups::Slice;

const PAGE_ROWS: usize = 1 << 14;
/// A page ends with the value that takes it past this.
const PAGE_BYTES: usize = 1 << 20;

/// The values that are not null, and where the nulls are.
pub struct Gathered<T> {
    pub values: Vec<T>,
    /// For each row, 1 if it has a value and 0 if it is null. Empty if there is no null.
    pub levels: Vec<u32>,
    pub rows: usize,
}

impl<T: Copy> Gathered<T> {
    pub fn new(slices: &[Slice]) -> Self {
        let rows = slices.iter().map(|(_, rows)| rows.len()).sum();
        Self { values: Vec::with_capacity(rows), levels: Vec::new(), rows: 0 }
    }

    /// `value_at` reads the column's array.
    #[inline]
    pub fn add(&mut self, (column, rows): &Slice, value_at: impl Fn(usize) -> T) {
        let array = column.array().as_array();
        let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0);
        if nulls.is_none() && column.picks().is_none_or(|picks| picks.null_count() == 0) {
            match column.picks() {
                Some(picks) => self.values.extend(picks.values()[rows.clone()].iter().map(|&at| value_at(at as usize))),
                None => self.values.extend(rows.clone().map(value_at)),
            }
        } else {
            self.levels.resize(self.rows, 1);
            for row in rows.clone() {
                let place = column.place_of(row).filter(|&place| nulls.is_none_or(|nulls| nulls.is_valid(place)));
                self.levels.push(place.is_some().into());
                self.values.extend(place.map(&value_at));
            }
        }
        self.rows += rows.len();
    }

    pub fn finish(mut self) -> Self {
        let has_nulls = self.values.len() < self.rows;
        self.levels.resize(if has_nulls { self.rows } else { 0 }, 1);
        self
    }

    pub fn nulls(&self) -> Option<u64> {
        Some((self.rows - self.values.len()) as u64)
    }

    /// The rows of the page that starts at this row and value, and their values.
    pub fn next_page(&self, row: usize, value: usize, size_of: Option<fn(T) -> usize>) -> (Range<usize>, Range<usize>) {
        let most_rows = row..self.rows.min(row + PAGE_ROWS);
        if self.levels.is_empty() && size_of.is_none() {
            return (most_rows.clone(), most_rows);
        }
        let (mut rows, mut values) = (row..row, value..value);
        let mut bytes = 0;
        while rows.end < most_rows.end && bytes <= PAGE_BYTES {
            if self.levels.get(rows.end) != Some(&0) {
                bytes += size_of.map_or(0, |size_of| size_of(self.values[values.end]));
                values.end += 1;
            }
            rows.end += 1;
        }
        (rows, values)
    }
}
