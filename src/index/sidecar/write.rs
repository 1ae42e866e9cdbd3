//! Writing a sidecar, a batch at a time.

use std::io::{self, Write};

use super::{Layout, MAGIC, Manifest, Origin, Totals, VERSION};
use crate::geometry::{Batch, BatchSpans};
use crate::index::RTree;
use crate::storage::CheckedWriter;

pub struct SidecarWriter<W> {
    out: CheckedWriter<W>,
    batches: Vec<BatchSpans>,
    totals: Totals,
}

impl<W: Write> SidecarWriter<W> {
    pub fn new(out: W) -> io::Result<Self> {
        let mut out = CheckedWriter::new(out);
        out.write(&MAGIC)?;
        out.write(&VERSION.to_le_bytes())?;
        Ok(Self { out, batches: Vec::new(), totals: Totals::default() })
    }

    pub fn add(&mut self, batch: &Batch) -> io::Result<()> {
        self.totals.add(batch);
        self.batches.push(batch.write(&mut self.out)?);
        Ok(())
    }

    pub fn finish(mut self, tree: &RTree, origin: Origin) -> io::Result<W> {
        let index =
            Layout::Rtree { nodes: self.out.array(tree.nodes.all())?, root: self.out.array(tree.root.as_slice())? };
        let manifest = Manifest { origin, totals: self.totals, batches: self.out.array(&self.batches)?, index };
        let manifest = self.out.array(&serde_json::to_vec(&manifest)?)?;
        self.out.write(&manifest.offset.to_le_bytes())?;
        self.out.finish()
    }
}
