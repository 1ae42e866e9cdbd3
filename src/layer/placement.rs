//! Where a layer lies: its CRS and its bounds.

use super::Layer;
use crate::crs::{Crs, TiledTransform, Transform};
use crate::error::{Error, ErrorKind, Result};
use crate::format::DeclaredCrs;
use crate::geometry::{Batch, BatchBuilder, Point, Rect};
use crate::message::Setting;

/// Whether a box can be longitude and latitude. Real files overshoot the poles by a rounding.
pub fn is_on_globe(bounds: &Rect) -> bool {
    Rect::new(-360.0, -90.0, 360.0, 90.0).grown(1e-6, 1e-6).contains(bounds)
}

impl Layer {
    /// `setting` is the one that overrides it, for messages.
    pub fn crs(&self, setting: Setting) -> Result<Option<Crs>> {
        match &self.declared_crs {
            _ if self.crs_override.is_some() => Ok(self.crs_override.clone()),
            DeclaredCrs::Unknown => Ok(None),
            DeclaredCrs::Text(text) => Crs::parse(text).map(Some).map_err(|error| {
                error.into_kind(ErrorKind::Data).in_file(&self.name).advise("give the right one with {}", &[setting])
            }),
            // No filter changes what a file's coordinates mean.
            DeclaredCrs::LonLatIfItFits if is_on_globe(&self.features().whole().bounds(self.room_to_keep())?) => {
                Ok(Some(Crs::wgs84()))
            }
            DeclaredCrs::LonLatIfItFits => {
                self.notes.note("it names no CRS and its coordinates cannot be lon/lat, so its CRS is unknown");
                Ok(None)
            }
        }
    }

    pub fn bounds(&self) -> Result<Rect> {
        self.features().bounds(self.room_to_keep())
    }

    /// The bytes for what is decoded in finding the bounds.
    fn room_to_keep(&self) -> usize {
        self.budget.spare() / 3
    }

    /// As the file's header has them, where that saves reading it.
    pub fn rough_bounds(&self) -> Result<Rect> {
        let claimed = self.reader.get().and_then(|opened| opened.as_ref().ok()?.1.claimed_bounds());
        claimed.map_or_else(|| self.bounds(), Ok)
    }
}

/// Moves each vertex to another CRS.
pub fn reproject(batch: &Batch, transform: &Transform) -> Result<Batch> {
    let mut out = BatchBuilder::new(batch.first);
    out.reserve(batch.len());
    // The choice is the same for every feature, so that vertices which coincide still do.
    let is_tiled = transform.is_regional();
    let mut tiled = TiledTransform::new(transform);
    for (position, shape) in batch.positions().zip(batch.shapes()) {
        if is_tiled && let Some(polynomial) = tiled.polynomial_over(&shape.bounds) {
            out.moved_feature(&shape, |vertex| polynomial.apply(vertex));
            continue;
        }
        for (role, vertices) in shape.paths() {
            for &vertex @ Point { x, y } in vertices {
                let lost = || Error::data(format_args!("feature {position}: ({x}, {y}) has no place in the other CRS"));
                let moved = if is_tiled { tiled.apply(vertex) } else { transform.apply(vertex) };
                out.vertex(moved.filter(|moved| moved.is_finite()).ok_or_else(lost)?);
            }
            out.end_part(role);
        }
        out.end_feature(shape.kind);
    }
    Ok(out.finish())
}
