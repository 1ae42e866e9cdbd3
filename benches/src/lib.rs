//! What the benchmarks that run in one process share.

use std::error::Error;
use std::ffi::OsStr;
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// Seconds, and what the work gave.
pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let started = Instant::now();
    let outcome = work();
    (started.elapsed().as_secs_f64(), outcome)
}

/// The median of `runs` timings.
pub fn median(runs: usize, mut work: impl FnMut() -> Result) -> Result<f64> {
    let mut seconds = (0..runs)
        .map(|_| timed(&mut work))
        .map(|(seconds, outcome)| outcome.map(|()| seconds))
        .collect::<Result<Vec<_>>>()?;
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[runs / 2])
}

/// Runs a program to its end, with its output discarded. `lssgis` is the one built beside this one.
pub fn run(program: &str, arguments: &[&dyn AsRef<OsStr>]) -> Result {
    let path = if program == "lssgis" { std::env::current_exe()?.with_file_name(program) } else { program.into() };
    let status =
        Command::new(path).args(arguments.iter().map(|argument| argument.as_ref())).stdout(Stdio::null()).status()?;
    if status.success() { Ok(()) } else { Err(format!("{program} ended with {status}").into()) }
}

/// One row of a Markdown table.
pub fn print_row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

pub fn print_header(names: &[&str]) {
    println!("\n| {} |\n|---|{}", names.join(" | "), "---:|".repeat(names.len() - 1));
}
