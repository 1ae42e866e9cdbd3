//! Vertices to paths: in pixels, cut to the picture, and with no more detail than shows.

use tiny_skia::{Path, PathBuilder};

use super::viewport::Viewport;
use crate::geometry::{Point, Rect};

/// A vertex within this many pixels of the one before adds nothing.
const DETAIL: f64 = 0.3;

/// Builds one path after another, each of any number of lines and rings.
pub struct Tracer<'a> {
    viewport: &'a Viewport,
    path: PathBuilder,
    /// The line or ring at hand. It is kept for its memory.
    pixels: Vec<Point>,
}

impl<'a> Tracer<'a> {
    pub fn new(viewport: &'a Viewport) -> Self {
        Self { viewport, path: PathBuilder::new(), pixels: Vec::new() }
    }

    pub fn add_line(&mut self, vertices: impl IntoIterator<Item = Point>) {
        self.add(vertices, false);
    }

    pub fn add_ring(&mut self, vertices: impl IntoIterator<Item = Point>) {
        self.add(vertices, true);
    }

    fn add(&mut self, vertices: impl IntoIterator<Item = Point>, is_ring: bool) {
        self.simplify(vertices);
        let clip_rect = self.viewport.clip_rect();
        if !clip_rect.contains(&Rect::around(&self.pixels)) {
            self.pixels = clip(&self.pixels, is_ring, &clip_rect);
        }
        if self.pixels.len() < 2 {
            return;
        }
        let first = self.pixels[0];
        self.path.move_to(first.x as f32, first.y as f32);
        for pixel in &self.pixels[1..] {
            self.path.line_to(pixel.x as f32, pixel.y as f32);
        }
        if is_ring {
            self.path.close();
        }
    }

    /// Fills `pixels` with the vertices that show, and both ends.
    fn simplify(&mut self, vertices: impl IntoIterator<Item = Point>) {
        self.pixels.clear();
        let viewport = self.viewport;
        let mut pixels = vertices.into_iter().map(|vertex| viewport.pixel(vertex)).peekable();
        while let Some(pixel) = pixels.next() {
            let is_apart = |last: &Point| (last.x - pixel.x).abs() + (last.y - pixel.y).abs() > DETAIL;
            if self.pixels.last().is_none_or(is_apart) || pixels.peek().is_none() {
                self.pixels.push(pixel);
            }
        }
    }

    /// All that was added since the last time, unless none of it shows.
    pub fn take(&mut self) -> Option<Path> {
        std::mem::take(&mut self.path).finish()
    }
}

/// Sutherland and Hodgman's clipping. What lay outside runs along the rectangle's edge, which is out of sight.
fn clip(points: &[Point], is_ring: bool, rect: &Rect) -> Vec<Point> {
    let mut points = points.to_vec();
    // Each pass cuts at the west side, and then turns the plane by a quarter.
    for edge in [rect.west, rect.south, -rect.east, -rect.north] {
        let kept = clip_west(&points, is_ring, edge);
        points = kept.into_iter().map(|point| Point::new(point.y, -point.x)).collect();
    }
    points
}

/// Cuts off what lies west of `edge`.
fn clip_west(points: &[Point], is_ring: bool, edge: f64) -> Vec<Point> {
    let mut kept = Vec::new();
    let mut previous = if is_ring { points.last().copied() } else { None };
    for &point in points {
        if let Some(previous) = previous
            && (previous.x < edge) != (point.x < edge)
        {
            // Measuring from the inner end keeps the digits that a far outer end would swamp.
            let (inner, outer) = if point.x < edge { (previous, point) } else { (point, previous) };
            let share = (edge - inner.x) / (outer.x - inner.x);
            kept.push(Point::new(edge, inner.towards(outer, share).y));
        }
        if point.x >= edge {
            kept.push(point);
        }
        previous = Some(point);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    /// By the even-odd rule.
    fn ring_contains(ring: &[Point], at: Point) -> bool {
        let mut is_inside = false;
        for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let spans_ray = (a.y > at.y) != (b.y > at.y);
            if spans_ray && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x) {
                is_inside = !is_inside;
            }
        }
        is_inside
    }

    #[test]
    fn clipping_changes_nothing_inside_the_rectangle() {
        let mut random = random(1);
        let rect = Rect::new(10.0, 20.0, 90.0, 70.0);
        for _ in 0..300 {
            let ring: Vec<_> =
                (0..9).map(|_| Point::new(random.real(-99.0..199.0), random.real(-99.0..199.0))).collect();
            let clipped = clip(&ring, true, &rect);
            assert!(rect.grown(1e-9, 1e-9).contains(&Rect::around(&clipped)));
            for _ in 0..30 {
                let at = Point::new(random.real(10.0..90.0), random.real(20.0..70.0));
                assert_eq!(ring_contains(&clipped, at), ring_contains(&ring, at));
            }
        }
    }
}
