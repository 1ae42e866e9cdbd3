//! One left point, and its fuzzy set: the right points that come within its circle in this interval.

use super::contest::Contest;
use super::motion::Motion;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Nearest(usize),
    Within(f64),
}

/// Whether one right point's id ranks before another's.
pub type Precedes<'a> = &'a dyn Fn(u32, u32) -> bool;

#[derive(Clone, Copy)]
pub struct Member<const D: usize> {
    pub motion: Motion<D>,
    pub right: u32,
    /// As last reported.
    is_in_result: bool,
    /// For [`Rule::Within`].
    inside: Contest,
}

#[derive(Default)]
pub struct Watcher<const D: usize> {
    pub motion: Option<Motion<D>>,
    /// Infinite while there are too few right points to fill a circle.
    pub radius: f64,
    /// For [`Rule::Nearest`], the K nearest come first, in order.
    pub members: Vec<Member<D>>,
    /// Members of the result that were taken out of the set at this instant.
    dropped: Vec<u32>,
    /// When to look again.
    pub due: f64,
    pub is_listed: bool,
    pub needs_circle: bool,
}

impl<const D: usize> Watcher<D> {
    pub fn clear(&mut self) {
        self.dropped.extend(self.members.drain(..).filter(|member| member.is_in_result).map(|member| member.right));
    }

    /// Says whether it was in the result.
    pub fn remove(&mut self, right: u32) -> bool {
        let member =
            self.members.iter().position(|member| member.right == right).map(|place| self.members.remove(place));
        member.filter(|member| member.is_in_result).map(|_| self.dropped.push(right)).is_some()
    }

    #[inline]
    pub fn add(&mut self, own: &Motion<D>, right: u32, motion: Motion<D>, rule: Rule) {
        let inside = if let Rule::Within(distance) = rule {
            Contest::within(own, &motion, distance)
        } else {
            Contest::default()
        };
        self.members.push(Member { motion, right, is_in_result: false, inside });
    }

    /// When the member last added enters the result, if the rest stand as they are.
    pub fn newest_enters(&self, own: &Motion<D>, rule: Rule, time: f64, precedes: Precedes) -> f64 {
        let newest = self.members.len() - 1;
        let contest = match rule {
            Rule::Within(_) => self.members[newest].inside,
            Rule::Nearest(k) if k <= newest && self.radius.is_finite() => self.contest(own, newest, k - 1, precedes),
            Rule::Nearest(_) => return time,
        };
        if contest.leads(time) { time } else { contest.turn_after(time) }
    }

    #[inline]
    fn contest(&self, own: &Motion<D>, first: usize, second: usize, precedes: Precedes) -> Contest {
        let (first, second) = (&self.members[first], &self.members[second]);
        Contest::nearer(own, &first.motion, &second.motion, || precedes(first.right, second.right))
    }

    /// Puts the `k` nearest first, and returns when their order next changes.
    pub fn rank(&mut self, own: &Motion<D>, k: usize, time: f64, precedes: Precedes) -> f64 {
        let count = self.members.len();
        for _ in 0..count + 2 {
            let (mut next, mut has_moved) = (f64::INFINITY, false);
            for start in 1..count {
                // An outsider is held against the K-th, and an insider against the one before it.
                let mut place = start;
                while place > 0 {
                    let rival = place.min(k) - 1;
                    let contest = self.contest(own, place, rival, precedes);
                    if !contest.leads(time) {
                        next = next.min(contest.turn_after(time));
                        break;
                    }
                    self.members.swap(place, rival);
                    (place, has_moved) = (rival, true);
                }
            }
            if !has_moved {
                return next;
            }
        }
        // Rounding has put near-equals in a ring, so any of them will do until some contest turns.
        let pairs = (0..count).flat_map(|first| (0..first).map(move |second| (first, second)));
        pairs
            .map(|(first, second)| self.contest(own, first, second, precedes).turn_after(time))
            .fold(f64::INFINITY, f64::min)
    }

    /// When the K-th nearest leaves the circle, so that the set no longer vouches for the result.
    /// `None` if the circle needs redrawing now.
    pub fn underflow(&self, own: &Motion<D>, k: usize, time: f64) -> Option<f64> {
        if self.radius.is_infinite() {
            return (self.members.len() <= k).then_some(f64::INFINITY);
        }
        let inside = Contest::within(own, &self.members.get(k - 1)?.motion, self.radius);
        inside.leads(time).then(|| inside.turn_after(time))
    }

    pub fn next_crossing(&self, time: f64) -> f64 {
        self.members.iter().map(|member| member.inside.turn_after(time)).fold(f64::INFINITY, f64::min)
    }

    /// Gives each right point that has entered or left the result since the last report.
    pub fn report(&mut self, rule: Rule, time: f64, mut give: impl FnMut(u32, bool)) {
        self.dropped.sort_unstable();
        let mut is_back = vec![false; self.dropped.len()];
        for (place, member) in self.members.iter_mut().enumerate() {
            let is_in = match rule {
                Rule::Nearest(k) => place < k,
                Rule::Within(_) => member.inside.leads(time),
            };
            if std::mem::replace(&mut member.is_in_result, is_in) != is_in {
                match self.dropped.binary_search(&member.right) {
                    Ok(found) => is_back[found] = true,
                    Err(_) => give(member.right, is_in),
                }
            }
        }
        self.dropped.drain(..).zip(is_back).filter(|(_, is_back)| !is_back).for_each(|(right, _)| give(right, false));
    }
}
