//! The result for one range of left features.

use std::ops::Range;

use super::{ClosestPoints, Target};
use crate::geometry::Batch;
use crate::topology::Overlap;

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

/// The matches of a range's left features, which are numbered from its start.
///
/// One feature's pairs are consecutive in `rights`, and in their final order. The features themselves lie
/// there in whatever order the search reached them.
#[derive(Clone, Default)]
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
    /// For each pair, what its features share, if that is needed.
    pub overlaps: Vec<Overlap>,
    /// For each pair, how far along the right line its closest point is, if that is needed.
    pub alongs: Vec<Option<f64>>,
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

    /// Where a feature's pairs are.
    #[inline]
    pub(super) fn pairs_of(&self, feature: usize) -> Range<usize> {
        self.starts[feature]..self.starts[feature] + self.counts[feature] as usize
    }

    /// Gives a feature the same matches as another.
    pub fn repeat_feature(&mut self, feature: usize, original: usize) {
        let start = self.rights.len();
        let pairs = self.pairs_of(original);
        self.rights.extend_from_within(pairs.clone());
        self.distances.extend_from_within(pairs);
        self.end_feature(feature, start);
    }

    /// Takes in the matches of `part`, whose features are numbered `features` here.
    pub fn absorb(&mut self, part: &Self, features: &[u32]) {
        let earlier = self.rights.len();
        self.rights.extend_from_slice(&part.rights);
        self.distances.extend_from_slice(&part.distances);
        for ((&feature, &start), &count) in features.iter().zip(&part.starts).zip(&part.counts) {
            if count > 0 {
                self.starts[feature as usize] = earlier + start;
                self.counts[feature as usize] = count;
            }
        }
    }

    /// Becomes the matches of some features of `whole`, with their pairs in order.
    pub fn copy_from(&mut self, whole: &Self, features: Range<usize>) {
        self.reset(features.len());
        self.counts.copy_from_slice(&whole.counts[features.clone()]);
        if whole.rights.is_empty() {
            return;
        }
        let starts = &whole.starts[features];
        let mut next = 0;
        for (start, &count) in self.starts.iter_mut().zip(&self.counts) {
            *start = next;
            next += count as usize;
        }
        gather(&whole.rights, starts, &self.counts, &mut self.rights);
        if !whole.distances.is_empty() {
            gather(&whole.distances, starts, &self.counts, &mut self.distances);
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

    /// Cuts some features into ranges with about `rows` pairs each.
    pub fn parts(&self, mut features: Range<usize>, rows: usize) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            if features.is_empty() {
                return None;
            }
            let part = features.start..self.end_of_part(features.clone(), rows);
            features.start = part.end;
            Some(part)
        })
    }

    fn end_of_part(&self, features: Range<usize>, rows: usize) -> usize {
        if self.stored() <= rows {
            return features.end;
        }
        let mut pairs = 0;
        for (feature, &count) in features.clone().zip(&self.counts[features.clone()]) {
            pairs += count as usize;
            if pairs >= rows {
                return feature + 1;
            }
        }
        features.end
    }
}

/// Appends the stretches of `from` that have these starts and lengths.
///
/// Each stretch misses the cache. So the first few items of many are read in one short loop with no branch, in which
/// the processor waits for them all at once.
fn gather<T: Copy + Default>(from: &[T], starts: &[usize], lens: &[u32], to: &mut Vec<T>) {
    const HEAD: usize = 8;
    const AT_ONCE: usize = 64;
    let mut at = to.len();
    let end = at + lens.iter().map(|&len| len as usize).sum::<usize>();
    if end == at {
        return;
    }
    to.resize(end + HEAD, T::default());
    let mut heads = [[T::default(); HEAD]; AT_ONCE];
    for (starts, lens) in starts.chunks(AT_ONCE).zip(lens.chunks(AT_ONCE)) {
        for (head, &start) in heads.iter_mut().zip(starts) {
            if let Some(items) = from[start..].first_chunk() {
                *head = *items;
            }
        }
        for ((head, &start), &len) in heads.iter().zip(starts).zip(lens) {
            let len = len as usize;
            // What is written past a stretch's end is overwritten by the next.
            to[at..at + HEAD].copy_from_slice(head);
            if len > HEAD || start + HEAD > from.len() {
                to[at..at + len].copy_from_slice(&from[start..start + len]);
            }
            at += len;
        }
    }
    to.truncate(end);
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

    /// Each left position and its number of matches. Features that a filter has left out are skipped.
    pub fn counts(&self) -> impl Iterator<Item = (usize, u32)> {
        self.all_counts().filter(|&(left, _)| self.left.is_present(left))
    }

    fn all_counts(&self) -> impl Iterator<Item = (usize, u32)> {
        self.positions().zip(self.matches.counts[self.part.clone()].iter().copied())
    }

    /// Where the pairs of the feature at a left position are in the matches' arrays.
    #[inline]
    pub fn pairs_of(&self, left: usize) -> Range<usize> {
        self.matches.pairs_of(left - self.left.first - self.offset)
    }

    /// Each left position that has pairs, and where they are in the matches' arrays.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let starts = &self.matches.starts[self.part.clone()];
        let matched = self.all_counts().zip(starts).filter(|((_, count), _)| *count > 0);
        matched.map(|((left, count), &start)| (left, start..start + count as usize))
    }
}
