//! An edge that is straight in its own CRS, as a chain of edges that are straight in degrees.
//!
//! The edge is halved until each piece is nearly straight in degrees, or nearly a parabola, whose vertices need
//! no transform. With the error of a tile, the chain strays by under half of `REDRAWN_TOUCH`.

use super::next_to;
use crate::crs::{TiledTransform, Transform};
use crate::distance::geodesic::ellipsoid::degree_at;
use crate::distance::{Frame, segment};
use crate::geometry::{Point, Rect, Segment};

/// How far a chord may be from the curve that it stands for, in metres.
const CHORD_TOLERANCE: f64 = 1.7e-4;
/// How far a parabola may be from the edge that it stands for, in metres.
const PARABOLA_TOLERANCE: f64 = 2e-5;
/// A piece of more metres than this in its own CRS is always halved. Between its samples it could bend unseen,
/// or go all round the globe.
const LONGEST_PIECE: f64 = 5e5;
/// That rule ends after this many halvings. Only an edge to a map's far-off pole is still longer by then.
const MAX_FORCED_DEPTH: u32 = 10;
/// Over fewer metres than this only the meridians bend an edge, and the rest is a formula's rounding.
const TINY_PIECE: f64 = 0.01;
/// The most times that an edge is halved. Where a map has a seam, halving would never end.
const MAX_DEPTH: u32 = 60;
/// The most vertices for one edge. One that needs more goes round the globe many times.
const MAX_VERTICES: usize = 1 << 22;

/// Whether no edge within this box needs a further vertex, on a tile with this `bend`.
#[inline(always)]
pub fn is_short(rect: &Rect, bend: f64) -> bool {
    let is_short = |extent: f64| extent * extent * bend <= CHORD_TOLERANCE;
    is_short(rect.width()) && is_short(rect.height())
}

/// Brings lines and rings to degrees. Each error is a point that has no place on the globe.
pub struct Redrawer<'a> {
    pub to_degrees: TiledTransform<'a>,
    /// Metres in a unit of the layer's CRS.
    unit: f64,
    /// How long the path may grow with the edge in hand.
    max_len: usize,
}

/// A stretch of an edge. It starts where the path ends.
struct Piece {
    /// Its ends in the layer's CRS.
    own: Segment,
    /// Its middle in degrees, on any turn.
    middle: Point,
    /// Its end in degrees, on any turn.
    end: Point,
    /// How many halvings led to it.
    depth: u32,
}

impl<'a> Redrawer<'a> {
    pub fn new(to_degrees: &'a Transform) -> Self {
        Self { to_degrees: TiledTransform::new(to_degrees), unit: to_degrees.source_unit(), max_len: 0 }
    }

    /// Appends a part to `path`, starting within half a turn of `near`.
    pub fn add_path(&mut self, vertices: &[Point], near: Option<Point>, path: &mut Vec<Point>) -> Result<(), Point> {
        let Some(&first) = vertices.first() else { return Ok(()) };
        let start = self.place(first)?;
        path.push(next_to(start, near.unwrap_or(start)));
        for edge in vertices.windows(2) {
            let rect = Rect::spanning(edge[0], edge[1]);
            match self.to_degrees.polynomial_over(&rect) {
                Some(polynomial) if is_short(&rect, polynomial.bend) => {
                    path.push(next_to(polynomial.apply(edge[1]), path[path.len() - 1]));
                }
                _ => {
                    let end = self.place(edge[1])?;
                    let middle = self.place(edge[0].towards(edge[1], 0.5))?;
                    self.max_len = path.len() + MAX_VERTICES;
                    self.follow(Piece { own: (edge[0], edge[1]), middle, end, depth: 0 }, path)?;
                }
            }
        }
        Ok(())
    }

    fn place(&mut self, point: Point) -> Result<Point, Point> {
        self.to_degrees.apply(point).ok_or(point)
    }

    /// Extends the path along a piece.
    fn follow(&mut self, piece: Piece, path: &mut Vec<Point>) -> Result<(), Point> {
        let Piece { own: (from, to), middle, end, depth } = piece;
        if path.len() > self.max_len {
            return Err(to);
        }
        let early = self.place(from.towards(to, 0.25))?;
        let late = self.place(from.towards(to, 0.75))?;
        let length = (to.x - from.x).abs().max((to.y - from.y).abs()) * self.unit;
        if length <= LONGEST_PIECE || depth >= MAX_FORCED_DEPTH {
            let curve = Curve::through([path[path.len() - 1], early, middle, late, end]);
            let is_tiny = length < TINY_PIECE && curve.length_times_turn() < CHORD_TOLERANCE;
            if is_tiny || depth >= MAX_DEPTH || curve.is_straight() {
                path.push(curve.samples[4]);
                return Ok(());
            }
            if curve.is_parabola() {
                curve.add_parabola(path);
                return Ok(());
            }
        }
        let half_way = from.towards(to, 0.5);
        self.follow(Piece { own: (from, half_way), middle: early, end: middle, depth: depth + 1 }, path)?;
        self.follow(Piece { own: (half_way, to), middle: late, end, depth: depth + 1 }, path)
    }
}

/// A piece in degrees. What is left of a smooth curve after its chord or its parabola peaks within 6% of its
/// largest value at these samples, and the tolerances leave room for that.
struct Curve {
    /// At each quarter of the way, with no jump in longitude.
    samples: [Point; 5],
    /// The metres in a degree on each axis, where the piece is nearest the equator.
    scale: Point,
}

impl Curve {
    fn through(mut samples: [Point; 5]) -> Self {
        for index in 1..samples.len() {
            samples[index] = next_to(samples[index], samples[index - 1]);
        }
        let latitude = samples.iter().map(|sample| sample.y.abs()).fold(90.0, f64::min);
        Self { samples, scale: degree_at(latitude) }
    }

    /// The way from one place to another, in metres.
    fn between(&self, from: Point, to: Point) -> Point {
        Point::new((to.x - from.x) * self.scale.x, (to.y - from.y) * self.scale.y)
    }

    /// Its length, times the angle between the meridians at its ends. These bend it by less than that.
    fn length_times_turn(&self) -> f64 {
        let [start, .., end] = self.samples;
        norm(self.between(start, end)) * (end.x - start.x).abs().to_radians()
    }

    fn is_straight(&self) -> bool {
        let [start, inner @ .., end] = self.samples;
        let frame = Frame::scaled(self.scale.x, self.scale.y);
        inner.iter().all(|&sample| segment::to_segment(sample, (start, end), &frame) <= CHORD_TOLERANCE.powi(2))
    }

    fn is_parabola(&self) -> bool {
        let [_, early, _, late, _] = self.samples;
        let error = |sample: Point, t: f64| norm(self.between(sample, self.on_parabola(t)));
        error(early, 0.25) <= PARABOLA_TOLERANCE && error(late, 0.75) <= PARABOLA_TOLERANCE
    }

    /// The parabola through the ends and the middle, from 0 to 1.
    #[inline]
    fn on_parabola(&self, t: f64) -> Point {
        let [start, _, middle, _, end] = self.samples;
        let along = |start: f64, middle: f64, end: f64| {
            let bulge = (middle - start) + (middle - end);
            start + t * ((end - start) + 2.0 * (1.0 - t) * bulge)
        };
        Point::new(along(start.x, middle.x, end.x), along(start.y, middle.y, end.y))
    }

    /// Appends as few chords of the parabola as will do. Each of n chords has 1/n² of the whole one's bulge.
    fn add_parabola(&self, path: &mut Vec<Point>) {
        let [start, _, middle, _, end] = self.samples;
        let chord = self.between(start, end);
        let bulge = self.between(start.towards(end, 0.5), middle);
        // Only the bulge across a chord counts. The tangent is the whole chord plus or minus up to four bulges.
        let shortest_tangent = norm(chord) - 4.0 * norm(bulge);
        let mut across = norm(bulge);
        if shortest_tangent > 0.0 {
            across = across.min((chord.x * bulge.y - chord.y * bulge.x).abs() / shortest_tangent);
        }
        let chords = (across / CHORD_TOLERANCE).sqrt().ceil();
        path.extend((1..chords as u32).map(|index| self.on_parabola(f64::from(index) / chords)));
        path.push(end);
    }
}

fn norm(vector: Point) -> f64 {
    (vector.x * vector.x + vector.y * vector.y).sqrt()
}
