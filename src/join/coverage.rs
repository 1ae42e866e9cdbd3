//! A coarse map of where a small left layer can reach, so that the rest of a large right layer need
//! not be kept or indexed.
//!
//! Any match meets its left feature's window, so a right feature that meets no window can be left out.

use std::ops::RangeInclusive;

use crate::distance::Metric;
use crate::geometry::Rect;

/// The cells along each side of the map.
const SIDE: usize = 512;
/// Once the windows have marked this many cells, counting repeats, the map costs more than it saves.
const MAX_MARKS: usize = 256 * SIDE * SIDE;

/// A grid over some windows, which marks each cell that one of them meets.
pub struct Coverage {
    /// The box around all the windows.
    extent: Rect,
    /// Whether x is longitude, which may be written a turn away.
    wraps: bool,
    columns_per_unit: f64,
    rows_per_unit: f64,
    /// Row by row, from the south.
    cells: Vec<bool>,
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
            cells: vec![false; SIDE * SIDE],
        };
        let mut marks = 0;
        for window in windows {
            let columns = coverage.columns_under(window);
            let rows = coverage.rows_under(window);
            marks += columns.clone().count() * rows.clone().count();
            if marks > MAX_MARKS {
                return None;
            }
            for row in rows {
                coverage.cells[row * SIDE..][columns.clone()].fill(true);
            }
        }
        Some(coverage)
    }

    /// False only when `rect` meets none of the windows.
    #[inline]
    pub fn may_meet(&self, rect: &Rect) -> bool {
        if self.wraps && !rect.is_empty() && !self.extent.is_empty() {
            return Metric::Geodesic.turns(rect, &self.extent).any(|turn| self.may_meet_as_written(&rect.turned(turn)));
        }
        self.may_meet_as_written(rect)
    }

    #[inline]
    fn may_meet_as_written(&self, rect: &Rect) -> bool {
        let (west, east) = self.columns_under(rect).into_inner();
        let (south, north) = self.rows_under(rect).into_inner();
        let is_marked = |column: usize, row: usize| self.cells[row * SIDE + column];
        // A box of up to two cells each way has a corner in each of its cells. A larger one is simply kept.
        let is_large = east > west + 1 || north > south + 1;
        self.extent.meets(rect)
            && (is_large
                | is_marked(west, south)
                | is_marked(east, south)
                | is_marked(west, north)
                | is_marked(east, north))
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
