//! The coordinates that a join works in, and the conversion to them from each layer's own.

use std::sync::Arc;

use crate::crs::{Crs, Repeat, Transform};
use crate::distance::{Metric, Unprojector};
use crate::error::{Error, Result};
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Rect, Role};
use crate::layer::{is_on_globe, reproject};
use crate::message::Setting;
use crate::topology::Ruler;

/// How a join measures, and in which coordinates.
///
/// The working coordinates are WGS 84 degrees in a geodesic join, and the left layer's own in a planar one.
/// Under a predicate they are always the left layer's, and the metric is geodesic if those are degrees.
pub struct Space {
    pub metric: Metric,
    /// For overlaps, and distances along lines.
    pub ruler: Ruler,
    /// Whether to measure to polygons' outlines, also from inside.
    pub boundary: bool,
    pub left: Converter,
    pub right: Converter,
    /// Each layer's CRS, its own or taken from the other. Results are in the left one.
    pub crs: [Option<Crs>; 2],
    /// From the working coordinates to the left layer's, where they differ.
    pub back: Option<Transform>,
    /// Where the left layer's CRS has further copies of a place. They count only in a geodesic join.
    pub repeat: Repeat,
}

impl Space {
    /// A point of the working coordinates in the left layer's CRS, if it has a place there.
    #[inline]
    pub(super) fn in_left_crs(&self, point: Point) -> Option<Point> {
        let point = match &self.back {
            Some(back) => back.apply(point)?,
            None => point,
        };
        point.is_finite().then_some(point)
    }
}

/// Brings one layer's batches to the working coordinates.
pub struct Converter {
    /// The layer's name, for errors.
    pub name: String,
    /// The option that sets this layer's CRS, for errors.
    pub crs_setting: Setting,
    pub conversion: Conversion,
}

/// What must be done to a layer's coordinates.
pub enum Conversion {
    /// Nothing.
    Unchanged,
    /// Nothing, as they are degrees already, but they must lie on the globe.
    CheckDegrees,
    /// To degrees, following each edge.
    Unproject {
        transform: Transform,
        /// Whether polygons count as areas, and not as outlines.
        areas: bool,
    },
    /// To another plane, vertex by vertex.
    Reproject(Transform),
}

impl Converter {
    pub fn changes_coordinates(&self) -> bool {
        !matches!(self.conversion, Conversion::Unchanged | Conversion::CheckDegrees)
    }

    /// The batch in the working coordinates, if they are not its own.
    pub fn convert(&self, batch: &Batch) -> Result<Option<Batch>> {
        let converted = match &self.conversion {
            Conversion::Unchanged => Ok(None),
            Conversion::CheckDegrees => check_on_globe(batch).map(|()| None),
            Conversion::Reproject(transform) => reproject(batch, transform).map(Some),
            Conversion::Unproject { transform, areas } => unproject(batch, transform, *areas).map(Some),
        };
        converted.map_err(|error| {
            let advice = "if its CRS is wrong, set it with {}, which names a CRS and converts nothing";
            error.in_file(&self.name).advise(advice, &[self.crs_setting])
        })
    }

    /// A box in the working coordinates that holds all that lies within one in the layer's own, if that can be told.
    pub fn working_bounds(&self, own: &Rect) -> Option<Rect> {
        let transform = match &self.conversion {
            Conversion::Unchanged | Conversion::CheckDegrees => return Some(*own),
            // Moving the corners alone says nothing of what lies between them.
            Conversion::Reproject(_) => return None,
            Conversion::Unproject { transform, .. } => transform,
        };
        if own.is_empty() {
            return Some(*own);
        }
        let mut outline = BatchBuilder::new(0);
        let Rect { west, south, east, north } = *own;
        let ring = [(west, south), (east, south), (east, north), (west, north), (west, south)];
        outline.path(Role::Shell, &ring.map(|(x, y)| Point::new(x, y)));
        outline.end_feature(Kind::Polygon);
        let bounds = unproject(&outline.finish(), transform, true).ok()?.bounds;
        // Far more than a redrawn edge strays from the true one.
        (!bounds.is_empty()).then(|| bounds.grown(1e-5, 1e-5))
    }

    /// The batch in the working coordinates, which is the same one if they are its own.
    pub fn apply(&self, batch: &Arc<Batch>) -> Result<Arc<Batch>> {
        Ok(match self.convert(batch)? {
            Some(converted) => Arc::new(converted),
            None => Arc::clone(batch),
        })
    }
}

fn check_on_globe(batch: &Batch) -> Result<()> {
    if is_on_globe(&batch.bounds) {
        return Ok(());
    }
    let Some((position, rect)) = batch.positions().zip(batch.boxes()).find(|(_, rect)| !is_on_globe(rect)) else {
        return Ok(());
    };
    let longitude = rect.east.max(-rect.west);
    let latitude = rect.north.max(-rect.south);
    let largest = longitude.max(latitude);
    let cause = if largest > 360.0 {
        format!("a coordinate of {largest} is no longitude or latitude")
    } else if rect.north == 91.0 {
        "a latitude of 91 is beyond 90; AIS writes that for no position, and a filter such as 'lat < 91' leaves \
         those rows out; otherwise x and y may be swapped"
            .to_owned()
    } else {
        format!("a latitude of {latitude} is beyond 90, so x and y may be swapped")
    };
    Err(Error::data(cause).at(format_args!("feature {position}")))
}

fn unproject(batch: &Batch, transform: &Transform, areas: bool) -> Result<Batch> {
    let mut unprojector = Unprojector::new(transform, areas);
    let mut out = BatchBuilder::new(batch.first);
    out.reserve(batch.len());
    for (position, shape) in batch.positions().zip(batch.shapes()) {
        if let Err(Point { x, y }) = unprojector.add(&shape, &mut out) {
            let cause = format!("({x}, {y}) has no place on the globe in its CRS, or x and y are swapped");
            return Err(Error::data(cause).at(format_args!("feature {position}")));
        }
    }
    Ok(out.finish())
}
