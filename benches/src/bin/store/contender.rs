//! What every index in the race must do.

use lssgis::internals::{Outcome, StoreOperation, StoreWriter};
use lssgis_benches::Result;

/// An index of moving regions in a database.
pub trait Contender {
    /// Returns a query's ids, and none for a modification.
    fn run(&mut self, operation: &StoreOperation) -> Result<Vec<i64>>;

    fn commit(&mut self) -> Result;
}

impl Contender for StoreWriter<'_> {
    fn run(&mut self, operation: &StoreOperation) -> Result<Vec<i64>> {
        match StoreWriter::run(self, operation)? {
            Outcome::Modified => Ok(Vec::new()),
            Outcome::Found(ids) => Ok(ids),
            Outcome::Refused(error) => Err(error.into()),
        }
    }

    fn commit(&mut self) -> Result {
        Ok(StoreWriter::commit(self)?)
    }
}
