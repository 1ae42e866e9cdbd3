//! Everything that goes to stderr: notes, warnings and progress.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::ops::Range;
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use crate::join::Stats;
use crate::message::Setting;
use crate::notes::Notes;

/// Work shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Console {
    pub notes: Notes,
    pub started: Instant,
    bars: Option<MultiProgress>,
}

/// An option as it is typed.
pub fn flag(setting: Setting, value: Option<&str>) -> String {
    let flag = format!("--{}", setting.name().replace('_', "-"));
    match value {
        Some(value) => format!("{flag} {value}"),
        None => flag,
    }
}

/// A closed stderr is no reason to fail, let alone to panic.
fn print_above(bars: Option<&MultiProgress>, line: impl Display) {
    let print = || _ = writeln!(std::io::stderr(), "{line}");
    bars.map_or_else(print, |bars| bars.suspend(print));
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let bars = (!quiet && std::io::stderr().is_terminal()).then(MultiProgress::new);
        let shared = bars.clone();
        let notes = if quiet {
            Notes::default()
        } else {
            Notes::to(move |note| print_above(shared.as_ref(), note.spelled(flag)))
        };
        Self { notes, started: Instant::now(), bars }
    }

    /// Prints even when quiet.
    pub fn print(&self, line: impl Display) {
        print_above(self.bars.as_ref(), line);
    }

    pub fn print_stats(&self, mut stats: Stats) {
        stats.seconds.total = self.started.elapsed().as_secs_f64();
        self.print(serde_json::json!(stats));
    }

    /// As [`progress`](Self::progress), for a function to call with the position reached.
    pub fn progress_through(&self, positions: Range<usize>) -> impl FnMut(usize) + Send {
        let mut progress = self.progress(positions.len());
        move |position| progress(position - positions.start)
    }

    /// A function to call with how much of `total` is done. The bar goes when it is dropped.
    pub fn progress(&self, total: usize) -> impl FnMut(usize) + Send {
        let mut bar: Option<ProgressBar> = None;
        move |done| {
            if let Some(bars) = self.bars.as_ref().filter(|_| self.started.elapsed() > PATIENCE) {
                let show = || {
                    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len}, {eta} left");
                    let bar = ProgressBar::new(total as u64).with_finish(ProgressFinish::AndClear);
                    bars.add(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
                };
                bar.get_or_insert_with(show).set_position(done as u64);
            }
        }
    }
}
