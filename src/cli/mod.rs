//! The command line: one file a subcommand. Errors are printed here and nowhere else.

mod buffer;
mod choices;
mod completions;
mod console;
mod convert;
mod generate;
mod index;
mod info;
mod join;
#[cfg(feature = "bindings")]
pub mod keywords;
#[cfg(all(test, feature = "plot"))]
mod manuals;
mod nearest;
mod objects;
pub mod panics;
#[cfg(feature = "plot")]
mod plot;
mod range;
mod reading;
mod reference;
mod signals;
mod store;
mod table;
mod task;
mod tips;
mod tracks;
mod watch;
mod writing;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::console::Console;
pub use self::task::Task;
use crate::error::{Error, ErrorKind, Result};
use crate::storage::{Budget, before_first_scratch_file};
use crate::url::without_secrets;

/// What lies within this distance of what? Exact, fast answers straight from GIS files.
#[derive(Parser)]
#[command(
    name = "lssgis",
    version,
    max_term_width = 110,
    after_help = "\
Example:
  lssgis buffer houses.shp lines.shp --d 50"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print nothing but results and errors
    #[arg(short, long, global = true, help_heading = "General")]
    quiet: bool,

    /// Threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096), help_heading = "General")]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Join(table::Args),
    Buffer(buffer::Args),
    Nearest(nearest::Args),
    Range(range::Args),
    Index(index::Args),
    Info(info::Args),
    Convert(convert::Args),
    Store(store::Args),
    Watch(Box<watch::Args>),
    Generate(generate::Args),
    #[cfg(feature = "plot")]
    Plot(plot::Args),
    Completions(completions::Args),
}

impl Command {
    fn budget(&self) -> Budget {
        match self {
            Self::Join(args) => args.join.reading.budget(),
            Self::Buffer(args) => args.join.reading.budget(),
            Self::Nearest(args) => args.join.reading.budget(),
            Self::Range(args) => args.reading.budget(),
            Self::Index(args) => args.reading.budget(),
            Self::Info(args) => args.reading.budget(),
            Self::Convert(args) => args.reading.budget(),
            #[cfg(feature = "plot")]
            Self::Plot(args) => args.reading.budget(),
            Self::Watch(args) => args.reading.budget(),
            Self::Store(args) => args.budget(),
            Self::Generate(_) | Self::Completions(_) => Budget::default(),
        }
    }
}

impl Cli {
    /// The definitions, with all that the long help says.
    fn documented() -> clap::Command {
        reference::with_reference(Self::command(), "")
    }

    fn from_arguments() -> Self {
        let parsed = Self::documented().try_get_matches().and_then(|matches| Self::from_arg_matches(&matches));
        parsed.unwrap_or_else(|error| refuse_arguments(error))
    }

    fn threads(&self) -> Result<usize> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.command.budget().threads(self.threads.map(usize::from), cores)
    }

    fn run(self, console: &Console) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads()?).build_global();
        pool.map_err(|error| Error::data(format_args!("cannot start threads ({error}); lower --threads")))?;
        if !self.command.budget().is_tight() {
            keep_freed_memory();
        }
        match self.command {
            Command::Join(args) => console.run(&args.task()?),
            Command::Buffer(args) => console.run(&args.task()),
            Command::Nearest(args) => console.run(&args.task()),
            Command::Range(args) => args.run(console),
            Command::Index(args) => args.run(console),
            Command::Info(args) => args.run(console),
            Command::Convert(args) => console.run(&args.task()),
            Command::Store(args) => args.run(console),
            Command::Watch(args) => args.run(console),
            Command::Generate(args) => args.run(),
            #[cfg(feature = "plot")]
            Command::Plot(args) => args.run(console),
            Command::Completions(args) => args.run(),
        }
    }
}

/// glibc hands large freed blocks back to the system, until it has seen a larger one freed. Without
/// this, every chunk's buffers are faulted in afresh.
pub fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(30 << 20)));
}

/// Clap quotes the word that it cannot place, which may be a URL with a secret.
fn refuse_arguments(error: clap::Error) -> ! {
    let words: Vec<String> = std::env::args_os().skip(1).filter_map(|word| word.into_string().ok()).collect();
    let error = tips::improve(error, Cli::command(), &words);
    let usual = error.render().to_string();
    let mut text = usual.clone();
    for word in &words {
        let value = word.find("http").map_or(&word[..], |start| &word[start..]);
        text = text.replace(value, &without_secrets(value));
    }
    if text == usual {
        error.exit();
    }
    Console::new(false).print(format_args!("{}", text.trim_end()));
    std::process::exit(error.exit_code())
}

/// The whole `lssgis` program, for its binary.
pub fn run_command_line() -> ExitCode {
    // It is no subcommand, so that neither the manuals nor the completions offer it.
    if std::env::args_os().nth(1).is_some_and(|word| word == "objects") {
        before_first_scratch_file(signals::clear_up_on_signals);
        return exit_code(objects::Args::parse_from(std::env::args_os().skip(1)).run(), &Console::new(false));
    }
    let cli = Cli::from_arguments();
    signals::report_inputs_cut_short();
    panics::report_as_errors();
    before_first_scratch_file(signals::clear_up_on_signals);
    let console = Console::new(cli.quiet);
    exit_code(cli.run(&console), &console)
}

/// Prints the error, if there is one.
fn exit_code(outcome: Result<()>, console: &Console) -> ExitCode {
    match outcome {
        Err(error) if error.kind() != ErrorKind::ClosedPipe => {
            console.print(format_args!("error: {}", error.message().spelled(console::flag)));
            ExitCode::from(if error.kind() == ErrorKind::Usage { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}
