//! Writing a GeoPackage 1.3 with one layer.

use std::fs;
use std::path::{Path, PathBuf};

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Statement, params};

use super::catalogue::UNDEFINED_SRS;
use super::database::{journals, quoted};
use super::{blob, time};
use crate::crs::Crs;
use crate::error::{Context, Error, Result, bail};
use crate::format::staging::{Cell, Staged, Staging, Survey, Traits, from_hex, parse_cell};
use crate::format::{Append, Plan, Rows, Writer, wkb};
use crate::storage::{AtomicFile, refuse_inputs};
use crate::table::{FieldType, Names};

const GEOMETRY: &str = "geom";
/// SQLite's limit, less the key and the geometry.
const MAX_FIELDS: usize = 1998;

/// A row of `gpkg_spatial_ref_sys`.
struct Srs {
    name: String,
    id: i32,
    organization: &'static str,
    wkt: String,
}

impl Srs {
    fn of(crs: &Crs) -> Option<Self> {
        let code = crs.epsg().and_then(|code| i32::try_from(code).ok());
        let wkt = crs.wkt().or_else(|| code.map(|_| "undefined".to_owned()))?;
        let (id, organization) = code.map_or((100_000, "NONE"), |code| (code, "EPSG"));
        Some(Self { name: crs.to_string(), id, organization, wkt })
    }

    /// GDAL takes the standard's own undefined entries for real systems, and only this one for none.
    fn unknown() -> Self {
        let wkt = format!(r#"LOCAL_CS["{UNDEFINED_SRS}",LOCAL_DATUM["unknown",32767],UNIT["unknown",0]]"#);
        Self { name: UNDEFINED_SRS.to_owned(), id: 99_999, organization: "GDAL", wkt }
    }
}

struct GeoPackageWriter {
    plan: Plan,
    path: PathBuf,
    file: AtomicFile,
    scratch: PathBuf,
    srs: Srs,
    staging: Staging,
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let is_stream = |path: &Path| {
        ["-", "/dev/stdout"].map(Path::new).contains(&path)
            || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
    };
    let Some(path) = plan.path.clone().filter(|path| !is_stream(path)) else {
        return Err(Error::usage("a GeoPackage cannot go to stdout or a pipe; name a .gpkg file to write"));
    };
    refuse_inputs(&path, &plan.inputs)?;
    if plan.fields.len() > MAX_FIELDS {
        bail!("a GeoPackage holds at most {MAX_FIELDS} fields, not {}", plan.fields.len());
    }
    let srs = plan.crs.as_ref().and_then(Srs::of);
    if plan.crs.is_some() && srs.is_none() {
        plan.notes.note("the CRS cannot be put as WKT, so the file names none");
    }
    let ((file, scratch), srs) = (AtomicFile::create_with_path(&path)?, srs.unwrap_or_else(Srs::unknown));
    Ok(Box::new(GeoPackageWriter { plan: plan.clone(), path, file, scratch, srs, staging: Staging::new(&plan.fields) }))
}

impl Writer for GeoPackageWriter {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        self.staging.prepare(rows, |shape, out| blob::write(shape, self.srs.id, out))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let (staged, survey) = self.staging.finish()?;
        let table = Table::new(&self.plan, &self.path, &staged, &survey)?;
        let connection = Connection::open(std::path::absolute(&self.scratch)?)?;
        connection.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")?;
        table.describe(&connection, &self.srs, &survey)?;
        table.fill(&connection, &staged)?;
        connection.execute_batch("COMMIT")?;
        connection.close().map_err(|(_, error)| error)?;
        self.file.commit()?;
        // SQLite would apply the old file's journal to the new one.
        for journal in journals(&self.path).iter().filter(|journal| journal.exists()) {
            fs::remove_file(journal).in_file(journal.display())?;
        }
        Ok(())
    }
}

struct Table {
    name: String,
    key: String,
    /// The name and stored type of each field, one of which may be the key.
    fields: Vec<(String, FieldType)>,
    has_geometry: bool,
}

impl Table {
    fn new(plan: &Plan, path: &Path, staged: &Staged, survey: &Survey) -> Result<Self> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_reserved = ["gpkg", "sqlite_", "rtree_"].iter().any(|prefix| stem.to_lowercase().starts_with(prefix));
        let (mut names, mut fields, mut key) = (Names::default(), Vec::new(), None);
        if plan.has_geometry {
            names.claim(GEOMETRY);
        }
        for (index, (field, traits)) in plan.fields.iter().zip(&survey.traits).enumerate() {
            let name = names.claim(&field.name.replace('\0', "_"));
            if name != field.name {
                plan.notes.note(format_args!("field {} is written as {name}", field.name));
            }
            let as_text = traits.has(Traits::UNFIT) || traits.has(Traits::NAN);
            if as_text {
                let unfit = sql_type(field.kind);
                plan.notes
                    .note(format_args!("field {name} is written as text, since a {unfit} cannot hold all its values"));
            } else if traits.has(Traits::NOT_UTC) {
                plan.notes.note(format_args!("the times in field {name} are written in UTC"));
            }
            let width = plan.fields.len() + usize::from(plan.has_geometry);
            if name.eq_ignore_ascii_case("fid") && field.kind == FieldType::Integer && ascends(staged, width, index)? {
                key = Some(name.clone());
            }
            fields.push((name, if as_text { FieldType::Text } else { field.kind }));
        }
        let key = key.unwrap_or_else(|| names.claim("fid"));
        if !key.eq_ignore_ascii_case("fid") {
            plan.notes.note(format_args!("field fid is not a rising series of integers, so the table's key is {key}"));
        }
        let name = if is_reserved { format!("layer_{stem}") } else { stem.into_owned() };
        Ok(Self { name, key, fields, has_geometry: plan.has_geometry })
    }

    fn describe(&self, connection: &Connection, srs: &Srs, survey: &Survey) -> Result<()> {
        connection.execute_batch(include_str!("schema.sql"))?;
        for srs in Srs::of(&Crs::wgs84()).iter().chain([srs]) {
            let sql = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)";
            connection.execute(sql, params![srs.name, srs.id, srs.organization, srs.wkt])?;
        }
        let [west, south, east, north] = survey.bounds.to_array().map_or([None; 4], |bounds| bounds.map(Some));
        let (data_type, srs_id) = if self.has_geometry { ("features", Some(srs.id)) } else { ("attributes", None) };
        connection.execute(
            "INSERT INTO gpkg_contents (table_name, identifier, data_type, min_x, min_y, max_x, max_y, srs_id)
             VALUES (?1, ?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            params![self.name, data_type, west, south, east, north, srs_id],
        )?;
        let mut columns = vec![format!("\"{}\" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", self.key)];
        if self.has_geometry {
            let kind = if let [only] = survey.kinds[..] { wkb::type_name(only) } else { "Geometry" }.to_uppercase();
            let sql = "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)";
            connection.execute(sql, params![self.name, GEOMETRY, kind, srs.id])?;
            columns.push(format!("{GEOMETRY} {kind}"));
        }
        let plain = self.fields.iter().filter(|(name, _)| *name != self.key);
        columns.extend(plain.map(|(name, kind)| format!("{} {}", quoted(name), sql_type(*kind))));
        connection.execute(&format!("CREATE TABLE {} ({})", quoted(&self.name), columns.join(", ")), [])?;

        for (count, (name, _)) in self.fields.iter().filter(|(_, kind)| *kind == FieldType::Json).enumerate() {
            if count == 0 {
                connection.execute_batch(include_str!("schema_extension.sql"))?;
            }
            let sql =
                "INSERT INTO gpkg_data_columns (table_name, column_name, mime_type) VALUES (?, ?, 'application/json')";
            connection.execute(sql, [&self.name, name])?;
        }
        Ok(())
    }

    fn fill(&self, connection: &Connection, staged: &Staged) -> Result<()> {
        let mut names: Vec<String> = self.fields.iter().map(|(name, _)| quoted(name)).collect();
        names.extend(self.has_geometry.then(|| GEOMETRY.to_owned()));
        let (width, marks) = (names.len(), vec!["?"; names.len()].join(", "));
        let sql = format!("INSERT INTO {} ({}) VALUES ({marks})", quoted(&self.name), names.join(", "));
        let mut insert = connection.prepare(&sql)?;
        staged.each_group(width, |cells| {
            for row in cells.chunks(width) {
                for (index, (name, kind)) in self.fields.iter().enumerate() {
                    bind(&mut insert, index + 1, row[index], *kind).at(format_args!("field {name}"))?;
                }
                if self.has_geometry {
                    insert.raw_bind_parameter(width, row[width - 1])?;
                }
                insert.raw_execute()?;
            }
            Ok(())
        })
    }
}

/// Whether a field can be the key, which sets the order of the rows. To GDAL, a key of -1 is none.
fn ascends(staged: &Staged, width: usize, field: usize) -> Result<bool> {
    let mut last = Some(-1);
    staged.each_group(width, |cells| {
        for row in cells.chunks(width) {
            let id = row[field].and_then(|cell| str::from_utf8(cell).ok()?.parse::<i64>().ok());
            last = last.and_then(|last| id.filter(|&id| id > last));
        }
        Ok(())
    })?;
    Ok(last.is_some())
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

fn bind(insert: &mut Statement, place: usize, cell: Cell, kind: FieldType) -> Result<()> {
    let bytes;
    let value = match (cell, kind) {
        (None, _) => ValueRef::Null,
        (Some(cell), FieldType::Boolean) => ValueRef::Integer((cell == b"true").into()),
        (Some(cell), FieldType::Integer) => ValueRef::Integer(parse_cell(cell, |text| text.parse().ok())?),
        (Some(cell), FieldType::Decimal) => ValueRef::Real(parse_cell(cell, |text| text.parse().ok())?),
        (Some(cell), FieldType::Binary) => {
            bytes = parse_cell(cell, from_hex)?;
            ValueRef::Blob(&bytes)
        }
        (Some(cell), FieldType::DateTime) => {
            bytes = parse_cell(cell, time::to_stored)?.into_bytes();
            ValueRef::Text(&bytes)
        }
        (Some(cell), _) => ValueRef::Text(cell),
    };
    Ok(insert.raw_bind_parameter(place, value)?)
}
