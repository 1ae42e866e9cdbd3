//! One record of a .shp, as a feature.
//!
//! The `shapefile` crate copies each part into a vector of its own. Here the vertices stay in the mapped file.

use crate::geometry::{BatchBuilder, Kind, Point, Role};

/// Why a record cannot be read. No allocation, as this is the hottest path of all.
pub type Corruption = &'static str;

const TOO_SHORT: Corruption = "the record is corrupt: it is too short for its parts and points";
const BAD_PARTS: Corruption = "the record is corrupt: its parts do not divide its points in order";

/// The counts of parts and points follow the shape type, and a box that is never trusted.
const COUNTS_OFFSET: usize = 4 + 32;

// The types of a MultiPatch's parts.
const TRIANGLE_STRIP: usize = 0;
const TRIANGLE_FAN: usize = 1;
const OUTER_RING: usize = 2;
const INNER_RING: usize = 3;
const FIRST_RING: usize = 4;
const RING: usize = 5;

/// What a record holds, whether or not it has Z or M values.
#[derive(Clone, Copy, PartialEq)]
pub enum ShapeType {
    Null,
    Point,
    Line,
    Polygon,
    MultiPoint,
    MultiPatch,
}

impl ShapeType {
    /// Codes above ten are the forms with Z or M.
    #[inline(always)]
    pub fn from_code(code: u32) -> Option<Self> {
        Some(match code {
            0 => Self::Null,
            1 | 11 | 21 => Self::Point,
            3 | 13 | 23 => Self::Line,
            5 | 15 | 25 => Self::Polygon,
            8 | 18 | 28 => Self::MultiPoint,
            31 => Self::MultiPatch,
            _ => return None,
        })
    }
}

/// Adds the feature whose `content` lies `offset` bytes into the source that `out` borrows from.
#[inline(always)]
pub fn read(content: &[u8], offset: usize, out: &mut BatchBuilder) -> Result<(), Corruption> {
    let code = integer(content, 0)? as u32;
    if code > 10 {
        out.saw_extra_ordinates();
    }
    match ShapeType::from_code(code).ok_or("the record is corrupt: its shape type is unknown")? {
        ShapeType::Null => out.end_feature(Kind::Null),
        ShapeType::Point => out.point(points(content, 4, 1)?[0]),
        ShapeType::MultiPoint => {
            let count = integer(content, COUNTS_OFFSET)?;
            let vertices_at = COUNTS_OFFSET + 4;
            let vertices = points(content, vertices_at, count)?;
            let parts = (1..count + 1).map(|end| (Role::Point, end));
            out.borrowed_feature(Kind::MultiPoint, offset + vertices_at, vertices, parts);
        }
        ShapeType::Line => {
            let lines = MultiPart::new(content, false)?;
            let kind = if lines.starts.len() > 1 { Kind::MultiLine } else { Kind::Line };
            lines.add(kind, [Role::Line; 2], offset, out)?;
        }
        ShapeType::Polygon => {
            let rings = MultiPart::new(content, false)?;
            rings.add(Kind::Rings, [Role::Shell, Role::Hole], offset, out)?;
        }
        ShapeType::MultiPatch => MultiPart::new(content, true)?.add_patches(out)?,
    }
    Ok(())
}

#[inline(always)]
fn integer(content: &[u8], at: usize) -> Result<usize, Corruption> {
    content.get(at..).and_then(<[u8]>::first_chunk).map(to_usize).ok_or(TOO_SHORT)
}

#[inline(always)]
fn to_usize(bytes: &[u8; 4]) -> usize {
    u32::from_le_bytes(*bytes) as usize
}

#[inline(always)]
fn points(content: &[u8], at: usize, count: usize) -> Result<&[Point], Corruption> {
    content.get(at..at + count * size_of::<Point>()).map(bytemuck::cast_slice).ok_or(TOO_SHORT)
}

/// The body of a record that has parts.
struct MultiPart<'a> {
    /// The number of each part's first vertex.
    starts: &'a [[u8; 4]],
    /// Empty, except in a MultiPatch.
    patch_types: &'a [[u8; 4]],
    vertices: &'a [Point],
    /// Where the vertices start in the record's content.
    vertices_at: usize,
}

impl<'a> MultiPart<'a> {
    #[inline(always)]
    fn new(content: &'a [u8], has_patch_types: bool) -> Result<Self, Corruption> {
        let parts = integer(content, COUNTS_OFFSET)?;
        let vertex_count = integer(content, COUNTS_OFFSET + 4)?;
        let starts_at = COUNTS_OFFSET + 8;
        let bytes_per_part = if has_patch_types { 8 } else { 4 };
        let vertices_at = starts_at + parts * bytes_per_part;
        let vertices = points(content, vertices_at, vertex_count)?;
        let (starts, patch_types) = content[starts_at..vertices_at].as_chunks().0.split_at(parts);
        // Every vertex must belong to a part.
        let first_start = starts.first().map_or(vertices.len(), to_usize);
        if first_start != 0 {
            return Err(BAD_PARTS);
        }
        Ok(Self { starts, patch_types, vertices, vertices_at })
    }

    #[inline(always)]
    fn end(&self, part: usize) -> usize {
        self.starts.get(part + 1).map_or(self.vertices.len(), to_usize)
    }

    #[inline(always)]
    fn part(&self, part: usize) -> Result<&'a [Point], Corruption> {
        self.vertices.get(to_usize(&self.starts[part])..self.end(part)).ok_or(BAD_PARTS)
    }

    /// `roles` are those of the first part and of the rest.
    #[inline(always)]
    fn add(&self, kind: Kind, roles: [Role; 2], offset: usize, out: &mut BatchBuilder) -> Result<(), Corruption> {
        let parts = 0..self.starts.len();
        let role = |part| roles[usize::from(part > 0)];
        // An empty part has to be dropped and an open ring closed, which takes a copy.
        let mut usable_in_place = true;
        for part in parts.clone() {
            let path = self.part(part)?;
            usable_in_place &= !path.is_empty() && (kind != Kind::Rings || path.first() == path.last());
        }
        if usable_in_place {
            let parts = parts.map(|part| (role(part), self.end(part)));
            out.borrowed_feature(kind, offset + self.vertices_at, self.vertices, parts);
        } else {
            for part in parts {
                out.path(role(part), self.part(part)?);
            }
            out.end_feature(kind);
        }
        Ok(())
    }

    /// Each triangle, and each ring with its holes, becomes a polygon.
    fn add_patches(&self, out: &mut BatchBuilder) -> Result<(), Corruption> {
        let mut takes_holes = false;
        for (part, patch) in self.patch_types.iter().map(to_usize).enumerate() {
            let path = self.part(part)?;
            match patch {
                TRIANGLE_STRIP if path.len() > 3 => {
                    for triangle in path.windows(3) {
                        out.path(Role::Shell, triangle);
                    }
                }
                TRIANGLE_FAN if path.len() > 3 => {
                    for edge in path[1..].windows(2) {
                        out.path(Role::Shell, &[path[0], edge[0], edge[1]]);
                    }
                }
                INNER_RING | RING if takes_holes => {
                    out.path(Role::Hole, path);
                    continue;
                }
                TRIANGLE_STRIP..=RING => out.path(Role::Shell, path),
                _ => return Err("the record is corrupt: a MultiPatch part's type is unknown"),
            }
            takes_holes = matches!(patch, OUTER_RING | FIRST_RING);
        }
        out.end_feature(Kind::MultiPolygon);
        Ok(())
    }
}
