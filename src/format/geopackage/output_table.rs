//! The one table of a written GeoPackage: its columns, its entries in the catalogue, and its rows.

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Statement, params};

use super::database::quoted;
use super::srs::Srs;
use super::staging::{FieldFindings, Findings, StagedCell, StagedRows};
use crate::crs::Crs;
use crate::error::{Context, Result};
use crate::format::{Plan, wkb};
use crate::notes::Notes;
use crate::table::{Field, FieldType, Names};

const GEOMETRY: &str = "geom";
const KEY: &str = "fid";
/// The standard, SQLite and the spatial index keep table names that start so for themselves.
const RESERVED_PREFIXES: [&str; 3] = ["gpkg", "sqlite_", "rtree_"];

/// A table as it is declared.
pub struct OutputTable {
    name: String,
    /// The name of the primary key, which may be one of `columns`.
    key: String,
    /// One for each field.
    columns: Vec<OutputColumn>,
    has_geometry: bool,
}

/// A field as it is declared.
struct OutputColumn {
    name: String,
    /// The field's own type, or else text.
    kind: FieldType,
}

impl OutputColumn {
    /// Takes a free name, and makes a note of whatever differs from the field.
    fn new(field: &Field, found: FieldFindings, names: &mut Names, notes: &Notes) -> Self {
        let name = names.claim(&field.name.replace('\0', "_"));
        if name != field.name {
            notes.note(format_args!("field {} is written as {name}", field.name));
        }
        // A DATETIME holds more than an array of times does, so staging has judged those values itself.
        if found.needs_text || (field.is_held_as_text() && field.kind != FieldType::DateTime) {
            let usual = sql_type(field.kind);
            notes.note(format_args!("field {name} is written as text, since a {usual} cannot hold all its values"));
            return Self { name, kind: FieldType::Text };
        }
        if found.has_offset {
            notes.note(format_args!("the times in field {name} are written in UTC"));
        }
        Self { name, kind: field.kind }
    }

    /// Sets the parameter of this number to a cell's value.
    fn bind(&self, insert: &mut Statement, parameter: usize, cell: &StagedCell) -> rusqlite::Result<()> {
        match (self.kind, cell.as_written, cell.value) {
            (FieldType::Text, Some(text), _) => insert.raw_bind_parameter(parameter, ValueRef::Text(text)),
            (FieldType::Text, None, ValueRef::Real(number)) => {
                insert.raw_bind_parameter(parameter, zmij::Buffer::new().format(number))
            }
            (_, _, value) => insert.raw_bind_parameter(parameter, value),
        }
    }
}

impl OutputTable {
    pub fn new(plan: &Plan, path: &Path, rows: &StagedRows) -> Result<Self> {
        let mut names = Names::default();
        if plan.has_geometry {
            names.claim(GEOMETRY);
        }
        let mut columns = Vec::new();
        let mut key = None;
        for (index, field) in plan.fields.iter().enumerate() {
            let column = OutputColumn::new(field, rows.findings.fields[index], &mut names, &plan.notes);
            if column.name.eq_ignore_ascii_case(KEY) && field.kind == FieldType::Integer && can_be_key(rows, index)? {
                key = Some(column.name.clone());
            }
            columns.push(column);
        }
        let key = key.unwrap_or_else(|| names.claim(KEY));
        if !key.eq_ignore_ascii_case(KEY) {
            plan.notes.note(format_args!("field fid is not a rising series of integers, so the table's key is {key}"));
        }
        Ok(Self { name: table_name(path), key, columns, has_geometry: plan.has_geometry })
    }

    /// Creates the standard's own tables and this one, and enters it in them.
    pub fn create(&self, connection: &Connection, srs: &Srs, findings: &Findings) -> Result<()> {
        connection.execute_batch(include_str!("schema.sql"))?;
        // Every GeoPackage has to define WGS 84.
        if let Some(wgs84) = Srs::of(&Crs::wgs84()) {
            wgs84.insert(connection)?;
        }
        srs.insert(connection)?;
        self.enter_in_contents(connection, srs, findings)?;

        // The key's name is `fid` in some letter case, perhaps with a number, so it needs no escapes.
        let mut definitions = vec![format!("\"{}\" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", self.key)];
        if self.has_geometry {
            let geometry_type = match findings.kinds[..] {
                [only] => wkb::type_name(only).to_uppercase(),
                _ => "GEOMETRY".to_owned(),
            };
            let sql = "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)";
            connection.execute(sql, params![self.name, GEOMETRY, geometry_type, srs.id])?;
            definitions.push(format!("{GEOMETRY} {geometry_type}"));
        }
        for column in self.columns.iter().filter(|column| column.name != self.key) {
            definitions.push(format!("{} {}", quoted(&column.name), sql_type(column.kind)));
        }
        connection.execute(&format!("CREATE TABLE {} ({})", quoted(&self.name), definitions.join(", ")), [])?;
        self.mark_json_columns(connection)
    }

    fn enter_in_contents(&self, connection: &Connection, srs: &Srs, findings: &Findings) -> Result<()> {
        let [west, south, east, north] = findings.bounds.to_array().map_or([None; 4], |bounds| bounds.map(Some));
        let data_type = if self.has_geometry { "features" } else { "attributes" };
        let srs_id = self.has_geometry.then_some(srs.id);
        connection.execute(
            "INSERT INTO gpkg_contents (table_name, identifier, data_type, min_x, min_y, max_x, max_y, srs_id)
             VALUES (?1, ?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            params![self.name, data_type, west, south, east, north, srs_id],
        )?;
        Ok(())
    }

    /// JSON is stored as TEXT, and marked in the schema extension's table.
    fn mark_json_columns(&self, connection: &Connection) -> Result<()> {
        let json_columns: Vec<_> = self.columns.iter().filter(|column| column.kind == FieldType::Json).collect();
        if !json_columns.is_empty() {
            connection.execute_batch(include_str!("schema_extension.sql"))?;
        }
        let sql =
            "INSERT INTO gpkg_data_columns (table_name, column_name, mime_type) VALUES (?, ?, 'application/json')";
        for column in json_columns {
            connection.execute(sql, [&self.name, &column.name])?;
        }
        Ok(())
    }

    pub fn fill(&self, connection: &Connection, rows: &StagedRows) -> Result<()> {
        let mut names: Vec<String> = self.columns.iter().map(|column| quoted(&column.name)).collect();
        if self.has_geometry {
            names.push(GEOMETRY.to_owned());
        }
        let parameters = vec!["?"; names.len()].join(", ");
        let sql = format!("INSERT INTO {} ({}) VALUES ({parameters})", quoted(&self.name), names.join(", "));
        let mut insert = connection.prepare(&sql)?;
        rows.each_row(|cells| {
            // SQLite counts parameters from 1.
            for (index, (column, cell)) in self.columns.iter().zip(cells).enumerate() {
                column.bind(&mut insert, index + 1, cell).at(format_args!("field {}", column.name))?;
            }
            if let Some(geometry) = cells.get(self.columns.len()) {
                insert.raw_bind_parameter(cells.len(), geometry.value)?;
            }
            insert.raw_execute()?;
            Ok(())
        })
    }
}

fn table_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_reserved = RESERVED_PREFIXES.iter().any(|prefix| stem.to_lowercase().starts_with(prefix));
    if is_reserved { format!("layer_{stem}") } else { stem.into_owned() }
}

/// The key sets the order of the rows, so it has to rise. It starts at 0 or more, since to GDAL -1 is no key.
fn can_be_key(rows: &StagedRows, field: usize) -> Result<bool> {
    let mut previous = -1;
    let mut rises = true;
    rows.each_row(|cells| {
        match cells[field].value {
            ValueRef::Integer(id) if id > previous => previous = id,
            _ => rises = false,
        }
        Ok(())
    })?;
    Ok(rises)
}

fn sql_type(kind: FieldType) -> &'static str {
    match kind {
        FieldType::Boolean => "BOOLEAN",
        FieldType::Integer => "INTEGER",
        FieldType::Decimal => "REAL",
        FieldType::Text | FieldType::Json => "TEXT",
        FieldType::Date => "DATE",
        FieldType::DateTime => "DATETIME",
        FieldType::Binary => "BLOB",
    }
}
