//! Vertices to paths: in pixels, cut to the picture, and with no more detail than shows.

use tiny_skia::{Path, PathBuilder};

use super::view::View;
use crate::geometry::{Point, Rect};

/// A vertex within this many pixels of the one before adds nothing.
const DETAIL: f64 = 0.3;

pub struct Tracer<'a> {
    view: &'a View,
    path: PathBuilder,
    pixels: Vec<Point>,
}

impl<'a> Tracer<'a> {
    pub fn new(view: &'a View) -> Self {
        Self { view, path: PathBuilder::new(), pixels: Vec::new() }
    }

    pub fn add(&mut self, vertices: impl IntoIterator<Item = Point>, is_ring: bool) {
        self.pixels.clear();
        let mut pixels = vertices.into_iter().map(|vertex| self.view.pixel(vertex)).peekable();
        while let Some(pixel) = pixels.next() {
            let is_apart = |last: &Point| (last.x - pixel.x).abs() + (last.y - pixel.y).abs() > DETAIL;
            if self.pixels.last().is_none_or(is_apart) || pixels.peek().is_none() {
                self.pixels.push(pixel);
            }
        }
        let sheet = self.view.sheet();
        if !sheet.contains(&Rect::around(&self.pixels)) {
            self.pixels = clip(&self.pixels, is_ring, &sheet);
        }
        if let [first, rest @ ..] = &self.pixels[..]
            && !rest.is_empty()
        {
            self.path.move_to(first.x as f32, first.y as f32);
            rest.iter().for_each(|pixel| self.path.line_to(pixel.x as f32, pixel.y as f32));
            is_ring.then(|| self.path.close());
        }
    }

    /// All that was added since the last time, unless none of it shows.
    pub fn take(&mut self) -> Option<Path> {
        std::mem::take(&mut self.path).finish()
    }
}

/// Sutherland and Hodgman's clipping. What lay outside runs along the sheet's edge, which is out of sight.
fn clip(points: &[Point], is_ring: bool, sheet: &Rect) -> Vec<Point> {
    let mut points = points.to_vec();
    // Each pass cuts at the west side, and then turns the plane by a quarter.
    for edge in [sheet.west, sheet.south, -sheet.east, -sheet.north] {
        let (mut kept, mut before) = (Vec::new(), points.last().copied().filter(|_| is_ring));
        for point in points {
            if let Some(before) = before.filter(|before| (before.x < edge) != (point.x < edge)) {
                // Measuring from the inner end keeps the digits that a far outer end would swamp.
                let (inner, outer) = if point.x < edge { (before, point) } else { (point, before) };
                kept.push(Point::new(edge, inner.towards(outer, (edge - inner.x) / (outer.x - inner.x)).y));
            }
            kept.extend((point.x >= edge).then_some(point));
            before = Some(point);
        }
        points = kept.into_iter().map(|point| Point::new(point.y, -point.x)).collect();
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    fn holds(ring: &[Point], at: Point) -> bool {
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        let crossed = edges
            .filter(|(a, b)| (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x));
        crossed.count() % 2 == 1
    }

    #[test]
    fn clipping_changes_nothing_inside_the_sheet() {
        let (mut random, sheet) = (random(1), Rect::new(10.0, 20.0, 90.0, 70.0));
        for _ in 0..300 {
            let ring: Vec<_> =
                (0..9).map(|_| Point::new(random.real(-99.0..199.0), random.real(-99.0..199.0))).collect();
            let clipped = clip(&ring, true, &sheet);
            assert!(sheet.grown(1e-9, 1e-9).contains(&Rect::around(&clipped)));
            for _ in 0..30 {
                let at = Point::new(random.real(10.0..90.0), random.real(20.0..70.0));
                assert_eq!(holds(&clipped, at), holds(&ring, at));
            }
        }
    }
}
