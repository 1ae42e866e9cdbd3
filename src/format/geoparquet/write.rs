//! Writing GeoParquet 1.1.

use std::sync::Arc;

use chrono::NaiveDate;
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use serde_json::json;

use super::source::write_failure;
use crate::crs::Crs;
use crate::error::{Context, Result};
use crate::format::staging::{Cell, Staging, Survey, Traits, from_hex, instant, parse_cell};
use crate::format::{Append, Plan, Rows, Writer, wkb};
use crate::notes::Notes;
use crate::storage::Destination;
use crate::table::{Field, FieldType};

const GEOMETRY: &str = "geometry";

struct GeoParquetWriter {
    plan: Plan,
    destination: Destination,
    staging: Staging,
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let (destination, staging) = (plan.destination()?, Staging::new(&plan.fields));
    Ok(Box::new(GeoParquetWriter { plan: plan.clone(), destination, staging }))
}

impl Writer for GeoParquetWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        self.staging.prepare(rows, wkb::write)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let Self { plan, mut destination, staging } = *self;
        let (staged, survey) = staging.finish()?;
        let stored = |(field, &traits): (&Field, _)| (field.name.clone(), Stored::choose(field, traits, &plan.notes));
        let mut columns: Vec<_> = plan.fields.iter().zip(&survey.traits).map(stored).collect();
        let mut properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
        if plan.has_geometry {
            let mut name = GEOMETRY.to_owned();
            while plan.fields.iter().any(|field| field.name.eq_ignore_ascii_case(&name)) {
                name.push('_');
            }
            properties = properties
                .set_key_value_metadata(Some(vec![KeyValue::new("geo".into(), geo_metadata(&name, &plan, &survey))]))
                .set_column_dictionary_enabled(name.as_str().into(), false)
                .set_column_statistics_enabled(name.as_str().into(), EnabledStatistics::None);
            columns.push((name, Stored::Wkb));
        }
        let schema = schema(&columns).map_err(write_failure)?;
        let mut file =
            SerializedFileWriter::new(&mut destination, schema, properties.build().into()).map_err(write_failure)?;
        staged.each_group(columns.len(), |cells| {
            let mut group = file.next_row_group().map_err(write_failure)?;
            for (index, (name, stored)) in columns.iter().enumerate() {
                if let Some(column) = group.next_column().map_err(write_failure)? {
                    let cells: Vec<Cell> = cells.chunks(columns.len()).map(|row| row[index]).collect();
                    stored.write(&cells, column).at(format_args!("field {name}"))?;
                }
            }
            group.close().map(drop).map_err(write_failure)
        })?;
        file.close().map_err(write_failure)?;
        destination.finish()
    }
}

fn geo_metadata(name: &str, plan: &Plan, survey: &Survey) -> String {
    let projjson = plan.crs.as_ref().and_then(Crs::projjson);
    if plan.crs.is_some() && projjson.is_none() {
        plan.notes.note("the CRS cannot be put as PROJJSON, so the file names none");
    }
    let types: Vec<&str> = survey.kinds.iter().map(|&kind| wkb::type_name(kind)).collect();
    let mut column = json!({"encoding": "WKB", "geometry_types": types, "crs": projjson});
    if let Some(bounds) = survey.bounds.to_array() {
        column["bbox"] = json!(bounds);
    }
    json!({"version": "1.1.0", "primary_column": name, "columns": {name: column}}).to_string()
}

fn schema(columns: &[(String, Stored)]) -> Result<Arc<Type>, ParquetError> {
    let field = |(name, stored): &(String, Stored)| {
        let (physical, logical) = stored.types();
        let builder = Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
        builder.with_logical_type(logical).build().map(Arc::new)
    };
    let fields = columns.iter().map(field).collect::<Result<_, _>>()?;
    Type::group_type_builder("schema").with_fields(fields).build().map(Arc::new)
}

#[derive(Clone, Copy)]
enum Stored {
    Boolean,
    Integer,
    Double,
    Text,
    Date,
    Timestamp { utc: bool, nanoseconds: bool },
    Json,
    Binary,
    Wkb,
}

impl Stored {
    fn choose(field: &Field, traits: Traits, notes: &Notes) -> Self {
        let (utc, nanoseconds) = (traits.has(Traits::ZONED), traits.has(Traits::NANOSECONDS));
        if traits.has(Traits::UNFIT)
            || (utc && traits.has(Traits::LOCAL))
            || (nanoseconds && traits.has(Traits::DISTANT))
        {
            notes.note(format_args!(
                "field {} is written as text, which alone holds all its values exactly",
                field.name
            ));
            return Self::Text;
        }
        if traits.has(Traits::NOT_UTC) {
            notes.note(format_args!("the times in field {} are written in UTC", field.name));
        }
        match field.kind {
            FieldType::Boolean => Self::Boolean,
            FieldType::Integer => Self::Integer,
            FieldType::Decimal => Self::Double,
            FieldType::Text => Self::Text,
            FieldType::Date => Self::Date,
            FieldType::DateTime => Self::Timestamp { utc, nanoseconds },
            FieldType::Json => Self::Json,
            FieldType::Binary => Self::Binary,
        }
    }

    fn types(self) -> (Physical, Option<LogicalType>) {
        match self {
            Self::Boolean => (Physical::BOOLEAN, None),
            Self::Integer => (Physical::INT64, None),
            Self::Double => (Physical::DOUBLE, None),
            Self::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Self::Date => (Physical::INT32, Some(LogicalType::Date)),
            Self::Timestamp { utc, nanoseconds } => {
                let unit = if nanoseconds { TimeUnit::NANOS } else { TimeUnit::MICROS };
                (Physical::INT64, Some(LogicalType::timestamp(utc, unit)))
            }
            Self::Json => (Physical::BYTE_ARRAY, Some(LogicalType::Json)),
            Self::Binary | Self::Wkb => (Physical::BYTE_ARRAY, None),
        }
    }

    fn write(self, cells: &[Cell], out: SerializedColumnWriter) -> Result<()> {
        match self {
            Self::Boolean => put::<BoolType>(cells, out, |cell| Ok(cell == b"true")),
            Self::Integer => put::<Int64Type>(cells, out, |cell| parse_cell(cell, |text| text.parse().ok())),
            Self::Double => put::<DoubleType>(cells, out, |cell| parse_cell(cell, |text| text.parse().ok())),
            Self::Date => {
                let days = |text: &str| Some(text.parse::<NaiveDate>().ok()?.to_epoch_days());
                put::<Int32Type>(cells, out, |cell| parse_cell(cell, days))
            }
            Self::Timestamp { nanoseconds, .. } => {
                let ticks = |text: &str| {
                    let time = instant(text)?.0.and_utc();
                    if nanoseconds { time.timestamp_nanos_opt() } else { Some(time.timestamp_micros()) }
                };
                put::<Int64Type>(cells, out, |cell| parse_cell(cell, ticks))
            }
            Self::Binary => put::<ByteArrayType>(cells, out, |cell| parse_cell(cell, from_hex).map(ByteArray::from)),
            Self::Text | Self::Json | Self::Wkb => put::<ByteArrayType>(cells, out, |cell| Ok(cell.to_vec().into())),
        }
    }
}

fn put<T: DataType>(
    cells: &[Cell],
    mut out: SerializedColumnWriter,
    value: impl Fn(&[u8]) -> Result<T::T>,
) -> Result<()> {
    for cells in cells.chunks(1024) {
        let levels: Vec<i16> = cells.iter().map(|cell| cell.is_some().into()).collect();
        let values: Vec<T::T> = cells.iter().flatten().map(|cell| value(cell)).collect::<Result<_>>()?;
        out.typed::<T>().write_batch(&values, Some(&levels), None).map_err(write_failure)?;
    }
    out.close().map_err(write_failure)
}
