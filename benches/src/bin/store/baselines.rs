//! What LSS is held against, in the same SQLite with the same settings. All give exact answers.
//!
//! Like the store, each holds updates back, keeps only the latest for an object, and writes them in the order of its table.

use std::path::Path;

use lssgis::internals::{LssLayer, Region, StoreFile, StoreOperation, most_held};
use lssgis_benches::Result;
use rusqlite::{Connection, Params, params};
use rustc_hash::FxHashMap;

use crate::contender::Contender;
use crate::workload::WORLD_SIDE;

/// How a baseline's table is indexed.
#[derive(Clone, Copy, PartialEq)]
pub enum BaselineKind {
    /// SQLite's own. It rounds boxes to 32 bits, so the exact ones ride along as auxiliary columns.
    RStar,
    /// One layer of 8 x 8 cells on a Hilbert curve, and a row for each cell that a region meets.
    Hilbert,
    Unindexed,
}

/// A table of regions in the plane.
pub struct Baseline {
    kind: BaselineKind,
    connection: Connection,
    objects: usize,
    /// The Hilbert cells' keys, row by row.
    cell_keys: Vec<i64>,
    /// By id, the time and the region of each update that is held back.
    held: FxHashMap<i64, (f64, Region)>,
    /// By id, where along a curve the table has each object.
    places: FxHashMap<i64, u64>,
    /// A fine Hilbert curve over the world.
    curve: LssLayer,
}

/// The condition that a row's exact box meets the window.
const MEETS: &str = "x1 >= ?1 AND y1 >= ?2 AND x0 <= ?3 AND y0 <= ?4";
const CELL_SIZE: f64 = WORLD_SIDE / 8.0;

fn corners(region: &Region) -> [f64; 4] {
    [region.low[0], region.low[1], region.high[0], region.high[1]]
}

/// The keys of 8 x 8 cells, row by row. A layer that is not shifted is a plain Hilbert curve.
fn hilbert_keys() -> Result<Vec<i64>> {
    let world = Region::from_corners(&[0.0, 0.0, 8.0, 8.0])?;
    let layer = LssLayer { divisions: 8, shifts: 1, world, first_key: 1 };
    let mut keys = Vec::new();
    for row in 0..8u8 {
        for column in 0..8u8 {
            let x = f64::from(column) + 0.5;
            let y = f64::from(row) + 0.5;
            let centre = Region::from_corners(&[x, y, x, y])?;
            let key = layer.key(&centre).ok_or("a cell has no key")?;
            keys.push(key as i64);
        }
    }
    Ok(keys)
}

impl Baseline {
    pub fn create(kind: BaselineKind, path: &Path) -> Result<Self> {
        let schema = match kind {
            BaselineKind::RStar => "CREATE VIRTUAL TABLE t USING rtree(id, w, e, s, n, +time, +x0, +y0, +x1, +y1)",
            BaselineKind::Hilbert => {
                "CREATE TABLE t (key, id, time, x0, y0, x1, y1, PRIMARY KEY (key, id)) WITHOUT ROWID; \
                 CREATE INDEX by_id ON t (id)"
            }
            BaselineKind::Unindexed => "CREATE TABLE t (id INTEGER PRIMARY KEY, time, x0, y0, x1, y1)",
        };
        let connection = Connection::open(path)?;
        connection.execute_batch(StoreFile::SETTINGS)?;
        connection.execute_batch(schema)?;
        connection.execute_batch("BEGIN")?;
        let world = Region::from_corners(&[0.0, 0.0, WORLD_SIDE, WORLD_SIDE])?;
        let curve = LssLayer { divisions: 1024, shifts: 1, world, first_key: 1 };
        let (held, places) = Default::default();
        Ok(Self { kind, connection, objects: 0, cell_keys: hilbert_keys()?, held, places, curve })
    }

    fn note_place(&mut self, id: i64, region: &Region) {
        let corner = Region { high: region.low, ..*region };
        let place = if self.kind == BaselineKind::Unindexed { 0 } else { self.curve.key(&corner).unwrap_or(0) };
        self.places.insert(id, place);
    }

    fn write_held(&mut self) -> Result {
        if self.held.is_empty() {
            return Ok(());
        }
        let mut updates: Vec<_> = self.held.drain().map(|(id, update)| (self.places[&id], id, update)).collect();
        updates.sort_unstable_by_key(|&(place, id, _)| (place, id));
        for (_, id, (time, region)) in updates {
            self.write(false, id, time, &region)?;
            self.note_place(id, &region);
        }
        Ok(())
    }

    fn execute(&self, sql: &str, values: impl Params) -> Result {
        self.connection.prepare_cached(sql)?.execute(values)?;
        Ok(())
    }

    /// The keys of the Hilbert cells that a region meets.
    fn keys(&self, region: &Region) -> impl Iterator<Item = i64> {
        let [x0, y0, x1, y1] = corners(region).map(|at| ((at / CELL_SIZE) as usize).min(7));
        (y0..=y1).flat_map(move |row| &self.cell_keys[8 * row + x0..=8 * row + x1]).copied()
    }

    fn write(&self, is_new: bool, id: i64, time: f64, region: &Region) -> Result {
        let [x0, y0, x1, y1] = corners(region);
        let sql = match (self.kind, is_new) {
            (BaselineKind::RStar, true) => "INSERT INTO t VALUES (?1, ?3, ?5, ?4, ?6, ?2, ?3, ?4, ?5, ?6)",
            (BaselineKind::RStar, false) => {
                "UPDATE t SET (w, e, s, n, time, x0, y0, x1, y1) = (?3, ?5, ?4, ?6, ?2, ?3, ?4, ?5, ?6) WHERE id = ?1"
            }
            (BaselineKind::Unindexed, true) => "INSERT INTO t VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            (BaselineKind::Unindexed, false) => {
                "UPDATE t SET (time, x0, y0, x1, y1) = (?2, ?3, ?4, ?5, ?6) WHERE id = ?1"
            }
            (BaselineKind::Hilbert, _) => {
                if !is_new {
                    self.execute("DELETE FROM t WHERE id = ?1", [id])?;
                }
                for key in self.keys(region) {
                    self.execute("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?)", params![key, id, time, x0, y0, x1, y1])?;
                }
                return Ok(());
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
            BaselineKind::RStar => {
                let may_meet = "e >= ?1 AND n >= ?2 AND w <= ?3 AND s <= ?4";
                let surely_meets = "e > ?1 + 0.1 AND n > ?2 + 0.1 AND w < ?3 - 0.1 AND s < ?4 - 0.1";
                format!("{may_meet} AND CASE WHEN {surely_meets} THEN 1 ELSE {MEETS} END")
            }
            BaselineKind::Hilbert => {
                let keys: Vec<String> = self.keys(window).map(|key| key.to_string()).collect();
                format!("key IN ({}) AND {MEETS}", keys.join(","))
            }
            BaselineKind::Unindexed => MEETS.to_owned(),
        };
        let mut statement = self.connection.prepare_cached(&format!("SELECT {columns} FROM t WHERE {condition}"))?;
        Ok(statement.query_map(corners(window), read)?.collect::<rusqlite::Result<_>>()?)
    }

    /// A growing window, as in the store.
    fn nearest(&self, point: &Region, k: usize) -> Result<Vec<i64>> {
        let mut radius = WORLD_SIDE * (k as f64 / self.objects as f64).sqrt() / 2.0;
        loop {
            let mut found = self.select("id, x0, y0, x1, y1", &point.grown(radius), |row| {
                let (id, x0, y0, x1, y1): (i64, _, _, _, _) = row.try_into()?;
                let region = Region { dimensions: 2, low: [x0, y0, 0.0, 0.0], high: [x1, y1, 0.0, 0.0] };
                Ok((point.distance(&region), id))
            })?;
            found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            found.dedup();
            match found.get(k - 1) {
                Some(&(kth_distance, _)) if kth_distance <= radius => {
                    return Ok(found[..k].iter().map(|&(_, id)| id).collect());
                }
                Some(&(kth_distance, _)) => radius = kth_distance,
                None => radius *= 2.0,
            }
        }
    }
}

impl Contender for Baseline {
    fn run(&mut self, operation: &StoreOperation) -> Result<Vec<i64>> {
        match *operation {
            StoreOperation::Insert { id, time, ref region } => {
                self.write(true, id, time, region)?;
                self.note_place(id, region);
                self.objects += 1;
            }
            StoreOperation::Update { id, time, region } => {
                if self.held.len() >= most_held(self.objects) {
                    self.write_held()?;
                }
                self.held.insert(id, (time, region));
            }
            StoreOperation::Delete { id } => {
                self.execute("DELETE FROM t WHERE id = ?1", [id])?;
                self.held.remove(&id);
                self.objects -= 1;
            }
            StoreOperation::Nearest { ref point, k, .. } => {
                self.write_held()?;
                return self.nearest(point, k);
            }
            StoreOperation::Range { ref window, .. } => {
                self.write_held()?;
                let mut ids = self.select("id", window, |row| row.get(0))?;
                ids.sort_unstable();
                ids.dedup();
                return Ok(ids);
            }
        }
        Ok(Vec::new())
    }

    fn commit(&mut self) -> Result {
        self.write_held()?;
        Ok(self.connection.execute_batch("COMMIT; BEGIN")?)
    }
}
