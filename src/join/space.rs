//! The coordinates that a join works in, and the way there from each layer's own.

use std::sync::Arc;

use crate::crs::{Crs, Transform};
use crate::distance::{Metric, Unprojector};
use crate::error::{Error, Result};
use crate::geometry::{Batch, BatchBuilder, Point};
use crate::layer::{is_on_globe, reproject};
use crate::message::Setting;

pub struct Space {
    pub metric: Metric,
    pub boundary: bool,
    pub left: View,
    pub right: View,
    /// Each layer's CRS, its own or taken from the other. Results are in the left one.
    pub crs: [Option<Crs>; 2],
    /// From the working coordinates to the left layer's, where they differ.
    pub back: Option<Transform>,
}

pub struct View {
    pub name: String,
    /// The option that sets this layer's CRS.
    pub crs_setting: Setting,
    pub way: Way,
}

pub enum Way {
    AsItIs,
    /// As it is, but it must lie on the globe.
    Degrees,
    /// To degrees, following each edge.
    Unproject {
        transform: Transform,
        areas: bool,
    },
    /// To another plane, vertex by vertex.
    Reproject(Transform),
}

impl View {
    pub fn changes_coordinates(&self) -> bool {
        !matches!(self.way, Way::AsItIs | Way::Degrees)
    }

    /// The batch in working coordinates, if they are not its own.
    pub fn convert(&self, batch: &Batch) -> Result<Option<Batch>> {
        let converted = match &self.way {
            Way::AsItIs => Ok(None),
            Way::Degrees => check_on_globe(batch).map(|()| None),
            Way::Reproject(transform) => reproject(batch, transform).map(Some),
            Way::Unproject { transform, areas } => unproject(batch, transform, *areas).map(Some),
        };
        converted.map_err(|error| {
            error.in_file(&self.name).advise("if its CRS is wrong, set it with {}", &[self.crs_setting])
        })
    }

    pub fn apply(&self, batch: &Arc<Batch>) -> Result<Arc<Batch>> {
        Ok(self.convert(batch)?.map_or_else(|| batch.clone(), Arc::new))
    }
}

fn check_on_globe(batch: &Batch) -> Result<()> {
    if is_on_globe(&batch.bounds) {
        return Ok(());
    }
    let Some((position, rect)) = batch.positions().zip(batch.boxes()).find(|(_, rect)| !is_on_globe(rect)) else {
        return Ok(());
    };
    let (x, y) = (rect.east.max(-rect.west), rect.north.max(-rect.south));
    Err(Error::data(if x.max(y) > 360.0 {
        format!("feature {position}: a coordinate of {} is no longitude or latitude", x.max(y))
    } else {
        format!("feature {position}: a latitude of {y} is beyond 90, so x and y may be swapped")
    }))
}

fn unproject(batch: &Batch, transform: &Transform, areas: bool) -> Result<Batch> {
    let (mut out, mut unprojector) =
        (BatchBuilder::new(batch.first), Unprojector::new(|point| transform.apply(point), areas));
    out.reserve(batch.len());
    for (position, shape) in batch.positions().zip(batch.shapes()) {
        unprojector.add(&shape, &mut out).map_err(|Point { x, y }| {
            Error::data(format_args!(
                "feature {position}: ({x}, {y}) has no place on the globe in its CRS, or x and y are swapped"
            ))
        })?;
    }
    Ok(out.finish())
}
