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
        fields.push(field.renamed(if n == 0 && id_field.is_some() { "id" } else { &field.name }));
    }
    Names::make_distinct(&mut fields, &options.notes);
    let crs = if layout.has_geometry { layer.crs(crate::message::Setting::Crs)? } else { None };
    let attributes = Attributes::new(layer, asked);
    let output = Output::create(options, fields, layout.has_geometry, [crs.as_ref(); 2])?;

    let encode = |target: &Target, hits: &[Hit]| {
        let positions = hits.iter().map(|&(_, id)| target.position(id) as usize);
        let values = attributes.pick(positions.clone())?;
        let positions = Column::integers(positions.map(|position| position as i64).collect::<Vec<_>>());
        let windows = Column::integers(hits.iter().map(|&(window, _)| window as i64).collect::<Vec<_>>());
        let mut geometry = BatchBuilder::new(0);
        for &(_, id) in hits.iter().filter(|_| layout.has_geometry) {
            copy_as_polygons(&target.shape(id), &mut geometry);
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
