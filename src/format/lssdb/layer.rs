//! A 2D store as a layer.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use rusqlite::Connection;
use rustc_hash::FxHashMap;

use super::{TimeKind, TrackHeading, read_store};
use crate::error::{Result, bail};
use crate::format::{Chunker, DeclaredCrs, Reader};
use crate::geometry::{BatchBuilder, Kind, Rect, Role};
use crate::storage::{Bytes, Keyed, Sorter, Spool};
use crate::table::time::from_ticks;
use crate::table::{ArrayType, Column, ColumnBuilder, Field, FieldType, IdRank, Value};

/// The memory for sorting the objects. More of them than fit go through temporary files.
const SORT_BYTES: usize = 8 << 20;
/// The place of `id` among the layer's fields. The other one is `time`.
const ID_FIELD: usize = 0;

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
    /// The ids of a store of tracks, in order. Each region's own id is then its place here.
    names: Option<Vec<String>>,
    crs: DeclaredCrs,
}

pub fn open(path: &Path) -> Result<Box<dyn Reader>> {
    Ok(Box::new(read_store(path, read_objects)?))
}

/// The ids of a store of tracks in the order of their ranks, each after the number of its object.
fn names_in_order(connection: &Connection) -> Result<Vec<(i64, String)>> {
    let mut select = connection.prepare("SELECT id, name FROM names ORDER BY name")?;
    let mut names: Vec<(i64, String)> = select.query_map([], |row| row.try_into())?.collect::<rusqlite::Result<_>>()?;
    names.sort_by_cached_key(|(_, name)| IdRank::of(name));
    Ok(names)
}

fn read_objects(connection: &Connection) -> Result<StoreLayerReader> {
    let heading = TrackHeading::load(connection)?;
    let names = heading.as_ref().map(|_| names_in_order(connection)).transpose()?;
    let places: FxHashMap<i64, i64> = names.iter().flatten().map(|(object, _)| *object).zip(0..).collect();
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
                let id = match places.get(&id) {
                    Some(&place) => place,
                    None if names.is_some() => bail!("the store's `names` table is damaged"),
                    None => id,
                };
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
    let id = Field::new("id", if names.is_some() { FieldType::Text } else { FieldType::Integer });
    let TrackHeading { crs, times } = heading.unwrap_or_default();
    let time = match times {
        Some(TimeKind::Instant { has_zone }) => Field {
            array_type: ArrayType::Timestamp { nanoseconds: false, utc: has_zone },
            ..Field::new("time", FieldType::DateTime)
        },
        _ => Field::new("time", FieldType::Decimal),
    };
    Ok(StoreLayerReader {
        regions: spool.finish()?,
        chunks: chunker.finish(),
        fields: [id, time],
        names: names.map(|names| names.into_iter().map(|(_, name)| name).collect()),
        crs: crs.map_or(DeclaredCrs::Unknown, DeclaredCrs::Text),
    })
}

impl StoreLayerReader {
    fn regions(&self, chunk: usize) -> impl Iterator<Item = ObjectRegion> {
        let (records, _) = self.regions.as_chunks::<{ size_of::<ObjectRegion>() }>();
        records[self.chunks[chunk].clone()].iter().map(|record| bytemuck::cast(*record))
    }

    fn column(&self, chunk: usize, field: usize) -> Column {
        let mut column = ColumnBuilder::new(&self.fields[field], self.chunks[chunk].len());
        for region in self.regions(chunk) {
            column.push_option(match (field, &self.names, self.fields[field].array_type) {
                (ID_FIELD, Some(names), _) => Some(Value::Text(&names[region.id as usize])),
                (ID_FIELD, None, _) => Some(Value::Integer(region.id)),
                (_, _, ArrayType::Timestamp { utc, .. }) => {
                    from_ticks((region.time * 1e6).round() as i64, false).map(|time| Value::Timestamp { time, utc })
                }
                _ => Some(Value::Double(region.time)),
            });
        }
        column.finish()
    }
}

/// Adds a box as a polygon, or as a line or a point if it has no area.
pub fn add_box(bounds: &Rect, out: &mut BatchBuilder) {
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

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        Ok(fields.iter().map(|&field| self.column(chunk, field)).collect())
    }
}
