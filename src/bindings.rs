//! The commands as calls from another language. It serves the Python module, and may change in any release.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use crate::api::{Observer, Report, Stream};
use crate::cli::keywords::{self, Parsed};
pub use crate::cli::keywords::{Refusal, Value, spell};
use crate::error::Result;
use crate::input::{HeldTable, Input};
use crate::notes::Note;
use crate::rows::{Emit, RowGeometry};

/// How long dropping a [`Run`] waits for its work to end and remove its files.
const GRACE: Duration = Duration::from_millis(500);

/// The bytes of small input files that may be in memory at one time, where no other program can cut them short.
const ROOM_FOR_COPIES: usize = 256 << 20;

/// To be called once, before any [`Call`].
pub fn prepare() {
    crate::cli::panics::report_as_errors();
    crate::storage::mapped::copy_small_inputs(ROOM_FOR_COPIES);
    crate::cli::keep_freed_memory();
}

/// A command whose arguments have been checked.
pub struct Call {
    parsed: Parsed,
    tables: Vec<HeldTable>,
}

/// What a call gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    /// Record batches.
    Rows,
    /// One record batch with one number.
    Total,
    /// Nothing, as it writes a file.
    File,
}

impl Call {
    /// `command` is `join`, `buffer`, `nearest` or `convert`. Any word will do for a layer that is
    /// [given as a table](Self::set_table) later.
    pub fn new(command: &str, layers: Vec<OsString>, keywords: Vec<(String, Value)>) -> Result<Self, Refusal> {
        let mut parsed = keywords::parse(command, layers, keywords)?;
        let task = &mut parsed.task;
        if task.writing.path.is_none() {
            if task.writing.format.is_some() || task.writing.no_header {
                return Err(Refusal::Value("`format` and `no_header` describe a file, so they need `output`".into()));
            }
            if task.request.table.is_some() {
                task.request.geometry.get_or_insert(RowGeometry::Left);
            }
        }
        Ok(Self { parsed, tables: Vec::new() })
    }

    /// What it will give.
    pub fn answer(&self) -> Answer {
        let task = &self.parsed.task;
        if task.writing.path.is_some() {
            Answer::File
        } else if task.request.emit == Emit::Total {
            Answer::Total
        } else {
            Answer::Rows
        }
    }

    /// Puts a table in the place of the left layer, whose `side` is 0, or of the right one.
    pub fn set_table(&mut self, side: usize, schema: SchemaRef, batches: Vec<RecordBatch>) {
        let request = &mut self.parsed.task.request;
        let (source, name) = match &mut request.right {
            None => (&mut request.left, "the table"),
            Some(_) if side == 0 => (&mut request.left, "the left table"),
            Some(right) => (right, "the right table"),
        };
        let table = HeldTable { name: name.to_owned(), schema, batches: batches.into() };
        source.replace_input(Input::Table(table.clone()));
        self.tables.push(table);
    }

    /// Starts the work in the background.
    pub fn start(self) -> Result<Run> {
        let Parsed { task, threads, is_quiet } = self.parsed;
        let (sender, notes) = channel();
        let observer = Arc::new(NoteSender((!is_quiet).then_some(sender)));
        let shows_stats = task.shows_stats;
        let stream = if task.writing.path.is_some() {
            Stream::start(threads, move |_outlet, stop| task.request.write_until(&task.writing, observer, stop))?
        } else {
            task.request.start_batches(threads, observer)?
        };
        Ok(Run { stream, notes, shows_stats, _tables: self.tables })
    }
}

/// With no sender, notes are dropped.
struct NoteSender(Option<Sender<Note>>);

impl Observer for NoteSender {
    fn note(&self, note: &Note) {
        if let Some(sender) = &self.0 {
            // Nobody is left to tell, if this fails.
            let _ = sender.send(note.clone());
        }
    }
}

/// A call under way. Dropping it ends the work.
pub struct Run {
    stream: Stream<RecordBatch, Report>,
    notes: Receiver<Note>,
    shows_stats: bool,
    /// Held here so that the caller's thread releases them, which may need its interpreter.
    _tables: Vec<HeldTable>,
}

/// What a [`Run`] has to give.
pub enum Step {
    /// The first batch is empty, and tells the schema.
    Batch(RecordBatch),
    /// Nothing has come in the time allowed.
    Waiting,
    /// The work is done.
    Done {
        /// As JSON, if they were asked for.
        stats: Option<String>,
    },
}

impl Run {
    /// Waits for the next step. A panic in the work goes on in this thread.
    pub fn step(&mut self, patience: Duration) -> Result<Step> {
        match self.stream.items.recv_timeout(patience) {
            Ok(batch) => Ok(Step::Batch(batch)),
            Err(RecvTimeoutError::Timeout) => Ok(Step::Waiting),
            Err(RecvTimeoutError::Disconnected) => {
                let report = self.stream.outcome().transpose()?.filter(|_| self.shows_stats);
                Ok(Step::Done { stats: report.map(|report| serde_json::json!(report.stats).to_string()) })
            }
        }
    }

    /// The notes and warnings made since the last time.
    pub fn new_notes(&self) -> Vec<Note> {
        self.notes.try_iter().collect()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.stream.stop.ask();
        let deadline = Instant::now() + GRACE;
        while let Some(time_left) = deadline.checked_duration_since(Instant::now())
            && self.stream.items.recv_timeout(time_left).is_ok()
        {}
    }
}
