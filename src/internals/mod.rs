//! Doors for this repository's benchmarks and fuzz targets. They are no part of the interface, and
//! may change in any release.

pub mod fuzz;

use std::path::Path;
use std::sync::Arc;

use crate::Result;
use crate::geometry::{Rect, Shapes};
use crate::index::Index;
use crate::input::Input;
use crate::layer::{Layer, LayerOptions};

pub use crate::lss::{Divisions, LssLayer, Region};
pub use crate::moving::feed::StoreOperation;
pub use crate::moving::store::{BATCH, Outcome, StoreFile, StoreWriter, most_held};
pub use crate::moving::watch::certificate::Certificate;
pub use crate::moving::watch::engine::Engine;
pub use crate::moving::watch::motion::Motion;
pub use crate::moving::watch::tpr::TprTree;
pub use crate::moving::watch::{Rule, Settings};

/// A layer that has a fresh sidecar.
pub struct Indexed {
    shapes: Shapes,
    index: Arc<dyn Index>,
}

impl Indexed {
    /// `None` when there is no usable sidecar.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let features = Layer::open(Input::File(path.to_owned()), &LayerOptions::default())?.features();
        Ok(features
            .sidecar
            .as_ref()
            .map(|sidecar| Self { shapes: Shapes::new(sidecar.batches.clone()), index: sidecar.index.clone() }))
    }

    /// Each position that has a box, with its `[W, S, E, N]`.
    pub fn boxes(&self) -> Vec<(u32, [f64; 4])> {
        let boxes = self.shapes.batches.iter().flat_map(|batch| batch.boxes());
        (0..).zip(boxes).filter_map(|(id, rect)| Some((id, rect.to_array()?))).collect()
    }

    /// Adds the positions whose boxes meet a window.
    pub fn search(&self, window: [f64; 4], out: &mut Vec<u32>) {
        self.index.search(&bytemuck::cast(window), out);
    }

    /// The exact test.
    pub fn meets(&self, position: u32, window: [f64; 4]) -> bool {
        crate::distance::meets_window(&self.shapes.get(position as usize), &bytemuck::cast::<_, Rect>(window))
    }
}
