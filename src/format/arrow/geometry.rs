//! Finding the geometry among Arrow columns, and reading it.

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field};

use super::read::BatchSource;
use super::values::{bytes_at, without_dictionary};
use crate::error::{Context, Error, Result, bail};
use crate::format::geo_metadata::{
    GeometryDescription, SharedSrid, USUAL_NAMES, crs_in, has_spherical_edges, no_choice,
};
use crate::format::geoarrow::{NestedCoordinates, kind_of};
use crate::format::tabular::position_of;
use crate::format::{wkb, wkt};
use crate::geometry::{BatchBuilder, Kind, Point};

/// The encoding that a field's extension type names.
fn extension_of(field: &Field) -> Option<&str> {
    let name = field.metadata().get("ARROW:extension:name")?;
    name.strip_prefix("geoarrow.").or(name.strip_prefix("ogc.")).filter(|&name| name != "box")
}

fn is_binary(data_type: &DataType) -> bool {
    match data_type {
        DataType::Dictionary(_, values) => is_binary(values),
        _ => matches!(data_type, DataType::Binary | DataType::LargeBinary | DataType::BinaryView),
    }
}

/// The column that was `asked` for by name, or else the one that the metadata points to, or the one that holds WKB.
/// `None` leaves the geometry to be found among the fields.
pub fn find(source: &dyn BatchSource, asked: Option<&str>) -> Result<Option<(usize, GeometryDescription)>> {
    let fields = source.schema().fields();
    let names: Vec<&str> = fields.iter().map(|field| field.name().as_str()).collect();
    if let Some(json) = source.schema().metadata().get("geo")
        && let Some(mut described) = GeometryDescription::read(json, asked)?
        && let Some(column) = names.iter().position(|&name| name == described.name)
    {
        if let Some(encoding) = extension_of(&fields[column]) {
            described.encoding = encoding.to_owned();
        }
        return Ok(Some((column, described)));
    }

    let is_marked = |&column: &usize| extension_of(&fields[column]).is_some();
    let may_be_geometry = |column: &usize| is_marked(column) || is_binary(fields[*column].data_type());
    let mut candidates = Vec::new();
    for column in (0..fields.len()).filter(may_be_geometry) {
        let holds_wkb = |bytes: Vec<u8>| wkb::parse(&bytes, &mut BatchBuilder::new(0)).is_ok();
        if is_marked(&column) || first_bytes(source, column)?.is_some_and(holds_wkb) {
            candidates.push(column);
        }
    }
    let named = |name: &str| position_of(name, &names);
    let marked: Vec<usize> = candidates.iter().copied().filter(is_marked).collect();
    let chosen = match asked.map(named) {
        Some(Some(column)) if !may_be_geometry(&column) => return Ok(None),
        Some(column) => column,
        None if marked.len() == 1 => Some(marked[0]),
        None => USUAL_NAMES.into_iter().filter_map(named).find(may_be_geometry),
    };
    let column = match (chosen, &candidates[..]) {
        (Some(column), _) => column,
        (None, []) => return Ok(None),
        (None, &[column]) if asked.is_none() => column,
        (None, _) => return Err(no_choice(asked, &candidates.iter().map(|&column| names[column]).collect::<Vec<_>>())),
    };

    let field = &fields[column];
    let about: serde_json::Value =
        match field.metadata().get("ARROW:extension:metadata").filter(|json| !json.is_empty()) {
            Some(json) if is_marked(&column) => {
                serde_json::from_str(json).map_err(|error| Error::data(error).at("the GeoArrow metadata"))?
            }
            _ => serde_json::Value::Null,
        };
    let description = GeometryDescription {
        name: field.name().clone(),
        encoding: extension_of(field).unwrap_or("wkb").to_owned(),
        crs: crs_in(&about["crs"]),
        others: candidates.iter().filter(|&&other| other != column).map(|&other| names[other].to_owned()).collect(),
        is_spherical: has_spherical_edges(&about),
        ..GeometryDescription::default()
    };
    Ok(Some((column, description)))
}

/// The first value that is neither null nor empty, if the column is binary.
pub fn first_bytes(source: &dyn BatchSource, column: usize) -> Result<Option<Vec<u8>>> {
    if !is_binary(source.schema().field(column).data_type()) {
        return Ok(None);
    }
    for batch in 0..source.lens().len() {
        let array = without_dictionary(&source.column(batch, column)?)?;
        if let Some(bytes) = (0..array.len()).find_map(|row| bytes_at(&array, row).filter(|bytes| !bytes.is_empty())) {
            return Ok(Some(bytes.to_vec()));
        }
    }
    Ok(None)
}

/// How a column holds its geometry.
#[derive(Clone, Copy)]
pub enum Encoding {
    Wkb,
    Wkt,
    /// With its depth of lists.
    Native(Kind, usize),
}

impl Encoding {
    pub fn of(description: &GeometryDescription, data_type: &DataType) -> Result<Self> {
        Ok(match description.encoding.as_str() {
            "wkb" if is_binary(data_type) => Self::Wkb,
            "wkt" if matches!(data_type, DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View) => Self::Wkt,
            name @ ("wkb" | "wkt") => bail!("the geometry column, {}, is {data_type} and not {name}", description.name),
            native => kind_of(native).map(|(kind, depth)| Self::Native(kind, depth))?,
        })
    }

    /// `first` is the position of the array's first row.
    pub fn read(self, array: &ArrayRef, srid: SharedSrid, first: usize, out: &mut BatchBuilder) -> Result<()> {
        if let Self::Native(kind, depth) = self {
            return read_native(array, kind, depth, out)
                .ok_or_else(|| Error::data("the geometry's lists do not suit its GeoArrow type"));
        }
        let array = without_dictionary(array)?;
        let values: Vec<&[u8]> = if let Some(array) = array.as_binary_opt::<i32>() {
            array.iter().map(Option::unwrap_or_default).collect()
        } else if let Some(array) = array.as_binary_opt::<i64>() {
            array.iter().map(Option::unwrap_or_default).collect()
        } else {
            (0..array.len()).map(|row| bytes_at(&array, row).unwrap_or_default()).collect()
        };
        let points = values.iter().map(|bytes| wkb::plain_point(bytes).unwrap_or(Point::new(f64::NAN, f64::NAN)));
        if values.first().is_some_and(|bytes| wkb::plain_point(bytes).is_some()) && out.try_points(points) {
            return Ok(());
        }
        out.reserve_vertices(values.iter().map(|bytes| bytes.len()).sum::<usize>().min(64 << 20) / size_of::<Point>());
        for (position, bytes) in (first..).zip(values) {
            let added = match self {
                _ if bytes.is_empty() => {
                    out.end_feature(Kind::Null);
                    Ok(())
                }
                Self::Wkt => wkt::parse(bytes, out).map(drop),
                _ => srid.check(bytes).and_then(|()| wkb::parse(bytes, out)),
            };
            added.at(format_args!("feature {position}"))?;
        }
        Ok(())
    }
}

/// `None` if the array is not of this shape.
fn read_native(array: &ArrayRef, kind: Kind, depth: usize, out: &mut BatchBuilder) -> Option<()> {
    let mut offsets = Vec::new();
    let mut items = array.clone();
    for _ in 0..depth {
        let (starts, all): (Vec<usize>, _) = match items.as_list_opt::<i32>() {
            Some(list) => (list.value_offsets().iter().map(|&start| start as usize).collect(), list.values()),
            None => {
                let list = items.as_list_opt::<i64>()?;
                (list.value_offsets().iter().map(|&start| start as usize).collect(), list.values())
            }
        };
        let (first, last) = (*starts.first()?, *starts.last()?);
        items = all.slice(first, last - first);
        offsets.push(starts.iter().map(|start| start - first).collect());
    }
    fn doubles(array: &ArrayRef) -> Option<&[f64]> {
        Some(array.as_primitive_opt::<Float64Type>()?.values())
    }
    let (xs, ys, stride, dimensions) = match items.as_fixed_size_list_opt() {
        Some(interleaved) => {
            let values = doubles(interleaved.values())?;
            let stride = interleaved.value_length() as usize;
            (values, values.get(1..).unwrap_or_default(), stride, stride)
        }
        None => {
            let axes = items.as_struct_opt()?;
            (doubles(axes.column_by_name("x")?)?, doubles(axes.column_by_name("y")?)?, 1, axes.num_columns())
        }
    };
    let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0).cloned();
    let coordinates = NestedCoordinates { kind, offsets, nulls, xs, ys, stride, has_extra_ordinates: dimensions > 2 };
    (dimensions >= 2).then(|| coordinates.add_features(array.len(), out))
}
