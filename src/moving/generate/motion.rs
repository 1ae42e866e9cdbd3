//! Regions that are born in worlds, head for destinations, change size and bounce.

use super::chance::{Chance, scale_to};
use super::scenario::Scenario;
use super::universe::Universe;
use super::{require, room_for};
use crate::error::Result;

/// Draws of a first size and position before the scenario is given up.
const TRIES: usize = 100_000;
/// An object's vectors: two corners, its target size, its destination and its heading.
const VECTORS: usize = 5;

#[derive(Clone, Copy, Default)]
struct Course {
    world: usize,
    velocity: f64,
    closest: f64,
    /// Steps since it was last closer than ever to its destination.
    stalled: u32,
}

/// The objects. Their numbers count from 0 in the order of birth.
pub struct Herd<'a> {
    rules: Rules<'a>,
    vectors: Vec<f64>,
    courses: Vec<Course>,
    born: Vec<f64>,
}

struct Rules<'a> {
    universe: Universe<'a>,
    chance: Chance,
    before: Vec<f64>,
    tried: Vec<f64>,
}

struct Object<'a> {
    region: &'a mut [f64],
    target: &'a mut [f64],
    destination: &'a mut [f64],
    heading: &'a mut [f64],
    course: &'a mut Course,
}

impl<'a> Object<'a> {
    #[inline]
    fn new(vectors: &'a mut [f64], course: &'a mut Course) -> Self {
        let dimensions = vectors.len() / VECTORS;
        let (region, rest) = vectors.split_at_mut(2 * dimensions);
        let (target, rest) = rest.split_at_mut(dimensions);
        let (destination, heading) = rest.split_at_mut(dimensions);
        Self { region, target, destination, heading, course }
    }

    /// Gives the unit vector towards the destination, and returns the distance.
    #[inline]
    fn bearing(&self, out: &mut [f64]) -> f64 {
        out.iter_mut().zip(self.destination.iter().zip(&*self.region)).for_each(|(out, (to, from))| *out = to - from);
        scale_to(1.0, out)
    }
}

impl<'a> Herd<'a> {
    pub fn new(scenario: &'a Scenario, expected: u64) -> Result<Self> {
        let universe = Universe::new(scenario)?;
        let (vectors, corners) =
            (room_for(expected, VECTORS * universe.dimensions)?, vec![0.0; 2 * universe.dimensions]);
        let rules = Rules { universe, chance: Chance::new(scenario.seed, 0), before: corners.clone(), tried: corners };
        Ok(Self { rules, vectors, courses: Vec::new(), born: vec![0.0; scenario.worlds.len()] })
    }

    /// In output units.
    pub fn sides(&self) -> Vec<f64> {
        self.rules.universe.scale[..self.rules.universe.dimensions].iter().map(|unit| unit * 100.0).collect()
    }

    /// Adds an object, to the world that is furthest behind its share.
    pub fn add(&mut self) -> Result<()> {
        let due = |world: usize| (self.born[world] + 0.5) / self.rules.universe.worlds[world].share;
        let world = (0..self.born.len()).min_by(|&a, &b| due(a).abs().total_cmp(&due(b).abs())).unwrap_or(0);
        self.born[world] += 1.0;
        let (start, mut course) = (self.vectors.len(), Course { world, ..Course::default() });
        self.vectors.resize(start + VECTORS * self.rules.universe.dimensions, 0.0);
        self.rules.place(&mut Object::new(&mut self.vectors[start..], &mut course))?;
        self.courses.push(course);
        Ok(())
    }

    pub fn step(&mut self, object: usize) {
        let width = VECTORS * self.rules.universe.dimensions;
        self.rules.step(&mut Object::new(&mut self.vectors[object * width..][..width], &mut self.courses[object]));
    }

    /// In output units.
    pub fn corners(&self, object: usize, out: &mut Vec<f64>) {
        let Universe { dimensions, scale, .. } = &self.rules.universe;
        out.clear();
        out.extend(self.vectors[object * VECTORS * dimensions..].iter().zip(scale).map(|(value, unit)| value * unit));
    }
}

impl Rules<'_> {
    fn place(&mut self, object: &mut Object) -> Result<()> {
        let (n, number) = (self.universe.dimensions, object.course.world);
        let (world, bounds) = (&self.universe.worlds[number], &self.universe.boxes[number]);
        let (mut has_fitted, mut was_inside) = (false, false);
        let is_placed = (0..TRIES).any(|_| {
            let (mut fits, mut is_inside) = (true, true);
            for axis in 0..n {
                let size = world.start_size.on(axis).draw_size(&mut self.chance);
                let (room, across) = (
                    bounds[n + axis] - bounds[axis] - size,
                    world.start_position.on(axis).draw(&mut self.chance) / 100.0,
                );
                (fits, is_inside) = (fits && room >= 0.0, is_inside && (0.0..=1.0).contains(&across));
                object.region[axis] = (bounds[axis] + across * room).min(bounds[n + axis]);
                object.region[n + axis] = (object.region[axis] + size).min(bounds[n + axis]);
            }
            (has_fitted, was_inside) = (has_fitted || fits, was_inside || fits && is_inside);
            fits && is_inside && !self.universe.is_blocked(object.region)
        });
        require(has_fitted, format_args!("worlds[{number}].start_size"), "gives regions that cannot fit the world")?;
        require(was_inside, format_args!("worlds[{number}].start_position"), "gives no place from 0 to 100")?;
        require(is_placed, "blocked", format_args!("leaves no room where the objects of `worlds[{number}]` start"))?;
        (0..n).for_each(|axis| self.choose_size(object, axis));
        self.choose_destination(object);
        self.chance.direction(1.0, object.heading);
        Ok(())
    }

    fn choose_size(&mut self, object: &mut Object, axis: usize) {
        let world = &self.universe.worlds[object.course.world];
        object.target[axis] =
            world.target_size.as_ref().unwrap_or(&world.start_size).on(axis).draw_size(&mut self.chance);
    }

    /// A destination is where the low corner is to go.
    fn choose_destination(&mut self, object: &mut Object) {
        let (n, number) = (self.universe.dimensions, object.course.world);
        let (world, bounds) = (&self.universe.worlds[number], &self.universe.boxes[number]);
        for axis in 0..n {
            let room = (bounds[n + axis] - bounds[axis]) - (object.region[n + axis] - object.region[axis]);
            object.destination[axis] = bounds[axis] + room * world.destination.on(axis).draw(&mut self.chance) / 100.0;
        }
        *object.course = Course {
            world: number,
            velocity: world.velocity.draw_size(&mut self.chance),
            closest: f64::MAX,
            stalled: 0,
        };
    }

    fn step(&mut self, object: &mut Object) {
        self.before.copy_from_slice(object.region);
        self.grow(object);
        self.turn(object);
        self.advance(object);
        object.course.world = self.universe.world_after(object.course.world, &self.before, object.region);
    }

    fn grow(&mut self, object: &mut Object) {
        let (n, growth) = (self.universe.dimensions, self.universe.worlds[object.course.world].growth);
        for axis in (0..n).filter(|_| growth > 0.0) {
            let (low, high) = (object.region[axis], object.region[n + axis]);
            let missing = object.target[axis] - (high - low);
            let half = missing.clamp(-growth, growth) / 2.0;
            (object.region[axis], object.region[n + axis]) =
                ((low - half).min(high), (high + half).max((low - half).min(high)));
            if !self.universe.allows(object.course.world, object.region) {
                (object.region[axis], object.region[n + axis]) = (low, high);
            } else if missing.abs() <= growth {
                self.choose_size(object, axis);
            }
        }
    }

    fn turn(&mut self, object: &mut Object) {
        let (n, world) = (self.universe.dimensions, &self.universe.worlds[object.course.world]);
        let distance = object.bearing(&mut self.tried[..n]);
        let course = &mut *object.course;
        (course.closest, course.stalled) = if distance < course.closest - course.velocity / 100.0 {
            (distance, 0)
        } else {
            (course.closest, course.stalled + 1)
        };
        if distance <= course.velocity || course.stalled >= world.patience.max(1) {
            self.choose_destination(object);
            object.bearing(&mut self.tried[..n]);
        }
        // The heading is left short, so that an object slows in a turn, and can reverse on a line.
        for (heading, wanted) in object.heading.iter_mut().zip(&self.tried) {
            *heading = wanted * world.turn_rate + *heading * (1.0 - world.turn_rate);
        }
    }

    /// An axis at a time, testing all the space swept, so that nothing jumps a thin wall.
    fn advance(&mut self, object: &mut Object) {
        let (n, mut has_bounced) = (self.universe.dimensions, false);
        for axis in 0..n {
            let (low, high, step) =
                (object.region[axis], object.region[n + axis], object.heading[axis] * object.course.velocity);
            (object.region[axis], object.region[n + axis]) = (low + step.min(0.0), high + step.max(0.0));
            let is_free = self.universe.allows(object.course.world, object.region);
            (object.region[axis], object.region[n + axis]) =
                if is_free { (low + step, high + step) } else { (low, high) };
            if !is_free && (object.destination[axis] - low) * step > 0.0 {
                object.destination[axis] = 2.0 * low - object.destination[axis];
            }
            has_bounced |= !is_free;
        }
        if has_bounced {
            object.bearing(&mut self.tried[..n]);
            object.heading.copy_from_slice(&self.tried[..n]);
        }
    }
}
