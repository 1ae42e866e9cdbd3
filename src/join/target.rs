//! The right side of a join: any feature by id, and an index over them.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use super::coverage::Coverage;
use super::holder::{Held, Holder};
use super::space::View;
use super::stats::Seconds;
use crate::error::{Result, bail};
use crate::geometry::{Rect, Shape, Shapes};
use crate::index::{Branch, Index, KeyedTree, RTree};
use crate::layer::Features;
use crate::parallel::map_in_order;
use crate::storage::{Budget, Bytes, Spool};

/// A feature's id is its position, unless features out of all reach were left out: then the rest
/// are numbered afresh, in the same order.
pub struct Target {
    shapes: Shapes,
    /// By position and in the layer's own coordinates, where those differ and are needed.
    own_shapes: Option<Shapes>,
    positions: Option<Bytes>,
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
    pub budget: Budget,
}

impl Target {
    pub fn prepare(features: &Features, needs: &Needs, seconds: &mut Seconds) -> Result<Self> {
        if u32::try_from(features.len()).is_err() {
            bail!("the right layer has over {} features; put it on the left", u32::MAX);
        }
        let (started, view) = (Instant::now(), needs.view);
        let needs_own = needs.own_shapes && view.changes_coordinates();
        let holder = || Holder::new(needs.budget, needs.budget.spare() / 3 * if needs_own { 1 } else { 2 });
        let (Held { batches, index }, positions) = match (&needs.coverage, &features.sidecar) {
            (Some(coverage), _) => {
                load_covered(features, view, coverage, holder()).map(|(held, kept)| (held, Some(kept)))?
            }
            (None, Some(sidecar)) if !view.changes_coordinates() => {
                let batches = sidecar.batches.iter().map(|batch| view.apply(batch)).collect::<Result<_>>()?;
                (Held { batches, index: Some(sidecar.index.clone()) }, None)
            }
            (None, _) => (load(features, Some(view), holder())?, None),
        };
        let own_shapes = match &features.sidecar {
            _ if !needs_own => None,
            Some(sidecar) => Some(Shapes::new(sidecar.batches.clone())),
            None => Some(Shapes::new(load(features, None, holder())?.batches)),
        };
        let read = Instant::now();

        let keyed = needs.keys.map(|keys| {
            let of_kept = |kept: &Bytes| {
                kept.as_chunks().0.iter().map(|&position| keys[u32::from_le_bytes(position) as usize]).collect()
            };
            let by_id = positions.as_ref().map_or_else(|| keys.to_vec(), of_kept);
            let tree = KeyedTree::build(&batches, &by_id);
            (by_id, tree)
        });
        let index: Arc<dyn Index> = match &keyed {
            Some((_, keyed)) => keyed.tree.clone(),
            None => index.unwrap_or_else(|| Arc::new(RTree::build(&batches))),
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
        self.positions.as_ref().map_or(id, |positions| u32::from_le_bytes(positions.as_chunks().0[id as usize]))
    }

    /// Adds branches that hold every feature that meets `window` and, with `--on`, has this key.
    pub fn branches(&self, window: &Rect, key: u32, out: &mut Vec<Branch>) {
        match &self.keyed {
            Some((_, tree)) => tree.branches(key, out),
            None => self.index.branches(window, out),
        }
    }
}

/// With no view, in the layer's own coordinates.
fn load(features: &Features, view: Option<&View>, mut holder: Holder) -> Result<Held> {
    let read = |chunk| features.batch(chunk).and_then(|own| view.map_or(Ok(own.clone()), |view| view.apply(&own)));
    map_in_order(0..features.chunks.len(), read, |batch| holder.add(batch))?;
    let held = holder.finish()?;
    view.is_none_or(|view| !view.changes_coordinates()).then(|| features.keep(&held.batches));
    Ok(held)
}

/// Also gives the positions of the features kept.
fn load_covered(features: &Features, view: &View, coverage: &Coverage, mut holder: Holder) -> Result<(Held, Bytes)> {
    let thin = |chunk| {
        let batch = features.decode(chunk)?;
        let mut batch = view.convert(&batch)?.unwrap_or(batch);
        let mut kept: Vec<u32> =
            (0..).zip(batch.boxes()).filter(|(_, rect)| coverage.may_meet(rect)).map(|(n, _)| n).collect();
        batch.keep(&kept);
        kept.iter_mut().for_each(|index| *index += batch.first as u32);
        Ok((!kept.is_empty()).then_some((batch, kept)))
    };
    let (mut positions, mut count) = (Spool::default(), 0);
    map_in_order(0..features.chunks.len(), thin, |thinned| {
        let Some((mut batch, kept)) = thinned else { return Ok(()) };
        (batch.first, count) = (count, count + kept.len());
        positions.write_all(bytemuck::cast_slice(&kept))?;
        holder.add(Arc::new(batch))
    })?;
    Ok((holder.finish()?, positions.finish()?))
}
