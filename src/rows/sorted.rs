//! A whole layer, along a Hilbert curve.
//!
//! Only the positions are sorted. The geometry and the fields are held as a join holds its right layer, in memory
//! or in temporary files, and are picked from there in that order.

use std::io::Write;
use std::ops::Range;

use arrow_array::UInt32Array;
use bytemuck::{Pod, Zeroable};

use super::convert::{create_output, warn_of_losses};
use super::{OutputOptions, OwnColumns, Progress};
use crate::error::{Error, Result};
use crate::format::{Chunker, copy_as_polygons};
use crate::geometry::{BatchBuilder, Rect, Shapes};
use crate::index::HilbertCurve;
use crate::join::BatchCollector;
use crate::layer::{Features, Layer, with_sidecar_fallback};
use crate::parallel::map_in_order;
use crate::storage::{Budget, Bytes, Keyed, Sorter, Spool};

/// A feature's place on the curve. Its position settles a tie.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Place {
    on_curve: u64,
    position: u64,
}

impl Keyed for Place {
    fn key(&self) -> (u64, u64) {
        (self.on_curve, self.position)
    }
}

/// Writes the `wanted` rows of the sorted layer. `progress` is told the row reached.
pub fn convert_sorted(
    layer: &Layer,
    wanted: Range<usize>,
    columns: &OwnColumns,
    options: &OutputOptions,
    progress: Progress,
) -> Result<()> {
    let len = layer.features().len();
    if u32::try_from(len).is_err() {
        return Err(Error::data(format_args!("at most {} features can be sorted", u32::MAX)).in_file(&layer.name));
    }
    let asked = layer.fields_named(&columns.fields)?;
    let output = create_output(layer, &asked, columns, options, Some(wanted.len()))?;
    layer.expect(0..len);
    let (shapes, order) = with_sidecar_fallback(&[layer], || sort(&layer.features(), layer.budget))?;
    let values = layer.whole_columns(&asked)?;

    // Features that a filter drops have no row, so the last shards may be short.
    let order: &[[u8; 4]] = order.as_chunks().0;
    let position_of = |row: usize| u32::from_le_bytes(order[row]);
    let mut chunker = Chunker::default();
    for row in wanted.start..wanted.end.min(order.len()) {
        chunker.push(size_of_val(shapes.get(position_of(row) as usize).vertices));
    }
    let prepare = |piece: Range<usize>| {
        let rows = wanted.start + piece.start..wanted.start + piece.end;
        let positions = UInt32Array::from_iter_values(rows.clone().map(position_of));
        let mut geometry = BatchBuilder::new(rows.start);
        if columns.has_geometry {
            positions
                .values()
                .iter()
                .for_each(|&position| copy_as_polygons(&shapes.get(position as usize), &mut geometry));
        }
        let picked = values.iter().map(|column| column.pick(&positions)).collect();
        Ok((output.prepare(rows.len(), picked, geometry)?, rows.end))
    };
    map_in_order(chunker.finish().into_iter(), prepare, |(append, end)| {
        progress(end)?;
        append()
    })?;
    warn_of_losses(layer, columns.has_geometry);
    output.finish()
}

/// Every feature, and the sorted positions of those that are present, each as a little-endian `u32`.
fn sort(features: &Features, budget: Budget) -> Result<(Shapes, Bytes)> {
    let mut collector = BatchCollector::new(budget, budget.spare() / 2);
    let mut is_present = Vec::with_capacity(features.len());
    let mut bounds = Rect::EMPTY;
    map_in_order(
        0..features.chunks.len(),
        |chunk| features.batch(chunk),
        |batch| {
            is_present.extend(batch.positions().map(|position| batch.is_present(position)));
            bounds = bounds.union(&batch.bounds);
            collector.add(batch)
        },
    )?;
    let shapes = Shapes::new(collector.finish()?.batches);

    let curve = HilbertCurve::over(&bounds);
    let mut sorter = Sorter::new(budget.spare() / 3, features.len());
    for position in shapes.positions().filter(|&position| is_present[position]) {
        // Reading the shape, and not its box alone, shows any damage in a sidecar before a row is written.
        let rect = shapes.get(position).bounds;
        let on_curve = if rect.is_empty() { u64::MAX } else { curve.key::<7>(&rect) };
        sorter.push(Place { on_curve, position: position as u64 })?;
    }
    let mut order = Spool::default();
    sorter.drain(|place| order.write_all(&(place.position as u32).to_le_bytes()))?;
    Ok((shapes, order.finish()?))
}
