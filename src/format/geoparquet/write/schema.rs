//! A file's column types, and its `geo` metadata.

use std::sync::Arc;

use arrow_array::Float64Array;
use arrow_buffer::NullBufferBuilder;
use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::errors::Result;
use parquet::schema::types::{SchemaDescriptor, Type};
use serde_json::json;

use crate::crs::Crs;
use crate::format::geo_metadata::SIDES;
use crate::format::{Plan, geometry_name, wkb};
use crate::geometry::{Batch, Kind, Rect};
use crate::table::{ArrayType, Column, Field, FieldType};

/// The plan's fields, and then its geometry and the box around that.
pub fn of(plan: &Plan) -> Result<SchemaDescriptor> {
    let geometry = plan.has_geometry.then(|| Field::new(geometry_name(&plan.fields), FieldType::Binary));
    let covering = plan.has_geometry.then(|| covering_type(plan));
    let columns = plan.fields.iter().chain(&geometry).map(column_type).chain(covering).collect::<Result<_>>()?;
    let root = Type::group_type_builder("schema").with_fields(columns).build()?;
    Ok(SchemaDescriptor::new(Arc::new(root)))
}

/// `bbox`, unless a field has that name.
fn covering_name(plan: &Plan) -> String {
    let mut name = "bbox".to_owned();
    while plan.fields.iter().any(|field| field.name.eq_ignore_ascii_case(&name)) {
        name.push('_');
    }
    name
}

fn covering_type(plan: &Plan) -> Result<Arc<Type>> {
    let side = |name| Type::primitive_type_builder(name, Physical::FLOAT).with_repetition(Repetition::REQUIRED).build();
    let sides = SIDES.into_iter().map(|name| side(name).map(Arc::new)).collect::<Result<_>>()?;
    let name = covering_name(plan);
    Type::group_type_builder(&name).with_repetition(Repetition::OPTIONAL).with_fields(sides).build().map(Arc::new)
}

/// Each feature's west, south, east and north, rounded outwards to single precision. They are null if it is empty.
pub fn covering_columns(batch: &Batch) -> [Column; 4] {
    let below = |number: f64| {
        let nearest = number as f32;
        f64::from(if f64::from(nearest) > number { nearest.next_down() } else { nearest })
    };
    let mut sides: [Vec<f64>; 4] = std::array::from_fn(|_| Vec::with_capacity(batch.len()));
    let mut nulls = NullBufferBuilder::new(batch.len());
    for rect in batch.boxes() {
        nulls.append(!rect.is_empty());
        let rounded = [below(rect.west), below(rect.south), -below(-rect.east), -below(-rect.north)];
        sides.iter_mut().zip(rounded).for_each(|(side, number)| side.push(number));
    }
    let nulls = nulls.finish();
    sides.map(|side| Column::doubles(Float64Array::new(side.into(), nulls.clone())))
}

fn column_type(field: &Field) -> Result<Arc<Type>> {
    let (physical, logical) = match field.array_type {
        ArrayType::Boolean => (Physical::BOOLEAN, None),
        ArrayType::Int64 => (Physical::INT64, None),
        ArrayType::Float64 => (Physical::DOUBLE, None),
        ArrayType::Date32 => (Physical::INT32, Some(LogicalType::Date)),
        ArrayType::Timestamp { utc, nanoseconds } => {
            let unit = if nanoseconds { TimeUnit::NANOS } else { TimeUnit::MICROS };
            (Physical::INT64, Some(LogicalType::timestamp(utc, unit)))
        }
        ArrayType::Text if field.kind == FieldType::Json => (Physical::BYTE_ARRAY, Some(LogicalType::Json)),
        ArrayType::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        ArrayType::Binary => (Physical::BYTE_ARRAY, None),
    };
    let builder = Type::primitive_type_builder(&field.name, physical).with_repetition(Repetition::OPTIONAL);
    builder.with_logical_type(logical).build().map(Arc::new)
}

/// The types and bounds of some rows' geometry.
pub struct GeometrySummary {
    /// In the order in which they first appear.
    kinds: Vec<Kind>,
    bounds: Rect,
}

impl Default for GeometrySummary {
    fn default() -> Self {
        Self { kinds: Vec::new(), bounds: Rect::EMPTY }
    }
}

impl GeometrySummary {
    pub fn of(batch: &Batch) -> Self {
        let mut summary = Self { kinds: Vec::new(), bounds: batch.bounds };
        for shape in batch.shapes() {
            summary.add_kind(shape.kind);
        }
        summary
    }

    pub fn add(&mut self, later: &Self) {
        self.bounds = self.bounds.union(&later.bounds);
        for &kind in &later.kinds {
            self.add_kind(kind);
        }
    }

    fn add_kind(&mut self, kind: Kind) {
        if kind != Kind::Null && !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
    }
}

pub fn geo_metadata(plan: &Plan, geometry: &GeometrySummary) -> String {
    let projjson = plan.crs.as_ref().and_then(Crs::projjson);
    if plan.crs.is_some() && projjson.is_none() {
        plan.notes.note("the CRS cannot be put as PROJJSON, so the file names none");
    }
    let types: Vec<&str> = geometry.kinds.iter().map(|&kind| wkb::type_name(kind)).collect();
    let mut column = json!({"encoding": "WKB", "geometry_types": types, "crs": projjson});
    if let Some(bounds) = geometry.bounds.to_array() {
        column["bbox"] = json!(bounds);
    }
    for side in SIDES {
        column["covering"]["bbox"][side] = json!([covering_name(plan), side]);
    }
    let name = geometry_name(&plan.fields);
    json!({"version": "1.1.0", "primary_column": name, "columns": {name: column}}).to_string()
}
