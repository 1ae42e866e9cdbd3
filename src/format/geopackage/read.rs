//! Reading one layer, in the order of its key.

use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use super::catalogue::{FeatureTable, TableColumn, is_spatialite};
use super::database::{ReadOnlyDatabase, quoted};
use super::{blob, cell};
use crate::error::{Context, Result, bail};
use crate::format::lacking::Lacking;
use crate::format::{Chunker, DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Rect};
use crate::notes::Notes;
use crate::parallel::lock;
use crate::storage::ScratchName;
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value};

/// A view may grow to this many times its file's size, and a gigabyte more, so that an endless one stops.
const VIEW_GROWTH: u64 = 100;
/// The temporary table that a view's rows are read from.
const VIEW_COPY: &str = "temp.lssgis_view";
const TEMP_PAGE_BYTES: u64 = 4096;

/// One layer of an open GeoPackage.
struct GeoPackageReader {
    database: Arc<ReadOnlyDatabase>,
    /// The connections that no thread is using.
    idle: Mutex<Vec<Connection>>,
    sql: SqlNames,
    columns: Vec<TableColumn>,
    /// Which of the columns is the key.
    key: Option<usize>,
    chunks: Vec<Range<usize>>,
    /// The row id that each chunk starts at.
    first_row_ids: Vec<i64>,
    crs: DeclaredCrs,
    bounds: Option<Rect>,
    /// Found when they are first wanted.
    fields: OnceLock<Result<Vec<Field>>>,
    notes: Notes,
    /// The temporary file that it reads, if any, which goes when this does.
    _copy: Option<ScratchName>,
}

/// What a layer's queries name, quoted and ready for SQL.
struct SqlNames {
    table: String,
    geometry: String,
    row_id: String,
}

pub fn open(path: &Path, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    open_file(path, None, options, notes)
}

/// SQLite reads only files, so these bytes are put in a temporary one.
pub fn open_copy(bytes: &[u8], options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let folder = std::env::temp_dir();
    let (mut file, name) = ScratchName::make(&folder, create_private).in_file(folder.display())?;
    file.write_all(bytes).in_file(folder.display())?;
    let path = name.path().to_owned();
    open_file(&path, Some(name), options, notes)
}

fn create_private(path: &Path) -> std::io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

fn open_file(path: &Path, copy: Option<ScratchName>, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let database = Arc::new(ReadOnlyDatabase::at(path)?);
    // A copy is ours alone, and is gone as soon as its opening fails.
    let is_copy = copy.is_some();
    let opened = open_layer(database.clone(), copy, options, notes);
    if is_copy { opened } else { database.check_unchanged().and(opened) }
}

fn open_layer(
    database: Arc<ReadOnlyDatabase>,
    copy: Option<ScratchName>,
    options: &ReadOptions,
    notes: &Notes,
) -> Result<Box<dyn Reader>> {
    let connection = database.connect()?;
    if is_spatialite(&connection)? {
        return Err(Lacking::SpatiaLite.error(notes.subject()));
    }
    let table = FeatureTable::choose(&connection, options.layer.as_deref())?;
    let columns = table.columns(&connection)?;
    let is_view = table.lacks_row_ids(&connection)?;
    let key = find_key(&columns, is_view);
    let key_name = key.map(|key| columns[key].name.as_str());
    if is_view {
        copy_view(&connection, &table, key_name, database.bytes).at(format_args!("view {}", table.name))?;
    }
    let sql = SqlNames {
        table: if is_view { VIEW_COPY.to_owned() } else { format!("main.{}", quoted(&table.name)) },
        geometry: quoted(&table.geometry_column),
        // A table's key is one more name for its row id, but a view's is not.
        row_id: row_id_name(&table, &columns, if is_view { None } else { key_name })?,
    };
    let (chunks, first_row_ids) = cut_into_chunks(&connection, &sql, &columns)?;
    Ok(Box::new(GeoPackageReader {
        crs: table.crs(&connection, notes)?,
        bounds: table.bounds(&connection),
        idle: Mutex::new(vec![connection]),
        fields: OnceLock::new(),
        notes: notes.clone(),
        database,
        sql,
        columns,
        key,
        chunks,
        first_row_ids,
        _copy: copy,
    }))
}

/// The primary key, if that is one column of integers.
fn find_key(columns: &[TableColumn], is_view: bool) -> Option<usize> {
    let primary: Vec<usize> = (0..columns.len()).filter(|&column| columns[column].is_primary).collect();
    let key = match primary[..] {
        [only] => only,
        // The first column stands for a view's key.
        [] if is_view => 0,
        _ => return None,
    };
    (columns.get(key)?.declared == Some(FieldType::Integer)).then_some(key)
}

/// A view's key may repeat and may have no index, so its rows are worked out once, into a temporary file.
fn copy_view(connection: &Connection, view: &FeatureTable, key: Option<&str>, file_bytes: u64) -> Result<()> {
    let name = quoted(&view.name);
    let order = key.map_or(String::new(), |key| format!("ORDER BY {}", quoted(key)));
    let max_pages = (file_bytes * VIEW_GROWTH + (1 << 30)) / TEMP_PAGE_BYTES;
    connection.execute_batch(&format!("PRAGMA temp.max_page_count = {max_pages}"))?;
    connection.execute_batch(&format!("CREATE TABLE {VIEW_COPY} AS SELECT * FROM main.{name} {order}"))?;
    Ok(())
}

/// SQLite has three names for the row id, and a column may take any of them.
fn row_id_name(table: &FeatureTable, columns: &[TableColumn], key: Option<&str>) -> Result<String> {
    let is_taken = |name: &str| {
        table.geometry_column.eq_ignore_ascii_case(name)
            || columns.iter().any(|column| column.name.eq_ignore_ascii_case(name))
    };
    let free = ["_rowid_", "rowid", "oid"].into_iter().find(|name| !is_taken(name));
    let Some(name) = free.or(key) else {
        bail!("the layer has no integer key, and its columns _rowid_, rowid and oid hide the order of its rows");
    };
    Ok(quoted(name))
}

/// The chunks, and the first row id of each. `octet_length` gives a value's size without reading the value.
fn cut_into_chunks(
    connection: &Connection,
    sql: &SqlNames,
    columns: &[TableColumn],
) -> Result<(Vec<Range<usize>>, Vec<i64>)> {
    let SqlNames { table, geometry, row_id } = sql;
    let mut sizes = vec![format!("octet_length({geometry})")];
    for column in columns {
        if matches!(column.declared, Some(FieldType::Binary | FieldType::Text | FieldType::Json)) {
            sizes.push(format!("octet_length({})", quoted(&column.name)));
        }
    }
    let mut select = connection.prepare(&format!("SELECT {row_id}, {} FROM {table} ORDER BY 1", sizes.join(", ")))?;
    let mut rows = select.query([])?;

    let mut chunker = Chunker::default();
    let mut first_row_ids = Vec::new();
    let mut previous_id = None;
    while let Some(row) = rows.next()? {
        let id: i64 = row.get(0)?;
        if previous_id.is_some_and(|previous| previous >= id) {
            bail!("the GeoPackage is corrupt: fid {id} is out of order");
        }
        previous_id = Some(id);
        let size = |column| row.get_ref_unwrap(column).as_i64().map_or(0, |size| size as usize);
        let starts_chunk = chunker.push((1..=sizes.len()).map(size).sum());
        if starts_chunk {
            first_row_ids.push(id);
        }
    }
    Ok((chunker.finish(), first_row_ids))
}

impl GeoPackageReader {
    /// Lends a connection that no other thread is using.
    fn with_connection(&self, work: impl FnOnce(&Connection) -> Result<()>) -> Result<()> {
        if self.sql.table == VIEW_COPY {
            // Only the connection that made the copy can see it.
            return work(&lock(&self.idle)[0]);
        }
        let idle = lock(&self.idle).pop();
        let connection = match idle {
            Some(connection) => connection,
            None => self.database.connect()?,
        };
        let outcome = work(&connection);
        self.database.check_unchanged().and(outcome)?;
        lock(&self.idle).push(connection);
        Ok(())
    }

    /// Selects `columns`, which is SQL, from each of a chunk's rows.
    fn each_row(&self, chunk: usize, columns: &str, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let SqlNames { table, row_id, .. } = &self.sql;
        let sql = format!("SELECT {columns} FROM {table} WHERE {row_id} BETWEEN ? AND ? ORDER BY {row_id}");
        let first_id = self.first_row_ids[chunk];
        let last_id = self.first_row_ids.get(chunk + 1).map_or(i64::MAX, |next| next - 1);
        self.with_connection(|connection| {
            let mut select = connection.prepare_cached(&sql)?;
            let mut rows = select.query([first_id, last_id])?;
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

    /// Hands over each row's cell of each of `fields`, with that field's place in `fields`.
    fn each_cell(&self, chunk: usize, fields: &[usize], mut take: impl FnMut(usize, ValueRef)) -> Result<()> {
        if fields.is_empty() {
            return Ok(());
        }
        let names: Vec<String> = fields.iter().map(|&field| quoted(&self.columns[field].name)).collect();
        self.each_row(chunk, &names.join(", "), |row| {
            for place in 0..fields.len() {
                take(place, row.get_ref(place)?);
            }
            Ok(())
        })
    }

    fn find_fields(&self) -> Result<Vec<Field>> {
        let surveys = self.survey_columns()?;
        let mut fields: Vec<Field> =
            self.columns.iter().zip(surveys).map(|(column, survey)| survey.field(&column.name)).collect();
        // The key is called `fid`, unless another field is.
        if let Some(key) = self.key
            && (0..fields.len()).all(|other| other == key || !fields[other].name.eq_ignore_ascii_case("fid"))
        {
            fields[key].name = "fid".to_owned();
        }
        Ok(fields)
    }

    /// One survey for each column, of its declared type and its values.
    fn survey_columns(&self) -> Result<Vec<TypeSurvey>> {
        let mut surveys = vec![TypeSurvey::default(); self.columns.len()];
        let mut unsettled = Vec::new();
        for (field, column) in self.columns.iter().enumerate() {
            if let Some(declared) = column.declared {
                surveys[field].add_type(declared);
            }
            // Text holds any value, so its values need not be read.
            if column.declared != Some(FieldType::Text) {
                unsettled.push(field);
            }
        }
        let mut buffer = String::new();
        for chunk in 0..self.chunks.len() {
            self.each_cell(chunk, &unsettled, |place, stored| {
                let field = unsettled[place];
                if let Some(value) = cell::value(stored, self.columns[field].declared, &mut buffer) {
                    surveys[field].add(value);
                }
            })?;
        }
        Ok(surveys)
    }
}

impl Reader for GeoPackageReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        self.each_row(chunk, &self.sql.geometry, |row| {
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
        self.fields.get_or_init(|| self.find_fields()).as_deref().map_err(Clone::clone)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let all_fields = self.fields()?;
        let rows = self.chunks[chunk].len();
        let mut columns: Vec<_> = fields.iter().map(|&field| ColumnBuilder::new(&all_fields[field], rows)).collect();
        let mut buffer = String::new();
        self.each_cell(chunk, fields, |place, stored| {
            let value = cell::value(stored, self.columns[fields[place]].declared, &mut buffer);
            if cell::was_recoded(stored, value) {
                self.notes.warn("some text is not UTF-8, and is read as Windows-1252");
            }
            match value {
                Some(Value::Written(FieldType::Json, json)) => columns[place].push_json(json),
                _ => columns[place].push_option(value),
            }
        })?;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }
}
