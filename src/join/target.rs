//! The right side of a join: any feature by id, and an index over them.

use std::sync::Arc;
use std::time::Instant;

use super::coverage::Coverage;
use super::space::View;
use super::stats::Seconds;
use crate::error::{Result, bail};
use crate::geometry::{Batch, Rect, Shape, Shapes};
use crate::index::{Branch, Index, KeyedTree, RTree};
use crate::layer::Features;

/// A feature's id is its position, unless features out of all reach were left out: then the rest
/// are numbered afresh, in the same order.
pub struct Target {
    shapes: Shapes,
    /// By position and in the layer's own coordinates, where those differ and are needed.
    own_shapes: Option<Shapes>,
    positions: Option<Vec<u32>>,
    pub index: Arc<dyn Index>,
    /// With `--on`, each feature's key, and the index that [`index`](Self::index) is part of.
    pub keyed: Option<(Vec<u32>, KeyedTree)>,
    pub bounds: Rect,
}

/// How a target is to be prepared.
pub struct Needs<'a> {
    pub view: &'a View,
    pub coverage: Option<Coverage>,
    /// By position.
    pub keys: Option<&'a [u32]>,
    pub own_shapes: bool,
}

impl Target {
    pub fn prepare(features: &Features, needs: &Needs, seconds: &mut Seconds) -> Result<Self> {
        if u32::try_from(features.len()).is_err() {
            bail!("the right layer has over {} features; put it on the left", u32::MAX);
        }
        let (started, view) = (Instant::now(), needs.view);
        let (batches, positions) = match &needs.coverage {
            Some(coverage) => load_covered(features, view, coverage).map(|(batches, kept)| (batches, Some(kept)))?,
            None if view.changes_coordinates() => {
                (features.each_chunk(|chunk| view.apply(&features.batch(chunk)?))?, None)
            }
            None => (features.load()?.iter().map(|batch| view.apply(batch)).collect::<Result<_>>()?, None),
        };
        let own_shapes =
            (needs.own_shapes && view.changes_coordinates()).then(|| features.load().map(Shapes::new)).transpose()?;
        let read = Instant::now();
        let keyed = needs.keys.map(|keys| {
            let by_id = positions
                .as_ref()
                .map_or_else(|| keys.to_vec(), |kept| kept.iter().map(|&position| keys[position as usize]).collect());
            let tree = KeyedTree::build(&batches, &by_id);
            (by_id, tree)
        });
        let index: Arc<dyn Index> = match (&keyed, &features.sidecar) {
            (Some((_, keyed)), _) => keyed.tree.clone(),
            (None, Some(sidecar)) if !view.changes_coordinates() => sidecar.index.clone(),
            _ => Arc::new(RTree::build(&batches)),
        };
        seconds.read += (read - started).as_secs_f64();
        seconds.index += read.elapsed().as_secs_f64();
        let bounds = Rect::enclosing(batches.iter().map(|batch| &batch.bounds));
        Ok(Self { shapes: Shapes::new(batches), own_shapes, positions, index, keyed, bounds })
    }

    /// In the working coordinates.
    #[inline]
    pub fn shape(&self, id: u32) -> Shape<'_> {
        self.shapes.get(id as usize)
    }

    pub fn own_shape(&self, id: u32) -> Shape<'_> {
        self.own_shapes.as_ref().map_or_else(|| self.shape(id), |own| own.get(self.position(id) as usize))
    }

    #[inline]
    pub fn position(&self, id: u32) -> u32 {
        self.positions.as_ref().map_or(id, |positions| positions[id as usize])
    }

    /// Adds branches that hold every feature that meets `window` and, with `--on`, has this key.
    pub fn branches(&self, window: &Rect, key: u32, out: &mut Vec<Branch>) {
        match &self.keyed {
            Some((_, tree)) => tree.branches(key, out),
            None => self.index.branches(window, out),
        }
    }
}

fn load_covered(features: &Features, view: &View, coverage: &Coverage) -> Result<(Vec<Arc<Batch>>, Vec<u32>)> {
    let thinned = features.each_chunk(|chunk| {
        let batch = features.decode(chunk)?;
        let mut batch = view.convert(&batch)?.unwrap_or(batch);
        let kept: Vec<u32> =
            (0..).zip(batch.boxes()).filter(|(_, rect)| coverage.may_meet(rect)).map(|(n, _)| n).collect();
        batch.keep(&kept);
        Ok((!kept.is_empty()).then_some((batch, kept)))
    })?;
    let (mut batches, mut positions) = (Vec::new(), Vec::new());
    for (mut batch, kept) in thinned.into_iter().flatten() {
        let first = std::mem::replace(&mut batch.first, positions.len());
        positions.extend(kept.iter().map(|index| first as u32 + index));
        batches.push(Arc::new(batch));
    }
    Ok((batches, positions))
}
