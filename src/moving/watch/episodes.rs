//! Episodes from the engine's changes. A pair's least distance is brought up to date whenever one of its points turns.

use rustc_hash::FxHashMap;

use super::motion::Motion;
use super::spells::{Closest, Spell};

#[derive(Default)]
struct Mover {
    motion: Option<Motion<3>>,
    /// The points of the other set with which it has an open spell.
    partners: Vec<u32>,
}

/// The open spells. Each one's `end` is the time up to which it is known.
#[derive(Default)]
pub struct Episodes {
    open: FxHashMap<[u32; 2], Spell>,
    /// Of the left set and of the right, by number.
    movers: [Vec<Mover>; 2],
}

impl Episodes {
    /// From `now` on a point has this motion, or is absent.
    pub fn turn(&mut self, set: usize, point: u32, motion: Option<Motion<3>>, now: f64) {
        let movers = &mut self.movers[set];
        movers.resize_with(movers.len().max(point as usize + 1), Mover::default);
        for &partner in &self.movers[set][point as usize].partners {
            if let Some(spell) = self.open.get_mut(&if set == 0 { [point, partner] } else { [partner, point] }) {
                extend(spell, &self.movers, now);
            }
        }
        self.movers[set][point as usize].motion = motion;
    }

    pub fn enter(&mut self, pair: [u32; 2], now: f64) {
        self.open.insert(pair, Spell { pair, start: now, end: now, closest: Closest::NONE });
        for set in 0..2 {
            self.movers[set][pair[set] as usize].partners.push(pair[1 - set]);
        }
    }

    pub fn leave(&mut self, pair: [u32; 2], now: f64) -> Option<Spell> {
        let mut spell = self.open.remove(&pair)?;
        extend(&mut spell, &self.movers, now);
        for set in 0..2 {
            self.movers[set][pair[set] as usize].partners.retain(|&partner| partner != pair[1 - set]);
        }
        Some(spell)
    }

    /// Ends every open spell, in any order.
    pub fn leave_all(self, now: f64) -> Vec<Spell> {
        let mut spells: Vec<Spell> = self.open.into_values().collect();
        for spell in &mut spells {
            extend(spell, &self.movers, now);
        }
        spells
    }
}

fn extend(spell: &mut Spell, movers: &[Vec<Mover>; 2], now: f64) {
    let [left, right] = [0, 1].map(|set| &movers[set][spell.pair[set] as usize].motion);
    // When both points jump at one instant, the place of one before it must not meet that of the other after it.
    let has_lasted = now > spell.end || spell.closest.squared.is_infinite();
    if let (Some(left), Some(right), true) = (left, right, has_lasted) {
        spell.closest = spell.closest.or_closer(Closest::during(left, right, [spell.end, now]));
    }
    spell.end = now;
}
