//! The geometry of a join's rows.

use super::link_lines::LinkLines;
use super::output::GeometryCrs;
use super::{OutputOptions, RowGeometry};
use crate::error::{Error, Result};
use crate::format::copy_as_polygons;
use crate::geometry::{BatchBuilder, Kind};
use crate::join::{Found, Space};
use crate::message::Setting;

/// Draws each row's geometry.
pub enum RowShapes {
    None,
    Left,
    Right,
    Link(Box<LinkLines>),
}

impl RowShapes {
    pub fn new(geometry: RowGeometry, space: &Space, options: &OutputOptions) -> Result<Self> {
        Ok(match geometry {
            RowGeometry::None => Self::None,
            RowGeometry::Left => Self::Left,
            RowGeometry::Right => Self::Right,
            RowGeometry::Link => Self::Link(Box::new(LinkLines::new(space, options)?)),
        })
    }

    /// `None` if the rows have no geometry.
    pub fn crs<'a>(&'a self, space: &'a Space) -> Option<GeometryCrs<'a>> {
        let [left, right] = space.crs.each_ref().map(Option::as_ref);
        match self {
            Self::None => None,
            Self::Left => Some(GeometryCrs::own(left)),
            Self::Right => Some(GeometryCrs { source: right, usual: left }),
            Self::Link(lines) => Some(GeometryCrs::own(lines.crs.as_ref())),
        }
    }

    /// Adds the geometry of a row for the feature at position `left` and, if the row has one, a pair of it.
    #[inline]
    pub fn add(&self, found: &Found, left: usize, pair: Option<usize>, out: &mut BatchBuilder) -> Result<()> {
        let matches = found.matches;
        match (self, pair) {
            (Self::None, _) => {}
            (Self::Left, _) => match found.left.shape(left - found.left.first) {
                shape if shape.kind == Kind::Point && shape.vertices.len() == 1 => out.point(shape.vertices[0]),
                shape => copy_as_polygons(&shape, out),
            },
            (Self::Right | Self::Link(_), None) => out.end_feature(Kind::Null),
            (Self::Right, Some(pair)) => copy_as_polygons(&found.right.own_shape(matches.rights[pair]), out),
            (Self::Link(lines), Some(pair)) => {
                lines.add(&matches.links[pair], matches.distances[pair], out).ok_or_else(|| outside_domain(left))?;
            }
        }
        Ok(())
    }
}

fn outside_domain(left: usize) -> Error {
    let cause = format!("the link from left feature {left} leaves the domain of the CRS that it is written in");
    Error::data(cause).advise("choose one that holds both layers with {}", &[Setting::OutCrs])
}
