//! Where a layer lies: its CRS and its bounds.

use super::{CrsChoice, Layer};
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
        match &self.crs_choice {
            CrsChoice::Given(crs) => return Ok(Some(crs.clone())),
            CrsChoice::None => return Ok(None),
            CrsChoice::Declared => {}
        }
        match &self.declared_crs {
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

    /// The same layer, taken to be in this CRS.
    pub fn with_crs(&self, crs: CrsChoice) -> Self {
        Self { crs_choice: crs, ..self.alike() }
    }

    /// Whether the user has said that it has no CRS.
    pub fn is_said_to_have_no_crs(&self) -> bool {
        matches!(self.crs_choice, CrsChoice::None)
    }

    /// Whether its CRS is in degrees or is unknown, as far as that can be told without its coordinates.
    pub(super) fn may_be_degrees(&self) -> bool {
        let is_in_degrees = |crs: &Crs| crs.is_geographic() && crs.unit() == 1.0;
        match (&self.crs_choice, &self.declared_crs) {
            (CrsChoice::Given(crs), _) => is_in_degrees(crs),
            (CrsChoice::Declared, DeclaredCrs::Text(text)) => Crs::parse(text).is_ok_and(|crs| is_in_degrees(&crs)),
            _ => true,
        }
    }

    /// Whether its longitudes may run on past 180, because its edges are taken the short way round.
    pub fn has_short_edges(&self) -> bool {
        self.options.short_edges && self.may_be_degrees()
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
        let claimed = self.opened_reader().and_then(|reader| reader.claimed_bounds());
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
