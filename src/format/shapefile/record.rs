//! One record of a .shp, as a feature.

use crate::geometry::{BatchBuilder, Kind, Point, Role};

/// Why a record cannot be read. No allocation, as this is the hottest path of all.
pub type Fault = &'static str;

const TOO_SHORT: Fault = "the record is corrupt: it is too short for its parts and points";
const BAD_PARTS: Fault = "the record is corrupt: its parts do not divide its points in order";

/// The shape type, and a box that is never trusted.
const COUNTS_OFFSET: usize = 4 + 32;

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
pub fn read(content: &[u8], offset: usize, out: &mut BatchBuilder) -> Result<(), Fault> {
    let code = integer(content, 0)? as u32;
    if code > 10 {
        out.saw_extra_ordinates();
    }
    match ShapeType::from_code(code).ok_or("the record is corrupt: its shape type is unknown")? {
        ShapeType::Null => out.end_feature(Kind::Null),
        ShapeType::Point => {
            out.borrowed_feature(Kind::Point, offset + 4, points(content, 4, 1)?, [(Role::Point, 1)].into_iter());
        }
        ShapeType::MultiPoint => {
            let at = COUNTS_OFFSET + 4;
            let vertices = points(content, at, integer(content, COUNTS_OFFSET)?)?;
            let parts = (0..vertices.len()).map(|n| (Role::Point, n + 1));
            out.borrowed_feature(Kind::MultiPoint, offset + at, vertices, parts);
        }
        ShapeType::Line => {
            let paths = Paths::new(content, false)?;
            let kind = if paths.starts.len() > 1 { Kind::MultiLine } else { Kind::Line };
            paths.add(kind, [Role::Line; 2], offset, out)?;
        }
        ShapeType::Polygon => Paths::new(content, false)?.add(Kind::Rings, [Role::Shell, Role::Hole], offset, out)?,
        ShapeType::MultiPatch => Paths::new(content, true)?.add_patches(out)?,
    }
    Ok(())
}

#[inline(always)]
fn integer(content: &[u8], at: usize) -> Result<usize, Fault> {
    content.get(at..).and_then(<[u8]>::first_chunk).map(value).ok_or(TOO_SHORT)
}

#[inline(always)]
fn value(bytes: &[u8; 4]) -> usize {
    u32::from_le_bytes(*bytes) as usize
}

#[inline(always)]
fn points(content: &[u8], at: usize, count: usize) -> Result<&[Point], Fault> {
    content.get(at..at + count * size_of::<Point>()).map(bytemuck::cast_slice).ok_or(TOO_SHORT)
}

/// The body of a record that has parts.
struct Paths<'a> {
    starts: &'a [[u8; 4]],
    patch_types: &'a [[u8; 4]],
    vertices: &'a [Point],
    vertices_at: usize,
}

impl<'a> Paths<'a> {
    #[inline(always)]
    fn new(content: &'a [u8], has_types: bool) -> Result<Self, Fault> {
        let (parts, starts_at) = (integer(content, COUNTS_OFFSET)?, COUNTS_OFFSET + 8);
        let vertices_at = starts_at + parts * if has_types { 8 } else { 4 };
        let vertices = points(content, vertices_at, integer(content, COUNTS_OFFSET + 4)?)?;
        let (starts, patch_types) = content[starts_at..vertices_at].as_chunks().0.split_at(parts);
        if starts.first().map_or(vertices.len(), value) != 0 {
            return Err(BAD_PARTS);
        }
        Ok(Self { starts, patch_types, vertices, vertices_at })
    }

    #[inline(always)]
    fn end(&self, part: usize) -> usize {
        self.starts.get(part + 1).map_or(self.vertices.len(), value)
    }

    #[inline(always)]
    fn part(&self, part: usize) -> Result<&'a [Point], Fault> {
        self.vertices.get(value(&self.starts[part])..self.end(part)).ok_or(BAD_PARTS)
    }

    /// `roles` are those of the first part and of the rest.
    #[inline(always)]
    fn add(&self, kind: Kind, roles: [Role; 2], offset: usize, out: &mut BatchBuilder) -> Result<(), Fault> {
        let (parts, role) = (0..self.starts.len(), |part| roles[usize::from(part > 0)]);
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

    fn add_patches(&self, out: &mut BatchBuilder) -> Result<(), Fault> {
        const STRIP: usize = 0;
        const FAN: usize = 1;
        const OUTER_RING: usize = 2;
        const INNER_RING: usize = 3;
        const FIRST_RING: usize = 4;
        const RING: usize = 5;
        let mut takes_holes = false;
        for (part, patch) in self.patch_types.iter().map(value).enumerate() {
            let path = self.part(part)?;
            match patch {
                STRIP if path.len() > 3 => path.windows(3).for_each(|triangle| out.path(Role::Shell, triangle)),
                FAN if path.len() > 3 => {
                    path[1..].windows(2).for_each(|edge| out.path(Role::Shell, &[path[0], edge[0], edge[1]]));
                }
                INNER_RING | RING if takes_holes => {
                    out.path(Role::Hole, path);
                    continue;
                }
                STRIP..=RING => out.path(Role::Shell, path),
                _ => return Err("the record is corrupt: a MultiPatch part's type is unknown"),
            }
            takes_holes = matches!(patch, OUTER_RING | FIRST_RING);
        }
        out.end_feature(Kind::MultiPolygon);
        Ok(())
    }
}
