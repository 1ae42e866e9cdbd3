//! A layer's batches, in memory while they fit the budget and in a temporary sidecar past it.

use std::sync::Arc;

use crate::error::{Result, bail};
use crate::geometry::Batch;
use crate::index::sidecar::{Origin, Sidecar, SidecarWriter};
use crate::index::{Index, IndexKind, IndexOptions};
use crate::storage::{Budget, Spool};

/// For each feature: its entry in an R-tree, and in the sort that builds it.
const TREE_BYTES: usize = 50;

pub struct Holder {
    budget: Budget,
    room: usize,
    batches: Vec<Arc<Batch>>,
    spilled: Option<SidecarWriter<Spool>>,
}

pub struct Held {
    pub batches: Vec<Arc<Batch>>,
    /// Only spilling builds one.
    pub index: Option<Arc<dyn Index>>,
}

impl Holder {
    pub fn new(budget: Budget, room: usize) -> Self {
        Self { budget, room, batches: Vec::new(), spilled: None }
    }

    pub fn add(&mut self, batch: Arc<Batch>) -> Result<()> {
        let needed = batch.heap_bytes() + TREE_BYTES * batch.len();
        self.batches.push(batch);
        if self.spilled.is_none() && needed > self.room {
            self.spilled = Some(SidecarWriter::temporary(Spool::default())?);
        }
        self.room = self.room.saturating_sub(needed);
        self.spilled.as_mut().map_or(Ok(()), |writer| self.batches.drain(..).try_for_each(|batch| writer.add(&batch)))
    }

    pub fn finish(self) -> Result<Held> {
        let Some(writer) = self.spilled else { return Ok(Held { batches: self.batches, index: None }) };
        let lender = writer.lender.clone();
        let bytes = writer.finish(&IndexOptions::new(IndexKind::Rtree, self.budget), Origin::default())?.finish()?;
        let Some(Sidecar { batches, index, .. }) = Sidecar::temporary(bytes, lender) else {
            bail!("the temporary folder {} did not give back what was written to it", std::env::temp_dir().display());
        };
        Ok(Held { batches, index: Some(index) })
    }
}
