//! A borrowed view of one feature's geometry.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Point, Rect};

/// The geometry type that the file gave. Distances depend on the parts alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Kind {
    Null,
    Point,
    MultiPoint,
    Line,
    MultiLine,
    Polygon,
    MultiPolygon,
    /// Members are flattened: a nested collection or multi form becomes its single members.
    Collection,
    /// A Shapefile polygon: rings in any order, under one even-odd rule.
    Rings,
}

impl Kind {
    /// In the order of their stored codes.
    pub const ALL: [Self; 9] = [
        Self::Null,
        Self::Point,
        Self::MultiPoint,
        Self::Line,
        Self::MultiLine,
        Self::Polygon,
        Self::MultiPolygon,
        Self::Collection,
        Self::Rings,
    ];

    /// Whether a reader could have given these parts to a feature of this kind.
    pub fn allows(self, parts: &[Part]) -> bool {
        if matches!(self, Self::Point | Self::Line) && parts.len() > 1 {
            return false;
        }
        let mut start = 0;
        for &part in parts {
            if !self.can_have(part) || part.end <= start {
                return false;
            }
            if part.group == Part::POINT && part.end - start != 1 {
                return false;
            }
            start = part.end;
        }
        true
    }

    fn can_have(self, part: Part) -> bool {
        match self {
            Self::Null => false,
            Self::Point | Self::MultiPoint => part.group == Part::POINT,
            Self::Line | Self::MultiLine => part.group == Part::LINE,
            Self::Polygon | Self::MultiPolygon | Self::Rings => part.is_ring(),
            Self::Collection => true,
        }
    }
}

/// What a run of vertices stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Point,
    Line,
    /// The first ring of a polygon.
    Shell,
    /// A further ring of the same polygon.
    Hole,
}

/// A point, a line or a closed ring: at least one vertex, from the end of the part before.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Part {
    /// The index after its last vertex, among its feature's vertices.
    pub end: u32,
    /// [`POINT`](Self::POINT), [`LINE`](Self::LINE), or the number of the ring's polygon.
    pub group: u32,
}

impl Part {
    pub const POINT: u32 = u32::MAX;
    pub const LINE: u32 = u32::MAX - 1;

    #[inline]
    pub fn is_ring(self) -> bool {
        self.group < Self::LINE
    }
}

/// Both ends are the same for a point or a one-vertex line.
pub type Segment = (Point, Point);

/// One feature's geometry, borrowed from its batch.
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    pub kind: Kind,
    /// Whether any part is a ring.
    pub has_area: bool,
    pub bounds: Rect,
    /// The vertices of all the parts, one part after another.
    pub vertices: &'a [Point],
    pub parts: &'a [Part],
    /// Boxes over runs of segments, finest level first. Empty for a small shape.
    pub runs: &'a [Rect],
}

impl<'a> Shape<'a> {
    /// A feature with no geometry.
    pub const NULL: Self =
        Self { kind: Kind::Null, has_area: false, bounds: Rect::EMPTY, vertices: &[], parts: &[], runs: &[] };

    /// A feature that is this one point.
    #[inline(always)]
    pub fn of_point(point: &'a Point) -> Self {
        let parts = &[Part { end: 1, group: Part::POINT }];
        Self { kind: Kind::Point, bounds: Rect::at(*point), vertices: std::slice::from_ref(point), parts, ..Self::NULL }
    }

    /// A feature in a batch of bare points.
    #[inline(always)]
    pub(super) fn of_bare_point(point: &'a Point) -> Self {
        if point.x.is_nan() { Self::NULL } else { Self::of_point(point) }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.vertices.is_empty()
    }

    #[inline]
    fn start_of(&self, part: usize) -> usize {
        part.checked_sub(1).map_or(0, |before| self.parts[before].end as usize)
    }

    /// Where a part lies in `vertices`.
    #[inline]
    pub fn part_range(&self, part: usize) -> Range<usize> {
        self.start_of(part)..self.parts[part].end as usize
    }

    #[inline]
    pub fn part_vertices(&self, part: usize) -> &'a [Point] {
        self.vertices.get(self.part_range(part)).unwrap_or_default()
    }

    /// Whether a ring ends away from its start. Only a ring around a pole does, once it is in degrees.
    pub fn has_open_ring(&self) -> bool {
        let is_open = |part: usize| self.part_vertices(part).first() != self.part_vertices(part).last();
        (0..self.parts.len()).any(|part| self.parts[part].is_ring() && is_open(part))
    }

    /// Bytes that are equal for two shapes only if they have the same parts and vertices.
    pub fn identity(&self) -> [&'a [u8]; 2] {
        [bytemuck::cast_slice(self.parts), bytemuck::cast_slice(self.vertices)]
    }

    pub fn role(&self, part: usize) -> Role {
        match self.parts[part].group {
            Part::POINT => Role::Point,
            Part::LINE => Role::Line,
            group if part > 0 && self.parts[part - 1].group == group => Role::Hole,
            _ => Role::Shell,
        }
    }

    /// Each part's role and vertices.
    pub fn paths(self) -> impl Iterator<Item = (Role, &'a [Point])> + Clone {
        (0..self.parts.len()).map(move |part| (self.role(part), self.part_vertices(part)))
    }

    /// The parts of each point, line and polygon in turn. The first part's role says which it is.
    pub fn members(self) -> impl Iterator<Item = Range<usize>> + Clone {
        let mut start = 0;
        self.parts.chunk_by(|a, b| a.is_ring() && a.group == b.group).map(move |parts| {
            let member = start..start + parts.len();
            start = member.end;
            member
        })
    }

    /// The segments that start at the vertices `starts`, as chains that each lie in one part.
    /// A chain of one vertex is a whole part, and stands for a segment of no length.
    #[inline(always)]
    pub fn chains(&self, starts: Range<usize>) -> Chains<'a> {
        let part = match self.parts {
            [_] => 0,
            parts => parts.partition_point(|part| part.end as usize <= starts.start),
        };
        Chains { vertices: self.vertices, parts: &self.parts[part..], part_start: self.start_of(part), starts }
    }

    /// Every segment, for the oracles.
    #[cfg(test)]
    pub fn segments(&self) -> impl Iterator<Item = Segment> + use<'a> {
        self.chains(0..self.vertices.len()).flat_map(|(_, chain)| segments_of(chain))
    }
}

/// The segments between a chain's vertices. A lone vertex gives one of no length.
#[inline(always)]
pub fn segments_of(chain: &[Point]) -> impl Iterator<Item = Segment> {
    let ends = &chain[usize::from(chain.len() > 1)..];
    chain.iter().copied().zip(ends.iter().copied())
}

/// See [`Shape::chains`].
pub struct Chains<'a> {
    vertices: &'a [Point],
    /// The parts still to come.
    parts: &'a [Part],
    /// The first vertex of the next part.
    part_start: usize,
    /// The vertices at which the wanted segments start.
    starts: Range<usize>,
}

impl<'a> Iterator for Chains<'a> {
    type Item = (Part, &'a [Point]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        while self.part_start < self.starts.end {
            let (&part, rest) = self.parts.split_first()?;
            let whole = self.part_start..part.end as usize;
            self.parts = rest;
            self.part_start = whole.end;
            let start = whole.start.max(self.starts.start);
            let end = whole.end.min(self.starts.end + 1);
            let chain = self.vertices.get(start..end)?;
            // The last vertex of a longer part starts no segment.
            if chain.len() > 1 || (chain.len() == 1 && whole.len() == 1) {
                return Some((part, chain));
            }
        }
        None
    }
}
