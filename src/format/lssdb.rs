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
use crate::table::{Column, ColumnBuilder, Field, FieldType, Value};

pub const APPLICATION_ID: i32 = i32::from_be_bytes(*b"LSSG");
pub const VERSION: i32 = 1;

fn check_version(version: i32) -> Result<()> {
    if version != VERSION {
        bail!("the store has format version {version}, and this lssgis reads {VERSION}; use a newer lssgis");
    }
    Ok(())
}

/// SQLite is not let near a file until its header shows it to be ours.
pub fn connect(path: &Path) -> Result<Connection> {
    let mut header = Vec::new();
    File::open(path)?.take(100).read_to_end(&mut header)?;
    let field =
        |at: usize| header.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| i32::from_be_bytes(*bytes));
    if !header.starts_with(b"SQLite format 3\0") || field(68) != APPLICATION_ID {
        bail!("it is not an lssgis store");
    }
    check_version(field(60))?;
    // Readers too may write where they are allowed: that is how a killed writer's log is cleared up.
    let connection = Connection::open_with_flags(
        path.canonicalize()?,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.busy_timeout(Duration::from_secs(30))?;
    check_version(connection.pragma_query_value(None, "user_version", |row| row.get(0))?)?;
    Ok(connection)
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Object {
    id: i64,
    time: f64,
    bounds: Rect,
}

impl Keyed for Object {
    fn key(&self) -> (u64, u64) {
        (self.id.abs_diff(i64::MIN), 0)
    }
}

/// The objects as they were at one moment, in the order of their ids.
struct Snapshot {
    objects: Bytes,
    chunks: Vec<Range<usize>>,
    fields: [Field; 2],
}

pub fn open(path: &Path) -> Result<Box<dyn Reader>> {
    let (connection, mut sorter) = (connect(path)?, Sorter::new(8 << 20, 0));
    match connection.query_row("SELECT dimensions FROM store", [], |row| row.get(0))? {
        0 => {}
        2 => {
            let mut select = connection.prepare("SELECT id, time, low_x, low_y, high_x, high_y FROM regions")?;
            let mut rows = select.query([])?;
            while let Some(row) = rows.next()? {
                let (id, time, west, south, east, north) = row.try_into()?;
                sorter.push(Object { id, time, bounds: Rect::new(west, south, east, north) })?;
            }
        }
        dimensions @ (..0i64 | 1 | 3..) => {
            bail!("only a 2D store is a layer, and this one is {dimensions}D; see `lssgis store`")
        }
    }
    let (mut spool, mut chunker) = (Spool::default(), Chunker::default());
    sorter.drain(|object| {
        chunker.push(size_of::<Object>());
        spool.write_all(bytemuck::bytes_of(&object))
    })?;
    let fields = [Field::new("id", FieldType::Integer), Field::new("time", FieldType::Decimal)];
    Ok(Box::new(Snapshot { objects: spool.finish()?, chunks: chunker.finish(), fields }))
}

impl Snapshot {
    fn objects(&self, chunk: usize) -> impl Iterator<Item = Object> {
        self.objects.as_chunks::<{ size_of::<Object>() }>().0[self.chunks[chunk].clone()]
            .iter()
            .map(|bytes| bytemuck::cast(*bytes))
    }
}

impl Reader for Snapshot {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        for Object { bounds, .. } in self.objects(chunk) {
            let [a, b, c, d] = bounds.corners();
            let (kind, role, vertices): (_, _, &[_]) = match (bounds.width() > 0.0, bounds.height() > 0.0) {
                (false, false) => (Kind::Point, Role::Point, &[a]),
                (true, true) => (Kind::Polygon, Role::Shell, &[a, b, c, d, a]),
                _ => (Kind::Line, Role::Line, &[a, c]),
            };
            out.path(role, vertices);
            out.end_feature(kind);
        }
        Ok(())
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let column = |&field: &usize| {
            let mut column = ColumnBuilder::new(&self.fields[field], 0);
            self.objects(chunk).for_each(|object| {
                if field == 0 {
                    column.push(Value::Integer(object.id))
                } else {
                    column.push(Value::Double(object.time))
                }
            });
            column.finish()
        };
        Ok(fields.iter().map(column).collect())
    }
}
