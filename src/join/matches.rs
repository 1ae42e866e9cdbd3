//! The result for one range of left features.

use std::ops::Range;

use super::{Scope, Space, Target};
use crate::distance::{Refine, Refiner};
use crate::geometry::{Batch, Point};

/// How much a join must find out. Each step down costs more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Want {
    /// Whether each left feature has a match.
    Any,
    Counts,
    Pairs,
    Distances,
    /// The closest points and the bearing too.
    Links,
}

/// A pair's closest points, in the left layer's CRS, and the bearing from left to right.
#[derive(Clone, Copy, Default)]
pub struct Closest {
    /// `None` for a point that has no place in that CRS.
    pub points: [Option<Point>; 2],
    pub bearing: Option<f64>,
}

/// Left features are numbered from the range's start. Their pairs lie in `rights` in whatever order
/// the search reached them, each feature's together and sorted.
#[derive(Default)]
pub struct Matches {
    starts: Vec<usize>,
    pub counts: Vec<u32>,
    pub rights: Vec<u32>,
    pub distances: Vec<f64>,
    pub links: Vec<Closest>,
}

impl Matches {
    pub fn reset(&mut self, features: usize) {
        self.starts.clear();
        self.starts.resize(features, 0);
        self.counts.clear();
        self.counts.resize(features, 0);
        self.rights.clear();
        self.distances.clear();
    }

    /// Gives a feature the pairs from `start` to the end of `rights`.
    #[inline]
    pub fn close(&mut self, feature: usize, start: usize) {
        self.starts[feature] = start;
        self.counts[feature] = (self.rights.len() - start) as u32;
    }

    /// Finds the closest points of every pair.
    pub fn add_links(&mut self, scope: &Scope, space: &Space) {
        let mut refiner = Refiner::new(space.metric, Refine::Auto, space.boundary);
        let place =
            |point| space.back.as_ref().map_or(Some(point), |back| back.apply(point)).filter(|point| point.is_finite());
        self.links.resize(self.rights.len(), Closest::default());
        for (feature, (&start, &count)) in scope.range.clone().zip(self.starts.iter().zip(&self.counts)) {
            for pair in start..start + count as usize {
                let link = refiner.link(
                    &scope.left.shape(feature),
                    &scope.right.shape(self.rights[pair]),
                    self.distances[pair],
                );
                self.links[pair] =
                    Closest { points: [link.left, link.right].map(place), bearing: space.metric.bearing(&link) };
            }
        }
    }

    pub fn stored(&self) -> usize {
        self.rights.len()
    }

    pub fn total(&self) -> u64 {
        self.counts.iter().map(|&count| u64::from(count)).sum()
    }

    /// Ranges of features with about `rows` pairs each.
    pub fn parts(&self, rows: usize) -> impl Iterator<Item = Range<usize>> {
        let (mut start, len) = (0, self.counts.len());
        std::iter::from_fn(move || {
            let mut total = 0;
            let full = |&feature: &usize| {
                total += self.counts[feature] as usize;
                total >= rows
            };
            let last = if self.stored() > rows { (start..len).find(full) } else { None };
            let part = start..last.map_or(len, |last| last + 1);
            start = part.end;
            (!part.is_empty()).then_some(part)
        })
    }
}

/// Part of a range's result, with the features that it is about.
pub struct Found<'a> {
    pub matches: &'a Matches,
    pub(super) part: Range<usize>,
    pub left: &'a Batch,
    pub(super) offset: usize,
    pub right: &'a Target,
}

impl Found<'_> {
    pub fn positions(&self) -> Range<usize> {
        let first = self.left.first + self.offset;
        first + self.part.start..first + self.part.end
    }

    /// Each left position and its number of matches.
    pub fn counts(&self) -> impl Iterator<Item = (usize, u32)> {
        self.positions().zip(self.matches.counts[self.part.clone()].iter().copied())
    }

    /// Each left position that has pairs, and where they are in the matches' arrays.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let starts = &self.matches.starts[self.part.clone()];
        let present = self.counts().zip(starts).filter(|((_, count), _)| *count > 0);
        present.map(|((left, count), &start)| (left, start..start + count as usize))
    }
}
