//! Each feature's zone, with its fields.

use std::ops::Range;

use super::output::{GeometryCrs, Output, transform};
use super::{OutputOptions, Progress};
use crate::distance::Metric;
use crate::error::Result;
use crate::geometry::{Batch, BatchBuilder, Kind, Shape};
use crate::join::{DistanceField, Space};
use crate::layer::{Attributes, Layer, stop_if_damaged, with_sidecar_fallback};
use crate::parallel::map_in_order;
use crate::table::Names;
use crate::topology::{ZoneMetric, ZoneProjector};

/// About so many vertices are one thread's task. A zone costs far more than reading its feature, so a chunk is shared.
const TASK_VERTICES: usize = 1024;

/// Which zones to draw.
pub struct Zones<'a> {
    pub layer: &'a Layer,
    pub space: &'a Space,
    /// In the unit that `space` measures in.
    pub distance: f64,
    /// Each feature's own, which is added to that.
    pub own_distances: Option<&'a DistanceField>,
    pub positions: Range<usize>,
    /// `*` is all.
    pub fields: Vec<String>,
}

impl Zones<'_> {
    /// `None` if the feature's own distance is null.
    fn distance_at(&self, position: usize) -> Option<f64> {
        let own = self.own_distances.map_or(Some(0.0), |distances| distances.get(position))?;
        Some(self.distance + own)
    }
}

/// Writes a row for each feature. `progress` is told the position reached.
pub fn write_zones(zones: &Zones, options: &OutputOptions, progress: Progress) -> Result<()> {
    let layer = zones.layer;
    let asked = layer.fields_named(&zones.fields)?;
    let mut fields = layer.fields_numbered(&asked)?;
    Names::make_distinct_exactly(&mut fields, &options.notes);
    let attributes = Attributes::new(layer, asked);
    let drawer = ZoneDrawer::new(zones.space, options)?;
    let crs = options.crs.as_ref().or(zones.space.crs[0].as_ref());
    let output = Output::create(options, fields, Some(GeometryCrs::own(crs)))?;

    let mut done = zones.positions.start;
    with_sidecar_fallback(&[layer], || {
        let features = layer.features();
        for chunk in features.chunks_with(done..zones.positions.end) {
            let batch = features.batch(chunk)?;
            // This refuses coordinates that are off the globe, as a join does.
            if !zones.space.left.changes_coordinates() {
                zones.space.left.convert(&batch)?;
            }
            let prepare = |positions: Range<usize>| {
                let mut geometry = BatchBuilder::new(positions.start);
                let present = positions.clone().filter(|&position| batch.is_present(position));
                for position in present.clone() {
                    let shape = batch.shape(position - batch.first);
                    let drawn = drawer.draw(&shape, zones.distance_at(position), &mut geometry);
                    drawn.map_err(|error| error.at(format_args!("feature {position}")).in_file(&layer.name))?;
                }
                let values = attributes.pick(present.clone())?;
                stop_if_damaged(&[&features])?;
                Ok((output.prepare(present.count(), values, geometry)?, positions.end))
            };
            let tasks = tasks(&batch, done..batch.positions().end.min(zones.positions.end));
            map_in_order(tasks.into_iter(), prepare, |(append, end)| {
                done = end;
                progress(end)?;
                append()
            })?;
        }
        Ok(())
    })?;
    super::convert::warn_of_losses(layer, false);
    output.finish()
}

/// Some of a batch's positions, in runs that are about equal work.
fn tasks(batch: &Batch, positions: Range<usize>) -> Vec<Range<usize>> {
    let mut tasks = Vec::new();
    let mut start = positions.start;
    let mut vertices = 0;
    for position in positions.clone() {
        vertices += batch.shape(position - batch.first).vertices.len();
        if vertices >= TASK_VERTICES || position + 1 == positions.end {
            tasks.push(start..position + 1);
            start = position + 1;
            vertices = 0;
        }
    }
    tasks
}

/// Draws zones in the CRS that is written.
struct ZoneDrawer {
    metric: ZoneMetric,
    /// Whether a polygon's zone is that of its outline.
    boundary: bool,
    /// `None` where zones stay in the layer's CRS.
    projector: Option<ZoneProjector>,
}

impl ZoneDrawer {
    fn new(space: &Space, options: &OutputOptions) -> Result<Self> {
        let crs = space.crs[0].as_ref();
        let metric = match (space.metric, crs) {
            (Metric::Planar { unit }, _) => ZoneMetric::planar(unit),
            (Metric::Geodesic { .. }, Some(crs)) => ZoneMetric::geodesic(crs)?,
            (Metric::Geodesic { .. }, None) => unreachable!("a geodesic space has a CRS"),
        };
        let projector = match (transform(crs, options.crs.as_ref(), &options.notes)?, &options.crs) {
            (Some(transform), Some(target)) => Some(ZoneProjector::new(transform, target)?),
            _ => None,
        };
        Ok(Self { metric, boundary: space.boundary, projector })
    }

    /// Adds one feature's zone. It is null if the feature or its distance is.
    fn draw(&self, shape: &Shape, distance: Option<f64>, out: &mut BatchBuilder) -> Result<()> {
        let Some(distance) = distance.filter(|_| shape.kind != Kind::Null) else {
            out.end_feature(Kind::Null);
            return Ok(());
        };
        let mut zone = self.metric.zone(shape, distance, self.boundary)?;
        if let Some(projector) = &self.projector {
            zone = projector.apply(&zone, self.metric.in_coordinates(distance))?;
        }
        zone.add_to(out);
        Ok(())
    }
}
