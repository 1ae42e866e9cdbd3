//! Moving objects as trails of positions, whatever they were read from.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::error::{Result, bail};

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

    pub fn end_trail(&mut self, id: &Id) {
        if let Some(object) = self.objects.get_mut(id) {
            object.trail = None;
        }
    }

    pub fn finish(self, dimensions: usize) -> MovingObjects {
        let times = || self.trails.iter().flat_map(|trail| &trail.fixes).map(|fix| fix.time);
        let first_time = times().reduce(f64::min).unwrap_or(0.0);
        let last_time = times().reduce(f64::max).unwrap_or(0.0);
        MovingObjects { dimensions, count: self.objects.len(), trails: self.trails, first_time, last_time }
    }
}
