//! Filling a batch, with no allocation for each feature.

use serde::{Deserialize, Serialize};

use super::batch::FeatureRecord;
use super::{Batch, Kind, Part, Point, Rect, Role, Shape, runs};
use crate::storage::Bytes;

/// What a user may need to be told about the features read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Oddities {
    /// Features made null for a NaN or infinite coordinate.
    pub not_finite: usize,
    /// Whether any Z or M value was passed over.
    pub extra_ordinates: bool,
    /// Features whose arcs were made into segments.
    #[serde(default)]
    pub curved: usize,
    /// Features with an edge that goes the long way round, between two longitudes near the antimeridian.
    #[serde(default)]
    pub long_way_round: usize,
}

impl Oddities {
    pub fn add(&mut self, other: Self) {
        self.not_finite += other.not_finite;
        self.extra_ordinates |= other.extra_ordinates;
        self.curved += other.curved;
        self.long_way_round += other.long_way_round;
    }
}

/// Fills a [`Batch`].
///
/// Call [`vertex`](Self::vertex) for each vertex, [`end_part`](Self::end_part) after each point,
/// line or ring, and [`end_feature`](Self::end_feature) after each feature, null ones too.
///
/// While every feature is a point or null, only their vertices are kept, and `records` stays empty.
#[derive(Default)]
pub struct BatchBuilder {
    first: usize,
    /// How many features are expected.
    expected: usize,
    oddities: Oddities,
    boxes: Vec<Rect>,
    records: Vec<FeatureRecord>,
    parts: Vec<Part>,
    runs: Vec<Rect>,
    vertices: Vec<Point>,
    source: Option<Bytes>,
    /// Where the open feature starts in `vertices`.
    first_vertex: usize,
    /// Where the open feature starts in `parts`.
    first_part: usize,
    /// The open feature's polygons so far, which is also the group of its latest ring.
    polygons: u32,
}

impl BatchBuilder {
    /// `first` is the position of the first feature in its layer.
    pub fn new(first: usize) -> Self {
        Self { first, ..Self::default() }
    }

    pub fn reserve(&mut self, features: usize) {
        self.expected = features;
        self.vertices.reserve_exact(features);
    }

    /// A batch of these bare points that has every array, as a sidecar stores it.
    pub(super) fn in_full(first: usize, points: &[Point]) -> Batch {
        let mut builder = Self { first, vertices: points.to_vec(), first_vertex: points.len(), ..Self::default() };
        builder.describe_bare_points();
        builder.finish()
    }

    /// A whole feature that is one point.
    #[inline(always)]
    pub fn point(&mut self, point: Point) {
        self.vertices.push(point);
        if self.records.is_empty() && point.is_finite() {
            self.first_vertex += 1;
        } else {
            self.end_part(Role::Point);
            self.end_feature(Kind::Point);
        }
    }

    /// Whether every feature so far is a point or null.
    pub fn has_only_bare_points(&self) -> bool {
        self.records.is_empty()
    }

    /// Makes room at once for about this many vertices.
    pub fn reserve_vertices(&mut self, vertices: usize) {
        crate::storage::reserve_mapped(&mut self.vertices, vertices);
    }

    /// Adds a feature for each point, if all are finite and the batch has only bare points. Says whether it did.
    #[inline]
    pub fn try_points(&mut self, points: impl Iterator<Item = Point>) -> bool {
        if !self.records.is_empty() {
            return false;
        }
        self.vertices.extend(points);
        let are_finite = all_finite(&self.vertices[self.first_vertex..]);
        if are_finite {
            self.first_vertex = self.vertices.len();
        } else {
            self.vertices.truncate(self.first_vertex);
        }
        are_finite
    }

    /// Ends the open feature as a bare point, if it is one or is null.
    #[inline]
    fn end_bare_point(&mut self, kind: Kind) -> bool {
        match (kind, &self.vertices[self.first_vertex..], &self.parts[..]) {
            (Kind::Point, [point], [_]) if point.is_finite() => self.parts.clear(),
            (Kind::Null, [], []) => self.vertices.push(Point::NULL),
            _ => return false,
        }
        self.first_vertex += 1;
        true
    }

    /// Gives the bare points so far their boxes, records and parts, as a feature of another kind has come.
    #[cold]
    fn describe_bare_points(&mut self) {
        let open_parts = std::mem::take(&mut self.parts);
        self.boxes.reserve_exact(self.expected);
        self.records.reserve_exact(self.expected);
        self.parts.reserve_exact(self.expected + self.expected / 8);
        for (index, point) in self.vertices[..self.first_vertex].iter().enumerate() {
            let shape = Shape::of_bare_point(point);
            self.boxes.push(shape.bounds);
            self.records.push(FeatureRecord {
                first_vertex: index as u64,
                first_part: self.parts.len() as u32,
                parts: shape.parts.len() as u32,
                first_run: 0,
                kind: shape.kind as u16,
                flags: 0,
            });
            self.parts.extend(shape.parts);
        }
        self.first_part = self.parts.len();
        self.parts.extend(open_parts);
    }

    /// Records that a Z or M value was passed over.
    pub fn saw_extra_ordinates(&mut self) {
        self.oddities.extra_ordinates = true;
    }

    #[inline]
    pub fn vertex(&mut self, vertex: Point) {
        self.vertices.push(vertex);
    }

    /// Records that the open feature had arcs.
    pub fn saw_curve(&mut self) {
        self.oddities.curved += 1;
    }

    /// Records what was odd about features that are copied in.
    pub fn saw(&mut self, oddities: Oddities) {
        self.oddities.add(oddities);
    }

    /// Those of all features so far.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    #[inline]
    pub fn vertices(&mut self, vertices: impl Iterator<Item = Point>) {
        self.vertices.extend(vertices);
    }

    /// A whole part at once.
    #[inline]
    pub fn path(&mut self, role: Role, vertices: &[Point]) {
        self.vertices.extend_from_slice(vertices);
        self.end_part(role);
    }

    /// A ring that stays open, because it ends a whole turn of longitude from its start.
    pub fn open_ring(&mut self, role: Role, vertices: &[Point]) {
        self.vertices.extend_from_slice(vertices);
        self.push_part(role, self.vertices.len() - self.first_vertex);
    }

    /// Closes a ring that is open, and drops a part with no vertices.
    #[inline]
    pub fn end_part(&mut self, role: Role) {
        let part_start = self.parts[self.first_part..].last().map_or(0, |part| part.end as usize);
        let path = &self.vertices[self.first_vertex + part_start..];
        let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
            // An empty shell still starts a polygon, so that its holes do not join the one before.
            self.polygons += u32::from(role == Role::Shell);
            return;
        };
        if matches!(role, Role::Shell | Role::Hole) && first != last {
            self.vertices.push(first);
        }
        self.push_part(role, self.vertices.len() - self.first_vertex);
    }

    /// `end` counts vertices from the start of the open feature.
    #[inline]
    fn push_part(&mut self, role: Role, end: usize) {
        self.polygons += u32::from(role == Role::Shell);
        let group = match role {
            Role::Point => Part::POINT,
            Role::Line => Part::LINE,
            Role::Shell | Role::Hole => self.polygons,
        };
        self.parts.push(Part { end: end as u32, group });
    }

    /// Ends a feature, which becomes null if a coordinate is not finite.
    #[inline]
    pub fn end_feature(&mut self, kind: Kind) {
        if self.records.is_empty() && self.end_bare_point(kind) {
            return;
        }
        let first_run = self.runs.len();
        let bounds = measure(&self.vertices[self.first_vertex..], &mut self.runs);
        self.push_record(kind, bounds, self.first_vertex, first_run, 0);
    }

    /// A whole feature that is `shape` with each vertex moved.
    #[inline(always)]
    pub fn moved_feature(&mut self, shape: &Shape, moved: impl Fn(Point) -> Point) {
        self.vertices.extend(shape.vertices.iter().map(|&vertex| moved(vertex)));
        match shape.parts {
            // Most features have one part, which is not worth a call to copy memory.
            &[part] => self.parts.push(part),
            parts => self.parts.extend_from_slice(parts),
        }
        self.end_feature(shape.kind);
    }

    /// Lets [`borrowed_feature`](Self::borrowed_feature) point into these bytes.
    pub fn borrow_from(&mut self, source: &Bytes) {
        self.source = Some(source.clone());
    }

    /// A feature whose `vertices` stay where they are, `offset` bytes into the borrowed source.
    /// `parts` gives each part's role and end; none may be empty, and rings must be closed.
    #[inline]
    pub fn borrowed_feature(
        &mut self,
        kind: Kind,
        offset: usize,
        vertices: &[Point],
        parts: impl Iterator<Item = (Role, usize)>,
    ) {
        for (role, end) in parts {
            self.push_part(role, end);
        }
        let first_run = self.runs.len();
        let bounds = measure(vertices, &mut self.runs);
        self.push_record(kind, bounds, offset, first_run, FeatureRecord::BORROWED);
    }

    /// Ends the open feature. No `bounds` means that a coordinate is not finite.
    #[inline(always)]
    fn push_record(
        &mut self,
        mut kind: Kind,
        bounds: Option<Rect>,
        first_vertex: usize,
        first_run: usize,
        mut flags: u16,
    ) {
        if self.records.is_empty() {
            self.describe_bare_points();
        }
        if bounds.is_none() {
            self.oddities.not_finite += 1;
            self.parts.truncate(self.first_part);
            self.vertices.truncate(self.first_vertex);
            kind = Kind::Null;
        }
        let parts = &self.parts[self.first_part..];
        if parts.iter().any(|part| part.is_ring()) {
            flags |= FeatureRecord::HAS_AREA;
        }
        self.boxes.push(bounds.unwrap_or(Rect::EMPTY));
        self.records.push(FeatureRecord {
            first_vertex: first_vertex as u64,
            first_part: self.first_part as u32,
            parts: parts.len() as u32,
            first_run: first_run as u32,
            kind: kind as u16,
            flags,
        });
        self.first_vertex = self.vertices.len();
        self.first_part = self.parts.len();
        self.polygons = 0;
    }

    pub fn finish(mut self) -> Batch {
        let is_bare_points = self.records.is_empty() && self.first_vertex > 0;
        self.vertices.truncate(self.first_vertex);
        self.vertices.shrink_to_fit();
        Batch {
            first: self.first,
            bounds: if is_bare_points { bounds_of_bare_points(&self.vertices) } else { Rect::enclosing(&self.boxes) },
            is_bare_points,
            oddities: self.oddities,
            boxes: self.boxes.into(),
            records: self.records.into(),
            parts: self.parts.into(),
            runs: self.runs.into(),
            vertices: self.vertices.into(),
            source: self.source,
            vetted: Vec::new(),
            present: None,
        }
    }
}

/// A comparison with a null's NaN fails, so a null changes nothing.
fn bounds_of_bare_points(points: &[Point]) -> Rect {
    // Four boxes grow side by side, so that no comparison waits for the one before.
    let (fours, rest) = points.as_chunks::<4>();
    let mut boxes = [Rect::EMPTY; 4];
    for four in fours {
        for (bounds, &point) in boxes.iter_mut().zip(four) {
            *bounds = Rect::at(point).union(bounds);
        }
    }
    rest.iter().fold(Rect::enclosing(&boxes), |all, &point| Rect::at(point).union(&all))
}

/// Builds a feature's run boxes and returns its box, unless a coordinate is not finite.
#[inline(always)]
fn measure(vertices: &[Point], runs: &mut Vec<Rect>) -> Option<Rect> {
    if all_finite(vertices) { Some(runs::build(vertices, runs)) } else { None }
}

/// Tests with no branch for each vertex: times zero, a finite number gives a zero, and anything else NaN.
#[inline(always)]
fn all_finite(vertices: &[Point]) -> bool {
    let mut bits = [0u64; 2];
    for vertex in vertices {
        bits[0] |= (vertex.x * 0.0).to_bits();
        bits[1] |= (vertex.y * 0.0).to_bits();
    }
    // The shift drops the sign of a negative zero.
    (bits[0] | bits[1]) << 1 == 0
}
