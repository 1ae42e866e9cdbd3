//! What a GeoPackage's own tables say about a layer.

use rusqlite::{Connection, OptionalExtension};

use super::cell::declared_type;
use crate::crs::Crs;
use crate::error::{Result, bail};
use crate::format::DeclaredCrs;
use crate::geometry::Rect;
use crate::notes::Notes;
use crate::table::FieldType;

/// The name of GDAL's entry for an unknown CRS.
pub const UNDEFINED_SRS: &str = "Undefined SRS";

pub struct Layer {
    pub table: String,
    pub geometry: String,
    srs_id: Option<i64>,
}

pub struct Attribute {
    pub name: String,
    pub declared: Option<FieldType>,
    pub is_primary: bool,
}

fn has_table(connection: &Connection, name: &str) -> Result<bool> {
    Ok(connection.prepare("SELECT 1 FROM pragma_table_info(?)")?.exists([name])?)
}

impl Layer {
    pub fn choose(connection: &Connection, wanted: Option<&str>) -> Result<Self> {
        if !has_table(connection, "gpkg_contents")? {
            bail!("an SQLite database, but not a GeoPackage: it has no gpkg_contents table");
        }
        let mut layers = Vec::new();
        if has_table(connection, "gpkg_geometry_columns")? {
            let sql = "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns ORDER BY 1";
            let layer =
                |row: &rusqlite::Row| Ok(Self { table: row.get(0)?, geometry: row.get(1)?, srs_id: row.get(2)? });
            for layer in connection.prepare(sql)?.query_map([], layer)? {
                let layer = layer?;
                // A plain DROP TABLE leaves the entry behind.
                if has_table(connection, &layer.table)? {
                    layers.push(layer);
                }
            }
        }
        let names = layers.iter().map(|layer| layer.table.as_str()).collect::<Vec<_>>().join(", ");
        match (wanted, layers.len()) {
            (_, 0) => bail!("the GeoPackage has no layer with geometry"),
            (None, 1) => Ok(layers.remove(0)),
            (None, count) => {
                bail!("there are {count} layers; choose one with --layer, --left-layer or --right-layer: {names}")
            }
            (Some(wanted), _) => match layers.into_iter().find(|layer| layer.table.eq_ignore_ascii_case(wanted)) {
                Some(layer) => Ok(layer),
                None => bail!("there is no layer `{wanted}` with geometry; the layers are: {names}"),
            },
        }
    }

    /// Whether it is a view, or some other table with no row ids.
    pub fn lacks_row_ids(&self, connection: &Connection) -> Result<bool> {
        let sql = "SELECT 1 FROM pragma_table_list(?) WHERE type != 'table' OR wr";
        Ok(connection.prepare(sql)?.exists([&self.table])?)
    }

    /// Every column but the geometry.
    pub fn attributes(&self, connection: &Connection) -> Result<Vec<Attribute>> {
        let sql = "SELECT name, type, pk > 0 FROM pragma_table_xinfo(?) WHERE hidden != 1 AND name != ? COLLATE NOCASE";
        let attribute = |row: &rusqlite::Row| {
            let declared = declared_type(&row.get::<_, String>(1)?);
            Ok(Attribute { name: row.get(0)?, declared, is_primary: row.get(2)? })
        };
        let mut attributes: Vec<Attribute> =
            connection.prepare(sql)?.query_map([&self.table, &self.geometry], attribute)?.collect::<Result<_, _>>()?;
        if has_table(connection, "gpkg_data_columns")? {
            let mut is_json = connection.prepare(
                "SELECT 1 FROM gpkg_data_columns WHERE table_name = ? AND column_name = ? AND mime_type = 'application/json'",
            )?;
            for attribute in &mut attributes {
                if is_json.exists([&self.table, &attribute.name])? {
                    attribute.declared = Some(FieldType::Json);
                }
            }
        }
        Ok(attributes)
    }

    pub fn bounds(&self, connection: &Connection) -> Option<Rect> {
        let sql = "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = ? COLLATE NOCASE";
        let rect = |row: &rusqlite::Row| Ok(Rect::new(row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?));
        connection.query_row(sql, [&self.table], rect).ok().filter(|rect| !rect.is_empty())
    }

    pub fn crs(&self, connection: &Connection, notes: &Notes) -> Result<DeclaredCrs> {
        let Some(id) = self.srs_id.filter(|id| !matches!(id, -1 | 0)) else { return Ok(DeclaredCrs::Unknown) };
        let describe = |row: &rusqlite::Row| {
            let text = |column| row.get::<_, String>(column).ok().filter(|text| !text.trim().is_empty());
            if text("srs_name").is_some_and(|name| name.eq_ignore_ascii_case(UNDEFINED_SRS)) {
                return Ok(None);
            }
            let is_epsg = text("organization").is_some_and(|name| name.eq_ignore_ascii_case("EPSG"));
            let code = row.get::<_, i64>("organization_coordsys_id").ok().filter(|_| is_epsg);
            let code = code.map(|code| format!("EPSG:{code}"));
            let wkt = ["definition", "definition_12_063"].into_iter().filter_map(text).find(|wkt| wkt != "undefined");
            Ok(code.clone().filter(|code| Crs::parse(code).is_ok()).or(wkt).or(code))
        };
        let found =
            connection.query_row("SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?", [id], describe).optional()?;
        if found.is_none() {
            notes.warn(format_args!("the layer's srs_id, {id}, is not defined in the file, so its CRS is unknown"));
        }
        Ok(found.flatten().map_or(DeclaredCrs::Unknown, DeclaredCrs::Text))
    }
}
