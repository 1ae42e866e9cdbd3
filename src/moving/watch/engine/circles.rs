//! Drawing circles and filling fuzzy sets: one at a time, and all at the start of an interval.

use super::Engine;
use crate::moving::watch::fuzzy::{Rule, Watcher};
use crate::moving::watch::motion::{Motion, SLACK};
use crate::moving::watch::pace::{crossing_time, relative_speed};
use crate::moving::watch::tpr::TprTree;

impl<const D: usize> Engine<D> {
    /// A new circle holds the K nearest at least this long, so underflows cannot loop.
    pub(super) fn assured_until(&self) -> f64 {
        self.end_of(self.end_of(self.now + self.counters.interval / 4.0))
    }

    fn points_in_circle(&self) -> usize {
        let Rule::Nearest(k) = self.settings.rule else { return 3 };
        let factor = self.settings.circle_factor.unwrap_or(1.0 + 2.0 / (k as f64).sqrt());
        ((k as f64 * factor).ceil() as usize).max(k + 1)
    }

    /// The nearest right points that fill a circle, from the fuzzy set where that is good enough.
    fn neighbours(&self, watcher: &Watcher<D>, own: &Motion<D>) -> Vec<(f64, Motion<D>)> {
        let (count, with_distance) =
            (self.points_in_circle(), |motion: Motion<D>| (own.squared_distance(&motion, self.now), motion));
        let mut near: Vec<_> = watcher.members.iter().map(|member| with_distance(member.motion)).collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        near.truncate(count);
        if near.len() < count || near[count - 1].0 > 2.0 * watcher.radius.powi(2) {
            near.clear();
            near.extend(
                self.points
                    .nearest(own.at(self.now), self.now)
                    .filter_map(|right| self.rights[right as usize].motion)
                    .take(count)
                    .map(with_distance),
            );
        }
        near
    }

    fn radius_for(&self, watcher: &Watcher<D>, own: &Motion<D>) -> f64 {
        let k = match self.settings.rule {
            Rule::Nearest(k) => k,
            Rule::Within(distance) => return distance,
        };
        let (near, later) = (self.neighbours(watcher, own), self.assured_until());
        let farthest = near
            .iter()
            .map(|(squared, _)| *squared)
            .chain(near.iter().take(k).map(|(_, motion)| own.squared_distance(motion, later)));
        if near.len() <= k {
            f64::INFINITY
        } else {
            farthest.fold(0.0, f64::max).sqrt() * (1.0 + 1e-6) + SLACK * own.magnitude(later)
        }
    }

    pub(super) fn redraw(&mut self, left: u32) {
        let watcher = &self.lefts[left as usize];
        let radius = watcher.motion.map_or(0.0, |own| self.radius_for(watcher, &own));
        self.circles.remove(left);
        watcher.motion.filter(|_| radius.is_finite()).inspect(|own| self.circles.insert(left, own, radius));
        self.lefts[left as usize].radius = radius;
        self.gather(left);
    }

    /// Fills a fuzzy set afresh.
    fn gather(&mut self, left: u32) {
        let (watcher, span) = (&mut self.lefts[left as usize], [self.now, self.interval_end]);
        watcher.clear();
        watcher.needs_circle = false;
        let Some(own) = watcher.motion else { return };
        self.unbounded.extend(watcher.radius.is_infinite().then_some(left));
        self.points.search(&own, watcher.radius.min(f64::MAX), span, &mut |number| {
            let right = &mut self.rights[number as usize];
            if let Some(motion) = right.motion.filter(|motion| own.comes_within(motion, watcher.radius, span)) {
                watcher.add(&own, number, motion, self.settings.rule);
                right.holders.push(left);
            }
        });
        self.allowance -= watcher.members.len() as i64;
    }

    fn choose_interval(&mut self) -> f64 {
        let activity = self.counters.updates + self.counters.changes;
        self.stretch =
            if std::mem::replace(&mut self.activity, activity) == activity { 2.0 * self.stretch } else { 1.0 };
        let from_data = || {
            let lefts = || self.lefts.iter().filter_map(|watcher| Some((watcher, watcher.motion.as_ref()?)));
            let least = if let Rule::Within(distance) = self.settings.rule { distance } else { 0.0 };
            let radius =
                |(watcher, own)| self.neighbours(watcher, own).last().map(|(squared, _)| squared.sqrt().max(least));
            let speed = relative_speed([
                &mut lefts().map(|(_, own)| own),
                &mut self.rights.iter().filter_map(|right| right.motion.as_ref()),
            ]);
            crossing_time(lefts().step_by(self.lefts.len() / 64 + 1).filter_map(radius).collect(), speed)
        };
        let interval = self.settings.interval.or_else(from_data).unwrap_or((self.now - self.start).max(1.0));
        (interval * self.stretch).clamp(16.0 * (self.end_of(self.now) - self.now).max(1e-300), 1e40)
    }

    /// Starts an interval: new trees, circles and fuzzy sets.
    pub(super) fn renew(&mut self) {
        let points =
            self.rights.iter().zip(0..).filter_map(|(right, number)| Some((number, right.motion.as_ref()?, 0.0)));
        self.points = TprTree::pack(points, [self.now, self.now + self.counters.interval]);
        self.counters.interval = self.choose_interval();
        self.counters.intervals += 1;
        self.interval_end = self.now + self.counters.interval;

        let radii: Vec<f64> =
            self.lefts.iter().map(|watcher| watcher.motion.map_or(0.0, |own| self.radius_for(watcher, &own))).collect();
        self.lefts.iter_mut().zip(radii).for_each(|(watcher, radius)| {
            (watcher.radius, watcher.due, watcher.is_listed) = (radius, f64::INFINITY, false)
        });
        let is_bounded = |watcher: &Watcher<D>| watcher.motion.is_some() && watcher.radius.is_finite();
        let circles = self.lefts.iter().zip(0..).filter(|(watcher, _)| is_bounded(watcher));
        self.circles = TprTree::pack(
            circles.filter_map(|(watcher, left)| Some((left, watcher.motion.as_ref()?, watcher.radius))),
            [self.now, self.interval_end],
        );

        self.rights.iter_mut().for_each(|right| right.holders.clear());
        self.unbounded.clear();
        self.queue.clear();
        self.listed = self
            .circles
            .items()
            .chain((0..).zip(&self.lefts).filter(|(_, watcher)| !is_bounded(watcher)).map(|(left, _)| left))
            .collect();
        self.allowance = 0;
        (0..self.listed.len()).for_each(|n| self.gather(self.listed[n]));
        self.allowance = 4 * (16 + (self.lefts.len() + self.rights.len()) as i64 - self.allowance);
    }
}
