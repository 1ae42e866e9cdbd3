//! A coarse map of where a small layer can reach, so that the rest of a large one need not be indexed or sorted.
//!
//! Any match meets the window of the small layer's feature, so a feature that meets no window can be left out.

use std::ops::RangeInclusive;

use super::Target;
use crate::distance::Metric;
use crate::geometry::Rect;

/// The cells along each side of the map.
const SIDE: usize = 2048;
/// The cells in one word, which are neighbours in a row.
const WORD: usize = 64;
/// Once the windows have marked this many words, counting repeats, the map costs more than it saves.
const MAX_MARKS: usize = 1 << 22;
/// The cells along each side of the largest box that is looked up.
const LARGEST_TRIED: usize = 8;

/// A grid over some windows, which marks each cell that one of them meets.
pub struct Coverage {
    /// The box around all the windows.
    extent: Rect,
    /// Whether x is longitude, which may be written a turn away.
    wraps: bool,
    columns_per_unit: f64,
    rows_per_unit: f64,
    /// A bit for each cell, row by row from the south.
    cells: Vec<u64>,
}

impl Coverage {
    /// `None` when the windows cover so much that the map would not pay.
    pub fn of(windows: &[Rect], wraps: bool) -> Option<Self> {
        let extent = Rect::enclosing(windows);
        if extent.width() == f64::INFINITY {
            return None;
        }
        let mut coverage = Self {
            extent,
            wraps,
            columns_per_unit: SIDE as f64 / extent.width(),
            rows_per_unit: SIDE as f64 / extent.height(),
            cells: vec![0; SIDE * SIDE / WORD],
        };
        let mut marks = 0;
        for window in windows {
            let (west, east) = coverage.columns_under(window).into_inner();
            let rows = coverage.rows_under(window);
            marks += (east / WORD - west / WORD + 1) * rows.clone().count();
            if marks > MAX_MARKS {
                return None;
            }
            for word in west / WORD..=east / WORD {
                let from_west = u64::MAX << west.saturating_sub(word * WORD);
                let up_to_east = u64::MAX >> (word * WORD + WORD - 1).saturating_sub(east);
                for row in rows.clone() {
                    coverage.cells[row * SIDE / WORD + word] |= from_west & up_to_east;
                }
            }
        }
        Some(coverage)
    }

    /// Where a right layer reaches in a buffer join, if it is small beside `left_len` features.
    pub fn of_target(right: &Target, metric: Metric, distance: f64, left_len: usize) -> Option<Self> {
        if !is_small_beside(right.shapes.positions().len(), left_len) {
            return None;
        }
        let boxes = right.shapes.batches.iter().flat_map(|batch| batch.boxes()).filter(|rect| !rect.is_empty());
        let windows: Vec<Rect> = boxes.map(|rect| metric.reach(&rect, distance).window(&rect)).collect();
        Self::of(&windows, metric.is_geodesic())
    }

    /// False only when `rect` meets none of the windows.
    #[inline(always)]
    pub fn may_meet(&self, rect: &Rect) -> bool {
        if self.wraps && !rect.is_empty() && !self.extent.is_empty() {
            return Metric::GEODESIC.turns(rect, &self.extent).any(|turn| self.may_meet_as_written(&rect.turned(turn)));
        }
        self.may_meet_as_written(rect)
    }

    #[inline(always)]
    fn may_meet_as_written(&self, rect: &Rect) -> bool {
        let is_marked =
            |column: usize, row: usize| (self.cells[(row * SIDE + column) / WORD] >> (column % WORD)) & 1 == 1;
        if rect.is_point() {
            return self.extent.meets(rect)
                & is_marked(*self.columns_under(rect).start(), *self.rows_under(rect).start());
        }
        if !self.extent.meets(rect) {
            return false;
        }
        let (west, east) = self.columns_under(rect).into_inner();
        let (south, north) = self.rows_under(rect).into_inner();
        // A large box is simply kept.
        let is_large = east - west > LARGEST_TRIED || north - south > LARGEST_TRIED;
        is_large || (south..north + 1).any(|row| (west..east + 1).any(|column| is_marked(column, row)))
    }

    #[inline]
    fn columns_under(&self, rect: &Rect) -> RangeInclusive<usize> {
        let column = |x: f64| cell_number(x - self.extent.west, self.columns_per_unit);
        column(rect.west)..=column(rect.east)
    }

    #[inline]
    fn rows_under(&self, rect: &Rect) -> RangeInclusive<usize> {
        let row = |y: f64| cell_number(y - self.extent.south, self.rows_per_unit);
        row(rect.south)..=row(rect.north)
    }
}

/// Whether a layer of `len` features is so small that a map of it could pay in a join with one of `other`.
pub fn is_small_beside(len: usize, other: usize) -> bool {
    len <= (other / 16).min(100_000)
}

/// The number never falls as the offset rises, even after rounding, so boxes that meet share a cell.
#[inline]
fn cell_number(offset: f64, cells_per_unit: f64) -> usize {
    ((offset * cells_per_unit) as u32 as usize).min(SIDE - 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::testing::{Random, random};

    fn any_boxes(random: &mut Random, count: usize, size: i32) -> Vec<Rect> {
        let any_box = |_| {
            let centre = Point::new(random.whole(0..900), random.whole(0..900));
            Rect::at(centre).grown(random.whole(0..size), 1.0)
        };
        (0..count).map(any_box).collect()
    }

    #[test]
    fn no_box_that_meets_a_window_is_left_out() {
        let mut random = random(4);
        let windows = any_boxes(&mut random, 300, 30);
        let others = any_boxes(&mut random, 9000, 2);
        let coverage = Coverage::of(&windows, false).unwrap();
        let left_out: Vec<&Rect> = others.iter().filter(|other| !coverage.may_meet(other)).collect();
        assert!(left_out.len() > 2000);
        for other in left_out {
            assert!(!windows.iter().any(|window| window.meets(other)));
        }
    }
}
