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
    /// How many matches each left feature has.
    Counts,
    /// Which right features those are.
    Pairs,
    /// Each pair's distance too.
    Distances,
    /// The closest points and the bearing too.
    Links,
}

/// Where a pair's two features are closest.
#[derive(Clone, Copy, Default)]
pub struct ClosestPoints {
    /// The left feature's and the right one's, in the left layer's CRS. `None` for a point that has no place in it.
    pub points: [Option<Point>; 2],
    /// From left to right, in degrees clockwise from north. `None` at distance 0.
    pub bearing: Option<f64>,
}

/// The matches of a range's left features, which are numbered from its start.
///
/// One feature's pairs are consecutive in `rights`, and in their final order. The features themselves lie
/// there in whatever order the search reached them.
#[derive(Default)]
pub struct Matches {
    /// For each left feature, where its pairs start.
    starts: Vec<usize>,
    /// For each left feature, its number of matches.
    pub counts: Vec<u32>,
    /// For each pair, the right feature's id. A buffer join that only counts stores no pairs.
    pub rights: Vec<u32>,
    /// For each pair, its distance, if distances were measured.
    pub distances: Vec<f64>,
    /// For each pair, its closest points, if links are wanted.
    pub links: Vec<ClosestPoints>,
}

impl Matches {
    /// Makes ready for a range of this many features, none of which has a match yet.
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
    pub fn end_feature(&mut self, feature: usize, start: usize) {
        self.starts[feature] = start;
        self.counts[feature] = (self.rights.len() - start) as u32;
    }

    /// Finds the closest points of every pair.
    pub fn add_links(&mut self, scope: &Scope, space: &Space) {
        let mut refiner = Refiner::new(space.metric, Refine::Auto, space.boundary);
        self.links.resize(self.rights.len(), ClosestPoints::default());
        for (feature, index_in_batch) in scope.range.clone().enumerate() {
            let start = self.starts[feature];
            let end = start + self.counts[feature] as usize;
            for pair in start..end {
                let left = scope.left.shape(index_in_batch);
                let right = scope.right.shape(self.rights[pair]);
                let link = refiner.link(&left, &right, self.distances[pair]);
                self.links[pair] = ClosestPoints {
                    points: [space.in_left_crs(link.left), space.in_left_crs(link.right)],
                    bearing: space.metric.bearing(&link),
                };
            }
        }
    }

    /// The pairs held in memory.
    pub fn stored(&self) -> usize {
        self.rights.len()
    }

    /// The pairs found, whether they were stored or only counted.
    pub fn total(&self) -> u64 {
        self.counts.iter().map(|&count| u64::from(count)).sum()
    }

    /// Cuts the features into ranges with about `rows` pairs each.
    pub fn parts(&self, rows: usize) -> impl Iterator<Item = Range<usize>> {
        let mut start = 0;
        std::iter::from_fn(move || {
            if start == self.counts.len() {
                return None;
            }
            let part = start..self.end_of_part(start, rows);
            start = part.end;
            Some(part)
        })
    }

    fn end_of_part(&self, start: usize, rows: usize) -> usize {
        if self.stored() <= rows {
            return self.counts.len();
        }
        let mut pairs = 0;
        for (feature, &count) in (start..).zip(&self.counts[start..]) {
            pairs += count as usize;
            if pairs >= rows {
                return feature + 1;
            }
        }
        self.counts.len()
    }
}

/// Part of a range's result, with the features that it is about.
pub struct Found<'a> {
    /// The whole range's.
    pub matches: &'a Matches,
    /// The features of this part, numbered as in `matches`.
    pub(super) part: Range<usize>,
    /// The batch that holds the range, in the left layer's own coordinates.
    pub left: &'a Batch,
    /// Where the range starts in that batch.
    pub(super) offset: usize,
    pub right: &'a Target,
}

impl Found<'_> {
    /// The positions in the left layer that this part covers.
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
        let matched = self.counts().zip(starts).filter(|((_, count), _)| *count > 0);
        matched.map(|((left, count), &start)| (left, start..start + count as usize))
    }
}
