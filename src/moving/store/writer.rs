//! Modifications and queries within a transaction.

use rusqlite::Connection;

use super::Database;
use super::pending::Pending;
use super::query::{nearest, range};
use super::state::State;
use super::table::{Table, add_columns};
use crate::error::{Error, Result};
use crate::lss::{Region, Scheme, TOP_KEY};
use crate::moving::feed::Operation;

pub struct Writer<'c> {
    connection: &'c Connection,
    pub(super) state: State,
    pub(super) open_layers: Scheme,
    pub(super) table: Option<Table<'c>>,
    pub(super) pending: Pending,
    /// The store's modifications at the last commit.
    committed: i64,
}

pub enum Outcome {
    Modified,
    Found(Vec<i64>),
    /// The operation makes no sense, and has changed nothing.
    Refused(Error),
}

impl<'c> Writer<'c> {
    pub fn new(database: &'c Database) -> Result<Self> {
        let (connection, state) = (&database.connection, State::load(&database.connection)?);
        let table = Table::prepare(connection, state.dimensions)?;
        Ok(Self {
            connection,
            open_layers: state.open_layers(),
            table,
            pending: Pending::default(),
            committed: state.modifications,
            state,
        })
    }

    /// Whether the store has these fixed layers.
    pub fn is_fixed_as(&self, scheme: &Scheme) -> bool {
        !self.state.is_self_maintaining && self.open_layers == *scheme
    }

    pub fn uncommitted(&self) -> i64 {
        self.state.modifications - self.committed
    }

    pub(super) fn begin(&mut self) -> Result<()> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN IMMEDIATE")?;
            if State::load(self.connection)?.modifications != self.committed {
                return Err(Error::data("another program has written to the store"));
            }
        }
        Ok(())
    }

    pub(super) fn write_pending(&mut self) -> Result<()> {
        self.table.as_mut().map_or(Ok(()), |table| self.pending.write(table))
    }

    pub fn commit(&mut self) -> Result<()> {
        if !self.connection.is_autocommit() {
            self.write_pending()?;
            self.state.save(self.connection)?;
            self.connection.execute_batch("COMMIT")?;
            self.committed = self.state.modifications;
        }
        Ok(())
    }

    /// After an error, as opposed to a refusal, the open transaction must be given up.
    pub fn run(&mut self, operation: &Operation) -> Result<Outcome> {
        if let Some(Err(error)) = operation.region().map(|region| self.state.check_dimensions(region)) {
            return Ok(Outcome::Refused(error));
        }
        // Queries too, as each statement outside a transaction takes locks of its own.
        self.begin()?;
        if matches!(operation, Operation::Range { .. } | Operation::Nearest { .. }) {
            self.write_pending()?;
        }
        let (id, is_done) = match *operation {
            Operation::Range { ref window, .. } => {
                return range(&self.state, self.table.as_mut(), window).map(Outcome::Found);
            }
            Operation::Nearest { ref point, k, .. } => {
                let found = nearest(&self.state, self.table.as_mut(), point, k)?;
                return Ok(Outcome::Found(found.into_iter().map(|(_, id)| id).collect()));
            }
            Operation::Insert { id, time, ref region } => (id, self.insert(id, time, region)?),
            Operation::Update { id, time, ref region } => (id, self.update(id, time, region)?),
            Operation::Delete { id } => (id, self.delete(id)?),
        };
        if !is_done {
            let fault = if matches!(operation, Operation::Insert { .. }) { "already" } else { "not" };
            return Ok(Outcome::Refused(Error::data(format_args!("object {id} is {fault} in the store"))));
        }
        self.state.modifications += 1;
        self.keep_up()?;
        Ok(Outcome::Modified)
    }

    fn insert(&mut self, id: i64, time: f64, region: &Region) -> Result<bool> {
        if self.table.is_none() {
            add_columns(self.connection, region.dimensions)?;
            (self.state.dimensions, self.table) =
                (region.dimensions, Table::prepare(self.connection, region.dimensions)?);
        }
        let key = self.open_layers.key(region);
        let is_done = self.table.as_mut().map_or(Ok(false), |table| table.insert(id, key, time, region))?;
        if is_done {
            self.state.objects += 1;
            self.state.strays += i64::from(key == TOP_KEY);
            self.pending.set_key(id, key);
            self.grow_world(region);
        }
        Ok(is_done)
    }

    fn update(&mut self, id: i64, time: f64, region: &Region) -> Result<bool> {
        let Some(table) = &mut self.table else { return Ok(false) };
        let key_after = |old| self.open_layers.key_after(old, region);
        let Some([old, new]) = self.pending.update(table, id, time, *region, key_after)? else { return Ok(false) };
        self.state.strays += i64::from(new == TOP_KEY && old != TOP_KEY);
        self.grow_world(region);
        Ok(true)
    }

    fn delete(&mut self, id: i64) -> Result<bool> {
        let is_done = self.table.as_mut().map_or(Ok(false), |table| table.delete(id))?;
        self.pending.forget(id);
        self.state.objects -= i64::from(is_done);
        Ok(is_done)
    }

    fn grow_world(&mut self, region: &Region) {
        self.state.world.get_or_insert(*region).take_in(region);
    }
}
