//! Writing a sidecar, a batch at a time.

use std::io::{self, Write};

use super::{Layout, MAGIC, Manifest, Origin, Totals, VERSION};
use crate::error::{Result, bail};
use crate::geometry::{Batch, BatchSpans};
use crate::index::packer::{AllBoxes, Packer};
use crate::index::{IndexKind, IndexOptions, grid, lss};
use crate::storage::{Bytes, CheckedWriter, Spool};

pub struct SidecarWriter<W> {
    out: CheckedWriter<W>,
    batches: Vec<BatchSpans>,
    boxes: Spool,
    totals: Totals,
    stands_alone: bool,
    /// The file that a temporary sidecar leaves its vertices in.
    pub lender: Option<Bytes>,
}

impl<W: Write> SidecarWriter<W> {
    pub fn new(out: W) -> io::Result<Self> {
        let mut out = CheckedWriter::new(out);
        out.write(&MAGIC)?;
        out.write(&VERSION.to_le_bytes())?;
        Ok(Self {
            out,
            batches: Vec::new(),
            boxes: Spool::default(),
            totals: Totals::default(),
            stands_alone: true,
            lender: None,
        })
    }

    /// For use while its source is still open, which saves copying the vertices that can be mapped from there.
    pub fn temporary(out: W) -> io::Result<Self> {
        Ok(Self { stands_alone: false, ..Self::new(out)? })
    }

    pub fn add(&mut self, batch: &Batch) -> Result<()> {
        if u32::try_from(batch.positions().end).is_err() {
            bail!("an index holds at most {} features", u32::MAX);
        }
        self.totals.add(batch);
        self.boxes.write_all(bytemuck::cast_slice(batch.boxes()))?;
        self.batches.push(batch.write(&mut self.out, self.stands_alone)?);
        self.lender = self.lender.take().or_else(|| batch.lender().cloned());
        Ok(())
    }

    pub fn finish(self, options: &IndexOptions, origin: Origin) -> Result<W> {
        let Self { mut out, batches, boxes, totals, .. } = self;
        let boxes = AllBoxes(boxes.finish()?);
        let index = match options.kind {
            IndexKind::Rtree => {
                let mut packer = Packer::new(&mut out)?;
                boxes.sorted(options.budget, |_, give| give(0))?.drain(|entry| packer.push(entry))?;
                let root = packer.end_tree()?;
                Layout::Rtree { nodes: packer.nodes, root: out.array(root.as_slice())? }
            }
            IndexKind::Lss => Layout::Lss(lss::write(&boxes, options, &mut out)?),
            IndexKind::Grid => Layout::Grid(grid::write(&boxes, options, &mut out)?),
        };
        let manifest = Manifest { origin, totals, batches: out.array(&batches)?, index };
        let manifest = out.array(&serde_json::to_vec(&manifest).map_err(io::Error::from)?)?;
        out.write(&manifest.offset.to_le_bytes())?;
        Ok(out.finish()?)
    }
}
