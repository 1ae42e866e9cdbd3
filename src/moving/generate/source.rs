//! Where a workload's objects come from: the model, or a file of snapshots.

use std::collections::BTreeMap;
use std::path::Path;

use super::motion::MovingRegions;
use super::require;
use crate::error::{Context, Result, bail};
use crate::moving::feed::{Lines, Snapshot};

/// Gives a workload its regions. Objects are numbered from 0, and first asked for in that order.
pub trait RegionSource {
    /// The sides of the space that the objects move in.
    fn sides(&self) -> Vec<f64>;

    /// Gives an object's first or next corners, and returns its id.
    fn next(&mut self, object: usize, is_new: bool, corners: &mut Vec<f64>) -> Result<i64>;
}

impl RegionSource for MovingRegions<'_> {
    fn sides(&self) -> Vec<f64> {
        MovingRegions::sides(self)
    }

    fn next(&mut self, object: usize, is_new: bool, corners: &mut Vec<f64>) -> Result<i64> {
        if is_new {
            self.add()?
        } else {
            self.step(object)
        }
        self.corners(object, corners);
        Ok(object as i64)
    }
}

/// Objects that replay a file of snapshots, in the order of their ids.
pub struct Recording {
    objects: Vec<Replay>,
}

/// One recorded object. At the end of its snapshots it retraces them.
struct Replay {
    /// In time order, and never empty.
    snapshots: Vec<Snapshot>,
    /// The steps taken so far.
    steps: usize,
}

impl Recording {
    pub fn read(path: &Path, objects: u64) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let mut by_id = BTreeMap::<i64, Vec<Snapshot>>::new();
        let mut width = None;
        while let Some(line) = lines.next_line()? {
            let Some(snapshot) = Snapshot::parse(line).map_err(|error| error.at(lines.place()))? else { continue };
            if *width.get_or_insert(snapshot.corners.len()) != snapshot.corners.len() {
                bail!("{}: it has other dimensions than the lines before", lines.place());
            }
            by_id.entry(snapshot.id).or_default().push(snapshot);
        }
        let needs = format_args!("has {} objects, and the workload needs {}", by_id.len(), objects.max(1));
        require(by_id.len() as u64 >= objects.max(1), "workload.source", needs).in_file(path.display())?;
        for snapshots in by_id.values_mut() {
            snapshots.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        let objects = by_id.into_values().map(|snapshots| Replay { snapshots, steps: 0 }).collect();
        Ok(Self { objects })
    }
}

impl RegionSource for Recording {
    fn sides(&self) -> Vec<f64> {
        let dimensions = self.objects[0].snapshots[0].corners.len() / 2;
        let along = |n: usize| {
            self.objects.iter().flat_map(|replay| &replay.snapshots).map(move |snapshot| snapshot.corners[n])
        };
        (0..dimensions)
            .map(|axis| along(dimensions + axis).fold(f64::MIN, f64::max) - along(axis).fold(f64::MAX, f64::min))
            .collect()
    }

    fn next(&mut self, object: usize, _is_new: bool, corners: &mut Vec<f64>) -> Result<i64> {
        let Replay { snapshots, steps } = &mut self.objects[object];
        let round_trip = (2 * snapshots.len() - 2).max(1);
        let phase = *steps % round_trip;
        let snapshot = &snapshots[phase.min(round_trip - phase)];
        *steps += 1;
        corners.clone_from(&snapshot.corners);
        Ok(snapshot.id)
    }
}
