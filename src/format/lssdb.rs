//! Opening a store, and reading a 2D one as a layer.

use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use bytemuck::{Pod, Zeroable};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::{Chunker, Reader};
use crate::error::{Result, bail};
use crate::geometry::{BatchBuilder, Kind, Rect, Role};
use crate::storage::{Bytes, Keyed, Sorter, Spool};
use crate::table::{Column, Field, FieldType};

/// What marks an SQLite database as a store.
pub const APPLICATION_ID: i32 = i32::from_be_bytes(*b"LSSG");
/// The version of the store's format, which is kept as SQLite's `user_version`.
pub const VERSION: i32 = 1;

// Where SQLite's header has those two.
const APPLICATION_ID_OFFSET: usize = 68;
const VERSION_OFFSET: usize = 60;

/// The memory for sorting the objects. More of them than fit go through temporary files.
const SORT_BYTES: usize = 8 << 20;
/// The place of `id` among the layer's fields. The other one is `time`.
const ID_FIELD: usize = 0;

/// SQLite is not let near a file until its header shows it to be ours.
pub fn connect(path: &Path) -> Result<Connection> {
    check_header(path)?;
    // Readers too may write where they are allowed: that is how a killed writer's log is cleared up.
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path.canonicalize()?, flags)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.busy_timeout(Duration::from_secs(30))?;
    // The log may hold a later version than the header does.
    check_version(connection.pragma_query_value(None, "user_version", |row| row.get(0))?)?;
    Ok(connection)
}

fn check_header(path: &Path) -> Result<()> {
    let mut header = Vec::new();
    File::open(path)?.take(100).read_to_end(&mut header)?;
    let integer_at = |offset: usize| {
        let bytes = header.get(offset..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |bytes| i32::from_be_bytes(*bytes))
    };
    if !header.starts_with(b"SQLite format 3\0") || integer_at(APPLICATION_ID_OFFSET) != APPLICATION_ID {
        bail!("it is not an lssgis store");
    }
    check_version(integer_at(VERSION_OFFSET))
}

fn check_version(version: i32) -> Result<()> {
    if version != VERSION {
        bail!("the store has format version {version}, and this lssgis reads {VERSION}; use a newer lssgis");
    }
    Ok(())
}

/// A row of a 2D store's `regions` table.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ObjectRegion {
    id: i64,
    time: f64,
    bounds: Rect,
}

impl Keyed for ObjectRegion {
    /// The id, shifted so that negative ones sort first.
    fn key(&self) -> (u64, u64) {
        (self.id.abs_diff(i64::MIN), 0)
    }
}

/// A store's objects as they were at one moment.
struct StoreLayerReader {
    /// [`ObjectRegion`]s, in the order of their ids.
    regions: Bytes,
    chunks: Vec<Range<usize>>,
    fields: [Field; 2],
}

pub fn open(path: &Path) -> Result<Box<dyn Reader>> {
    let connection = connect(path)?;
    let dimensions: i64 = connection.query_row("SELECT dimensions FROM store", [], |row| row.get(0))?;
    let mut sorter = Sorter::new(SORT_BYTES, 0);
    match dimensions {
        // A store has no dimensions until it has had an object.
        0 => {}
        2 => {
            let mut select = connection.prepare("SELECT id, time, low_x, low_y, high_x, high_y FROM regions")?;
            let mut rows = select.query([])?;
            while let Some(row) = rows.next()? {
                let (id, time, west, south, east, north) = row.try_into()?;
                sorter.push(ObjectRegion { id, time, bounds: Rect::new(west, south, east, north) })?;
            }
        }
        _ => bail!("only a 2D store is a layer, and this one is {dimensions}D; see `lssgis store`"),
    }
    let mut spool = Spool::default();
    let mut chunker = Chunker::default();
    sorter.drain(|region| {
        chunker.push(size_of::<ObjectRegion>());
        spool.write_all(bytemuck::bytes_of(&region))
    })?;
    let fields = [Field::new("id", FieldType::Integer), Field::new("time", FieldType::Decimal)];
    Ok(Box::new(StoreLayerReader { regions: spool.finish()?, chunks: chunker.finish(), fields }))
}

impl StoreLayerReader {
    fn regions(&self, chunk: usize) -> impl Iterator<Item = ObjectRegion> {
        let (records, _) = self.regions.as_chunks::<{ size_of::<ObjectRegion>() }>();
        records[self.chunks[chunk].clone()].iter().map(|record| bytemuck::cast(*record))
    }

    fn column(&self, chunk: usize, field: usize) -> Column {
        if field == ID_FIELD {
            Column::integers(self.regions(chunk).map(|region| region.id).collect::<Vec<_>>())
        } else {
            Column::doubles(self.regions(chunk).map(|region| region.time).collect::<Vec<_>>())
        }
    }
}

/// Adds a box as a polygon, or as a line or a point if it has no area.
fn add_box(bounds: &Rect, out: &mut BatchBuilder) {
    let [first, second, opposite, last] = bounds.corners();
    let has_width = bounds.width() > 0.0;
    let has_height = bounds.height() > 0.0;
    if has_width && has_height {
        out.path(Role::Shell, &[first, second, opposite, last, first]);
        out.end_feature(Kind::Polygon);
    } else if has_width || has_height {
        out.path(Role::Line, &[first, opposite]);
        out.end_feature(Kind::Line);
    } else {
        out.path(Role::Point, &[first]);
        out.end_feature(Kind::Point);
    }
}

impl Reader for StoreLayerReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        for region in self.regions(chunk) {
            add_box(&region.bounds, out);
        }
        Ok(())
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        Ok(fields.iter().map(|&field| self.column(chunk, field)).collect())
    }
}
