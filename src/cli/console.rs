//! Everything that goes to stderr: notes, warnings and progress.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use super::Task;
use crate::api::{Observer, Operation};
use crate::error::Result;
use crate::join::Tally;
use crate::message::Setting;
use crate::notes::{Note, Notes};
use crate::rows::How;

/// Work shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// An option as it is typed.
pub fn flag(setting: Setting, value: Option<&str>) -> String {
    let flag = format!("--{}", setting.name().replace('_', "-"));
    match value {
        Some(value) => format!("{flag} {value}"),
        None => flag,
    }
}

/// Stderr, for one run of the program.
#[derive(Clone)]
pub struct Console {
    pub notes: Notes,
    pub started: Instant,
    is_quiet: bool,
    /// `None` when no bar is to be shown.
    bars: Option<MultiProgress>,
}

impl Console {
    pub fn new(is_quiet: bool) -> Self {
        let bars = (!is_quiet && std::io::stderr().is_terminal()).then(MultiProgress::new);
        let console = Self { notes: Notes::default(), started: Instant::now(), is_quiet, bars };
        let listener = console.clone();
        Self { notes: Notes::to(move |note| listener.print_note(note)), ..console }
    }

    /// Prints even when quiet. A closed stderr is no reason to fail, let alone to panic.
    pub fn print(&self, line: impl Display) {
        let print = || _ = writeln!(std::io::stderr(), "{line}");
        match &self.bars {
            Some(bars) => bars.suspend(print),
            None => print(),
        }
    }

    fn print_note(&self, note: &Note) {
        if !self.is_quiet {
            self.print(note.spelled(flag));
        }
    }

    /// Runs a request, showing its notes and progress, and then its stats if they are asked for.
    pub fn run(&self, task: &Task) -> Result<()> {
        let counted = match task.request.operation {
            Operation::Range { .. } => "windows searched",
            Operation::Convert => "features written",
            _ => "left features joined",
        };
        let report = task.request.write_observed(&task.writing, Arc::new(self.shown_task(counted)))?;
        if let Some(Tally { rows, matched }) = report.stats.tally
            && (task.writing.path.is_some() || std::io::stderr().is_terminal())
        {
            let rows = if rows == 1 { "1 row".to_owned() } else { format!("{rows} rows") };
            let features = if matched == 1 { "feature" } else { "features" };
            let needs_contact = matches!(task.request.operation, Operation::Predicate { .. });
            let remark = match task.request.table.as_ref().map(|table| table.how) {
                Some(How::Anti) if matched > 0 => ", and so got no row",
                Some(How::Left | How::Inner) if matched == 0 && needs_contact => {
                    "; --d or --nearest finds what is only near"
                }
                _ => "",
            };
            self.notes.note(format_args!("wrote {rows}; {matched} left {features} matched{remark}"));
        }
        if task.shows_stats {
            self.print(serde_json::json!(report.stats));
        }
        Ok(())
    }

    /// A function to call with how much of `total` is done. `counted` says of what. The bar goes when it is dropped.
    pub fn progress(&self, total: usize, counted: &'static str) -> impl FnMut(usize) + Send + use<> {
        let task = self.shown_task(counted);
        move |done| task.progress(done, total)
    }

    fn shown_task(&self, counted: &'static str) -> ShownTask {
        ShownTask { console: self.clone(), counted, bar: OnceLock::new() }
    }
}

/// One piece of work on the console, with the bar that it gets if it takes long.
struct ShownTask {
    console: Console,
    /// What the bar's numbers count.
    counted: &'static str,
    bar: OnceLock<ProgressBar>,
}

impl Observer for ShownTask {
    fn note(&self, note: &Note) {
        self.console.print_note(note);
    }

    fn progress(&self, done: usize, total: usize) {
        let Some(bars) = &self.console.bars else { return };
        if self.console.started.elapsed() > PATIENCE {
            self.bar.get_or_init(|| bars.add(new_bar(total).with_message(self.counted))).set_position(done as u64);
        }
    }
}

fn new_bar(total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} {msg}, {eta} to go");
    let bar = ProgressBar::new(total as u64).with_finish(ProgressFinish::AndClear);
    bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
