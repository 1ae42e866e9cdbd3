//! A whole layer, in another format.

use std::ops::Range;

use super::output::{GeometryCrs, Output};
use super::{OutputOptions, OwnColumns, Progress};
use crate::error::Result;
use crate::format::copy_as_polygons;
use crate::geometry::BatchBuilder;
use crate::layer::{Attributes, Layer, stop_if_damaged, with_sidecar_fallback};
use crate::message::Setting;
use crate::parallel::map_in_order;
use crate::table::Names;

/// Writes the features at the `wanted` positions. `progress` is told the position reached.
pub fn convert(
    layer: &Layer,
    wanted: Range<usize>,
    columns: &OwnColumns,
    options: &OutputOptions,
    progress: Progress,
) -> Result<()> {
    let asked = layer.fields_named(&columns.fields)?;
    let output = create_output(layer, &asked, columns, options, None)?;
    let attributes = Attributes::new(layer, asked);
    layer.expect(wanted.clone());

    let mut done = wanted.start;
    with_sidecar_fallback(&[layer], || {
        let features = layer.features();
        let rest = done..wanted.end;
        let prepare = |chunk: usize| {
            let batch = features.batch(chunk)?;
            let positions = batch.first.max(rest.start)..batch.positions().end.min(rest.end);
            let present = positions.clone().filter(|&position| batch.is_present(position));
            let mut geometry = BatchBuilder::new(positions.start);
            if columns.has_geometry {
                for position in present.clone() {
                    copy_as_polygons(&batch.shape(position - batch.first), &mut geometry);
                }
            }
            let values = attributes.pick(present.clone())?;
            stop_if_damaged(&[&features])?;
            Ok((output.prepare(present.count(), values, geometry)?, positions.end))
        };
        map_in_order(features.chunks_with(rest.clone()), prepare, |(append, end)| {
            done = end;
            progress(end)?;
            append()
        })
    })?;
    warn_of_losses(layer, columns.has_geometry);
    output.finish()
}

/// For the fields of these numbers.
pub(super) fn create_output(
    layer: &Layer,
    fields: &[usize],
    columns: &OwnColumns,
    options: &OutputOptions,
    sorted_rows: Option<usize>,
) -> Result<Output> {
    let mut fields = layer.fields_numbered(fields)?;
    Names::make_distinct_exactly(&mut fields, &options.notes);
    let crs = layer.crs(Setting::Crs)?;
    Output::create_sorted(options, fields, columns.has_geometry.then_some(GeometryCrs::own(crs.as_ref())), sorted_rows)
}

pub(super) fn warn_of_losses(layer: &Layer, has_geometry: bool) {
    layer.report_edges();
    let oddities = layer.features().oddities();
    if oddities.extra_ordinates && has_geometry {
        layer.notes.warn("its Z or M values are dropped");
    }
    let count = oddities.not_finite;
    if count > 0 {
        layer.notes.warn(format_args!("{count} feature(s) with a NaN or infinite coordinate lose their geometry"));
    }
}
