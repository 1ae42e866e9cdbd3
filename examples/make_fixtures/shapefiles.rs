//! The layers that are Shapefiles.

use std::fs;
use std::path::Path;

use geo::LineString;
use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use shapefile::record::EsriShape;
use shapefile::{Point, Polygon, PolygonRing, Polyline, Writer};

use crate::houses::House;
use crate::town::Route;
use crate::{Result, utm};

/// Years since 1900, month and day. The writer stamps a .dbf with today's date, which would change the bytes.
const DBF_DATE: [u8; 3] = [124, 1, 1];

pub fn write_houses(path: &Path, houses: &[House]) -> Result<()> {
    let table = TableWriterBuilder::new()
        .add_numeric_field("id".try_into()?, 6, 0)
        .add_character_field("address".try_into()?, 32)
        .add_numeric_field("floors".try_into()?, 2, 0)
        .add_date_field("built".try_into()?)
        .add_character_field("street".try_into()?, 24);
    // Ids differ from positions, so that a mix-up of the two shows.
    let rows = houses.iter().zip(1001..).map(|(house, id)| {
        let mut rings = vec![PolygonRing::Outer(points(house.outline.exterior()))];
        rings.extend(house.outline.interiors().iter().map(|ring| PolygonRing::Inner(points(ring))));
        let fields = [
            ("id", integer(id)),
            ("address", text(&format!("{} {}", house.number, house.street))),
            ("floors", integer(house.floors)),
            ("built", FieldValue::Date(Some(house.built))),
            ("street", text(house.street)),
        ];
        (Polygon::with_rings(rings), fields)
    });
    write(path, table, rows)
}

pub fn write_routes(path: &Path, routes: &[Route], capacity_field: &'static str) -> Result<()> {
    let table = TableWriterBuilder::new().add_character_field("name".try_into()?, 24).add_numeric_field(
        capacity_field.try_into()?,
        3,
        0,
    );
    let rows = routes.iter().map(|route| {
        (Polyline::new(points(&route.path)), [("name", text(route.name)), (capacity_field, integer(route.capacity))])
    });
    write(path, table, rows)
}

fn write<const FIELDS: usize>(
    path: &Path,
    table: TableWriterBuilder,
    rows: impl Iterator<Item = (impl EsriShape, [(&'static str, FieldValue); FIELDS])>,
) -> Result<()> {
    let mut writer = Writer::from_path(path, table)?;
    for (shape, fields) in rows {
        let mut record = Record::default();
        for (name, value) in fields {
            record.insert(name.to_owned(), value);
        }
        writer.write_shape_and_record(&shape, &record)?;
    }
    drop(writer);

    let mut dbf = fs::read(path.with_extension("dbf"))?;
    dbf[1..4].copy_from_slice(&DBF_DATE);
    fs::write(path.with_extension("dbf"), dbf)?;
    fs::write(path.with_extension("prj"), utm::ESRI_WKT)?;
    Ok(fs::write(path.with_extension("cpg"), "UTF-8")?)
}

fn points(line: &LineString) -> Vec<Point> {
    line.coords().map(|&place| utm::grid(place)).map(|c| Point::new(c.x, c.y)).collect()
}

fn integer(value: u32) -> FieldValue {
    FieldValue::Numeric(Some(value.into()))
}

fn text(value: &str) -> FieldValue {
    FieldValue::Character(Some(value.to_owned()))
}
