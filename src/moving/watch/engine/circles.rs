//! Drawing circles and filling fuzzy sets: one at a time, and all at the start of an interval.

use smallvec::SmallVec;

use super::Engine;
use crate::moving::watch::fuzzy::{QueryPoint, Rule};
use crate::moving::watch::interval::{crossing_time, relative_speed};
use crate::moving::watch::motion::{Motion, SLACK};
use crate::moving::watch::tpr::TprTree;
use crate::storage::prefetch_all;

impl<const D: usize> Engine<D> {
    /// A new circle holds the K nearest at least this long, so underflows cannot loop.
    pub(super) fn guaranteed_until(&self) -> f64 {
        self.end_of(self.end_of(self.now + self.counters.interval / 4.0))
    }

    fn points_in_circle(&self) -> usize {
        let Rule::Nearest(k) = self.settings.rule else { return 3 };
        let factor = self.settings.circle_factor.unwrap_or(1.0 + 3.0 / (k as f64).sqrt());
        ((k as f64 * factor).ceil() as usize).max(k + 1)
    }

    /// The nearest right points that fill a circle, with their squared distances. They are taken from the fuzzy set
    /// where that is good enough.
    fn neighbours<'a>(&'a self, left: u32, own: &Motion<D>) -> SmallVec<[(f64, &'a Motion<D>); 16]> {
        let query = &self.lefts[left as usize];
        let count = self.points_in_circle();
        let with_distance = |motion: &'a Motion<D>| (own.squared_distance(motion, self.now), motion);
        let mut near: SmallVec<[_; 16]> = query.members.iter().map(|member| with_distance(&member.motion)).collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        near.truncate(count);
        if near.len() == count && near[count - 1].0 <= 2.0 * query.radius.powi(2) {
            return near;
        }
        let nearest = self.points.nearest(own.at(self.now), self.now, count.saturating_add(self.is_one_set.into()));
        let others = nearest.iter().filter(|&&(_, right)| !(self.is_one_set && right == left));
        let motions = others.filter_map(|&(_, right)| self.rights[right as usize].motion.as_ref());
        motions.take(count).map(with_distance).collect()
    }

    fn radius_for(&self, left: u32) -> f64 {
        let Some(own) = &self.lefts[left as usize].motion else { return 0.0 };
        let k = match self.settings.rule {
            Rule::Nearest(k) => k,
            Rule::Within(distance) => return distance,
        };
        let near = self.neighbours(left, own);
        let later = self.guaranteed_until();
        if near.len() <= k {
            return f64::INFINITY;
        }
        // A squared distance is convex in time, so a point that is inside at both ends is inside throughout.
        let at_start = near.iter().map(|(squared, _)| *squared);
        let at_end = near.iter().take(k).map(|(_, motion)| own.squared_distance(motion, later));
        let farthest = at_start.chain(at_end).fold(0.0, f64::max).sqrt();
        farthest * (1.0 + 1e-6) + SLACK * own.magnitude(later)
    }

    /// Gives a left point a new circle and fuzzy set.
    pub(super) fn redraw(&mut self, left: u32) {
        let query = &self.lefts[left as usize];
        let radius = self.radius_for(left);
        self.circles.remove(left);
        if let Some(own) = &query.motion
            && radius.is_finite()
        {
            self.circles.insert(left, own, radius);
        }
        self.lefts[left as usize].radius = radius;
        self.gather(left);
    }

    /// Fills a fuzzy set afresh.
    fn gather(&mut self, left: u32) {
        let query = &mut self.lefts[left as usize];
        let span = [self.now, self.interval_end];
        query.clear();
        query.needs_circle = false;
        let Some(own) = query.motion else { return };
        if query.radius.is_infinite() {
            self.unbounded.push(left);
        }
        // All the candidates are asked of memory before the first is needed.
        let mut candidates: SmallVec<[u32; 64]> = SmallVec::new();
        self.points.search(&own, query.radius.min(f64::MAX), span, &mut |number| {
            prefetch_all(&self.rights[number as usize..][..1]);
            candidates.push(number);
        });
        for &number in candidates.iter().filter(|&&number| !(self.is_one_set && number == left)) {
            let right = &mut self.rights[number as usize];
            if let Some(motion) = right.motion.filter(|motion| own.comes_within(motion, query.radius, span)) {
                query.add(&own, number, motion, self.settings.rule);
                right.member_of.push(left);
            }
        }
        self.work_budget -= query.members.len() as i64;
    }

    fn choose_interval(&mut self) -> f64 {
        let activity = self.counters.updates + self.counters.changes;
        let was_idle = self.activity == activity;
        self.activity = activity;
        self.stretch = if was_idle { 2.0 * self.stretch } else { 1.0 };
        let from_data = || {
            let lefts = || (0..).zip(&self.lefts).filter_map(|(left, query)| Some((left, query.motion.as_ref()?)));
            let least = if let Rule::Within(distance) = self.settings.rule { distance } else { 0.0 };
            let radius = |(left, own)| self.neighbours(left, own).last().map(|(squared, _)| squared.sqrt().max(least));
            let speed = relative_speed([
                &mut lefts().map(|(_, own)| own),
                &mut self.rights.iter().filter_map(|right| right.motion.as_ref()),
            ]);
            crossing_time(lefts().step_by(self.lefts.len() / 64 + 1).filter_map(radius).collect(), speed)
        };
        let interval = self.settings.interval.or_else(from_data).unwrap_or((self.now - self.start).max(1.0));
        (interval * self.stretch).clamp(16.0 * (self.end_of(self.now) - self.now).max(1e-300), 1e40)
    }

    /// It goes by the old circles' places, so that one search finds in the cache what the last one read.
    fn draw_all_circles(&mut self) {
        let mut order: Vec<u32> = self.circles.items().collect();
        order.extend((0..self.lefts.len() as u32).filter(|&left| !self.circles.has(left)));
        for (step, &left) in order.iter().enumerate() {
            self.prefetch_lefts(&order[step..]);
            let radius = self.radius_for(left);
            let query = &mut self.lefts[left as usize];
            query.radius = radius;
            query.due = f64::INFINITY;
            query.awaits_review = false;
        }
    }

    /// Starts an interval: new trees, circles and fuzzy sets.
    pub(super) fn renew(&mut self) {
        let points =
            self.rights.iter().zip(0..).filter_map(|(right, number)| Some((number, right.motion.as_ref()?, 0.0)));
        self.points = TprTree::pack(points, [self.now, self.now + self.counters.interval]);
        self.counters.interval = self.choose_interval();
        self.counters.intervals += 1;
        self.interval_end = self.now + self.counters.interval;

        self.draw_all_circles();
        let is_bounded = |query: &QueryPoint<D>| query.motion.is_some() && query.radius.is_finite();
        let circles = self.lefts.iter().zip(0..).filter(|(query, _)| is_bounded(query));
        self.circles = TprTree::pack(
            circles.filter_map(|(query, left)| Some((left, query.motion.as_ref()?, query.radius))),
            [self.now, self.interval_end],
        );

        self.rights.iter_mut().for_each(|right| right.member_of.clear());
        self.unbounded.clear();
        self.queue.clear();
        self.to_review = self
            .circles
            .items()
            .chain((0..).zip(&self.lefts).filter(|(_, query)| !is_bounded(query)).map(|(left, _)| left))
            .collect();
        self.work_budget = 0;
        for n in 0..self.to_review.len() {
            self.prefetch_lefts(&self.to_review[n..]);
            self.gather(self.to_review[n]);
        }
        // Gathering took one from the budget for each member. Updates may cost four times this renewal.
        let members = -self.work_budget;
        self.work_budget = 4 * (16 + (self.lefts.len() + self.rights.len()) as i64 + members);
    }
}
