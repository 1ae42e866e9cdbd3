//! A whole layer, in another format.

use super::{Output, OutputOptions};
use crate::error::Result;
use crate::format::copy_as_polygons;
use crate::geometry::BatchBuilder;
use crate::layer::{Attributes, Layer, stop_if_damaged, with_sidecar_fallback};
use crate::parallel::map_in_order;
use crate::table::Names;

/// `progress` is told the position reached.
pub fn convert(
    layer: &Layer,
    wanted: std::ops::Range<usize>,
    fields: &[String],
    has_geometry: bool,
    options: &OutputOptions,
    mut progress: impl FnMut(usize) + Send,
) -> Result<()> {
    let asked = layer.fields_named(fields)?;
    let mut fields = asked.iter().map(|&field| Ok(layer.fields()?[field].clone())).collect::<Result<Vec<_>>>()?;
    Names::make_distinct_exactly(&mut fields, &options.notes);
    let (crs, attributes) = (layer.crs(crate::message::Setting::Crs)?, Attributes::new(layer, asked));
    let output = Output::create(options, fields, has_geometry, [crs.as_ref(); 2])?;

    let mut done = wanted.start;
    with_sidecar_fallback(&[layer], || {
        let (features, from) = (layer.features(), done);
        let prepare = |chunk: usize| {
            let (batch, mut geometry) =
                (features.batch(chunk)?, BatchBuilder::new(features.chunks[chunk].start.max(from)));
            let positions = batch.first.max(from)..batch.positions().end.min(wanted.end);
            positions
                .clone()
                .filter(|_| has_geometry)
                .for_each(|position| copy_as_polygons(&batch.shape(position - batch.first), &mut geometry));
            let columns = attributes.pick(positions.clone())?;
            stop_if_damaged(&[&features])?;
            Ok((output.prepare(positions.len(), columns, geometry)?, positions.end))
        };
        map_in_order(features.chunks_with(from..wanted.end), prepare, |(append, end)| {
            done = end;
            progress(end);
            append()
        })
    })?;
    let oddities = layer.features().oddities();
    if oddities.extra_ordinates && has_geometry {
        layer.notes.warn("its Z or M values are dropped");
    }
    if oddities.not_finite > 0 {
        layer.notes.warn(format_args!(
            "{} feature(s) with a NaN or infinite coordinate lose their geometry",
            oddities.not_finite
        ));
    }
    output.finish()
}
