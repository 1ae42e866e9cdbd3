//! What LSS is held against, in the same SQLite with the same settings. All give exact answers.

use std::path::Path;

use lssgis::internals::{Database, LssLayer, Operation, Region};
use lssgis_benches::Result;
use rusqlite::{Connection, Params, params};

use super::{Contender, SIDE};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// SQLite's own. It rounds boxes to 32 bits, so the exact ones ride along as auxiliary columns.
    RStar,
    /// One layer of 8 x 8 cells on a Hilbert curve, and a row for each cell that a region meets.
    Hilbert,
    Unindexed,
}

pub struct Baseline {
    kind: Kind,
    connection: Connection,
    objects: usize,
    /// The Hilbert cells' keys, row by row.
    cells: Vec<i64>,
}

const MEETS: &str = "x1 >= ?1 AND y1 >= ?2 AND x0 <= ?3 AND y0 <= ?4";
const CELL: f64 = SIDE / 8.0;

fn numbers(region: &Region) -> [f64; 4] {
    [region.low[0], region.low[1], region.high[0], region.high[1]]
}

impl Baseline {
    pub fn create(kind: Kind, path: &Path) -> Result<Self> {
        let connection = Connection::open(path)?;
        connection.execute_batch(Database::SETTINGS)?;
        connection.execute_batch(match kind {
            Kind::RStar => "CREATE VIRTUAL TABLE t USING rtree(id, w, e, s, n, +time, +x0, +y0, +x1, +y1)",
            Kind::Hilbert => "CREATE TABLE t (key, id, time, x0, y0, x1, y1, PRIMARY KEY (key, id)) WITHOUT ROWID; CREATE INDEX by_id ON t (id)",
            Kind::Unindexed => "CREATE TABLE t (id INTEGER PRIMARY KEY, time, x0, y0, x1, y1)",
        })?;
        connection.execute_batch("BEGIN")?;
        let layer =
            LssLayer { divisions: 8, shifts: 1, world: Region::from_corners(&[0.0, 0.0, 8.0, 8.0])?, first_key: 1 };
        let key = |cell: i32| {
            layer.key(
                &Region::from_corners(
                    &[cell % 8, cell / 8].repeat(2).iter().map(|&at| f64::from(at) + 0.5).collect::<Vec<_>>(),
                )
                .ok()?,
            )
        };
        Ok(Self { kind, connection, objects: 0, cells: (0..64).filter_map(key).map(|key| key as i64).collect() })
    }

    fn execute(&self, sql: &str, values: impl Params) -> Result {
        self.connection.prepare_cached(sql)?.execute(values)?;
        Ok(())
    }

    fn keys(&self, region: &Region) -> impl Iterator<Item = i64> {
        let [x0, y0, x1, y1] = numbers(region).map(|at| ((at / CELL) as usize).min(7));
        (y0..=y1).flat_map(move |row| &self.cells[8 * row + x0..=8 * row + x1]).copied()
    }

    fn write(&self, is_new: bool, id: i64, time: f64, region: &Region) -> Result {
        let [x0, y0, x1, y1] = numbers(region);
        let sql = match (self.kind, is_new) {
            (Kind::RStar, true) => "INSERT INTO t VALUES (?1, ?3, ?5, ?4, ?6, ?2, ?3, ?4, ?5, ?6)",
            (Kind::RStar, false) => {
                "UPDATE t SET (w, e, s, n, time, x0, y0, x1, y1) = (?3, ?5, ?4, ?6, ?2, ?3, ?4, ?5, ?6) WHERE id = ?1"
            }
            (Kind::Unindexed, true) => "INSERT INTO t VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            (Kind::Unindexed, false) => "UPDATE t SET (time, x0, y0, x1, y1) = (?2, ?3, ?4, ?5, ?6) WHERE id = ?1",
            (Kind::Hilbert, _) => {
                if !is_new {
                    self.execute("DELETE FROM t WHERE id = ?1", [id])?;
                }
                return self.keys(region).try_for_each(|key| {
                    self.execute("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?)", params![key, id, time, x0, y0, x1, y1])
                });
            }
        };
        self.execute(sql, params![id, time, x0, y0, x1, y1])
    }

    /// What `read` makes of each row that meets the window; a Hilbert row may come twice.
    fn select<T>(
        &self,
        columns: &str,
        window: &Region,
        read: impl Fn(&rusqlite::Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let condition = match self.kind {
            // The exact box is read only where the rounded one leaves doubt.
            Kind::RStar => format!(
                "e >= ?1 AND n >= ?2 AND w <= ?3 AND s <= ?4 AND CASE WHEN e > ?1 + 0.1 AND n > ?2 + 0.1 AND w < ?3 - 0.1 AND s < ?4 - 0.1 THEN 1 ELSE {MEETS} END"
            ),
            Kind::Hilbert => format!(
                "key IN ({}) AND {MEETS}",
                self.keys(window).map(|key| key.to_string()).collect::<Vec<_>>().join(",")
            ),
            Kind::Unindexed => MEETS.to_owned(),
        };
        let mut statement = self.connection.prepare_cached(&format!("SELECT {columns} FROM t WHERE {condition}"))?;
        Ok(statement.query_map(numbers(window), read)?.collect::<rusqlite::Result<_>>()?)
    }

    /// A growing window, as in the store.
    fn nearest(&self, point: &Region, k: usize) -> Result<Vec<i64>> {
        let mut radius = SIDE * (k as f64 / self.objects as f64).sqrt() / 2.0;
        loop {
            let mut found = self.select("id, x0, y0, x1, y1", &point.grown(radius), |row| {
                let (id, x0, y0, x1, y1): (i64, _, _, _, _) = row.try_into()?;
                Ok((point.distance(&Region { dimensions: 2, low: [x0, y0, 0.0, 0.0], high: [x1, y1, 0.0, 0.0] }), id))
            })?;
            found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            found.dedup();
            match found.get(k - 1) {
                Some(&(last, _)) if last <= radius => return Ok(found[..k].iter().map(|&(_, id)| id).collect()),
                last => radius = last.map_or(2.0 * radius, |&(last, _)| last),
            }
        }
    }
}

impl Contender for Baseline {
    fn run(&mut self, operation: &Operation) -> Result<Vec<i64>> {
        match *operation {
            Operation::Insert { id, time, ref region } => {
                self.write(true, id, time, region).map(|()| self.objects += 1)?
            }
            Operation::Update { id, time, ref region } => self.write(false, id, time, region)?,
            Operation::Delete { id } => {
                self.execute("DELETE FROM t WHERE id = ?1", [id]).map(|()| self.objects -= 1)?
            }
            Operation::Nearest { ref point, k, .. } => return self.nearest(point, k),
            Operation::Range { ref window, .. } => {
                let mut ids = self.select("id", window, |row| row.get(0))?;
                ids.sort_unstable();
                ids.dedup();
                return Ok(ids);
            }
        }
        Ok(Vec::new())
    }

    fn commit(&mut self) -> Result {
        Ok(self.connection.execute_batch("COMMIT; BEGIN")?)
    }
}
