//! A layer's batches, in memory while they fit the budget and in a temporary sidecar past it.

use std::sync::Arc;

use crate::error::{Result, bail};
use crate::geometry::Batch;
use crate::index::sidecar::{Origin, Sidecar, SidecarWriter};
use crate::index::{Index, IndexKind, IndexOptions};
use crate::storage::{Budget, Spool};

/// For each feature: its entry in an R-tree, and in the sort that builds it.
const TREE_BYTES: usize = 50;

/// Collects batches in order, and spills them all once they outgrow their room.
pub struct BatchCollector {
    budget: Budget,
    /// The bytes that further batches may take before they spill.
    room: usize,
    in_memory: Vec<Arc<Batch>>,
    spill: Option<SidecarWriter<Spool>>,
}

/// A whole layer's batches, on the heap or mapped.
pub struct CollectedBatches {
    pub batches: Vec<Arc<Batch>>,
    /// Batches from a sidecar, temporary or not, come with their index.
    pub index: Option<Arc<dyn Index>>,
}

impl BatchCollector {
    pub fn new(budget: Budget, room: usize) -> Self {
        Self { budget, room, in_memory: Vec::new(), spill: None }
    }

    pub fn add(&mut self, batch: Arc<Batch>) -> Result<()> {
        let needed = batch.heap_bytes() + TREE_BYTES * batch.len();
        if self.spill.is_none() && needed > self.room {
            self.spill = Some(SidecarWriter::temporary(Spool::default())?);
        }
        self.room = self.room.saturating_sub(needed);
        self.in_memory.push(batch);
        if let Some(writer) = &mut self.spill {
            for batch in self.in_memory.drain(..) {
                writer.add(&batch)?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<CollectedBatches> {
        let Some(writer) = self.spill else {
            return Ok(CollectedBatches { batches: self.in_memory, index: None });
        };
        let vertex_source = writer.vertex_source.clone();
        let options = IndexOptions::new(IndexKind::Rtree, self.budget);
        let spool = writer.finish(&options, Origin::default())?;
        let Some(Sidecar { batches, index, .. }) = Sidecar::temporary(spool.finish()?, vertex_source) else {
            bail!("the temporary folder {} did not give back what was written to it", std::env::temp_dir().display());
        };
        Ok(CollectedBatches { batches, index: Some(index) })
    }
}
