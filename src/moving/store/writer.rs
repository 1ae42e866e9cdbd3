//! Modifications and queries within a transaction.

use rusqlite::Connection;

use super::file::StoreFile;
use super::maintenance::{self, Examination};
use super::pending::PendingUpdates;
use super::query::{nearest, range};
use super::state::StoreState;
use super::table::{RegionTable, add_columns};
use crate::error::{Error, Result, bail};
use crate::lss::{Region, Scheme, TOP_KEY};
use crate::moving::feed::StoreOperation;

/// Runs operations on a store. Its queries see what it has not yet committed.
pub struct StoreWriter<'c> {
    connection: &'c Connection,
    pub(super) state: StoreState,
    /// The state's layers that take objects, kept at hand for every key.
    pub(super) open_layers: Scheme,
    /// `None` until the store has dimensions.
    table: Option<RegionTable<'c>>,
    pending: PendingUpdates,
    /// The store's modifications at the last commit.
    committed: i64,
}

/// What came of an operation.
pub enum Outcome {
    Modified,
    /// The ids that answer a query.
    Found(Vec<i64>),
    /// The operation makes no sense, and has changed nothing.
    Refused(Error),
}

fn no_such_object(id: i64) -> Outcome {
    Outcome::Refused(Error::data(format_args!("object {id} is not in the store")))
}

impl<'c> StoreWriter<'c> {
    pub fn new(file: &'c StoreFile) -> Result<Self> {
        let connection = &file.connection;
        let state = StoreState::load(connection)?;
        let table = RegionTable::prepare(connection, state.dimensions)?;
        Ok(Self {
            connection,
            open_layers: state.open_layers(),
            table,
            pending: PendingUpdates::default(),
            committed: state.modifications,
            state,
        })
    }

    /// Whether the store has these fixed layers.
    pub fn is_fixed_as(&self, scheme: &Scheme) -> bool {
        !self.state.is_self_maintaining && self.open_layers == *scheme
    }

    /// The number of modifications since the last commit.
    pub fn uncommitted(&self) -> i64 {
        self.state.modifications - self.committed
    }

    /// Opens a transaction, unless one is open.
    pub(super) fn begin(&mut self) -> Result<()> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN IMMEDIATE")?;
            if StoreState::load(self.connection)?.modifications != self.committed {
                bail!("another program has written to the store");
            }
        }
        Ok(())
    }

    fn write_pending(&mut self) -> Result<()> {
        match &mut self.table {
            Some(table) => self.pending.write(table),
            None => Ok(()),
        }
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

    /// Commits, after putting the layers in order if much has changed, as no more may come.
    pub fn finish(&mut self) -> Result<()> {
        if maintenance::is_due_at_end(&self.state) {
            self.begin()?;
            self.examine(true)?;
        }
        self.commit()
    }

    /// After an error, as opposed to a refusal, the open transaction must be given up.
    pub fn run(&mut self, operation: &StoreOperation) -> Result<Outcome> {
        if let Some(region) = operation.region()
            && let Err(error) = self.state.check_dimensions(region)
        {
            return Ok(Outcome::Refused(error));
        }
        // Queries too, as each statement outside a transaction takes locks of its own.
        self.begin()?;
        match *operation {
            StoreOperation::Insert { id, time, ref region } => self.insert(id, time, region),
            StoreOperation::Update { id, time, ref region } => self.update(id, time, region),
            StoreOperation::Delete { id } => self.delete(id),
            StoreOperation::Range { ref window, .. } => {
                self.write_pending()?;
                let ids = range(&self.state, self.table.as_mut(), window)?;
                Ok(Outcome::Found(ids))
            }
            StoreOperation::Nearest { ref point, k, .. } => {
                self.write_pending()?;
                let found = nearest(&self.state, self.table.as_mut(), point, k)?;
                Ok(Outcome::Found(found.into_iter().map(|(_, id)| id).collect()))
            }
        }
    }

    fn insert(&mut self, id: i64, time: f64, region: &Region) -> Result<Outcome> {
        if self.table.is_none() {
            add_columns(self.connection, region.dimensions)?;
            self.table = RegionTable::prepare(self.connection, region.dimensions)?;
            self.state.dimensions = region.dimensions;
        }
        let Some(table) = &mut self.table else {
            return Ok(Outcome::Refused(Error::data(format_args!("object {id} has no coordinates"))));
        };
        let key = self.open_layers.key(region);
        let was_inserted = table.insert(id, key, time, region)?;
        if !was_inserted {
            return Ok(Outcome::Refused(Error::data(format_args!("object {id} is already in the store"))));
        }
        self.state.objects += 1;
        if key == TOP_KEY {
            self.state.strays += 1;
        }
        self.pending.set_key(id, key);
        self.grow_world(region);
        self.count_modification()
    }

    fn update(&mut self, id: i64, time: f64, region: &Region) -> Result<Outcome> {
        let Some(table) = &mut self.table else { return Ok(no_such_object(id)) };
        let key_after = |old_key| self.open_layers.key_after(old_key, region);
        let Some(keys) = self.pending.update(table, id, time, *region, key_after)? else {
            return Ok(no_such_object(id));
        };
        if keys.new == TOP_KEY && keys.old != TOP_KEY {
            self.state.strays += 1;
        }
        self.grow_world(region);
        self.count_modification()
    }

    fn delete(&mut self, id: i64) -> Result<Outcome> {
        let Some(table) = &mut self.table else { return Ok(no_such_object(id)) };
        let was_deleted = table.delete(id)?;
        self.pending.forget(id);
        if !was_deleted {
            return Ok(no_such_object(id));
        }
        self.state.objects -= 1;
        self.count_modification()
    }

    fn grow_world(&mut self, region: &Region) {
        self.state.world.get_or_insert(*region).enclose(region);
    }

    /// Ends every modification, and examines the layers if their time has come.
    #[inline]
    fn count_modification(&mut self) -> Result<Outcome> {
        self.state.modifications += 1;
        if maintenance::is_due(&self.state) {
            self.examine(false)?;
        }
        Ok(Outcome::Modified)
    }

    fn examine(&mut self, is_last: bool) -> Result<()> {
        self.write_pending()?;
        let Some(table) = &mut self.table else { return Ok(()) };
        let examination = Examination {
            state: &mut self.state,
            open_layers: &mut self.open_layers,
            table,
            pending: &mut self.pending,
            is_last,
        };
        examination.run()
    }
}
