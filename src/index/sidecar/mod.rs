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
    /// Whether the geometry was found among the columns of a table.
    #[serde(default)]
    pub is_table: bool,
    /// The edition of the rules by which the source was read.
    #[serde(default)]
    pub reading: u32,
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
    /// Features that have no box, and so match nothing.
    pub empty: usize,
    pub vertices: usize,
    pub oddities: Oddities,
}

impl Totals {
    pub fn add(&mut self, batch: &Batch) {
        self.empty += batch.boxes().filter(|rect| rect.is_empty()).count();
        self.vertices += batch.shapes().map(|shape| shape.vertices.len()).sum::<usize>();
        self.oddities.add(batch.oddities);
    }
}

/// The kind of index, and where its arrays lie.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum IndexLayout {
    Rtree { nodes: Span, root: Span },
    Lss(LssLayout),
    Grid(GridLayout),
}

impl IndexLayout {
    /// `None` if the layout makes no sense for this file.
    fn map(self, file: &Arc<CheckedBytes>) -> Option<Arc<dyn Index>> {
        let index: Arc<dyn Index> = match self {
            Self::Rtree { nodes, root } => Arc::new(RTree {
                nodes: Array::mapped(file, nodes)?,
                root: map_roots(file, root, nodes)?.all().first().copied(),
            }),
            Self::Lss(layout) => {
                let is_sound =
                    layout.scheme.layers.iter().all(|layer| layer.world.dimensions == 2 && layer.keys().is_some());
                if !is_sound {
                    return None;
                }
                Arc::new(Lss {
                    nodes: Array::mapped(file, layout.nodes)?,
                    keys: Array::mapped(file, layout.keys)?,
                    bounds: Array::mapped(file, layout.bounds)?,
                    directory: Array::mapped(file, layout.directory)?,
                    layout,
                })
            }
            Self::Grid(GridLayout { nodes, directory, roots }) => Arc::new(Grid {
                nodes: Array::mapped(file, nodes)?,
                directory: Array::mapped(file, directory)?,
                roots: map_roots(file, roots, nodes)?,
            }),
        };
        Some(index)
    }
}

/// The roots of trees over `nodes`, unless one is too tall. Trees are packed full, so a taller one has nodes in
/// common, and a search of it might never end.
fn map_roots(file: &Arc<CheckedBytes>, roots: Span, nodes: Span) -> Option<Array<Branch>> {
    let tallest = nodes.len.checked_ilog(LANES as u64).map_or(0, |full_levels| full_levels + 1);
    let roots = Array::<Branch>::mapped(file, roots)?;
    if roots.all().iter().any(|root| root.height > tallest) {
        return None;
    }
    Some(roots)
}

/// The JSON near the end of the file, from which everything else is found.
#[derive(Serialize, Deserialize)]
struct Manifest {
    origin: Origin,
    totals: Totals,
    /// The directory: an array of [`BatchSpans`].
    batches: Span,
    index: IndexLayout,
}

impl Manifest {
    /// The content ends with the manifest, and then the offset at which that starts.
    fn read(file: &CheckedBytes) -> Option<Self> {
        let end = file.content_len().checked_sub(8)?;
        let start = u64::from_le_bytes(*file.get(end..end + 8)?.first_chunk()?);
        let json = file.get(usize::try_from(start).ok()?..end)?;
        serde_json::from_slice(json).ok()
    }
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
    #[error("was made by a version of lssgis that read its source differently")]
    OtherReading,
}

/// A mapped sidecar.
pub struct Sidecar {
    file: Arc<CheckedBytes>,
    /// The size of the file.
    pub bytes: usize,
    pub origin: Origin,
    pub totals: Totals,
    pub batches: Vec<Arc<Batch>>,
    pub index: Arc<dyn Index>,
}

/// `FILE.lssidx`, or `FILE.LAYER.lssidx` with what a file name cannot hold percent-encoded.
pub fn path_for(source: &Path, layer: Option<&str>) -> PathBuf {
    let mut path = source.as_os_str().to_owned();
    if let Some(layer) = layer {
        path.push(".");
        path.push(percent_encoded(layer));
    }
    path.push(".lssidx");
    path.into()
}

fn percent_encoded(name: &str) -> String {
    let mut encoded = String::new();
    for letter in name.chars() {
        if letter.is_control() || r#"/\:*?"<>|%"#.contains(letter) {
            encoded += &format!("%{:02X}", u32::from(letter));
        } else {
            encoded.push(letter);
        }
    }
    encoded
}

/// `None` if the bytes do not start as a sidecar does.
fn version_of(bytes: &[u8]) -> Option<u32> {
    let after_magic = bytes.strip_prefix(&MAGIC)?;
    Some(u32::from_le_bytes(*after_magic.first_chunk()?))
}

impl Sidecar {
    pub fn open(path: &Path) -> Result<Self, Unusable> {
        let bytes = Bytes::open(path).map_err(|error| Unusable::Unreadable(error.to_string()))?;
        Self::from_bytes(bytes)
    }

    pub fn from_bytes(bytes: Bytes) -> Result<Self, Unusable> {
        match version_of(&bytes) {
            Some(VERSION) => Self::map(bytes, None, Batch::vet_on_first_read).ok_or(Unusable::Damaged),
            Some(version) if version > VERSION => Err(Unusable::Newer),
            _ => Err(Unusable::Damaged),
        }
    }

    /// A [temporary](SidecarWriter::temporary) one. This process wrote it, so its features need no vetting.
    pub fn temporary(bytes: Bytes, vertex_source: Option<Bytes>) -> Option<Self> {
        Self::map(bytes, vertex_source, |_| {})
    }

    /// `None` if the file is damaged. `prepare` is called on each batch.
    fn map(bytes: Bytes, vertex_source: Option<Bytes>, prepare: fn(&mut Batch)) -> Option<Self> {
        let len = bytes.len();
        let file = Arc::new(CheckedBytes::new(bytes)?);
        let manifest = Manifest::read(&file)?;

        let directory = Array::<BatchSpans>::mapped(&file, manifest.batches)?;
        let mut batches = Vec::new();
        let mut first = 0;
        for spans in directory.all() {
            let mut batch = Batch::mapped(&file, spans, first, vertex_source.clone())?;
            if batch.len() == 0 {
                return None;
            }
            prepare(&mut batch);
            first = batch.positions().end;
            batches.push(Arc::new(batch));
        }
        let index = manifest.index.map(&file)?;
        if file.is_damaged() {
            return None;
        }
        Some(Self { file, bytes: len, origin: manifest.origin, totals: manifest.totals, batches, index })
    }

    /// Fails unless it was made from these files as they are now, read with these options.
    pub fn check_fresh(&self, files: &[PathBuf], options: &ReadOptions) -> Result<(), Unusable> {
        if !Stamp::all_fit(&self.origin.files, files) {
            return Err(Unusable::Stale);
        }
        if self.origin.options != *options {
            return Err(Unusable::OtherOptions);
        }
        Ok(())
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
