//! Moving objects as trails of positions, whatever they were read from.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::crs::Crs;
use crate::error::{Result, bail};
use crate::geometry::Point;
use crate::moving::feed::Clock;
use crate::moving::tracks::Ground;

/// Where an object's centre was, on the first three axes.
#[derive(Clone, Copy)]
pub struct Fix {
    pub time: f64,
    pub at: [f64; 3],
}

/// An object from its coming to its going. One that comes back starts another trail.
pub struct Trail {
    /// Objects are numbered as they first appear.
    pub object: usize,
    /// In time order.
    pub fixes: Vec<Fix>,
    /// Half the sides of its last box.
    pub half_size: [f64; 3],
}

/// The objects of one input.
pub struct MovingObjects {
    pub dimensions: usize,
    pub trails: Vec<Trail>,
    /// The number of distinct objects.
    pub count: usize,
    pub first_time: f64,
    pub last_time: f64,
    /// That of a track file. The trails are in WGS 84 degrees until they are [`placed`](Self::place) on a map.
    pub crs: Option<Crs>,
    /// That of a track file.
    pub clock: Option<Clock>,
}

impl MovingObjects {
    /// Brings trails in degrees to a map's CRS. A trail is broken where it leaves the map, or leaps from one side of
    /// the antimeridian to the other.
    pub fn place(&mut self, map: &Ground) {
        let mut placed = Vec::new();
        for trail in std::mem::take(&mut self.trails) {
            for stretch in trail.fixes.chunk_by(|a, b| (a.at[0] - b.at[0]).abs() <= 180.0) {
                let on_map = |fix: &Fix| {
                    map.to_own(Point::new(fix.at[0], fix.at[1])).map(|at| Fix { at: [at.x, at.y, 0.0], ..*fix })
                };
                let fixes: Vec<Option<Fix>> = stretch.iter().map(on_map).collect();
                for part in fixes.split(Option::is_none).filter(|part| !part.is_empty()) {
                    placed.push(Trail { fixes: part.iter().flatten().copied().collect(), ..trail });
                }
            }
        }
        self.trails = placed;
    }
}

/// An object that a [`TrailRecorder`] has met.
struct KnownObject {
    number: usize,
    /// The place of its trail, unless that has ended.
    trail: Option<usize>,
}

/// Gathers fixes into trails.
#[derive(Default)]
pub struct TrailRecorder<Id> {
    trails: Vec<Trail>,
    objects: FxHashMap<Id, KnownObject>,
}

impl<Id: Hash + Eq> TrailRecorder<Id> {
    pub fn add_point(&mut self, id: Id, fix: Fix) -> Result<()> {
        self.add_box(id, fix, [0.0; 3])
    }

    pub fn add_box(&mut self, id: Id, centre: Fix, half_size: [f64; 3]) -> Result<()> {
        if !centre.at.iter().all(|coordinate| coordinate.is_finite()) {
            bail!("a position is too large for a number");
        }
        let trail = self.open_trail(id);
        if let Some(last) = trail.fixes.last()
            && last.time > centre.time
        {
            bail!("this object's time goes back from {} to {}; sort the lines by time", last.time, centre.time);
        }
        trail.fixes.push(centre);
        trail.half_size = half_size;
        Ok(())
    }

    /// A whole trail, whose fixes are finite and in time order.
    pub fn add_trail(&mut self, id: Id, fixes: impl Iterator<Item = Fix>) {
        self.end_trail(&id);
        self.open_trail(id).fixes.extend(fixes);
    }

    /// The object's trail, which is started if it has none.
    fn open_trail(&mut self, id: Id) -> &mut Trail {
        let next_number = self.objects.len();
        let object = self.objects.entry(id).or_insert(KnownObject { number: next_number, trail: None });
        let place = *object.trail.get_or_insert(self.trails.len());
        if place == self.trails.len() {
            self.trails.push(Trail { object: object.number, fixes: Vec::new(), half_size: [0.0; 3] });
        }
        &mut self.trails[place]
    }

    pub fn delay(&mut self, seconds: f64) {
        for fix in self.trails.iter_mut().flat_map(|trail| &mut trail.fixes) {
            fix.time += seconds;
        }
    }

    pub fn end_trail(&mut self, id: &Id) {
        if let Some(object) = self.objects.get_mut(id) {
            object.trail = None;
        }
    }

    pub fn finish(self, dimensions: usize) -> MovingObjects {
        let times = || self.trails.iter().flat_map(|trail| &trail.fixes).map(|fix| fix.time);
        let first_time = times().reduce(f64::min).unwrap_or(0.0);
        let last_time = times().reduce(f64::max).unwrap_or(0.0);
        MovingObjects {
            dimensions,
            count: self.objects.len(),
            trails: self.trails,
            first_time,
            last_time,
            crs: None,
            clock: None,
        }
    }
}
