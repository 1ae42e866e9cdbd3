//! Regions that are born in worlds, head for destinations, change size and bounce.

use super::random::{RandomStream, scale_to};
use super::scenario::Scenario;
use super::universe::Universe;
use super::{require, room_for};
use crate::error::Result;

/// Draws of a first size and position before the scenario is given up.
const TRIES: usize = 100_000;
/// An object's vectors: two corners, its target size, its destination and its heading.
const VECTORS: usize = 5;

/// An object's progress towards its destination.
#[derive(Clone, Copy, Default)]
struct Course {
    /// The number of the world that it belongs to.
    world: usize,
    /// The length of a step.
    velocity: f64,
    /// The least distance to the destination so far.
    closest: f64,
    /// Steps since it was last closer than ever to its destination.
    stalled: u32,
}

/// The objects. Their numbers count from 0 in the order of birth.
pub struct MovingRegions<'a> {
    rules: Rules<'a>,
    /// `VECTORS` vectors for each object, end to end.
    vectors: Vec<f64>,
    courses: Vec<Course>,
    /// How many objects each world has been given.
    born: Vec<f64>,
}

/// Places and moves one object at a time.
struct Rules<'a> {
    universe: Universe<'a>,
    random: RandomStream,
    /// Scratch: the object's region before its step.
    before: Vec<f64>,
    /// Scratch: the unit vector towards its destination.
    bearing: Vec<f64>,
}

/// A view of one object's state. Lengths are in per cent of the universe.
struct Object<'a> {
    /// The low corner, then the high one.
    region: &'a mut [f64],
    /// The size that it grows or shrinks towards.
    target: &'a mut [f64],
    /// Where the low corner is to go.
    destination: &'a mut [f64],
    /// Its direction, of length 1 at most.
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

    /// The region's low and high ends on an axis.
    #[inline]
    fn extent(&self, axis: usize) -> (f64, f64) {
        (self.region[axis], self.region[self.region.len() / 2 + axis])
    }

    #[inline]
    fn set_extent(&mut self, axis: usize, low: f64, high: f64) {
        self.region[axis] = low;
        self.region[self.region.len() / 2 + axis] = high;
    }

    /// Gives the unit vector towards the destination, and returns the distance.
    #[inline]
    fn bearing(&self, out: &mut [f64]) -> f64 {
        for (axis, part) in out.iter_mut().enumerate() {
            *part = self.destination[axis] - self.region[axis];
        }
        scale_to(1.0, out)
    }
}

impl<'a> MovingRegions<'a> {
    pub fn new(scenario: &'a Scenario, expected: u64) -> Result<Self> {
        let universe = Universe::new(scenario)?;
        let vectors = room_for(expected, VECTORS * universe.dimensions)?;
        let before = vec![0.0; 2 * universe.dimensions];
        let bearing = vec![0.0; universe.dimensions];
        let rules = Rules { universe, random: RandomStream::new(scenario.seed, 0), before, bearing };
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
        let start = self.vectors.len();
        let mut course = Course { world, ..Course::default() };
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
    /// Draws a first region, target size, destination and heading.
    fn place(&mut self, object: &mut Object) -> Result<()> {
        let n = self.universe.dimensions;
        let number = object.course.world;
        let world = &self.universe.worlds[number];
        let bounds = &self.universe.boxes[number];
        // How far the best try got tells which setting is at fault.
        let mut has_fitted = false;
        let mut was_inside = false;
        let mut is_placed = false;
        for _ in 0..TRIES {
            let mut fits = true;
            let mut is_inside = true;
            for axis in 0..n {
                let size = world.start_size.on(axis).draw_size(&mut self.random);
                let room = bounds[n + axis] - bounds[axis] - size;
                let across = world.start_position.on(axis).draw(&mut self.random) / 100.0;
                fits &= room >= 0.0;
                is_inside &= (0.0..=1.0).contains(&across);
                let low = (bounds[axis] + across * room).min(bounds[n + axis]);
                let high = (low + size).min(bounds[n + axis]);
                object.set_extent(axis, low, high);
            }
            has_fitted |= fits;
            was_inside |= fits && is_inside;
            is_placed = fits && is_inside && !self.universe.is_blocked(object.region);
            if is_placed {
                break;
            }
        }
        require(has_fitted, format_args!("worlds[{number}].start_size"), "gives regions that cannot fit the world")?;
        require(was_inside, format_args!("worlds[{number}].start_position"), "gives no place from 0 to 100")?;
        require(is_placed, "blocked", format_args!("leaves no room where the objects of `worlds[{number}]` start"))?;
        for axis in 0..n {
            self.choose_size(object, axis);
        }
        self.choose_destination(object);
        self.random.direction(1.0, object.heading);
        Ok(())
    }

    fn choose_size(&mut self, object: &mut Object, axis: usize) {
        let world = &self.universe.worlds[object.course.world];
        object.target[axis] =
            world.target_size.as_ref().unwrap_or(&world.start_size).on(axis).draw_size(&mut self.random);
    }

    /// A destination is where the low corner is to go.
    fn choose_destination(&mut self, object: &mut Object) {
        let n = self.universe.dimensions;
        let number = object.course.world;
        let world = &self.universe.worlds[number];
        let bounds = &self.universe.boxes[number];
        for axis in 0..n {
            let room = (bounds[n + axis] - bounds[axis]) - (object.region[n + axis] - object.region[axis]);
            object.destination[axis] = bounds[axis] + room * world.destination.on(axis).draw(&mut self.random) / 100.0;
        }
        *object.course = Course {
            world: number,
            velocity: world.velocity.draw_size(&mut self.random),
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
        let growth = self.universe.worlds[object.course.world].growth;
        if growth <= 0.0 {
            return;
        }
        for axis in 0..self.universe.dimensions {
            let (low, high) = object.extent(axis);
            let missing = object.target[axis] - (high - low);
            let half = missing.clamp(-growth, growth) / 2.0;
            let new_low = (low - half).min(high);
            let new_high = (high + half).max(new_low);
            object.set_extent(axis, new_low, new_high);
            if !self.universe.allows(object.course.world, object.region) {
                object.set_extent(axis, low, high);
            } else if missing.abs() <= growth {
                self.choose_size(object, axis);
            }
        }
    }

    fn turn(&mut self, object: &mut Object) {
        let world = &self.universe.worlds[object.course.world];
        let distance = object.bearing(&mut self.bearing);
        let course = &mut *object.course;
        if distance < course.closest - course.velocity / 100.0 {
            course.closest = distance;
            course.stalled = 0;
        } else {
            course.stalled += 1;
        }
        if distance <= course.velocity || course.stalled >= world.patience.max(1) {
            self.choose_destination(object);
            object.bearing(&mut self.bearing);
        }
        // The heading is left short, so that an object slows in a turn, and can reverse on a line.
        for (heading, wanted) in object.heading.iter_mut().zip(&self.bearing) {
            *heading = wanted * world.turn_rate + *heading * (1.0 - world.turn_rate);
        }
    }

    /// An axis at a time, testing all the space swept, so that nothing jumps a thin wall.
    fn advance(&mut self, object: &mut Object) {
        let mut has_bounced = false;
        for axis in 0..self.universe.dimensions {
            let (low, high) = object.extent(axis);
            let step = object.heading[axis] * object.course.velocity;
            object.set_extent(axis, low + step.min(0.0), high + step.max(0.0));
            if self.universe.allows(object.course.world, object.region) {
                object.set_extent(axis, low + step, high + step);
                continue;
            }
            object.set_extent(axis, low, high);
            has_bounced = true;
            // A destination on the side of the wall is mirrored, so that the object heads away.
            if (object.destination[axis] - low) * step > 0.0 {
                object.destination[axis] = 2.0 * low - object.destination[axis];
            }
        }
        if has_bounced {
            object.bearing(&mut self.bearing);
            object.heading.copy_from_slice(&self.bearing);
        }
    }
}
