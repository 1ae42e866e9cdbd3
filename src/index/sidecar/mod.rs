//! The `.lssidx` file: an index and its layer's geometry, ready to map. `docs/indexes.md` has the layout.

mod stamp;
#[cfg(test)]
mod tests;
mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
pub use stamp::Stamp;
pub use write::SidecarWriter;

use super::grid::{Grid, GridLayout};
use super::lss::{Lss, LssLayout};
use super::{Branch, Index, RTree};
use crate::distance::LANES;
use crate::format::{DeclaredCrs, ReadOptions};
use crate::geometry::{Batch, BatchSpans, Oddities};
use crate::message::Message;
use crate::storage::{Array, Bytes, CheckedBytes, Span};

const MAGIC: [u8; 8] = *b"LSSGISIX";
const VERSION: u32 = 1;

/// What a sidecar was made from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Origin {
    pub files: Vec<Stamp>,
    pub options: ReadOptions,
    pub crs: DeclaredCrs,
    /// The warnings that reading the source gave, to be given again on each use.
    #[serde(default)]
    pub warnings: Vec<Message>,
    /// The same as plain text, which is how sidecars without `warnings` hold them.
    pub notes: Vec<String>,
}

/// Totals over a layer's features.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Totals {
    pub empty: usize,
    pub vertices: usize,
    pub oddities: Oddities,
}

impl Totals {
    pub fn add(&mut self, batch: &Batch) {
        self.empty += batch.boxes().iter().filter(|rect| rect.is_empty()).count();
        self.vertices += batch.shapes().map(|shape| shape.vertices.len()).sum::<usize>();
        self.oddities.add(batch.oddities);
    }
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Layout {
    Rtree { nodes: Span, root: Span },
    Lss(LssLayout),
    Grid(GridLayout),
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    origin: Origin,
    totals: Totals,
    batches: Span,
    index: Layout,
}

/// Why a sidecar is passed over.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Unusable {
    #[error("cannot be read ({0})")]
    Unreadable(String),
    #[error("is damaged")]
    Damaged,
    #[error("is from a newer version of lssgis")]
    Newer,
    #[error("is older than its source")]
    Stale,
    #[error("was made with other reading options")]
    OtherOptions,
}

pub struct Sidecar {
    file: Arc<CheckedBytes>,
    pub bytes: usize,
    pub origin: Origin,
    pub totals: Totals,
    pub batches: Vec<Arc<Batch>>,
    pub index: Arc<dyn Index>,
}

/// `FILE.lssidx`, or `FILE.LAYER.lssidx` with what a file name cannot hold percent-encoded.
pub fn path_for(source: &Path, layer: Option<&str>) -> PathBuf {
    let safe = |c: char| {
        if c.is_control() || r#"/\:*?"<>|%"#.contains(c) { format!("%{:02X}", u32::from(c)) } else { c.into() }
    };
    let mut path = source.as_os_str().to_owned();
    layer.inspect(|layer| path.push(format!(".{}", layer.chars().map(safe).collect::<String>())));
    path.push(".lssidx");
    path.into()
}

impl Sidecar {
    pub fn open(path: &Path) -> Result<Self, Unusable> {
        Self::from_bytes(Bytes::open(path).map_err(|error| Unusable::Unreadable(error.to_string()))?)
    }

    pub fn from_bytes(bytes: Bytes) -> Result<Self, Unusable> {
        match bytes.strip_prefix(&MAGIC).and_then(|rest| rest.first_chunk()).map(|version| u32::from_le_bytes(*version))
        {
            Some(VERSION) => Self::map(bytes, None, Batch::distrust).ok_or(Unusable::Damaged),
            Some(version) if version > VERSION => Err(Unusable::Newer),
            _ => Err(Unusable::Damaged),
        }
    }

    /// A [temporary](SidecarWriter::temporary) one, which this process wrote.
    pub fn temporary(bytes: Bytes, lender: Option<Bytes>) -> Option<Self> {
        Self::map(bytes, lender, |_| {})
    }

    fn map(bytes: Bytes, lender: Option<Bytes>, prepare: fn(&mut Batch)) -> Option<Self> {
        let len = bytes.len();
        let file = Arc::new(CheckedBytes::new(bytes)?);
        let end = file.content_len().checked_sub(8)?;
        let start = u64::from_le_bytes(*file.get(end..end + 8)?.first_chunk()?);
        let manifest: Manifest = serde_json::from_slice(file.get(usize::try_from(start).ok()?..end)?).ok()?;

        let mut batches: Vec<Arc<Batch>> = Vec::new();
        for spans in Array::<BatchSpans>::mapped(&file, manifest.batches)?.all() {
            let first = batches.last().map_or(0, |before| before.positions().end);
            let mut batch = Batch::mapped(&file, spans, first, lender.clone()).filter(|batch| batch.len() > 0)?;
            prepare(&mut batch);
            batches.push(Arc::new(batch));
        }
        // Trees are packed full. A taller one has nodes in common, and a search of it might never end.
        let roots = |span, nodes: Span| {
            let tallest = nodes.len.checked_ilog(LANES as u64).map_or(0, |full| full + 1);
            Array::<Branch>::mapped(&file, span).filter(|roots| roots.all().iter().all(|root| root.height <= tallest))
        };
        let index: Arc<dyn Index> = match manifest.index {
            Layout::Rtree { nodes, root } => Arc::new(RTree {
                nodes: Array::mapped(&file, nodes)?,
                root: roots(root, nodes)?.all().first().copied(),
            }),
            Layout::Lss(layout) => {
                let is_sound =
                    layout.scheme.layers.iter().all(|layer| layer.world.dimensions == 2 && layer.keys().is_some());
                let (nodes, keys) = (Array::mapped(&file, layout.nodes)?, Array::mapped(&file, layout.keys)?);
                let bounds = Array::mapped(&file, layout.bounds).filter(|_| is_sound)?;
                Arc::new(Lss { nodes, keys, bounds, directory: Array::mapped(&file, layout.directory)?, layout })
            }
            Layout::Grid(GridLayout { nodes, directory, roots: buckets }) => Arc::new(Grid {
                nodes: Array::mapped(&file, nodes)?,
                directory: Array::mapped(&file, directory)?,
                roots: roots(buckets, nodes)?,
            }),
        };
        let Manifest { origin, totals, .. } = manifest;
        (!file.is_damaged()).then_some(Self { file, bytes: len, origin, totals, batches, index })
    }

    pub fn check_fresh(&self, files: &[PathBuf], options: &ReadOptions) -> Result<(), Unusable> {
        if !Stamp::all_fit(&self.origin.files, files) {
            return Err(Unusable::Stale);
        }
        if self.origin.options == *options { Ok(()) } else { Err(Unusable::OtherOptions) }
    }

    /// Reads every block, and says whether all are sound.
    pub fn verify(&self) -> bool {
        self.file.get(0..self.file.content_len()).is_some()
    }

    /// Whether any block read so far failed its checksum.
    pub fn is_damaged(&self) -> bool {
        self.file.is_damaged()
    }
}
