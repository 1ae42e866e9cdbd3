//! What a GeoPackage's own tables say about a layer.

use rusqlite::{Connection, OptionalExtension, Row};

use super::cell::declared_type;
use super::srs;
use crate::error::{Error, Result, bail};
use crate::format::DeclaredCrs;
use crate::geometry::Rect;
use crate::message::Setting;
use crate::notes::Notes;
use crate::table::FieldType;

/// A table or view with geometry: a row of `gpkg_geometry_columns`.
pub struct FeatureTable {
    pub name: String,
    pub geometry_column: String,
    srs_id: Option<i64>,
}

/// A column of a feature table, other than its geometry.
pub struct TableColumn {
    pub name: String,
    /// What its SQL type says. Its values need not agree.
    pub declared: Option<FieldType>,
    /// Whether it is the primary key, or a part of it.
    pub is_primary: bool,
}

fn has_table(connection: &Connection, name: &str) -> Result<bool> {
    Ok(connection.prepare("SELECT 1 FROM pragma_table_info(?)")?.exists([name])?)
}

pub fn is_spatialite(connection: &Connection) -> Result<bool> {
    Ok(!has_table(connection, "gpkg_contents")? && has_table(connection, "geometry_columns")?)
}

impl FeatureTable {
    /// The one that is named, or else the only one.
    pub fn choose(connection: &Connection, wanted: Option<&str>) -> Result<Self> {
        let mut tables = Self::all(connection)?;
        if tables.is_empty() {
            bail!("the GeoPackage has no layer with geometry");
        }
        let names = tables.iter().map(|table| table.name.as_str()).collect::<Vec<_>>().join(", ");
        match wanted {
            Some(wanted) => match tables.into_iter().find(|table| table.name.eq_ignore_ascii_case(wanted)) {
                Some(table) => Ok(table),
                None => bail!("there is no layer `{wanted}` with geometry; the layers are: {names}"),
            },
            None if tables.len() == 1 => Ok(tables.remove(0)),
            None => Err(Error::data(format_args!("there are {} layers: {names}", tables.len()))
                .advise("choose one with {}, {} or {}", &[Setting::Layer, Setting::LeftLayer, Setting::RightLayer])),
        }
    }

    fn all(connection: &Connection) -> Result<Vec<Self>> {
        if !has_table(connection, "gpkg_contents")? {
            bail!("an SQLite database, but not a GeoPackage: it has no gpkg_contents table");
        }
        let mut tables = Vec::new();
        if !has_table(connection, "gpkg_geometry_columns")? {
            return Ok(tables);
        }
        let mut select =
            connection.prepare("SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns ORDER BY 1")?;
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            let table = Self { name: row.get(0)?, geometry_column: row.get(1)?, srs_id: row.get(2)? };
            // A plain DROP TABLE leaves the entry behind.
            if has_table(connection, &table.name)? {
                tables.push(table);
            }
        }
        Ok(tables)
    }

    /// Whether it is a view, or some other table with no row ids.
    pub fn lacks_row_ids(&self, connection: &Connection) -> Result<bool> {
        let sql = "SELECT 1 FROM pragma_table_list(?) WHERE type != 'table' OR wr";
        Ok(connection.prepare(sql)?.exists([&self.name])?)
    }

    /// Every column but the geometry.
    pub fn columns(&self, connection: &Connection) -> Result<Vec<TableColumn>> {
        let sql = "SELECT name, type, pk > 0 FROM pragma_table_xinfo(?) WHERE hidden != 1 AND name != ? COLLATE NOCASE";
        let mut select = connection.prepare(sql)?;
        let mut rows = select.query([&self.name, &self.geometry_column])?;
        let mut columns = Vec::new();
        while let Some(row) = rows.next()? {
            let sql_type: String = row.get(1)?;
            columns.push(TableColumn {
                name: row.get(0)?,
                declared: declared_type(&sql_type),
                is_primary: row.get(2)?,
            });
        }
        // JSON is stored as TEXT, and marked in the schema extension's table.
        if has_table(connection, "gpkg_data_columns")? {
            let mut is_json = connection.prepare(
                "SELECT 1 FROM gpkg_data_columns
                 WHERE table_name = ? AND column_name = ? AND mime_type = 'application/json'",
            )?;
            for column in &mut columns {
                if is_json.exists([&self.name, &column.name])? {
                    column.declared = Some(FieldType::Json);
                }
            }
        }
        Ok(columns)
    }

    pub fn bounds(&self, connection: &Connection) -> Option<Rect> {
        let sql = "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = ? COLLATE NOCASE";
        let rect = |row: &Row| Ok(Rect::new(row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?));
        connection.query_row(sql, [&self.name], rect).ok().filter(|rect| !rect.is_empty())
    }

    pub fn crs(&self, connection: &Connection, notes: &Notes) -> Result<DeclaredCrs> {
        let id = match self.srs_id {
            // The standard's entries for an undefined system, Cartesian and geographic.
            None | Some(-1) => return Ok(DeclaredCrs::Unknown),
            Some(0) => return Ok(srs::undefined_degrees(notes)),
            Some(id) => id,
        };
        let sql = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
        let found = connection.query_row(sql, [id], |row| Ok(srs::declared_crs(row, notes))).optional()?;
        if found.is_none() {
            notes.warn(format_args!("the layer's srs_id, {id}, is not defined in the file, so its CRS is unknown"));
        }
        Ok(found.unwrap_or(DeclaredCrs::Unknown))
    }
}
