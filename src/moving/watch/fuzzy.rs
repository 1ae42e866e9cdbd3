//! One left point, and its fuzzy set: the right points that come within its circle in this interval.

use super::certificate::Certificate;
use super::motion::Motion;

/// Which right points a left point is joined to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// This many nearest.
    Nearest(usize),
    /// All within this distance.
    Within(f64),
}

/// Whether one right point's id ranks before another's.
pub type Precedes<'a> = &'a dyn Fn(u32, u32) -> bool;

/// A right point in a fuzzy set.
#[derive(Clone, Copy)]
pub struct FuzzyMember<const D: usize> {
    pub motion: Motion<D>,
    pub right: u32,
    /// As last reported.
    is_in_result: bool,
    /// For [`Rule::Within`], the claim that it is within the distance.
    inside: Certificate,
}

/// A left point, with its query circle and its fuzzy set.
#[derive(Default)]
pub struct QueryPoint<const D: usize> {
    /// `None` once the point is deleted.
    pub motion: Option<Motion<D>>,
    /// Infinite while there are too few right points to fill a circle.
    pub radius: f64,
    /// For [`Rule::Nearest`], the K nearest come first, in order.
    pub members: Vec<FuzzyMember<D>>,
    /// Members of the result that were taken out of the set at this instant.
    dropped: Vec<u32>,
    /// When to look again.
    pub due: f64,
    /// Whether it is on the engine's list for this instant.
    pub awaits_review: bool,
    /// Whether it was updated after its circle was drawn.
    pub needs_circle: bool,
}

impl<const D: usize> QueryPoint<D> {
    pub fn clear(&mut self) {
        self.dropped.extend(self.members.drain(..).filter(|member| member.is_in_result).map(|member| member.right));
    }

    /// Says whether it was in the result.
    pub fn remove(&mut self, right: u32) -> bool {
        let Some(place) = self.members.iter().position(|member| member.right == right) else { return false };
        let member = self.members.remove(place);
        if member.is_in_result {
            self.dropped.push(right);
        }
        member.is_in_result
    }

    #[inline]
    pub fn add(&mut self, own: &Motion<D>, right: u32, motion: Motion<D>, rule: Rule) {
        let inside = if let Rule::Within(distance) = rule {
            Certificate::within(own, &motion, distance)
        } else {
            Certificate::default()
        };
        self.members.push(FuzzyMember { motion, right, is_in_result: false, inside });
    }

    /// When the member last added enters the result, if the rest stand as they are.
    pub fn newest_enters(&self, own: &Motion<D>, rule: Rule, time: f64, precedes: Precedes) -> f64 {
        let newest = self.members.len() - 1;
        let certificate = match rule {
            Rule::Within(_) => self.members[newest].inside,
            Rule::Nearest(k) if k <= newest && self.radius.is_finite() => {
                self.certificate(own, newest, k - 1, precedes)
            }
            Rule::Nearest(_) => return time,
        };
        if certificate.holds(time) { time } else { certificate.next_change(time) }
    }

    #[inline]
    fn certificate(&self, own: &Motion<D>, first: usize, second: usize, precedes: Precedes) -> Certificate {
        let first = &self.members[first];
        let second = &self.members[second];
        Certificate::nearer(own, &first.motion, &second.motion, || precedes(first.right, second.right))
    }

    /// Puts the `k` nearest first, and returns when their order next changes. After `horizon` it may miss a change.
    pub fn rank(&mut self, own: &Motion<D>, k: usize, [time, horizon]: [f64; 2], precedes: Precedes) -> f64 {
        let count = self.members.len();
        for _ in 0..count + 2 {
            let mut next = f64::INFINITY;
            let mut has_moved = false;
            for start in 1..count {
                // An outsider is held against the K-th, and an insider against the one before it.
                let mut place = start;
                while place > 0 {
                    let ahead = place.min(k) - 1;
                    let rivals = [place, ahead].map(|member| &self.members[member].motion);
                    if own.surely_stays_farther(rivals, [time, next.min(horizon)]) {
                        break;
                    }
                    let certificate = self.certificate(own, place, ahead, precedes);
                    if !certificate.holds(time) {
                        next = next.min(certificate.next_change(time));
                        break;
                    }
                    self.members.swap(place, ahead);
                    place = ahead;
                    has_moved = true;
                }
            }
            if !has_moved {
                return next;
            }
        }
        // Rounding has put near-equals in a ring, so any of them will do until some certificate changes.
        let pairs = (0..count).flat_map(|first| (0..first).map(move |second| (first, second)));
        pairs
            .map(|(first, second)| self.certificate(own, first, second, precedes).next_change(time))
            .fold(f64::INFINITY, f64::min)
    }

    /// When the K-th nearest leaves the circle. Until then no point outside the set can be among the K nearest, as
    /// all such points are outside the circle. `None` if the circle needs redrawing at once.
    pub fn underflow(&self, own: &Motion<D>, k: usize, time: f64) -> Option<f64> {
        if self.radius.is_infinite() {
            return (self.members.len() <= k).then_some(f64::INFINITY);
        }
        let inside = Certificate::within(own, &self.members.get(k - 1)?.motion, self.radius);
        inside.holds(time).then(|| inside.next_change(time))
    }

    /// When a member next enters or leaves the distance of [`Rule::Within`].
    pub fn next_crossing(&self, time: f64) -> f64 {
        self.members.iter().map(|member| member.inside.next_change(time)).fold(f64::INFINITY, f64::min)
    }

    /// Gives each right point that has entered or left the result since the last report.
    pub fn report(&mut self, rule: Rule, time: f64, mut give: impl FnMut(u32, bool)) {
        self.dropped.sort_unstable();
        // A point that was dropped and is in the result again has not changed.
        let mut is_back = vec![false; self.dropped.len()];
        for (place, member) in self.members.iter_mut().enumerate() {
            let is_in = match rule {
                Rule::Nearest(k) => place < k,
                Rule::Within(_) => member.inside.holds(time),
            };
            if std::mem::replace(&mut member.is_in_result, is_in) != is_in {
                match self.dropped.binary_search(&member.right) {
                    Ok(found) => is_back[found] = true,
                    Err(_) => give(member.right, is_in),
                }
            }
        }
        for (right, is_back) in self.dropped.drain(..).zip(is_back) {
            if !is_back {
                give(right, false);
            }
        }
    }
}
