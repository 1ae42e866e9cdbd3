//! A coarse map of where a small left layer can reach, so that a large right layer need not be
//! indexed anywhere else.

use std::ops::RangeInclusive;

use crate::distance::Metric;
use crate::geometry::Rect;

const SIDE: usize = 512;

pub struct Coverage {
    extent: Rect,
    /// Whether x is longitude, which may be written a turn away.
    wraps: bool,
    per_unit: (f64, f64),
    cells: Vec<bool>,
}

impl Coverage {
    /// `None` when the windows cover so much that the map would not pay.
    pub fn of(windows: &[Rect], wraps: bool) -> Option<Self> {
        let extent = Rect::enclosing(windows);
        if extent.width() == f64::INFINITY {
            return None;
        }
        let per_unit = (SIDE as f64 / extent.width(), SIDE as f64 / extent.height());
        let mut coverage = Self { extent, wraps, per_unit, cells: vec![false; SIDE * SIDE] };
        let mut budget = 256 * SIDE * SIDE;
        for window in windows {
            let (columns, rows) = coverage.cells_under(window);
            budget = budget.checked_sub(columns.clone().count() * rows.clone().count())?;
            rows.for_each(|row| coverage.cells[row * SIDE..][columns.clone()].fill(true));
        }
        Some(coverage)
    }

    /// A cell's number never falls as a coordinate rises, so boxes that meet share a cell.
    #[inline]
    fn cells_under(&self, rect: &Rect) -> (RangeInclusive<usize>, RangeInclusive<usize>) {
        let column = |x: f64| (((x - self.extent.west) * self.per_unit.0) as u32 as usize).min(SIDE - 1);
        let row = |y: f64| (((y - self.extent.south) * self.per_unit.1) as u32 as usize).min(SIDE - 1);
        (column(rect.west)..=column(rect.east), row(rect.south)..=row(rect.north))
    }

    /// False only when `rect` meets none of the windows.
    #[inline]
    pub fn may_meet(&self, rect: &Rect) -> bool {
        if self.wraps && !rect.is_empty() && !self.extent.is_empty() {
            return Metric::Geodesic.turns(rect, &self.extent).any(|turn| self.covers(&rect.turned(turn)));
        }
        self.covers(rect)
    }

    #[inline]
    fn covers(&self, rect: &Rect) -> bool {
        let (columns, rows) = self.cells_under(rect);
        let (west, east, south, north) = (*columns.start(), *columns.end(), *rows.start(), *rows.end());
        let at = |column: usize, row: usize| self.cells[row * SIDE + column];
        let large = east > west + 1 || north > south + 1;
        self.extent.meets(rect) && (large | at(west, south) | at(east, south) | at(west, north) | at(east, north))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::testing::random;

    #[test]
    fn no_box_that_meets_a_window_is_left_out() {
        let mut random = random(4);
        let mut boxes = |count, size| -> Vec<Rect> {
            let at =
                |_| Rect::at(Point::new(random.whole(0..900), random.whole(0..900))).grown(random.whole(0..size), 1.0);
            (0..count).map(at).collect()
        };
        let (windows, others) = (boxes(300, 30), boxes(9000, 2));
        let coverage = Coverage::of(&windows, false).unwrap();
        assert!(
            others.iter().all(|other| coverage.may_meet(other) || !windows.iter().any(|window| window.meets(other)))
        );
        assert!(others.iter().filter(|other| !coverage.may_meet(other)).count() > 2000);
    }
}
