//! The steps after the search that look at both features of a pair: its predicate, its overlap and `along`.

use std::ops::ControlFlow;

use super::{Join, Matches, Target, Want};
use crate::distance::Metric;
use crate::error::{Error, Result};
use crate::geometry::{Batch, Shape};
use crate::message::Setting;
use crate::topology::{Chainage, LeftFeature, Overlap, OverlapMeter, Predicate, Relater, try_edges_in};

/// One thread's working memory for these steps.
#[derive(Default)]
pub struct PairSteps {
    relater: Relater,
    meter: OverlapMeter,
    chainage: Chainage,
}

/// The features that some matches are about, in the working coordinates.
#[derive(Clone, Copy)]
pub struct Paired<'a> {
    pub join: &'a Join<'a>,
    pub left: &'a Batch,
    /// The index in `left` of the matches' first feature.
    pub start: usize,
    pub right: &'a Target,
}

impl PairSteps {
    /// Drops the pairs for which `predicate` does not hold.
    pub fn keep_holding(&mut self, predicate: Predicate, paired: Paired, matches: &mut Matches) -> Result<()> {
        let Paired { join, left, start, right } = paired;
        for feature in 0..matches.counts.len() {
            if matches.counts[feature] == 0 {
                continue;
            }
            let shape = left.shape(start + feature);
            let pairs = matches.pairs_of(feature);
            let mut kept = pairs.start;
            for pair in pairs.clone() {
                join.stop.check()?;
                let id = matches.rights[pair];
                if self.holds_in_contact(predicate, &shape, &right.shape(id), join.space.metric) {
                    // Distances, if there are any, are all 0 and need not move.
                    matches.rights[kept] = id;
                    kept += 1;
                    if join.want == Want::Any {
                        break;
                    }
                }
            }
            matches.counts[feature] = (kept - pairs.start) as u32;
        }
        Ok(())
    }

    /// For a pair that the search has found to be at distance 0.
    #[inline]
    fn holds_in_contact(&mut self, predicate: Predicate, left: &Shape, right: &Shape, metric: Metric) -> bool {
        use Predicate::*;
        if is_point_clear_of_edges(left, right, metric) {
            matches!(predicate, Intersects | Within | CoveredBy)
        } else if is_point_clear_of_edges(right, left, metric) {
            matches!(predicate, Intersects | Contains | ContainsProperly | Covers)
        } else {
            predicate.holds(left, right, metric, &mut self.relater)
        }
    }

    /// Fills `matches.overlaps`.
    pub fn add_overlaps(&mut self, paired: Paired, matches: &mut Matches) -> Result<()> {
        let Paired { join: Join { space, stop, .. }, left, start, right } = paired;
        matches.overlaps.resize(matches.stored(), Overlap::default());
        for feature in 0..matches.counts.len() {
            if matches.counts[feature] == 0 {
                continue;
            }
            let mut own = LeftFeature::new(left.shape(start + feature));
            refuse_ring_round_pole(&own.shape, &space.left.name, left.first + start + feature)?;
            for pair in matches.pairs_of(feature) {
                let id = matches.rights[pair];
                stop.check()?;
                let other = right.shape(id);
                refuse_ring_round_pole(&other, &space.right.name, right.position(id) as usize)?;
                matches.overlaps[pair] = self.meter.measure(&mut own, &other, id, space.metric, &space.ruler);
            }
        }
        Ok(())
    }

    /// Fills `matches.alongs`, from their links.
    pub fn add_alongs(&mut self, paired: Paired, matches: &mut Matches) {
        let Paired { join: Join { space, .. }, right, .. } = paired;
        matches.alongs.resize(matches.stored(), None);
        for feature in 0..matches.counts.len() {
            for pair in matches.pairs_of(feature) {
                let id = matches.rights[pair];
                let [_, closest] = matches.links[pair].working;
                matches.alongs[pair] = self.chainage.along(&right.shape(id), id, closest, space.metric, &space.ruler);
            }
        }
    }
}

/// A point at distance 0 from an area, and near none of its edges, is in its interior. Looking for edges at the point
/// costs far less than following a ray from it again.
#[inline]
fn is_point_clear_of_edges(point: &Shape, area: &Shape, metric: Metric) -> bool {
    if !point.bounds.is_point() || point.has_area || !area.has_area {
        return false;
    }
    // Far more than a distance that is rounded to 0.
    let margin = 1e-7 + 1e-12 * area.bounds.magnitude();
    let window = point.bounds.grown(margin, margin);
    let has_one_place =
        !metric.is_geodesic() || (window.centre().y.abs() < 89.0 && metric.turns(&window, &area.bounds) == (0..=0));
    has_one_place && try_edges_in(area, &window, |_| ControlFlow::Break(())).is_continue()
}

/// A ring that a polar grid has around a pole is not closed in degrees, so it cannot be cut there.
fn refuse_ring_round_pole(shape: &Shape, file: &str, position: usize) -> Result<()> {
    if shape.bounds.width() < 359.0 || !shape.has_open_ring() {
        return Ok(());
    }
    let error = Error::data("the overlap of a polygon around a pole cannot be measured in a geodesic distance join");
    Err(error.at(format_args!("feature {position}")).in_file(file).advise("use {=planar}", &[Setting::Metric]))
}
