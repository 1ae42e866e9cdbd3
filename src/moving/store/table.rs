//! The `regions` table: all its SQL, prepared once.

use std::ops::Range;

use rusqlite::{Connection, OptionalExtension, Row, Statement};

use crate::error::Result;
use crate::lss::Region;

const AXES: [&str; 4] = ["x", "y", "z", "w"];

fn columns(dimensions: usize) -> Vec<String> {
    ["low", "high"].iter().flat_map(|end| AXES[..dimensions].iter().map(move |axis| format!("{end}_{axis}"))).collect()
}

pub fn add_columns(connection: &Connection, dimensions: usize) -> Result<()> {
    let add = |column: &String| connection.execute_batch(&format!("ALTER TABLE regions ADD COLUMN {column} REAL"));
    Ok(columns(dimensions).iter().try_for_each(add)?)
}

/// The condition that a row meets a window, whose n-th number is written as `number(n)`.
pub fn meets(dimensions: usize, number: impl Fn(usize) -> String) -> String {
    let along = |(n, axis)| format!("high_{axis} >= {} AND low_{axis} <= {}", number(n), number(dimensions + n));
    AXES[..dimensions].iter().enumerate().map(along).collect::<Vec<_>>().join(" AND ")
}

/// Parameters 1 to 4 are a statement's own, and a region's numbers follow.
const FIRST_NUMBER: usize = 5;

pub struct Table<'c> {
    connection: &'c Connection,
    dimensions: usize,
    insert: Statement<'c>,
    update: Statement<'c>,
    update_and_move: Statement<'c>,
    delete: Statement<'c>,
    key_of: Statement<'c>,
    ids: Statement<'c>,
    ids_meeting: Statement<'c>,
    rows_meeting: Statement<'c>,
    rows: Statement<'c>,
}

fn bind(statement: &mut Statement, own: &[i64], region: Option<&Region>) -> rusqlite::Result<()> {
    (1..).zip(own).try_for_each(|(n, value): (usize, _)| statement.raw_bind_parameter(n, value))?;
    (FIRST_NUMBER..)
        .zip(region.into_iter().flat_map(Region::corners))
        .try_for_each(|(n, number)| statement.raw_bind_parameter(n, number))
}

/// Whether it changed a row.
fn write(statement: &mut Statement, own: &[i64], time: f64, region: &Region) -> Result<bool> {
    bind(statement, own, Some(region))?;
    statement.raw_bind_parameter(4, time)?;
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

/// A row whose columns are two others and then the region's.
pub fn region_of(row: &Row, dimensions: usize) -> rusqlite::Result<Region> {
    let mut region = Region { dimensions, ..Region::default() };
    for axis in 0..dimensions {
        (region.low[axis], region.high[axis]) = (row.get(2 + axis)?, row.get(2 + dimensions + axis)?);
    }
    Ok(region)
}

impl<'c> Table<'c> {
    /// `None` before the first insert, when there are no dimensions yet.
    pub fn prepare(connection: &'c Connection, dimensions: usize) -> Result<Option<Self>> {
        if dimensions == 0 {
            return Ok(None);
        }
        let parameter = |n: usize| format!("?{}", FIRST_NUMBER + n);
        let (names, numbers) =
            (columns(dimensions).join(", "), (0..2 * dimensions).map(parameter).collect::<Vec<_>>().join(", "));
        let (in_keys, meets) = ("FROM regions WHERE key >= ?1 AND key < ?2", meets(dimensions, parameter));
        let prepare = |sql: String| connection.prepare(&sql);
        Ok(Some(Self {
            connection,
            dimensions,
            insert: prepare(format!(
                "INSERT OR IGNORE INTO regions (id, key, time, {names}) VALUES (?1, ?2, ?4, {numbers})"
            ))?,
            update: prepare(format!(
                "UPDATE OR FAIL regions SET (time, {names}) = (?4, {numbers}) WHERE key = ?2 AND id = ?1"
            ))?,
            update_and_move: prepare(format!(
                "UPDATE OR FAIL regions SET (key, time, {names}) = (?3, ?4, {numbers}) WHERE key = ?2 AND id = ?1"
            ))?,
            delete: prepare("DELETE FROM regions WHERE id = ?1".into())?,
            key_of: prepare("SELECT key FROM regions WHERE id = ?1".into())?,
            ids: prepare(format!("SELECT id {in_keys}"))?,
            ids_meeting: prepare(format!("SELECT id {in_keys} AND {meets}"))?,
            rows_meeting: prepare(format!("SELECT id, key, {names} {in_keys} AND {meets}"))?,
            rows: prepare(format!("SELECT id, key, {names} {in_keys}"))?,
        }))
    }

    /// False if the id is taken.
    pub fn insert(&mut self, id: i64, key: u64, time: f64, region: &Region) -> Result<bool> {
        write(&mut self.insert, &[id, key as i64], time, region)
    }

    /// While the key stays the same, this is one search of one B-tree.
    pub fn update(&mut self, id: i64, [old, new]: [u64; 2], time: f64, region: &Region) -> Result<bool> {
        write(
            if old == new { &mut self.update } else { &mut self.update_and_move },
            &[id, old as i64, new as i64],
            time,
            region,
        )
    }

    pub fn delete(&mut self, id: i64) -> Result<bool> {
        Ok(self.delete.execute([id])? > 0)
    }

    pub fn key_of(&mut self, id: i64) -> Result<Option<u64>> {
        Ok(self.key_of.query_row([id], |row| row.get(0)).optional()?.map(i64::cast_unsigned))
    }

    pub fn set_key(&self, id: i64, key: u64) -> Result<()> {
        self.connection
            .prepare_cached("UPDATE OR FAIL regions SET key = ?2 WHERE id = ?1")?
            .execute([id, key as i64])?;
        Ok(())
    }

    pub fn region(&self, id: i64) -> Result<Region> {
        let sql = format!("SELECT id, key, {} FROM regions WHERE id = ?1", columns(self.dimensions).join(", "));
        Ok(self.connection.prepare_cached(&sql)?.query_row([id], |row| region_of(row, self.dimensions))?)
    }

    /// The objects with these keys that meet the window, if there is one.
    pub fn each_id(&mut self, keys: &Range<u64>, window: Option<&Region>, mut visit: impl FnMut(i64)) -> Result<()> {
        each_row(if window.is_some() { &mut self.ids_meeting } else { &mut self.ids }, keys, window, |row| {
            row.get(0).map(&mut visit)
        })
    }

    /// The same, with each one's key and region.
    pub fn each_object(
        &mut self,
        keys: &Range<u64>,
        window: Option<&Region>,
        mut visit: impl FnMut(i64, u64, Region),
    ) -> Result<()> {
        each_row(if window.is_some() { &mut self.rows_meeting } else { &mut self.rows }, keys, window, |row| {
            visit(row.get(0)?, row.get::<_, i64>(1)? as u64, region_of(row, self.dimensions)?);
            Ok(())
        })
    }
}
