//! A window query's result as rows.

use super::output::{GeometryCrs, Output};
use super::{OutputOptions, OwnColumns, Progress};
use crate::error::Result;
use crate::format::copy_as_polygons;
use crate::geometry::BatchBuilder;
use crate::join::{Hit, Range, Stats, Target};
use crate::layer::Attributes;
use crate::message::Setting;
use crate::table::{Column, Field, FieldType, Names};

/// The columns are `window` if `shows_window`, `id`, and the fields. `progress` is told how many windows are done.
pub fn write_range(
    range: &Range,
    columns: &OwnColumns,
    shows_window: bool,
    options: &OutputOptions,
    progress: Progress,
) -> Result<Stats> {
    let layer = range.layer;
    let id_field = layer.id_field(columns.id.as_deref())?;
    let mut asked = layer.fields_named(&columns.fields)?;
    if columns.id.is_none() {
        // A store's own id is printed once.
        asked.retain(|&field| Some(field) != id_field);
    }

    let mut fields = Vec::new();
    if shows_window {
        fields.push(Field::new("window", FieldType::Integer));
    }
    fields.push(match id_field {
        Some(field) => layer.fields()?[field].renamed("id"),
        None => Field::new("id", FieldType::Integer),
    });
    fields.extend(layer.fields_numbered(&asked)?);
    Names::make_distinct(&mut fields, &options.notes);

    let attributes = Attributes::new(layer, id_field.into_iter().chain(asked).collect());
    let crs = if columns.has_geometry { layer.crs(Setting::Crs)? } else { None };
    let output = Output::create(options, fields, columns.has_geometry.then_some(GeometryCrs::own(crs.as_ref())))?;

    let encode = |target: &Target, hits: &[Hit]| {
        let positions = hits.iter().map(|&(_, id)| target.position(id) as usize);
        let mut values = Vec::new();
        if shows_window {
            values.push(Column::integers(hits.iter().map(|&(window, _)| window as i64).collect::<Vec<_>>()));
        }
        if id_field.is_none() {
            values.push(Column::integers(positions.clone().map(|position| position as i64).collect::<Vec<_>>()));
        }
        values.extend(attributes.pick(positions)?);
        let mut geometry = BatchBuilder::new(0);
        if columns.has_geometry {
            for &(_, id) in hits {
                copy_as_polygons(&target.shape(id), &mut geometry);
            }
        }
        output.prepare(hits.len(), values, geometry)
    };
    let stats = range.run(encode, |append, done| {
        progress(done)?;
        append()
    })?;
    output.finish()?;
    Ok(stats)
}
