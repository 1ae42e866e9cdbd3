//! What a layer and its sidecar hold.

use std::collections::BTreeSet;

use serde::Serialize;

use super::{Layer, with_sidecar_fallback};
use crate::crs::Crs;
use crate::error::{Context, Result};
use crate::format::copy_as_polygons;
use crate::geometry::{Batch, BatchBuilder, Kind, Rect};
use crate::index::IndexKind;
use crate::index::sidecar::{Sidecar, Totals};
use crate::lss::Quality;
use crate::message::Setting;
use crate::parallel::map_in_order;

/// What `info` shows. The fields' names are its keys.
#[derive(Serialize)]
pub struct Summary {
    pub format: String,
    pub features: usize,
    /// Features with no geometry.
    pub empty: usize,
    /// Those of the other features, sorted.
    pub geometry_types: BTreeSet<&'static str>,
    pub vertices: usize,
    pub bounds: Option<[f64; 4]>,
    pub crs: Option<String>,
    pub crs_name: Option<String>,
    pub units: Option<String>,
    pub fields: Vec<String>,
    pub field_types: Vec<String>,
    pub index: Option<IndexSummary>,
}

/// The sidecar beside a layer, usable or not.
#[derive(Serialize)]
pub struct IndexSummary {
    pub kind: IndexKind,
    /// `fresh` or `stale`.
    pub state: &'static str,
    pub bytes: usize,
    #[serde(flatten)]
    pub quality: Option<Quality>,
}

impl Layer {
    pub fn summary(&self) -> Result<Summary> {
        let Census { totals, bounds, geometry_types } = with_sidecar_fallback(&[self], || self.census())?;
        let (format, reader) = self.source()?;
        let fields = reader.fields().in_file(&self.name)?;
        let index = self.sidecar_path().and_then(|path| Sidecar::open(&path).ok()).map(|sidecar| IndexSummary {
            kind: sidecar.index.kind(),
            state: if self.check_fresh(&sidecar).is_ok() && sidecar.verify() { "fresh" } else { "stale" },
            bytes: sidecar.bytes,
            quality: sidecar.index.quality().cloned(),
        });
        let crs = self.crs(Setting::Crs).inspect_err(|error| self.notes.warn(error.message().clone())).ok().flatten();
        self.report_oddities();
        Ok(Summary {
            format: format.name().to_owned(),
            features: self.features().len(),
            empty: totals.empty,
            vertices: totals.vertices,
            bounds: bounds.to_array(),
            geometry_types,
            crs_name: crs.as_ref().map(Crs::name),
            units: crs.as_ref().map(Crs::unit_name),
            crs: crs.map(|crs| crs.to_string()),
            fields: fields.iter().map(|field| field.name.clone()).collect(),
            field_types: fields.iter().map(|field| format!("{:?}", field.kind).to_lowercase()).collect(),
            index,
        })
    }

    fn census(&self) -> Result<Census> {
        let features = self.features();
        if features.sidecar.as_ref().is_some_and(|sidecar| !sidecar.verify()) {
            return Ok(Census::default());
        }
        let mut census = Census::default();
        map_in_order(
            0..features.chunks.len(),
            |chunk| features.batch(chunk).map(|batch| (types_in(&batch), batch)),
            |(types, batch)| {
                census.totals.add(&batch);
                census.bounds = census.bounds.union(&batch.bounds);
                census.geometry_types.extend(types);
                Ok(())
            },
        )?;
        Ok(census)
    }
}

/// What one pass over the features finds.
struct Census {
    totals: Totals,
    bounds: Rect,
    geometry_types: BTreeSet<&'static str>,
}

impl Default for Census {
    fn default() -> Self {
        Self { totals: Totals::default(), bounds: Rect::EMPTY, geometry_types: BTreeSet::new() }
    }
}

fn types_in(batch: &Batch) -> Vec<&'static str> {
    let mut kinds = Vec::new();
    for shape in batch.shapes().filter(|shape| !shape.is_empty()) {
        let mut kind = shape.kind;
        // Only sorting a Shapefile's rings shows whether they are holes or further polygons.
        if kind == Kind::Rings && shape.parts.len() > 1 {
            let mut sorted = BatchBuilder::new(0);
            copy_as_polygons(&shape, &mut sorted);
            kind = sorted.finish().shape(0).kind;
        }
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    kinds.into_iter().filter_map(name_of).collect()
}

fn name_of(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Null => return None,
        Kind::Point => "Point",
        Kind::MultiPoint => "MultiPoint",
        Kind::Line => "LineString",
        Kind::MultiLine => "MultiLineString",
        Kind::Polygon | Kind::Rings => "Polygon",
        Kind::MultiPolygon => "MultiPolygon",
        Kind::Collection => "GeometryCollection",
    })
}
