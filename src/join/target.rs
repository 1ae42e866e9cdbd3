//! The right side of a join: any feature by id, and an index over them.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use super::Seconds;
use super::coverage::Coverage;
use super::distances::DistanceSpan;
use super::keys::RightKeys;
use super::labels::Labels;
use super::scope::Key;
use super::space::Converter;
use super::spill::{BatchCollector, CollectedBatches};
use crate::error::{Error, Result};
use crate::geometry::{Batch, Rect, Shape, Shapes};
use crate::index::{Branch, Index, IndexKind, KeyedTree, Node, RTree};
use crate::layer::Features;
use crate::parallel::map_in_order;
use crate::storage::{Budget, Bytes, Spool};

/// The right layer, ready to be searched.
///
/// A feature's id is its position, unless features out of all reach were left out: then the rest
/// are numbered afresh, in the same order.
pub struct Target {
    /// By id, in the working coordinates.
    pub(super) shapes: Shapes,
    /// By position and in the layer's own coordinates, where those differ and are needed.
    own_shapes: Option<Shapes>,
    /// Each id's position, as a little-endian `u32`, where the two differ.
    positions: Option<Bytes>,
    pub index: Arc<dyn Index>,
    /// Only in a join with conditions on fields.
    pub keyed: Option<KeyedFeatures>,
    /// The box around all the features, in the working coordinates.
    pub bounds: Rect,
    /// The kind of the index, if it is that of the layer's sidecar.
    pub sidecar_kind: Option<IndexKind>,
    /// Whether nearly all the features are points.
    pub is_mostly_points: bool,
    /// Whether [`thin`](Self::thin) has been called.
    pub is_thinned: bool,
    /// Once it is thinned, the least id under each node of the index. Otherwise empty.
    pub first_ids: Vec<u32>,
    /// If the features have distances of their own, those under each node of the index. Otherwise empty.
    pub(super) distance_spans: Vec<DistanceSpan>,
}

/// The right features' keys, and a tree in which one key's features can be searched alone.
pub struct KeyedFeatures {
    /// By id.
    pub keys: Vec<u32>,
    /// For each field that must differ.
    pub(super) labels: Vec<Labels>,
    /// The target's index is this one's R-tree.
    pub(super) by_key: KeyedTree,
}

/// How a target is to be prepared.
pub struct TargetOptions<'a> {
    pub converter: &'a Converter,
    /// If there is one, features outside it are left out.
    pub coverage: Option<Coverage>,
    /// Only in a join with conditions on fields.
    pub keys: Option<&'a RightKeys>,
    /// Whether [`Target::own_shape`] will be called.
    pub own_shapes: bool,
    pub budget: Budget,
}

impl TargetOptions<'_> {
    /// Whether the layer is held in its own coordinates as well as in the working ones.
    fn needs_second_copy(&self) -> bool {
        self.own_shapes && self.converter.changes_coordinates()
    }

    /// A collector for one copy of the layer. The copies share two thirds of the spare memory.
    fn collector(&self) -> BatchCollector {
        let thirds = if self.needs_second_copy() { 1 } else { 2 };
        BatchCollector::new(self.budget, self.budget.spare() / 3 * thirds)
    }
}

impl Target {
    /// Reads and indexes a layer, and adds the time that each took to `seconds`.
    pub fn prepare(features: &Features, options: &TargetOptions, seconds: &mut Seconds) -> Result<Self> {
        if u32::try_from(features.len()).is_err() {
            let cause = format!("the right layer has over {} features; put it on the left", u32::MAX);
            return Err(Error::data(cause).in_file(&options.converter.name));
        }
        let reading_started = Instant::now();
        let (CollectedBatches { batches, index }, positions) = match &options.coverage {
            Some(coverage) => {
                let (covered, positions) = load_covered(features, coverage, options)?;
                (covered, Some(positions))
            }
            None => (load_all(features, options)?, None),
        };
        let own_shapes = if options.needs_second_copy() { Some(load_own_shapes(features, options)?) } else { None };
        seconds.read += reading_started.elapsed().as_secs_f64();

        let indexing_started = Instant::now();
        let bounds = Rect::enclosing(batches.iter().map(|batch| &batch.bounds));
        let shapes = Shapes::new(batches);
        let keyed = options.keys.map(|keys| KeyedFeatures::new(&shapes, keys, positions.as_ref()));
        let index: Arc<dyn Index> = match (&keyed, index) {
            (Some(keyed), _) => keyed.by_key.tree.clone(),
            (None, Some(index)) => index,
            (None, None) => Arc::new(RTree::build(&shapes)),
        };
        seconds.index += indexing_started.elapsed().as_secs_f64();

        let searched_sidecar = features.sidecar.as_ref().filter(|sidecar| Arc::ptr_eq(&sidecar.index, &index));
        Ok(Self {
            sidecar_kind: searched_sidecar.map(|sidecar| sidecar.index.kind()),
            is_mostly_points: is_mostly_points(&shapes),
            is_thinned: false,
            first_ids: Vec::new(),
            distance_spans: Vec::new(),
            shapes,
            own_shapes,
            positions,
            index,
            keyed,
            bounds,
        })
    }

    /// A feature in the working coordinates.
    #[inline]
    pub fn shape(&self, id: u32) -> Shape<'_> {
        self.shapes.get(id as usize)
    }

    /// A feature in the layer's own coordinates.
    pub fn own_shape(&self, id: u32) -> Shape<'_> {
        match &self.own_shapes {
            Some(own_shapes) => own_shapes.get(self.position(id) as usize),
            None => self.shape(id),
        }
    }

    /// A feature's position in its layer.
    #[inline]
    pub fn position(&self, id: u32) -> u32 {
        match &self.positions {
            Some(positions) => u32::from_le_bytes(positions.as_chunks().0[id as usize]),
            None => id,
        }
    }

    /// The index node that a branch leads to.
    #[inline(always)]
    pub fn node(&self, branch: &Branch) -> &Node {
        self.index.nodes().node(branch)
    }

    /// Adds branches that hold every feature that meets `window` and, in a join on equal fields, has this key.
    /// They may hold other features too.
    pub(super) fn branches(&self, window: &Rect, key: Key, out: &mut Vec<Branch>) {
        match &self.keyed {
            Some(keyed) => keyed.by_key.branches(key.number, out),
            None => self.index.branches(window, out),
        }
    }
}

impl KeyedFeatures {
    fn new(shapes: &Shapes, right: &RightKeys, positions: Option<&Bytes>) -> Self {
        let by_id = |by_position: &[u32]| -> Vec<u32> {
            let Some(positions) = positions else { return by_position.to_vec() };
            let positions = positions.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
            positions.map(|position| by_position[position as usize]).collect()
        };
        let keys = by_id(&right.keys);
        let by_key = KeyedTree::build(shapes, &keys);
        let labels = right.labels.iter().map(|labels| Labels::new(by_id(labels), &by_key.tree)).collect();
        Self { keys, labels, by_key }
    }
}

/// Judged by a sample, which suffices as it decides only the method.
fn is_mostly_points(shapes: &Shapes) -> bool {
    let positions = shapes.positions();
    let step = positions.len() / 32 + 1;
    let mut sample = positions.step_by(step).map(|id| shapes.bounds_of(id));
    sample.all(|rect| rect.is_point() || rect.is_empty())
}

/// Every feature, in the working coordinates.
fn load_all(features: &Features, options: &TargetOptions) -> Result<CollectedBatches> {
    let converter = options.converter;
    // A sidecar's index is in the layer's own coordinates, so it serves only when those are the working ones.
    if let Some(sidecar) = &features.sidecar
        && !converter.changes_coordinates()
    {
        let batches = sidecar.batches.iter().map(|batch| converter.apply(batch)).collect::<Result<_>>()?;
        return Ok(CollectedBatches { batches, index: Some(sidecar.index.clone()) });
    }
    let mut collector = options.collector();
    let read = |chunk: usize| -> Result<Arc<Batch>> { converter.apply(&features.batch(chunk)?) };
    map_in_order(0..features.chunks.len(), read, |batch| collector.add(batch))?;
    let collected = collector.finish()?;
    if !converter.changes_coordinates() {
        // In a self-join, this saves decoding the layer again for its left side.
        features.keep(&collected.batches);
    }
    Ok(collected)
}

/// Every feature, in the layer's own coordinates.
fn load_own_shapes(features: &Features, options: &TargetOptions) -> Result<Shapes> {
    if let Some(sidecar) = &features.sidecar {
        return Ok(Shapes::new(sidecar.batches.clone()));
    }
    let mut collector = options.collector();
    map_in_order(0..features.chunks.len(), |chunk| features.batch(chunk), |batch| collector.add(batch))?;
    let collected = collector.finish()?;
    features.keep(&collected.batches);
    Ok(Shapes::new(collected.batches))
}

/// The features that `coverage` may meet, in the working coordinates, and their positions.
fn load_covered(
    features: &Features,
    coverage: &Coverage,
    options: &TargetOptions,
) -> Result<(CollectedBatches, Bytes)> {
    let converter = options.converter;
    let read = |chunk: usize| -> Result<Option<(Batch, Vec<u32>)>> {
        let own = features.decode(chunk)?;
        let mut batch = converter.convert(&own)?.unwrap_or(own);
        let positions = keep_covered(&mut batch, coverage);
        Ok(if positions.is_empty() { None } else { Some((batch, positions)) })
    };
    let mut collector = options.collector();
    let mut all_positions = Spool::default();
    let mut next_id = 0;
    let chunks = (0..features.chunks.len()).filter(|&chunk| !features.is_skipped(chunk));
    map_in_order(chunks, read, |covered| {
        let Some((mut batch, positions)) = covered else { return Ok(()) };
        batch.first = next_id;
        next_id += positions.len();
        all_positions.write_all(bytemuck::cast_slice(&positions))?;
        collector.add(Arc::new(batch))
    })?;
    Ok((collector.finish()?, all_positions.finish()?))
}

/// Drops a batch's features that `coverage` rules out, and returns the positions of the rest.
fn keep_covered(batch: &mut Batch, coverage: &Coverage) -> Vec<u32> {
    let mut indexes: Vec<u32> = Vec::new();
    for (index, rect) in (0..).zip(batch.boxes()) {
        if coverage.may_meet(&rect) {
            indexes.push(index);
        }
    }
    batch.keep(&indexes);
    let first = batch.first as u32;
    indexes.into_iter().map(|index| first + index).collect()
}
