//! Leaving unread the files and row groups that a job cannot reach.

use std::ops::Range;

use super::Join;
use super::coverage::is_small_beside;
use super::space::Converter;
use crate::distance::Metric;
use crate::error::Result;
use crate::geometry::Rect;
use crate::layer::{Features, Layer, Unreached, is_on_globe, with_sidecar_fallback};
use crate::parallel::map_in_order;

/// With more features than this, neighbours in the file share a window.
const MOST_WINDOWS: usize = 1 << 16;
/// So many windows share a box, which is tried first.
const WINDOWS_IN_RUN: usize = 64;
/// Up to this many features are worth reading twice, whatever the other layer's size.
const FEW_FEATURES: usize = 4096;

/// Some windows, outside which nothing can match.
pub struct ReachedArea {
    windows: Vec<Rect>,
    runs: Vec<Rect>,
    metric: Metric,
}

impl ReachedArea {
    pub fn new(windows: Vec<Rect>, metric: Metric) -> Self {
        Self { runs: windows.chunks(WINDOWS_IN_RUN).map(Rect::enclosing).collect(), windows, metric }
    }

    /// For bounds in a layer's own coordinates.
    fn may_meet(&self, own: &Rect, converter: &Converter) -> bool {
        converter.working_bounds(own).is_none_or(|bounds| self.meets(&bounds))
    }

    pub fn meets(&self, bounds: &Rect) -> bool {
        // What is off the globe has to be read, for the error that it is.
        if self.metric.is_geodesic() && !is_on_globe(&bounds.grown(-1e-3, -1e-3)) {
            return true;
        }
        let meets = |window: &Rect| {
            !window.is_empty() && self.metric.turns(window, bounds).any(|turn| window.turned(turn).meets(bounds))
        };
        self.runs
            .iter()
            .zip(self.windows.chunks(WINDOWS_IN_RUN))
            .any(|(run, windows)| meets(run) && windows.iter().any(meets))
    }
}

impl Join<'_> {
    /// Calls `run` with this join, on layers that lack the chunks which it does not need.
    ///
    /// `unmatched` is what its rows need of left features with no match. `None` is their geometry too.
    pub fn on_needed_parts<T>(&self, unmatched: Option<Unreached>, run: impl FnOnce(&Join) -> Result<T>) -> Result<T> {
        let [left, right] = self.layers();
        let wanted = self.shard.of(left.features().len());
        let all_right = 0..right.features().len();
        let is_small = |own: &Range<usize>, other: &Range<usize>| {
            own.len() < other.len() && (own.len() <= FEW_FEATURES || is_small_beside(own.len(), other.len()))
        };
        let is_shard = wanted.len() < left.features().len();

        let left_part = match unmatched {
            Some(unreached) if is_small(&all_right, &wanted) && self.may_skip(left) => {
                let area = self.area_reached(right, all_right.clone(), &self.space.right)?;
                left.part(wanted.clone(), |bounds| area.may_meet(bounds, &self.space.left), unreached)
            }
            _ => None,
        };
        let left = left_part.as_ref().unwrap_or(left);
        left.expect(wanted.clone());
        let right_part = if (is_shard || is_small(&wanted, &all_right)) && self.may_skip(right) {
            let area = self.area_reached(left, wanted, &self.space.left)?;
            right.part(all_right, |bounds| area.may_meet(bounds, &self.space.right), Unreached::Nothing)
        } else {
            right.expect(all_right);
            None
        };

        let mut join = Join { left, query: self.query.clone(), on: self.on.clone(), ..*self };
        if let Some(part) = &right_part {
            match self.right {
                Some(_) => join.right = Some(part),
                None => join.own_right = Some(part),
            }
        }
        run(&join)
    }

    fn may_skip(&self, layer: &Layer) -> bool {
        self.query.limit() < f64::MAX && layer.promises_bounds()
    }

    /// Where the features at these positions can have a match.
    fn area_reached(&self, layer: &Layer, positions: Range<usize>, converter: &Converter) -> Result<ReachedArea> {
        let features_in_window = positions.len().div_ceil(MOST_WINDOWS).max(1);
        layer.expect(positions.clone());
        let windows = with_sidecar_fallback(&[layer], || {
            self.windows_reached(&layer.features(), &positions, converter, features_in_window)
        })?;
        Ok(ReachedArea::new(windows, self.space.metric))
    }

    /// A window around every so many of the features at these positions, which holds all that they can match.
    pub(super) fn windows_reached(
        &self,
        features: &Features,
        positions: &Range<usize>,
        converter: &Converter,
        features_in_window: usize,
    ) -> Result<Vec<Rect>> {
        let (metric, limit) = (self.space.metric, self.query.limit());
        let windows_of_chunk = |chunk: usize| -> Result<Vec<Rect>> {
            let batch = converter.apply(&features.batch(chunk)?)?;
            let own = batch.positions().zip(batch.boxes()).filter(|(position, _)| positions.contains(position));
            let boxes: Vec<Rect> = own.map(|(_, rect)| rect).filter(|rect| !rect.is_empty()).collect();
            let shared = boxes.chunks(features_in_window).map(Rect::enclosing);
            Ok(shared.map(|rect| metric.reach(&rect, limit).window(&rect)).collect())
        };
        let mut windows = Vec::new();
        map_in_order(features.chunks_with(positions.clone()), windows_of_chunk, |more| {
            windows.extend(more);
            Ok(())
        })?;
        Ok(windows)
    }
}
