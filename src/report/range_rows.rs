//! A window query's result as rows.

use super::{Output, OutputOptions};
use crate::error::Result;
use crate::format::copy_as_polygons;
use crate::geometry::BatchBuilder;
use crate::join::{Hit, Range, Stats, Target};
use crate::layer::Attributes;
use crate::table::{Column, Field, FieldType, Names};

pub struct RangeLayout<'a> {
    pub shows_window: bool,
    pub id: Option<&'a str>,
    pub fields: &'a [String],
    pub has_geometry: bool,
}

/// `progress` is told how many windows are done.
pub fn write_range(
    range: &Range,
    layout: &RangeLayout,
    options: &OutputOptions,
    mut progress: impl FnMut(usize) + Send,
) -> Result<Stats> {
    let (layer, id_field) = (range.layer, range.layer.id_field(layout.id)?);
    // A store's own id is printed once.
    let others =
        layer.fields_named(layout.fields)?.into_iter().filter(|&field| layout.id.is_some() || Some(field) != id_field);
    let asked: Vec<usize> = id_field.into_iter().chain(others).collect();
    let mut fields: Vec<Field> = [layout.shows_window.then_some("window"), id_field.is_none().then_some("id")]
        .into_iter()
        .flatten()
        .map(|name| Field::new(name, FieldType::Integer))
        .collect();
    for (n, &field) in asked.iter().enumerate() {
        let field = &layer.fields()?[field];
        fields.push(Field::new(if n == 0 && id_field.is_some() { "id" } else { &field.name }, field.kind));
    }
    Names::make_distinct(&mut fields, &options.notes);
    let crs = if layout.has_geometry { layer.crs("--crs")? } else { None };
    let (width, attributes) = (asked.len(), Attributes::new(layer, asked));
    let output = Output::create(options, fields, layout.has_geometry, [crs.as_ref(); 2])?;

    let encode = |target: &Target, hits: &[Hit]| {
        let [mut windows, mut positions] = [Column::default(), Column::default()];
        let (mut values, mut geometry) = (vec![Column::default(); width], BatchBuilder::new(0));
        for &(window, id) in hits {
            let position = target.position(id) as usize;
            windows.push_integer(window as i64);
            positions.push_integer(position as i64);
            let row = attributes.window(position..position + 1)?;
            values.iter_mut().enumerate().for_each(|(field, column)| column.push_value(row.get(position, field)));
            if layout.has_geometry {
                copy_as_polygons(&target.shape(id), &mut geometry);
            }
        }
        let leading = [layout.shows_window.then_some(windows), id_field.is_none().then_some(positions)];
        output.prepare(hits.len(), leading.into_iter().flatten().chain(values).collect(), geometry)
    };
    let stats = range.run(encode, |append, done| {
        progress(done);
        append()
    })?;
    output.finish().map(|()| stats)
}
