//! Rows as Arrow record batches, with their geometry as GeoArrow's WKB.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::{LargeBinaryArray, RecordBatch, RecordBatchOptions};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{Schema, SchemaRef};
use serde_json::json;

use super::{Plan, Rows, wkb};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::geometry::{Batch, Kind};
use crate::table::{Column, Field, FieldType, TypedArray};

/// A name for the geometry's column that none of these fields has.
pub fn geometry_name(fields: &[Field]) -> String {
    let mut name = "geometry".to_owned();
    while fields.iter().any(|field| field.name.eq_ignore_ascii_case(&name)) {
        name.push('_');
    }
    name
}

pub fn wkb_column(batch: &Batch) -> Column {
    if let Some(points) = batch.only_points() {
        let bytes: Vec<_> = points.iter().map(|&point| wkb::of_point(point)).collect();
        let offsets = OffsetBuffer::from_repeated_length(wkb::POINT_BYTES, points.len());
        let array = LargeBinaryArray::new(offsets, bytes.into_flattened().into(), None);
        return Column::new(FieldType::Binary, TypedArray::Binary(array));
    }
    let mut column = LargeBinaryBuilder::with_capacity(batch.len(), 32 * batch.len());
    let mut bytes = Vec::new();
    for shape in batch.shapes() {
        if shape.kind == Kind::Null {
            column.append_null();
        } else {
            bytes.clear();
            wkb::write(&shape, &mut bytes);
            column.append_value(&bytes);
        }
    }
    Column::new(FieldType::Binary, TypedArray::Binary(column.finish()))
}

/// The plan's fields, and then its geometry.
pub fn arrow_schema(plan: &Plan) -> SchemaRef {
    let mut fields: Vec<_> = plan.fields.iter().map(Field::to_arrow).collect();
    if plan.has_geometry {
        let crs = plan.crs.as_ref();
        let about = match (crs.and_then(Crs::projjson), crs.and_then(Crs::wkt)) {
            (Some(projjson), _) => json!({"crs": projjson, "crs_type": "projjson"}),
            (None, Some(wkt)) => json!({"crs": wkt}),
            (None, None) => json!({}),
        };
        let extension = HashMap::from([
            ("ARROW:extension:name".to_owned(), "geoarrow.wkb".to_owned()),
            ("ARROW:extension:metadata".to_owned(), about.to_string()),
        ]);
        fields.push(Field::new(geometry_name(&plan.fields), FieldType::Binary).to_arrow().with_metadata(extension));
    }
    Arc::new(Schema::new(fields))
}

pub fn record_batch(schema: &SchemaRef, rows: &Rows) -> Result<RecordBatch> {
    let geometry = rows.geometry.as_ref().map(wkb_column);
    let arrays = rows.columns.iter().chain(&geometry).map(Column::to_arrow).collect::<Result<_>>()?;
    let options = RecordBatchOptions::new().with_row_count(Some(rows.len));
    RecordBatch::try_new_with_options(schema.clone(), arrays, &options).map_err(Error::data)
}
