//! Where a workload's objects come from: the model, or a file of snapshots.

use std::collections::BTreeMap;
use std::path::Path;

use super::motion::Herd;
use super::require;
use crate::error::{Context, Result, bail};
use crate::moving::feed::{Lines, Snapshot};

/// Objects are numbered from 0, and first asked for in that order.
pub trait Source {
    /// The sides of the space that the objects move in.
    fn sides(&self) -> Vec<f64>;

    /// Gives an object's first or next corners, and returns its id.
    fn next(&mut self, object: usize, is_new: bool, corners: &mut Vec<f64>) -> Result<i64>;
}

impl Source for Herd<'_> {
    fn sides(&self) -> Vec<f64> {
        Herd::sides(self)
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

/// Each object's snapshots in time order, and how many it has used. At their end it retraces them.
pub struct Recording(Vec<(Vec<Snapshot>, usize)>);

impl Recording {
    pub fn read(path: &Path, objects: u64) -> Result<Self> {
        let (mut lines, mut by_id, mut width) = (Lines::open(path)?, BTreeMap::<i64, Vec<Snapshot>>::new(), None);
        while let Some(line) = lines.next_line()? {
            let Some(snapshot) = Snapshot::parse(line).map_err(|error| error.at(lines.place()))? else { continue };
            if *width.get_or_insert(snapshot.corners.len()) != snapshot.corners.len() {
                bail!("{}: it has other dimensions than the lines before", lines.place());
            }
            by_id.entry(snapshot.id).or_default().push(snapshot);
        }
        let needs = format_args!("has {} objects, and the workload needs {}", by_id.len(), objects.max(1));
        require(by_id.len() as u64 >= objects.max(1), "workload.source", needs).in_file(path.display())?;
        by_id.values_mut().for_each(|snapshots| snapshots.sort_by(|a, b| a.time.total_cmp(&b.time)));
        Ok(Self(by_id.into_values().map(|snapshots| (snapshots, 0)).collect()))
    }
}

impl Source for Recording {
    fn sides(&self) -> Vec<f64> {
        let dimensions = self.0[0].0[0].corners.len() / 2;
        let along =
            |n: usize| self.0.iter().flat_map(|(snapshots, _)| snapshots).map(move |snapshot| snapshot.corners[n]);
        (0..dimensions)
            .map(|axis| along(dimensions + axis).fold(f64::MIN, f64::max) - along(axis).fold(f64::MAX, f64::min))
            .collect()
    }

    fn next(&mut self, object: usize, _is_new: bool, corners: &mut Vec<f64>) -> Result<i64> {
        let (snapshots, used) = &mut self.0[object];
        let round = (2 * snapshots.len() - 2).max(1);
        let snapshot = &snapshots[(*used % round).min(round - *used % round)];
        *used += 1;
        corners.clone_from(&snapshot.corners);
        Ok(snapshot.id)
    }
}
