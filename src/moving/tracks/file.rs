//! Opening a track file, and reading it on a thread of its own.

use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::Ground;
use super::columns::{SpeedColumns, TrackColumns, VelocityColumns};
use super::rewind::Rewindable;
use super::row::{Block, RowParser};
use super::stream::TrackStream;
use super::table::TrackTable;
use crate::crs::Crs;
use crate::error::{Context, Error, Result};
use crate::format::{Format, members_of};
use crate::input::Input;
use crate::layer::{CrsChoice, LayerOptions};
use crate::moving::feed::{Clock, DateForm, Lines};
use crate::notes::Notes;
use crate::storage::{Bytes, Packing};
use crate::table::Value;

/// How a track file is read.
#[derive(Clone, Debug, Default)]
pub struct TrackOptions {
    pub layer: LayerOptions,
    pub id_column: Option<String>,
    pub time_column: Option<String>,
    /// A pattern, as for `strftime`.
    pub time_format: Option<String>,
    pub speed: Option<SpeedColumns>,
    /// For a caller that wants positions alone, and takes a pipe's rows as they come.
    pub wants_latest: bool,
}

/// What the first rows show of a file's times.
pub struct FirstTimes {
    first: Option<String>,
    form: DateForm,
    clock: Option<Clock>,
}

impl FirstTimes {
    /// Takes in the next row's time, and says whether enough is known.
    pub fn see(&mut self, time: Value) -> bool {
        let text = time.text();
        let text = text.trim();
        if text.is_empty() {
            return false;
        }
        if self.first.is_none() && (self.form != DateForm::Unknown || !DateForm::needs_evidence(text)) {
            self.clock = Some(Clock::like(time, &self.form));
            return true;
        }
        let first = self.first.get_or_insert_with(|| text.to_owned());
        self.form = DateForm::shown_by(text).unwrap_or_default();
        self.clock = Some(Clock::like(Value::Text(first), &self.form));
        !self.is_in_doubt()
    }

    pub fn is_in_doubt(&self) -> bool {
        self.first.is_some() && self.form == DateForm::Unknown
    }
}

enum Rows {
    Stream(Box<TrackStream>),
    Table(Box<TrackTable>),
}

/// A track file whose columns, CRS and form of times are known.
pub struct TrackFile {
    pub name: String,
    /// A caller may give one to a file that has none.
    pub crs: Option<Crs>,
    /// `None` if no row has a time. A caller may put another file's in its place, if that is of the same kind.
    pub clock: Option<Clock>,
    /// Already about this file.
    pub notes: Notes,
    form: DateForm,
    rows: Rows,
    options: TrackOptions,
}

/// Whether it is worth looking for a CSV header in it.
fn may_be_text_table(input: &Input) -> Result<bool> {
    let name = input.file_name().unwrap_or_default();
    let may_be = Packing::of_path(&name).is_none() && Format::of_path(&name).is_none_or(Format::is_table);
    Ok(may_be && !matches!(input, Input::Literal(_)) && members_of(input)?.is_none())
}

impl TrackFile {
    pub fn open(mut input: Input, options: &TrackOptions) -> Result<Self> {
        let name = input.to_string();
        let notes = options.layer.notes.about(&name);
        let form = options.time_format.clone().map_or(DateForm::Unknown, DateForm::Pattern);
        let mut times = FirstTimes { first: None, form, clock: None };
        let mut stream = None;
        if may_be_text_table(&input).in_file(&name)? {
            let source = Rewindable::open(&input).in_file(&name)?;
            let preview =
                TrackStream::open(Lines::new(&name, source.preview().in_file(&name)?), options, &Notes::default());
            // The readers of layers are better at finding a header, so they have the last word on a file.
            let preview = if source.is_pipe() { preview? } else { preview.unwrap_or(None) };
            let is_streamed = |columns: &TrackColumns| {
                let is_live = if options.wants_latest { source.is_pipe() } else { columns.has_velocities() };
                is_live || columns.plain.is_some()
            };
            if let Some(preview) = preview.filter(|preview| is_streamed(&preview.columns)) {
                preview.learn_times(&mut times, &if source.is_pipe() { notes.clone() } else { Notes::default() });
                stream = TrackStream::open(Lines::new(&name, source.rewind()?), options, &options.layer.notes)?;
            } else if source.is_pipe() {
                input = Input::Piped(name.clone(), Bytes::read(source.rewind()?).in_file(&name)?);
            }
        }
        let (rows, crs) = match stream {
            Some(stream) => {
                let crs = match &options.layer.crs {
                    CrsChoice::Given(crs) => Some(crs.clone()),
                    CrsChoice::Declared if stream.is_lon_lat => Some(Crs::wgs84()),
                    _ => None,
                };
                (Rows::Stream(Box::new(stream)), crs)
            }
            None => {
                let table = TrackTable::open(input, options)?;
                table.learn_times(&mut times)?;
                let crs = table.crs(&options.layer.crs)?;
                (Rows::Table(Box::new(table)), crs)
            }
        };
        Ok(Self { name, crs, clock: times.clock, notes, form: times.form, rows, options: options.clone() })
    }

    fn columns(&self) -> &TrackColumns {
        match &self.rows {
            Rows::Stream(stream) => &stream.columns,
            Rows::Table(table) => &table.columns,
        }
    }

    /// Whether its rows have velocities, and so are followed as they come.
    pub fn is_live(&self) -> bool {
        self.columns().has_velocities() && !self.options.wants_latest
    }

    /// Whether its velocities are in the units of a projection, and not on the ground.
    pub fn has_grid_velocities(&self) -> bool {
        let is_projected = self.crs.as_ref().is_some_and(|crs| !crs.is_geographic());
        is_projected && matches!(self.columns().velocity, VelocityColumns::Axes { .. })
    }

    pub fn has_sets(&self) -> bool {
        self.columns().set.is_some()
    }

    /// Whether it has the columns `time,set,id,x,y`.
    pub fn is_plain(&self) -> bool {
        self.columns().plain.is_some()
    }

    pub fn has_heights(&self) -> bool {
        self.columns().z.is_some() && self.crs.is_none()
    }

    /// Whether the user has said that it has no CRS.
    pub fn is_said_to_have_no_crs(&self) -> bool {
        matches!(self.options.layer.crs, CrsChoice::None)
    }

    /// Takes the CRS of `other`, if it has none.
    pub fn borrow_crs(&mut self, crs: Option<&Crs>, other: &str) {
        if let Some(crs) = crs.filter(|_| self.crs.is_none() && !self.is_said_to_have_no_crs()) {
            self.notes.note(format_args!("it has no CRS, so it takes that of {other} ({crs})"));
            self.crs = Some(crs.clone());
        }
    }

    pub fn ground(&self) -> Result<Option<Ground>> {
        self.crs.as_ref().map(|crs| Ground::new(crs, &self.notes)).transpose().in_file(&self.name)
    }

    /// Starts to read its rows.
    pub fn start(self) -> Result<Blocks> {
        let is_text = match &self.rows {
            Rows::Stream(_) => true,
            Rows::Table(table) => table.is_text(),
        };
        let parser = RowParser {
            columns: self.columns().clone(),
            ground: self.ground()?,
            has_guards: is_text && !self.options.layer.read.raw_text,
            is_live: self.is_live(),
            clock: self.clock.unwrap_or(Clock::Numbers),
            form: self.form,
        };
        let (sender, receiver) = sync_channel(4);
        let send = move |block: Block| {
            let is_last = block.fault.is_some();
            sender.send(block).is_ok() && !is_last
        };
        let work = move || match self.rows {
            Rows::Stream(stream) => stream.read(&parser, &self.options, send),
            Rows::Table(table) => table.read(&parser, send),
        };
        let worker = Some(std::thread::Builder::new().spawn(work)?);
        Ok(Blocks { receiver, worker, notes: self.notes, skipped: 0, halted: 0 })
    }
}

/// A file's rows, as they are read. When it is dropped, it warns of the rows that were left out.
pub struct Blocks {
    receiver: Receiver<Block>,
    worker: Option<JoinHandle<()>>,
    notes: Notes,
    skipped: usize,
    halted: usize,
}

impl Blocks {
    /// `None` is the end of the file. If no block comes within `patience`, it calls `before_waiting` and waits on.
    pub fn next(&mut self, patience: Duration, before_waiting: impl FnOnce() -> Result<()>) -> Result<Option<Block>> {
        let block = match self.receiver.recv_timeout(patience) {
            Err(RecvTimeoutError::Timeout) => {
                before_waiting()?;
                self.receiver.recv().ok()
            }
            received => received.ok(),
        };
        match &block {
            Some(block) => {
                self.skipped += block.skipped;
                self.halted += block.halted;
            }
            None if self.worker.take().is_some_and(|worker| worker.join().is_err()) => {
                return Err(Error::data("a thread has panicked").in_file(self.notes.subject()));
            }
            None => {}
        }
        Ok(block)
    }
}

impl Drop for Blocks {
    fn drop(&mut self) {
        if self.skipped > 0 {
            self.notes.warn(format_args!(
                "{} row(s) have no position, or AIS's \"not available\", and are skipped",
                self.skipped
            ));
        }
        if self.halted > 0 {
            self.notes
                .warn(format_args!("{} row(s) have no speed or no course, so their points stand still", self.halted));
        }
    }
}
