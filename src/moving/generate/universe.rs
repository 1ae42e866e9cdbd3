//! Where a region may be: within its worlds, and outside every blocked space.
//!
//! A box here is its low corner followed by its high one, in per cent of the universe.

use super::random::LARGEST;
use super::require;
use super::scenario::{EachAxis, Scenario, World};
use crate::error::Result;

/// A scenario's space, once its settings are checked.
pub struct Universe<'a> {
    pub dimensions: usize,
    pub worlds: &'a [World],
    /// Each world's box.
    pub boxes: Vec<Vec<f64>>,
    /// For each world, itself and those that its objects may pass into.
    open_to: Vec<Vec<usize>>,
    /// The boxes that nothing enters.
    blocked: Vec<Vec<f64>>,
    /// Output units in one per cent, for each number of a box.
    pub scale: Vec<f64>,
}

/// A box's low and high ends on each axis.
#[inline]
fn sides(corners: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let (low, high) = corners.split_at(corners.len() / 2);
    low.iter().copied().zip(high.iter().copied())
}

#[inline]
fn contains(outer: &[f64], inner: &[f64]) -> bool {
    sides(outer).zip(sides(inner)).all(|(outer, inner)| outer.0 <= inner.0 && inner.1 <= outer.1)
}

/// Touching does not count.
#[inline]
fn overlaps(a: &[f64], b: &[f64]) -> bool {
    sides(a).zip(sides(b)).all(|(a, b)| a.0 < b.1 && b.0 < a.1)
}

impl<'a> Universe<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self> {
        let dimensions = scenario.dimensions;
        let worlds = &scenario.worlds[..];
        require((1..=1000).contains(&dimensions), "dimensions", "must be from 1 to 1000")?;
        scenario.universe.check(dimensions, "universe")?;
        let scale: Vec<f64> = (0..2 * dimensions).map(|n| scenario.universe.on(n % dimensions) / 100.0).collect();
        require(
            scale.iter().all(|&unit| unit > 0.0 && unit <= LARGEST),
            "universe",
            "must be above 0, and at most 1e17",
        )?;

        let corners = |name: String, low: &EachAxis<f64>, high: &EachAxis<f64>| {
            low.check(dimensions, &format!("{name}.low"))?;
            high.check(dimensions, &format!("{name}.high"))?;
            let corners: Vec<f64> =
                [low, high].iter().flat_map(|corner| (0..dimensions).map(|axis| *corner.on(axis))).collect();
            let is_sound = sides(&corners).all(|(low, high)| -LARGEST <= low && low < high && high <= LARGEST);
            require(is_sound, format_args!("{name}.low"), "must be below `high` on every axis, and both finite")?;
            Result::<_>::Ok(corners)
        };
        let world = |(n, world): (usize, &World)| {
            check_world(&format!("worlds[{n}]"), world, dimensions)?;
            corners(format!("worlds[{n}]"), &world.low, &world.high)
        };
        let boxes = worlds.iter().enumerate().map(world).collect::<Result<_>>()?;
        require(worlds.iter().any(|world| world.share > 0.0), "worlds", "needs one whose `share` is above 0")?;
        let blocked = scenario
            .blocked
            .iter()
            .enumerate()
            .map(|(n, space)| corners(format!("blocked[{n}]"), &space.low, &space.high))
            .collect::<Result<_>>()?;
        let open_to = |own: usize| {
            let others =
                (0..worlds.len()).filter(|&other| other != own && worlds[own].may_leave && worlds[other].may_enter);
            std::iter::once(own).chain(others).collect()
        };
        Ok(Self { dimensions, worlds, boxes, open_to: (0..worlds.len()).map(open_to).collect(), blocked, scale })
    }

    #[inline]
    pub fn is_blocked(&self, region: &[f64]) -> bool {
        self.blocked.iter().any(|space| overlaps(space, region))
    }

    /// Whether an object of this world may take up the region.
    #[inline]
    pub fn allows(&self, world: usize, region: &[f64]) -> bool {
        (contains(&self.boxes[world], region) || self.cover(&self.open_to[world], region)) && !self.is_blocked(region)
    }

    /// Whether the worlds hold all of the region between them: each piece that sticks out of one
    /// must be held by the rest.
    fn cover(&self, worlds: &[usize], region: &[f64]) -> bool {
        let meets = |world: usize| sides(&self.boxes[world]).zip(sides(region)).all(|(a, b)| a.0 <= b.1 && b.0 <= a.1);
        let Some(first) = worlds.iter().position(|&world| meets(world)) else { return false };
        let own = &self.boxes[worlds[first]];
        let others = &worlds[first + 1..];
        let mut rest = region.to_vec();
        for side in 0..2 * self.dimensions {
            let is_low = side < self.dimensions;
            let is_within = if is_low { rest[side] >= own[side] } else { rest[side] <= own[side] };
            if is_within {
                continue;
            }
            let opposite = (side + self.dimensions) % (2 * self.dimensions);
            let mut piece = rest.clone();
            piece[opposite] = own[side];
            rest[side] = own[side];
            if !self.cover(others, &piece) {
                return false;
            }
        }
        true
    }

    /// An object passes to a world as it comes wholly inside it, or as it strays from its own.
    #[inline]
    pub fn world_after(&self, world: usize, before: &[f64], after: &[f64]) -> usize {
        let takes = |&&other: &&usize| {
            contains(&self.boxes[other], after)
                && !(contains(&self.boxes[other], before) && contains(&self.boxes[world], after))
        };
        *self.open_to[world][1..].iter().find(takes).unwrap_or(&world)
    }
}

fn check_world(name: &str, world: &World, dimensions: usize) -> Result<()> {
    let target_size = world.target_size.as_ref().unwrap_or(&world.start_size);
    for (setting, each) in [
        ("start_position", &world.start_position),
        ("destination", &world.destination),
        ("start_size", &world.start_size),
        ("target_size", target_size),
    ] {
        each.check(dimensions, &format!("{name}.{setting}"))?;
    }
    for (setting, value) in [("share", world.share), ("growth", world.growth)] {
        require((0.0..=LARGEST).contains(&value), format_args!("{name}.{setting}"), "must be 0 or more, and finite")?;
    }
    require(
        world.turn_rate > 0.0 && world.turn_rate <= 1.0,
        format_args!("{name}.turn_rate"),
        "must be above 0, and at most 1",
    )
}
