//! Reading one layer, in the order of its key.

use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use super::catalogue::{Attribute, Layer};
use super::database::{Database, quoted};
use super::{blob, cell};
use crate::error::{Context, Result, bail};
use crate::format::{Chunker, DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Rect};
use crate::notes::Notes;
use crate::parallel::lock;
use crate::table::{Column, ColumnBuilder, Field, FieldType};

/// A view may grow to this many times its file's size, and a gigabyte more, so that an endless one stops.
const VIEW_GROWTH: u64 = 100;
const VIEW_COPY: &str = "temp.lssgis_view";

struct GeoPackage {
    database: Database,
    idle: Mutex<Vec<Connection>>,
    /// As SQL.
    table: String,
    geometry: String,
    row_id: String,
    attributes: Vec<Attribute>,
    /// Which attribute is the key.
    key: Option<usize>,
    chunks: Vec<Range<usize>>,
    /// The row id that each chunk starts at.
    starts: Vec<i64>,
    crs: DeclaredCrs,
    bounds: Option<Rect>,
    fields: OnceLock<Result<Vec<Field>>>,
    notes: Notes,
}

pub fn open(path: &Path, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let database = Database::at(path)?;
    let connection = database.connect()?;
    let layer = Layer::choose(&connection, options.layer.as_deref())?;
    let attributes = layer.attributes(&connection)?;
    let lacks_row_ids = layer.lacks_row_ids(&connection)?;
    let primary: Vec<usize> = (0..attributes.len()).filter(|&column| attributes[column].is_primary).collect();
    // The first column stands for a view's key.
    let key = match primary[..] {
        [only] => Some(only),
        [] if lacks_row_ids && !attributes.is_empty() => Some(0),
        _ => None,
    };
    let key = key.filter(|&key| attributes[key].declared == Some(FieldType::Integer));

    let mut table = format!("main.{}", quoted(&layer.table));
    if lacks_row_ids {
        // A view's key may repeat and may have no index, so its rows are worked out once, into a temporary file.
        let order = key.map_or(String::new(), |key| format!("ORDER BY {}", quoted(&attributes[key].name)));
        let pages = (database.bytes * VIEW_GROWTH + (1 << 30)) / 4096;
        let copy =
            format!("PRAGMA temp.max_page_count = {pages}; CREATE TABLE {VIEW_COPY} AS SELECT * FROM {table} {order}");
        connection.execute_batch(&copy).at(format_args!("view {}", layer.table))?;
        table = VIEW_COPY.to_owned();
    }
    let geometry = quoted(&layer.geometry);
    let row_id = row_id_name(&layer, &attributes, key.filter(|_| !lacks_row_ids))?;
    let (chunks, starts) = cut(&connection, &table, &row_id, &geometry, &attributes)?;
    Ok(Box::new(GeoPackage {
        crs: layer.crs(&connection, notes)?,
        bounds: layer.bounds(&connection),
        idle: Mutex::new(vec![connection]),
        fields: OnceLock::new(),
        notes: notes.clone(),
        database,
        table,
        geometry,
        row_id,
        attributes,
        key,
        chunks,
        starts,
    }))
}

/// SQLite has three names for the row id, and a column may take any of them.
fn row_id_name(layer: &Layer, attributes: &[Attribute], key: Option<usize>) -> Result<String> {
    let columns = || attributes.iter().map(|attribute| &attribute.name).chain([&layer.geometry]);
    let free = ["_rowid_", "rowid", "oid"].into_iter().find(|name| !columns().any(|it| it.eq_ignore_ascii_case(name)));
    match free.or(key.map(|key| &*attributes[key].name)) {
        Some(name) => Ok(quoted(name)),
        None => {
            bail!("the layer has no integer key, and its columns _rowid_, rowid and oid hide the order of its rows")
        }
    }
}

/// The chunks, and the first row id of each.
fn cut(
    connection: &Connection,
    table: &str,
    row_id: &str,
    geometry: &str,
    attributes: &[Attribute],
) -> Result<(Vec<Range<usize>>, Vec<i64>)> {
    let bulky = attributes
        .iter()
        .filter(|it| matches!(it.declared, Some(FieldType::Binary | FieldType::Text | FieldType::Json)));
    let sizes: String = bulky.map(|attribute| format!(", octet_length({})", quoted(&attribute.name))).collect();
    let mut statement =
        connection.prepare(&format!("SELECT {row_id}, octet_length({geometry}){sizes} FROM {table} ORDER BY 1"))?;
    let width = statement.column_count();
    let (mut rows, mut chunker, mut starts, mut previous) =
        (statement.query([])?, Chunker::default(), Vec::new(), None);
    while let Some(row) = rows.next()? {
        let id: i64 = row.get(0)?;
        if previous.replace(id) >= Some(id) {
            bail!("the GeoPackage is corrupt: fid {id} is out of order");
        }
        let size = |column| row.get_ref_unwrap(column).as_i64().map_or(0, |size| size as usize);
        if chunker.push((1..width).map(size).sum()) {
            starts.push(id);
        }
    }
    Ok((chunker.finish(), starts))
}

impl GeoPackage {
    /// Lends a connection that no other thread is using.
    fn with_connection(&self, work: impl FnOnce(&Connection) -> Result<()>) -> Result<()> {
        if self.table == VIEW_COPY {
            // Only the connection that made the copy can see it.
            return work(&lock(&self.idle)[0]);
        }
        let idle = lock(&self.idle).pop();
        let connection = idle.map_or_else(|| self.database.connect(), Ok)?;
        work(&connection)?;
        lock(&self.idle).push(connection);
        Ok(())
    }

    fn each_row(&self, chunk: usize, columns: &str, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        self.with_connection(|connection| {
            let Self { table, row_id, .. } = self;
            let sql = format!("SELECT {columns} FROM {table} WHERE {row_id} BETWEEN ? AND ? ORDER BY {row_id}");
            let mut statement = connection.prepare_cached(&sql)?;
            let last = self.starts.get(chunk + 1).map_or(i64::MAX, |next| next - 1);
            let mut rows = statement.query([self.starts[chunk], last])?;
            let mut positions = self.chunks[chunk].clone();
            loop {
                match (rows.next()?, positions.next()) {
                    (Some(row), Some(position)) => take(row).at(format_args!("feature {position}"))?,
                    (None, None) => return Ok(()),
                    _ => bail!("the GeoPackage is corrupt, or changed while it was being read"),
                }
            }
        })
    }

    /// Hands over each value with its place in `fields`.
    fn each_value(&self, chunk: usize, fields: &[usize], mut take: impl FnMut(usize, ValueRef)) -> Result<()> {
        if fields.is_empty() {
            return Ok(());
        }
        let names: Vec<String> = fields.iter().map(|&field| quoted(&self.attributes[field].name)).collect();
        self.each_row(chunk, &names.join(", "), |row| {
            Ok((0..fields.len()).try_for_each(|place| row.get_ref(place).map(|value| take(place, value)))?)
        })
    }

    fn survey_fields(&self) -> Result<Vec<Field>> {
        let mut kinds: Vec<_> = self.attributes.iter().map(|attribute| attribute.declared).collect();
        let open: Vec<usize> = (0..kinds.len()).filter(|&field| kinds[field] != Some(FieldType::Text)).collect();
        for chunk in 0..self.chunks.len() {
            self.each_value(chunk, &open, |place, value| {
                let field = open[place];
                if let Some(found) = cell::type_of(value, self.attributes[field].declared) {
                    kinds[field] = Some(kinds[field].map_or(found, |kind| kind.widen(found)));
                }
            })?;
        }
        let field =
            |(attribute, kind): (&Attribute, Option<_>)| Field::new(&attribute.name, kind.unwrap_or(FieldType::Text));
        let mut fields: Vec<Field> = self.attributes.iter().zip(kinds).map(field).collect();
        if let Some(key) = self.key
            && (0..fields.len()).all(|other| other == key || !fields[other].name.eq_ignore_ascii_case("fid"))
        {
            fields[key].name = "fid".to_owned();
        }
        Ok(fields)
    }
}

impl Reader for GeoPackage {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        self.each_row(chunk, &self.geometry, |row| {
            match row.get_ref(0)? {
                ValueRef::Null | ValueRef::Blob([]) => out.end_feature(Kind::Null),
                ValueRef::Blob(bytes) => blob::parse(bytes, out)?,
                _ => bail!("the geometry is not a blob"),
            }
            Ok(())
        })
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.bounds
    }

    fn fields(&self) -> Result<&[Field]> {
        self.fields.get_or_init(|| self.survey_fields()).as_deref().map_err(Clone::clone)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let schema = self.fields()?;
        let mut columns: Vec<_> = fields.iter().map(|&field| ColumnBuilder::new(&schema[field], 0)).collect();
        self.each_value(chunk, fields, |place, value| {
            cell::push(value, self.attributes[fields[place]].declared, &mut columns[place], &self.notes);
        })?;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }
}
