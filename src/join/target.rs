//! The right side of a join: any feature by id, and an index over them.

use std::sync::Arc;
use std::time::Instant;

use super::coverage::Coverage;
use super::space::View;
use super::stats::Seconds;
use crate::error::{Result, bail};
use crate::geometry::{Batch, Directory, Rect, Shape};
use crate::index::{Index, RTree};
use crate::layer::Features;

/// A feature's id is its position, unless features out of all reach were left out: then the rest
/// are numbered afresh, in the same order.
pub struct Target {
    batches: Vec<Arc<Batch>>,
    directory: Directory,
    positions: Option<Vec<u32>>,
    pub index: Arc<dyn Index>,
    pub bounds: Rect,
}

impl Target {
    pub fn prepare(
        features: &Features,
        view: &View,
        coverage: Option<Coverage>,
        seconds: &mut Seconds,
    ) -> Result<Self> {
        if u32::try_from(features.len()).is_err() {
            bail!("the right layer has over {} features; put it on the left", u32::MAX);
        }
        let started = Instant::now();
        let (batches, positions) = match coverage {
            Some(coverage) => load_covered(features, view, &coverage).map(|(batches, kept)| (batches, Some(kept)))?,
            None if view.changes_coordinates() => {
                (features.each_chunk(|chunk| view.apply(&features.batch(chunk)?))?, None)
            }
            None => (features.load()?.iter().map(|batch| view.apply(batch)).collect::<Result<_>>()?, None),
        };
        let read = Instant::now();
        let index = match &features.sidecar {
            Some(sidecar) if !view.changes_coordinates() => sidecar.index.clone(),
            _ => Arc::new(RTree::build(&batches)),
        };
        seconds.read += (read - started).as_secs_f64();
        seconds.index += read.elapsed().as_secs_f64();
        let bounds = Rect::enclosing(batches.iter().map(|batch| &batch.bounds));
        Ok(Self { bounds, directory: Directory::new(&batches), batches, positions, index })
    }

    #[inline]
    pub fn shape(&self, id: u32) -> Shape<'_> {
        let (batch, index) = self.directory.find(&self.batches, id as usize);
        batch.shape(index)
    }

    #[inline]
    pub fn position(&self, id: u32) -> u32 {
        self.positions.as_ref().map_or(id, |positions| positions[id as usize])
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
