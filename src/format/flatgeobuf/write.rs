//! Writing FlatGeobuf. It gets no index, which would put the rows in another order.

use std::io::Write;
use std::sync::Mutex;

use flatbuffers::FlatBufferBuilder;
use flatgeobuf::{Column, ColumnArgs, Crs, CrsArgs, Feature, FeatureArgs, GeometryType, Header, HeaderArgs};

use super::{MAGIC, geometry, properties};
use crate::error::{Error, Result, bail};
use crate::format::{Append, Plan, Rows, Writer};
use crate::geometry::{Rect, Shape};
use crate::parallel::lock;
use crate::storage::{Destination, Spool};
use crate::table::{Field, FieldType};

/// A little under the 2 GiB that a flatbuffer can be.
const MAX_FEATURE: usize = 2_000_000_000;
const MAX_FIELDS: usize = 1 << 16;

struct FlatGeobufWriter {
    plan: Plan,
    destination: Destination,
    /// The header comes first, and is known last.
    spooled: Mutex<(Spool, Summary)>,
}

#[derive(Clone, Copy)]
struct Summary {
    count: usize,
    bounds: Rect,
    /// `Unknown` once there have been two.
    geometry_type: Option<GeometryType>,
}

impl Summary {
    const EMPTY: Self = Self { count: 0, bounds: Rect::EMPTY, geometry_type: None };

    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.bounds = self.bounds.union(&other.bounds);
        let types = self.geometry_type.into_iter().chain(other.geometry_type);
        self.geometry_type = types.reduce(|a, b| if a == b { a } else { GeometryType::Unknown });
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
    let spooled = Mutex::new((Spool::default(), Summary::EMPTY));
    Ok(Box::new(FlatGeobufWriter { plan: plan.clone(), destination: plan.destination()?, spooled }))
}

impl FlatGeobufWriter {
    /// An error comes with its row.
    fn encode(&self, rows: &Rows) -> Result<(Vec<u8>, Summary), (usize, Error)> {
        let (mut bytes, mut summary) = (Vec::new(), Summary::EMPTY);
        let (mut builder, mut values, mut rounded) =
            (FlatBufferBuilder::new(), Vec::new(), vec![false; rows.columns.len()]);
        for row in 0..rows.len {
            values.clear();
            for (n, (field, column)) in self.plan.fields.iter().zip(&rows.columns).enumerate() {
                let Some(value) = column.get(row) else { continue };
                values.extend((n as u16).to_le_bytes());
                rounded[n] |= properties::write(&value.text(), field.kind, &mut values)
                    .map_err(|error| (row, error.at(format_args!("field {:?}", field.name))))?;
            }
            let shape = rows.geometry.as_ref().map_or(Shape::NULL, |batch| batch.shape(row));
            if values.len() + size_of_val(shape.vertices) + 48 * shape.parts.len() > MAX_FEATURE {
                return Err((row, Error::data("FlatGeobuf cannot hold a feature of over 2 GB")));
            }
            builder.reset();
            let geometry = (!shape.is_empty()).then(|| geometry::write(&shape, &mut builder));
            let properties = (!values.is_empty()).then(|| builder.create_vector(&values));
            let feature = Feature::create(&mut builder, &FeatureArgs { geometry, properties, columns: None });
            builder.finish_size_prefixed(feature, None);
            bytes.extend_from_slice(builder.finished_data());
            summary.add(Summary {
                count: 1,
                bounds: shape.bounds,
                geometry_type: geometry.map(|_| geometry::type_of(shape.kind)),
            });
        }
        for (Field { name, .. }, _) in self.plan.fields.iter().zip(rounded).filter(|&(_, rounded)| rounded) {
            self.plan
                .notes
                .warn(format_args!("field {name:?} is rounded to 64-bit decimals; .geojson and .csv keep every digit"));
        }
        Ok((bytes, summary))
    }
}

fn header(plan: &Plan, summary: Summary) -> Vec<u8> {
    let mut out = FlatBufferBuilder::new();
    let column = |field: &Field| {
        let (name, type_) = (Some(out.create_string(&field.name)), properties::column_type(field.kind));
        Column::create(&mut out, &ColumnArgs { name, type_, ..Default::default() })
    };
    let columns: Vec<_> = plan.fields.iter().map(column).collect();
    let crs = plan.crs.as_ref().and_then(|crs| {
        let (code, wkt) = (crs.epsg(), crs.wkt().map(|wkt| out.create_string(&wkt)));
        if code.is_none() && wkt.is_none() {
            plan.notes.note(format_args!("the CRS is not written, as {crs} has no code and no WKT form"));
            return None;
        }
        let org = code.map(|_| out.create_string("EPSG"));
        Some(Crs::create(&mut out, &CrsArgs { org, code: code.unwrap_or(0) as i32, wkt, ..Default::default() }))
    });
    let name = plan.path.as_deref().and_then(|path| path.file_stem()?.to_str()).filter(|&stem| stem != "-");
    let args = HeaderArgs {
        name: Some(out.create_string(name.unwrap_or("layer"))),
        envelope: summary.bounds.to_array().map(|bounds| out.create_vector(&bounds)),
        geometry_type: summary.geometry_type.unwrap_or(GeometryType::Unknown),
        columns: (!columns.is_empty()).then(|| out.create_vector(&columns)),
        features_count: summary.count as u64,
        index_node_size: 0,
        crs,
        ..Default::default()
    };
    let header = Header::create(&mut out, &args);
    out.finish_size_prefixed(header, None);
    [&MAGIC, out.finished_data()].concat()
}

impl Writer for FlatGeobufWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let encoded = self.encode(&rows);
        Ok(Box::new(move || {
            let (spool, summary) = &mut *lock(&self.spooled);
            let (bytes, more) =
                encoded.map_err(|(row, error)| error.at(format_args!("row {}", summary.count + row)))?;
            summary.add(more);
            Ok(spool.write_all(&bytes)?)
        }))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let (spool, summary) = self.spooled.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        self.destination.put(&header(&self.plan, summary))?;
        self.destination.put_all(&spool.finish()?)
    }
}
