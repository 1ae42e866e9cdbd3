//! A distance for each feature, from one of its fields.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use super::Target;
use crate::distance::each_lane;
use crate::error::{Error, Result};
use crate::index::{Branch, IndexKind, RTree};
use crate::layer::Layer;
use crate::notes::Notes;
use crate::parallel::map_in_order;
use crate::storage::{Bytes, Spool};
use crate::table::Value;

/// Stands for a null. Any sum with it is below every distance.
const NULL: f64 = f64::NEG_INFINITY;

/// The distances of all a layer's features. When they are many, they lie in a temporary file.
pub struct DistanceField {
    /// An `f64` for each position.
    values: Bytes,
}

impl DistanceField {
    /// Reads and checks the whole field, so that a bad value is found before any row is written.
    pub fn read(layer: &Layer, name: &str, notes: &Notes) -> Result<Self> {
        let field = layer.field(name)?;
        let chunks = layer.reader()?.chunks();
        let read = |chunk: usize| -> Result<Vec<f64>> {
            let columns = layer.read_values(chunk, &[field])?;
            let presence = layer.presence(chunks[chunk].clone())?;
            let checked = |(position, value): (usize, Option<Value>)| {
                // A feature that a filter leaves out is never searched for, so its value is neither checked nor counted.
                if presence.as_ref().is_some_and(|present| !present.value(position - chunks[chunk].start)) {
                    return Ok(0.0);
                }
                let Some(value) = value else { return Ok(NULL) };
                as_distance(value).ok_or_else(|| {
                    let text = value.text();
                    let cause = format!(
                        "feature {position}: `{name}` is `{text}`, but a distance is a number that is 0 or more"
                    );
                    Error::data(cause).in_file(&layer.name)
                })
            };
            chunks[chunk].clone().zip(columns[0].values()).map(checked).collect()
        };
        let mut values = Spool::default();
        let mut nulls = 0;
        map_in_order(0..chunks.len(), read, |distances| {
            nulls += distances.iter().filter(|&&distance| distance == NULL).count();
            Ok(values.write_all(bytemuck::cast_slice(&distances))?)
        })?;
        if nulls > 0 {
            let features = if nulls == 1 { "feature, which matches" } else { "features, which match" };
            notes.about(&layer.name).warn(format!("the distance `{name}` is null for {nulls} {features} nothing"));
        }
        Ok(Self { values: values.finish()? })
    }

    /// The distance of the feature at a position, unless it is null. It is finite, and 0 or more.
    #[inline]
    pub fn get(&self, position: usize) -> Option<f64> {
        let distance = f64::from_ne_bytes(*self.values.as_chunks().0.get(position)?);
        (distance != NULL).then_some(distance)
    }
}

impl fmt::Debug for DistanceField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("DistanceField")
    }
}

fn as_distance(value: Value) -> Option<f64> {
    let number: f64 = match value {
        Value::Integer(integer) => integer as f64,
        Value::Double(number) => number,
        Value::Text(text) | Value::Written(_, text) => text.trim().parse().ok()?,
        _ => return None,
    };
    (number >= 0.0).then(|| number.abs().min(f64::MAX))
}

/// The least and the greatest distance of some right features. A null counts as less than any.
#[derive(Clone, Copy)]
pub struct DistanceSpan {
    pub least: f64,
    pub greatest: f64,
}

impl DistanceSpan {
    const OF_NULL: Self = Self::of(NULL);

    pub const fn of(distance: f64) -> Self {
        Self { least: distance, greatest: distance }
    }

    fn union(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), greatest: self.greatest.max(other.greatest) }
    }
}

impl Target {
    /// Makes ready for a join in which each pair has its own limit. `distances` are the right features', if any.
    pub(super) fn index_distances(&mut self, distances: Option<&DistanceField>) {
        // The other indexes need a window to search, and no one window suits all the right features.
        if self.index.kind() != IndexKind::Rtree {
            self.index = Arc::new(RTree::build(&self.shapes));
            self.sidecar_kind = None;
        }
        let Some(distances) = distances else { return };
        let mut roots = Vec::new();
        self.index.branches(&self.bounds, &mut roots);
        let mut spans = vec![DistanceSpan::OF_NULL; self.index.nodes().len()];
        for root in &roots {
            self.note_spans(root, distances, &mut spans);
        }
        self.distance_spans = spans;
    }

    /// Fills in the span of a branch and of each of its descendants, and returns the first of those.
    fn note_spans(&self, branch: &Branch, distances: &DistanceField, spans: &mut [DistanceSpan]) -> DistanceSpan {
        let node = self.node(branch);
        let of_children = each_lane(node.boxes.used()).map(|lane| match branch.height {
            0 => distances.get(self.position(node.ids[lane]) as usize).map_or(DistanceSpan::OF_NULL, DistanceSpan::of),
            height => self.note_spans(&node.child(lane, height), distances, spans),
        });
        let span = of_children.reduce(DistanceSpan::union).unwrap_or(DistanceSpan::OF_NULL);
        if let Some(noted) = spans.get_mut(branch.node as usize) {
            *noted = span;
        }
        span
    }

    /// The distances under a branch. They are 0 if the features have none of their own.
    #[inline]
    pub(super) fn distance_span(&self, branch: &Branch) -> DistanceSpan {
        self.distance_spans.get(branch.node as usize).copied().unwrap_or(DistanceSpan::of(0.0))
    }
}
