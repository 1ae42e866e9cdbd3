//! Running the engine from one instant to the next, and writing what changes.

use std::io::Write;

use super::engine::{Change, Engine, Settings};
use super::ids::IdTable;
use super::motion::Motion;
use crate::error::Result;
use crate::format::csv::TextCells;
use crate::moving::feed::Clock;

/// Drives an engine by ids, and writes its changes as CSV rows.
pub struct EventWriter<'a, const D: usize> {
    pub engine: Engine<D>,
    /// Of the left set and of the right.
    ids: [IdTable; 2],
    clock: Clock,
    changes: Vec<Change>,
    cells: &'a TextCells,
    /// Rows that have not been written to `out` yet.
    text: Vec<u8>,
    out: &'a mut dyn Write,
}

impl<'a, const D: usize> EventWriter<'a, D> {
    pub fn new(settings: Settings, clock: Clock, start: f64, cells: &'a TextCells, out: &'a mut dyn Write) -> Self {
        let engine = Engine::new(Settings { resolution: clock.resolution(), ..settings }, start);
        Self { engine, ids: Default::default(), clock, changes: Vec::new(), cells, text: Vec::new(), out }
    }

    /// Inserts, updates or, with no motion, deletes a point in the open instant. Set 0 is the left.
    pub fn set(&mut self, set: usize, id: &str, motion: Option<Motion<D>>) {
        match (set, self.ids[set].number(id, motion.is_some())) {
            (_, None) => {}
            (0, Some(left)) => self.engine.set_left(left, motion),
            (_, Some(right)) => self.engine.set_right(right, motion, &|a, b| self.ids[1].order(a, b).is_lt()),
        }
    }

    /// Writes all that happens before `time`, and opens that instant.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        while self.engine.now() < time {
            self.close(|_| true)?;
            self.engine.open_next(time);
        }
        Ok(())
    }

    /// Ends the open instant, and writes those of its changes that are wanted.
    pub fn close(&mut self, is_wanted: impl Fn(&Change) -> bool) -> Result<()> {
        let [lefts, rights] = &self.ids;
        self.engine.close(&|a, b| rights.order(a, b).is_lt(), &mut self.changes);
        self.changes.sort_unstable_by(|a, b| {
            a.enters
                .cmp(&b.enters)
                .then_with(|| lefts.order(a.left, b.left))
                .then_with(|| rights.order(a.right, b.right))
        });
        for change in self.changes.drain(..).filter(is_wanted) {
            self.clock.write(&mut self.text, self.engine.now());
            self.text.extend_from_slice(if change.enters { b",enter," } else { b",leave," });
            self.cells.write(lefts.text(change.left), &mut self.text);
            self.text.push(b',');
            self.cells.write(rights.text(change.right), &mut self.text);
            self.text.push(b'\n');
        }
        self.ids.iter_mut().for_each(IdTable::forget_absent);
        if self.text.len() > 1 << 16 { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = self.out.write_all(&self.text);
        self.text.clear();
        Ok(written.and_then(|()| self.out.flush())?)
    }
}
