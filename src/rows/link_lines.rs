//! A pair's link as a line in the CRS that is written.
//!
//! A link never goes back across the map. Where the map goes on past its edge, so does the link, and elsewhere it is
//! cut in two at the edge.

use super::OutputOptions;
use super::output::transform;
use crate::crs::{Crs, Repeat, Transform};
use crate::error::Result;
use crate::geometry::{BatchBuilder, Kind, Point, Role};
use crate::join::{ClosestPoints, Space};

/// A line that is at most this many times as long as its pair's distance has crossed no edge worth a cut.
const USUAL_STRETCH: f64 = 1.1;
/// A jump of less than this share of a line's length is not cut out.
const LEAST_JUMP: f64 = 1.0 / 16.0;
/// This many halvings bring any link down to a few micrometres.
const HALVINGS: u32 = 42;
/// About the length of a degree, in metres.
const DEGREE: f64 = 111_320.0;

/// Draws links.
pub struct LinkLines {
    /// The CRS that they are drawn in.
    pub crs: Option<Crs>,
    /// To it from the left layer's CRS, where the two differ.
    from_left: Option<Transform>,
    /// To it from the working coordinates, where the two differ.
    from_working: Option<Transform>,
    repeat: Repeat,
    is_geodesic: bool,
    /// On a map whose edge can cut a link, the longest usual line for each unit of distance.
    usual_length: Option<f64>,
}

/// A point of a link.
#[derive(Clone, Copy)]
struct Station {
    working: Point,
    drawn: Point,
}

impl LinkLines {
    pub fn new(space: &Space, options: &OutputOptions) -> Result<Self> {
        let left = space.crs[0].as_ref();
        let crs = options.crs.as_ref().or(left);
        let is_geodesic = space.metric.is_geodesic();
        let working = if is_geodesic { Some(Crs::wgs84()) } else { left.cloned() };
        let from_left = transform(left, crs, &options.notes)?;
        let from_working = transform(working.as_ref(), crs, &options.notes)?;
        // A planar link in its own plane is right as it was measured.
        let map = crs.filter(|_| is_geodesic || from_left.is_some());
        let repeat = map.map_or(Repeat::Never, Repeat::of);
        let metres = match left {
            Some(left) if left.is_geographic() && !is_geodesic => left.unit() * DEGREE,
            _ => 1.0,
        };
        let can_cut = !matches!(repeat, Repeat::Strip(_));
        let usual_length = map.filter(|_| can_cut).map(|map| USUAL_STRETCH * metres / map.unit());
        Ok(Self { crs: crs.cloned(), from_left, from_working, repeat, is_geodesic, usual_length })
    }

    /// Adds one feature. It adds nothing and returns `None` if an end has no place in the CRS.
    pub fn add(&self, link: &ClosestPoints, distance: f64, out: &mut BatchBuilder) -> Option<()> {
        let [from, to] = match &self.from_left {
            None => link.points,
            Some(from_left) => [link.points[0].and_then(|point| from_left.apply(point)), self.draw(link.working[1])],
        };
        let from = from.or_else(|| self.draw(link.working[0]))?;
        let to = if distance == 0.0 { from } else { self.repeat.next_to(to?, from) };
        let is_long = self.usual_length.is_some_and(|usual| length(from, to) > usual * distance);
        if is_long && let Some([start, before, after, end]) = self.cut(link.working, length(from, to)) {
            // The first piece stays with a left point that is past the map's edge.
            let turns = self.repeat.turns_towards(start, from);
            out.path(Role::Line, &[from, self.repeat.turned(before, turns).unwrap_or(from)]);
            out.path(Role::Line, &[after, end]);
            out.end_feature(Kind::MultiLine);
        } else {
            out.path(Role::Line, &[from, to]);
            out.end_feature(Kind::Line);
        }
        Some(())
    }

    fn draw(&self, working: Point) -> Option<Point> {
        self.from_working.as_ref().map_or(Some(working), |from_working| from_working.apply(working))
    }

    /// If a link jumps on the map: its start, the two sides of the jump, and its end.
    ///
    /// Halving shortens every stretch of the line but the one with a jump in it.
    fn cut(&self, ends: [Point; 2], whole_length: f64) -> Option<[Point; 4]> {
        let station = |working| Some(Station { working, drawn: self.draw(working)? });
        let start = station(ends[0])?;
        let end = station(ends[1])?;
        let mut before = start;
        let mut after = end;
        for _ in 0..HALVINGS {
            if length(before.drawn, after.drawn) <= (LEAST_JUMP * whole_length).max(1.0) {
                return None;
            }
            let middle = station(self.half_way(before.working, after.working))?;
            if length(before.drawn, middle.drawn) > length(middle.drawn, after.drawn) {
                after = middle;
            } else {
                before = middle;
            }
        }
        Some([start.drawn, before.drawn, after.drawn, end.drawn])
    }

    /// In the working coordinates. On the globe it is along the great circle, which is near enough for a drawing.
    fn half_way(&self, a: Point, b: Point) -> Point {
        if !self.is_geodesic {
            return a.towards(b, 0.5);
        }
        let (sin_a, cos_a) = a.y.to_radians().sin_cos();
        let (sin_b, cos_b) = b.y.to_radians().sin_cos();
        let (sin_apart, cos_apart) = (b.x - a.x).to_radians().sin_cos();
        let outward = cos_a + cos_b * cos_apart;
        let eastward = cos_b * sin_apart;
        let latitude = (sin_a + sin_b).atan2(outward.hypot(eastward));
        Point::new(a.x + eastward.atan2(outward).to_degrees(), latitude.to_degrees())
    }
}

fn length(a: Point, b: Point) -> f64 {
    ((b.x - a.x).powi(2) + (b.y - a.y).powi(2)).sqrt()
}
