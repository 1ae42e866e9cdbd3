//! A point's motion from one row to the next, as straight pieces in space.
//!
//! On the globe the coordinates are metres from the Earth's centre. A geodesic is followed by chords of at most
//! 2 km, which sag 8 cm below it, and a distance on the ground stands for the chord that spans it. So the
//! antimeridian and the poles are nothing special.

use super::motion::Motion;
use crate::crs::LONGEST_DEGREE;
use crate::distance::{Vector, beneath, course, place, travel};
use crate::geometry::Point;
use crate::moving::tracks::{Fix, Ground, Sample};

/// In metres.
const LONGEST_CHORD: f64 = 2000.0;
/// The mean radius of the Earth, in metres.
pub const RADIUS: f64 = 6_371_008.8;

/// What the coordinates of motions are.
#[derive(Clone, Copy, PartialEq)]
pub enum Surface {
    /// The file's own.
    Plane,
    Globe,
}

impl Surface {
    /// The straight distance that stands for one on the ground.
    pub fn chord(self, distance: f64) -> f64 {
        match self {
            Self::Plane => distance,
            Self::Globe if distance >= std::f64::consts::PI * RADIUS => 3.0 * RADIUS,
            Self::Globe => 2.0 * RADIUS * (distance / (2.0 * RADIUS)).sin(),
        }
    }

    /// The inverse of [`chord`](Self::chord).
    pub fn arc(self, chord: f64) -> f64 {
        match self {
            Self::Plane => chord,
            Self::Globe => 2.0 * RADIUS * (chord / (2.0 * RADIUS)).min(1.0).asin(),
        }
    }

    /// `point` is in degrees on the globe.
    #[inline]
    pub fn lift(self, point: Point) -> Vector {
        match self {
            Self::Plane => [point.x, point.y, 0.0],
            Self::Globe => place(point, 0.0),
        }
    }

    /// The inverse of [`lift`](Self::lift).
    pub fn lower(self, vector: Vector) -> Point {
        match self {
            Self::Plane => Point::new(vector[0], vector[1]),
            Self::Globe => beneath(vector),
        }
    }
}

/// A stretch of a leg on the globe that is short enough to be taken as straight.
#[derive(Clone, Copy)]
pub struct Chord {
    /// The end is infinite for a point that stands still for ever.
    pub times: [f64; 2],
    /// In degrees.
    pub ends: [Point; 2],
}

#[derive(Clone)]
enum Way {
    Straight(Motion<3>),
    /// In degrees clockwise from north, and metres a second. A leg between samples knows its goal.
    Geodesic {
        from: Point,
        azimuth: f64,
        speed: f64,
        goal: Option<Point>,
    },
    /// Straight in a projection, and in its units.
    OnGrid {
        from: Point,
        velocity: Point,
        ground: Ground,
    },
}

/// How a point moves from `start` until `end`, which may be infinite.
#[derive(Clone)]
pub struct Leg {
    pub start: f64,
    pub end: f64,
    /// How long each piece lasts.
    step: f64,
    way: Way,
}

/// No piece is so short that its start and end could be one instant.
fn least_step(time: f64) -> f64 {
    1e-5 + 1e-12 * time.abs()
}

/// It is far cheaper than measuring the way.
#[inline]
fn is_surely_one_chord(from: Point, to: Point) -> bool {
    (to.x - from.x).powi(2) + (to.y - from.y).powi(2) <= (LONGEST_CHORD / LONGEST_DEGREE).powi(2)
}

/// Lifts points onto the globe, and remembers the last, as one chord starts where another ends.
#[derive(Default)]
pub struct Lifter {
    last: Option<(Point, Vector)>,
}

impl Lifter {
    #[inline]
    fn lift(&mut self, point: Point) -> Vector {
        match self.last {
            Some((known, vector)) if known == point => vector,
            _ => self.last.insert((point, Surface::Globe.lift(point))).1,
        }
    }
}

impl Leg {
    /// The point stands still if the two have one time.
    #[inline]
    pub fn between(from: &Sample, to: &Sample, surface: Surface) -> Self {
        let (start, end) = (from.time, to.time);
        if surface == Surface::Plane {
            let way = Way::Straight(Motion::between(&(start, from.at), &(end, to.at)));
            return Self { start, end, step: f64::INFINITY, way };
        }
        let mut step = f64::INFINITY;
        // A leg of one chord needs neither of these.
        let mut azimuth = 0.0;
        let mut speed = 0.0;
        if !is_surely_one_chord(from.point(), to.point()) {
            let course = course(from.point(), to.point());
            if course.distance > LONGEST_CHORD {
                step = ((end - start) / (course.distance / LONGEST_CHORD).ceil()).max(least_step(end));
                azimuth = course.east.atan2(course.north).to_degrees();
                speed = course.distance / (end - start);
            }
        }
        Self { start, end, step, way: Way::Geodesic { from: from.point(), azimuth, speed, goal: Some(to.point()) } }
    }

    /// A point that stays at a sample's place until `end`.
    pub fn resting(sample: &Sample, end: f64, surface: Surface) -> Self {
        Self::between(sample, &Sample { time: end, ..*sample }, surface)
    }

    /// From a row of a live feed. `grid` is the projection that its velocity is in, if it is in one.
    pub fn onward([start, end]: [f64; 2], fix: &Fix, surface: Surface, grid: Option<&Ground>) -> Self {
        if surface == Surface::Plane {
            let way = Way::Straight(Motion::new(start, [fix.own, fix.velocity]));
            return Self { start, end, step: f64::INFINITY, way };
        }
        let [east, north, _] = fix.velocity;
        let speed = east.hypot(north) * grid.map_or(1.0, |ground| ground.crs.unit());
        let way = match grid {
            Some(ground) => Way::OnGrid {
                from: Point::new(fix.own[0], fix.own[1]),
                velocity: Point::new(east, north),
                ground: ground.clone(),
            },
            None => Way::Geodesic { from: fix.degrees, azimuth: east.atan2(north).to_degrees(), speed, goal: None },
        };
        Self { start, end, step: (LONGEST_CHORD / speed).max(least_step(start)), way }
    }

    /// The motion of a leg in the plane.
    pub fn straight(&self) -> Option<&Motion<3>> {
        if let Way::Straight(motion) = &self.way { Some(motion) } else { None }
    }

    /// When the piece with this number starts. They are cut from the leg's own start, whoever asks for them.
    #[inline]
    pub fn start_of(&self, piece: u64) -> f64 {
        let time = if piece == 0 { self.start } else { self.start + piece as f64 * self.step };
        let has_goal = matches!(self.way, Way::Geodesic { goal: Some(_), .. });
        // Rounding must not leave a sliver before the goal.
        if has_goal && piece > 0 && time >= self.end - self.step / 2.0 { self.end } else { time }
    }

    /// The numbers of the pieces that have some of the time from `first` to `last`.
    #[inline]
    pub fn pieces(&self, [first, last]: [f64; 2]) -> impl Iterator<Item = u64> {
        let lowest = (((first - self.start) / self.step) as u64).saturating_sub(1);
        let last = last.min(self.end);
        let begun = (lowest..).take_while(move |&piece| self.start_of(piece) < last);
        begun.filter(move |&piece| self.start_of(piece + 1) > first)
    }

    /// In degrees. `None` in the plane, and where the point has left its projection.
    #[inline]
    fn place_at(&self, time: f64) -> Option<Point> {
        let elapsed = if time.is_finite() { time - self.start } else { 0.0 };
        match &self.way {
            Way::Straight(_) => None,
            Way::Geodesic { from, .. } if elapsed == 0.0 => Some(*from),
            Way::Geodesic { goal: Some(goal), .. } if time >= self.end => Some(*goal),
            Way::Geodesic { from, azimuth, speed, .. } => Some(travel(*from, *azimuth, speed * elapsed)),
            Way::OnGrid { from, velocity, ground } => {
                ground.to_degrees(Point::new(from.x + velocity.x * elapsed, from.y + velocity.y * elapsed))
            }
        }
    }

    /// A piece of a leg on the globe. That of a live feed may run on past the leg's end.
    #[inline]
    pub fn chord(&self, piece: u64) -> Option<Chord> {
        let times = [self.start_of(piece), self.start_of(piece + 1)];
        Some(Chord { times, ends: [self.place_at(times[0])?, self.place_at(times[1])?] })
    }

    #[inline]
    pub fn motion(&self, piece: u64, lifter: &mut Lifter) -> Option<Motion<3>> {
        if let Way::Straight(motion) = self.way {
            return Some(motion);
        }
        let Chord { times: [start, end], ends } = self.chord(piece)?;
        let [from, to] = ends.map(|end| lifter.lift(end));
        Some(Motion::between(&(start, from), &(if end.is_finite() { end } else { start }, to)))
    }
}
