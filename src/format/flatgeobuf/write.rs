//! Writing FlatGeobuf. It gets no index, which would put the rows in another order.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use flatbuffers::{FlatBufferBuilder, WIPOffset};
use flatgeobuf::{Column, ColumnArgs, Crs, CrsArgs, Feature, FeatureArgs, GeometryType, Header, HeaderArgs};

use super::{MAGIC, geometry, properties};
use crate::error::{Context, Error, Result, bail};
use crate::format::{Append, Plan, Rows, Writer};
use crate::geometry::{Rect, Shape};
use crate::parallel::lock;
use crate::storage::{Destination, Spool};
use crate::table::{Field, FieldType};

/// A little under the 2 GiB that a flatbuffer can be.
const MAX_FEATURE_BYTES: usize = 2_000_000_000;
/// More than a part's table and vectors take, besides its vertices.
const BYTES_A_PART: usize = 48;
/// A column's number has 16 bits.
const MAX_FIELDS: usize = 1 << 16;

/// A FlatGeobuf file in the making.
struct FlatGeobufWriter {
    plan: Plan,
    destination: Destination,
    /// The header comes first, and is known last.
    spooled: Mutex<SpooledFeatures>,
}

/// The features so far.
struct SpooledFeatures {
    bytes: Spool,
    totals: HeaderTotals,
}

/// What the header says of the features as a whole.
#[derive(Clone, Copy)]
struct HeaderTotals {
    count: usize,
    bounds: Rect,
    /// `None` until there has been a geometry, and `Unknown` once there have been two types.
    geometry_type: Option<GeometryType>,
}

impl HeaderTotals {
    const EMPTY: Self = Self { count: 0, bounds: Rect::EMPTY, geometry_type: None };

    fn of(shape: &Shape) -> Self {
        let geometry_type = if shape.is_empty() { None } else { Some(geometry::type_of(shape.kind)) };
        Self { count: 1, bounds: shape.bounds, geometry_type }
    }

    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.bounds = self.bounds.union(&other.bounds);
        self.geometry_type = match (self.geometry_type, other.geometry_type) {
            (Some(mine), Some(theirs)) if mine != theirs => Some(GeometryType::Unknown),
            (mine, theirs) => mine.or(theirs),
        };
    }
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    if plan.fields.len() > MAX_FIELDS {
        bail!("FlatGeobuf cannot hold {} fields ({MAX_FIELDS} at most)", plan.fields.len());
    }
    for Field { name, .. } in plan.fields.iter().filter(|field| field.kind == FieldType::Date) {
        plan.notes
            .note(format_args!("field {name:?} is written as a date-time: FlatGeobuf has no type for a date alone"));
    }
    let spooled = Mutex::new(SpooledFeatures { bytes: Spool::default(), totals: HeaderTotals::EMPTY });
    Ok(Box::new(FlatGeobufWriter { plan: plan.clone(), destination: plan.destination()?, spooled }))
}

/// Turns one run of rows into features.
struct FeatureEncoder<'a> {
    fields: &'a [Field],
    /// This and `properties` are used again for each feature.
    builder: FlatBufferBuilder<'static>,
    properties: Vec<u8>,
    /// For each field, whether any of its values has been rounded.
    is_rounded: Vec<bool>,
    features: Vec<u8>,
    totals: HeaderTotals,
}

impl<'a> FeatureEncoder<'a> {
    fn new(fields: &'a [Field]) -> Self {
        Self {
            fields,
            builder: FlatBufferBuilder::new(),
            properties: Vec::new(),
            is_rounded: vec![false; fields.len()],
            features: Vec::new(),
            totals: HeaderTotals::EMPTY,
        }
    }

    fn add(&mut self, rows: &Rows, row: usize) -> Result<()> {
        self.properties.clear();
        for (index, (field, column)) in self.fields.iter().zip(&rows.columns).enumerate() {
            let written = properties::write(index as u16, field, column, row, &mut self.properties);
            self.is_rounded[index] |= written.at(format_args!("field {:?}", field.name))?;
        }
        let shape = rows.geometry.as_ref().map_or(Shape::NULL, |batch| batch.shape(row));
        // The builder would panic on a larger one.
        if self.properties.len() + size_of_val(shape.vertices) + BYTES_A_PART * shape.parts.len() > MAX_FEATURE_BYTES {
            bail!("FlatGeobuf cannot hold a feature of over 2 GB");
        }
        self.builder.reset();
        let mut args = FeatureArgs::default();
        if !shape.is_empty() {
            args.geometry = Some(geometry::write(&shape, &mut self.builder));
        }
        if !self.properties.is_empty() {
            args.properties = Some(self.builder.create_vector(&self.properties));
        }
        let feature = Feature::create(&mut self.builder, &args);
        self.builder.finish_size_prefixed(feature, None);
        self.features.extend_from_slice(self.builder.finished_data());
        self.totals.add(HeaderTotals::of(&shape));
        Ok(())
    }
}

impl FlatGeobufWriter {
    /// An error comes with its place among `rows`, as the number of rows before them is not yet known.
    fn encode(&self, rows: &Rows) -> Result<(Vec<u8>, HeaderTotals), (usize, Error)> {
        let Plan { fields, notes, .. } = &self.plan;
        let mut encoder = FeatureEncoder::new(fields);
        for row in 0..rows.len {
            encoder.add(rows, row).map_err(|error| (row, error))?;
        }
        for (Field { name, .. }, is_rounded) in fields.iter().zip(encoder.is_rounded) {
            if is_rounded {
                notes.warn(format_args!(
                    "field {name:?} is rounded to 64-bit decimals; .geojson and .csv keep every digit"
                ));
            }
        }
        Ok((encoder.features, encoder.totals))
    }
}

impl Writer for FlatGeobufWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let encoded = self.encode(&rows);
        Ok(Box::new(move || {
            let mut spooled = lock(&self.spooled);
            let rows_before = spooled.totals.count;
            let (features, totals) =
                encoded.map_err(|(row, error)| error.at(format_args!("row {}", rows_before + row)))?;
            spooled.totals.add(totals);
            Ok(spooled.bytes.write_all(&features)?)
        }))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let spooled = self.spooled.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.destination.put(&header(&self.plan, spooled.totals))?;
        self.destination.put_all(&spooled.bytes.finish()?)
    }
}

/// All that comes before the first feature.
fn header(plan: &Plan, totals: HeaderTotals) -> Vec<u8> {
    let mut out = FlatBufferBuilder::new();
    let columns: Vec<_> = plan.fields.iter().map(|field| write_column(field, &mut out)).collect();
    let crs = write_crs(plan, &mut out);
    let name = plan.path.as_deref().and_then(|path| path.file_stem()?.to_str()).filter(|&stem| stem != "-");
    let args = HeaderArgs {
        name: Some(out.create_string(name.unwrap_or("layer"))),
        envelope: totals.bounds.to_array().map(|bounds| out.create_vector(&bounds)),
        geometry_type: totals.geometry_type.unwrap_or(GeometryType::Unknown),
        columns: if columns.is_empty() { None } else { Some(out.create_vector(&columns)) },
        features_count: totals.count as u64,
        index_node_size: 0,
        crs,
        ..Default::default()
    };
    let header = Header::create(&mut out, &args);
    out.finish_size_prefixed(header, None);
    [&MAGIC, out.finished_data()].concat()
}

fn write_column<'a>(field: &Field, out: &mut FlatBufferBuilder<'a>) -> WIPOffset<Column<'a>> {
    let name = Some(out.create_string(&field.name));
    Column::create(out, &ColumnArgs { name, type_: properties::column_type(field.kind), ..Default::default() })
}

fn write_crs<'a>(plan: &Plan, out: &mut FlatBufferBuilder<'a>) -> Option<WIPOffset<Crs<'a>>> {
    let crs = plan.crs.as_ref()?;
    let code = crs.sufficient_epsg();
    let wkt = crs.wkt().map(|wkt| out.create_string(&wkt));
    if code.is_none() && wkt.is_none() {
        plan.notes.note(format_args!("the CRS is not written, as {crs} has no code and no WKT form"));
        return None;
    }
    let org = code.map(|_| out.create_string("EPSG"));
    Some(Crs::create(out, &CrsArgs { org, code: code.unwrap_or(0) as i32, wkt, ..Default::default() }))
}
