//! The `regions` table: all its SQL, prepared once.

use std::ops::Range;

use rusqlite::{Connection, OptionalExtension, Row, Statement};

use crate::error::Result;
use crate::lss::Region;

const AXES: [&str; 4] = ["x", "y", "z", "w"];

/// Parameters 1 to 3 of a statement are ids and keys. The time is next, and a region's numbers follow.
const TIME_PARAMETER: usize = 4;
const FIRST_REGION_PARAMETER: usize = 5;

/// The columns of a region, in the order of [`Region::corners`].
fn region_columns(dimensions: usize) -> Vec<String> {
    let mut columns = Vec::new();
    for end in ["low", "high"] {
        for axis in &AXES[..dimensions] {
            columns.push(format!("{end}_{axis}"));
        }
    }
    columns
}

/// Gives the table its columns for regions, once their dimensions are known.
pub fn add_columns(connection: &Connection, dimensions: usize) -> Result<()> {
    for column in region_columns(dimensions) {
        connection.execute_batch(&format!("ALTER TABLE regions ADD COLUMN {column} REAL"))?;
    }
    Ok(())
}

/// The condition that a row meets a window, whose n-th number is written as `number(n)`.
pub fn meets_window_sql(dimensions: usize, number: impl Fn(usize) -> String) -> String {
    let mut conditions = Vec::new();
    for (n, axis) in AXES[..dimensions].iter().enumerate() {
        let low = number(n);
        let high = number(dimensions + n);
        conditions.push(format!("high_{axis} >= {low} AND low_{axis} <= {high}"));
    }
    conditions.join(" AND ")
}

/// An object's key before and after an update. The two are often the same.
#[derive(Clone, Copy)]
pub struct KeyChange {
    pub old: u64,
    pub new: u64,
}

/// The prepared statements for a store of some number of dimensions.
pub struct RegionTable<'c> {
    connection: &'c Connection,
    dimensions: usize,
    insert: Statement<'c>,
    update_in_place: Statement<'c>,
    update_with_key: Statement<'c>,
    delete: Statement<'c>,
    key_of: Statement<'c>,
    /// This and the next three scan a range of keys. Those that are `meeting` also test against a window.
    ids: Statement<'c>,
    ids_meeting: Statement<'c>,
    rows: Statement<'c>,
    rows_meeting: Statement<'c>,
}

fn bind(statement: &mut Statement, integers: &[i64], region: Option<&Region>) -> rusqlite::Result<()> {
    for (n, integer) in integers.iter().enumerate() {
        statement.raw_bind_parameter(1 + n, integer)?;
    }
    if let Some(region) = region {
        for (n, number) in region.corners().enumerate() {
            statement.raw_bind_parameter(FIRST_REGION_PARAMETER + n, number)?;
        }
    }
    Ok(())
}

/// Returns whether it changed a row.
fn write_row(statement: &mut Statement, integers: &[i64], time: f64, region: &Region) -> Result<bool> {
    bind(statement, integers, Some(region))?;
    statement.raw_bind_parameter(TIME_PARAMETER, time)?;
    Ok(statement.raw_execute()? > 0)
}

fn each_row(
    statement: &mut Statement,
    keys: &Range<u64>,
    window: Option<&Region>,
    mut visit: impl FnMut(&Row) -> rusqlite::Result<()>,
) -> Result<()> {
    bind(statement, &[keys.start as i64, keys.end as i64], window)?;
    let mut rows = statement.raw_query();
    while let Some(row) = rows.next()? {
        visit(row)?;
    }
    Ok(())
}

/// From a row whose columns are the id, the key, and then the region's.
fn read_region(row: &Row, dimensions: usize) -> rusqlite::Result<Region> {
    let mut region = Region { dimensions, ..Region::default() };
    for axis in 0..dimensions {
        region.low[axis] = row.get(2 + axis)?;
        region.high[axis] = row.get(2 + dimensions + axis)?;
    }
    Ok(region)
}

impl<'c> RegionTable<'c> {
    /// `None` before the first insert, when there are no dimensions yet.
    pub fn prepare(connection: &'c Connection, dimensions: usize) -> Result<Option<Self>> {
        if dimensions == 0 {
            return Ok(None);
        }
        let parameter = |n: usize| format!("?{}", FIRST_REGION_PARAMETER + n);
        let names = region_columns(dimensions).join(", ");
        let numbers = (0..2 * dimensions).map(parameter).collect::<Vec<_>>().join(", ");
        let in_keys = "FROM regions WHERE key >= ?1 AND key < ?2";
        let meets = meets_window_sql(dimensions, parameter);
        let prepare = |sql: String| connection.prepare(&sql);
        Ok(Some(Self {
            connection,
            dimensions,
            insert: prepare(format!(
                "INSERT OR IGNORE INTO regions (id, key, time, {names}) VALUES (?1, ?2, ?4, {numbers})"
            ))?,
            update_in_place: prepare(format!(
                "UPDATE OR FAIL regions SET (time, {names}) = (?4, {numbers}) WHERE key = ?2 AND id = ?1"
            ))?,
            update_with_key: prepare(format!(
                "UPDATE OR FAIL regions SET (key, time, {names}) = (?3, ?4, {numbers}) WHERE key = ?2 AND id = ?1"
            ))?,
            delete: connection.prepare("DELETE FROM regions WHERE id = ?1")?,
            key_of: connection.prepare("SELECT key FROM regions WHERE id = ?1")?,
            ids: prepare(format!("SELECT id {in_keys}"))?,
            ids_meeting: prepare(format!("SELECT id {in_keys} AND {meets}"))?,
            rows: prepare(format!("SELECT id, key, {names} {in_keys}"))?,
            rows_meeting: prepare(format!("SELECT id, key, {names} {in_keys} AND {meets}"))?,
        }))
    }

    /// False if the id is taken.
    pub fn insert(&mut self, id: i64, key: u64, time: f64, region: &Region) -> Result<bool> {
        write_row(&mut self.insert, &[id, key as i64], time, region)
    }

    /// False if no row has this id and the old key. While the key stays the same, this is one search of one B-tree.
    pub fn update(&mut self, id: i64, keys: KeyChange, time: f64, region: &Region) -> Result<bool> {
        let statement = if keys.old == keys.new { &mut self.update_in_place } else { &mut self.update_with_key };
        write_row(statement, &[id, keys.old as i64, keys.new as i64], time, region)
    }

    /// False if there is no such object.
    pub fn delete(&mut self, id: i64) -> Result<bool> {
        Ok(self.delete.execute([id])? > 0)
    }

    pub fn key_of(&mut self, id: i64) -> Result<Option<u64>> {
        let key: Option<i64> = self.key_of.query_row([id], |row| row.get(0)).optional()?;
        Ok(key.map(i64::cast_unsigned))
    }

    pub fn set_key(&self, id: i64, key: u64) -> Result<()> {
        let mut statement = self.connection.prepare_cached("UPDATE OR FAIL regions SET key = ?2 WHERE id = ?1")?;
        statement.execute([id, key as i64])?;
        Ok(())
    }

    pub fn region(&self, id: i64) -> Result<Region> {
        let names = region_columns(self.dimensions).join(", ");
        let sql = format!("SELECT id, key, {names} FROM regions WHERE id = ?1");
        let mut statement = self.connection.prepare_cached(&sql)?;
        let region = statement.query_row([id], |row| read_region(row, self.dimensions))?;
        Ok(region)
    }

    /// Visits the objects with these keys that meet the window, if there is one.
    pub fn each_id(&mut self, keys: &Range<u64>, window: Option<&Region>, mut visit: impl FnMut(i64)) -> Result<()> {
        let statement = if window.is_some() { &mut self.ids_meeting } else { &mut self.ids };
        each_row(statement, keys, window, |row| {
            visit(row.get(0)?);
            Ok(())
        })
    }

    /// The same, with each one's key and region.
    pub fn each_object(
        &mut self,
        keys: &Range<u64>,
        window: Option<&Region>,
        mut visit: impl FnMut(i64, u64, Region),
    ) -> Result<()> {
        let dimensions = self.dimensions;
        let statement = if window.is_some() { &mut self.rows_meeting } else { &mut self.rows };
        each_row(statement, keys, window, |row| {
            let id: i64 = row.get(0)?;
            let key: i64 = row.get(1)?;
            visit(id, key as u64, read_region(row, dimensions)?);
            Ok(())
        })
    }
}
