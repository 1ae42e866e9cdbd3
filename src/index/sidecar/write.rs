//! Writing a sidecar, a batch at a time.

use std::io::{self, Write};

use super::{IndexLayout, MAGIC, Manifest, Origin, Totals, VERSION};
use crate::error::{Result, bail};
use crate::geometry::{Batch, BatchSpans};
use crate::index::packer::{AllBoxes, Packer};
use crate::index::{IndexKind, IndexOptions, grid, lss};
use crate::storage::{Bytes, CheckedWriter, Spool};

/// Takes a layer's batches in order, then builds the index over their boxes.
pub struct SidecarWriter<W> {
    out: CheckedWriter<W>,
    batches: Vec<BatchSpans>,
    /// Every feature's box, kept for building the index.
    boxes: Spool,
    totals: Totals,
    /// Whether vertices that could stay in the source file are copied too.
    stands_alone: bool,
    /// The file that a temporary sidecar leaves its vertices in.
    pub vertex_source: Option<Bytes>,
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
            vertex_source: None,
        })
    }

    /// For use while its source is still open, which saves copying the vertices that can be mapped from there.
    pub fn temporary(out: W) -> io::Result<Self> {
        Ok(Self { stands_alone: false, ..Self::new(out)? })
    }

    /// Adds the layer's next batch, which must not be empty.
    pub fn add(&mut self, batch: &Batch) -> Result<()> {
        if u32::try_from(batch.positions().end).is_err() {
            bail!("an index holds at most {} features", u32::MAX);
        }
        self.totals.add(batch);
        self.boxes.write_all(bytemuck::cast_slice(&batch.boxes().collect::<Vec<_>>()))?;
        self.batches.push(batch.write(&mut self.out, self.stands_alone)?);
        if self.vertex_source.is_none() {
            self.vertex_source = batch.vertex_source().cloned();
        }
        Ok(())
    }

    /// Writes the index, the directory of batches and the manifest.
    pub fn finish(self, options: &IndexOptions, origin: Origin) -> Result<W> {
        let Self { mut out, batches, boxes, totals, .. } = self;
        let boxes = AllBoxes(boxes.finish()?);
        let index = match options.kind {
            IndexKind::Rtree => write_rtree(&boxes, options, &mut out)?,
            IndexKind::Lss => IndexLayout::Lss(lss::write(&boxes, options, &mut out)?),
            IndexKind::Grid => IndexLayout::Grid(grid::write(&boxes, options, &mut out)?),
        };
        let manifest = Manifest { origin, totals, batches: out.array(&batches)?, index };
        let json = serde_json::to_vec(&manifest).map_err(io::Error::from)?;
        let json_span = out.array(&json)?;
        out.write(&json_span.offset.to_le_bytes())?;
        Ok(out.finish()?)
    }
}

fn write_rtree(boxes: &AllBoxes, options: &IndexOptions, out: &mut CheckedWriter<impl Write>) -> Result<IndexLayout> {
    let mut packer = Packer::new(out)?;
    // With one key for all, the Hilbert curve alone sets the order.
    let sorted = boxes.sorted(options.budget, |_, give| give(0))?;
    sorted.drain(|entry| packer.push(entry))?;
    let root = packer.end_tree()?;
    Ok(IndexLayout::Rtree { nodes: packer.nodes, root: out.array(root.as_slice())? })
}
