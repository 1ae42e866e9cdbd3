//! `lssgis store`.

use std::path::{Path, PathBuf};

use super::Console;
use super::info::Display;
use crate::error::{Context, Error, Result};
use crate::lss::{Divisions, Region};
use crate::moving::feed::Lines;
use crate::moving::store::{Database, Reading, Writer, apply};
use crate::storage::Destination;

/// Keep moving regions in a database, and search them
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lssgis generate workload --objects 500 --loads 5 -o workload.tsv
  lssgis store apply fleet.lssdb workload.tsv")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Apply(Apply),

    /// Print the ids of the regions that meet a window
    #[command(after_help = "\
Example:
  lssgis generate workload --objects 500 --loads 5 | lssgis store apply fleet.lssdb -o answers.tsv
  lssgis store range fleet.lssdb --bbox 0,0,9000,9000")]
    Range {
        /// The store
        db: PathBuf,
        /// The window: its low corner's numbers, then its high one's
        #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true)]
        bbox: Region,
        /// Print the query as SQL, for the layers as they are now
        #[arg(long)]
        sql: bool,
        #[command(flatten)]
        rows: Rows,
    },

    /// Print the regions nearest to a point, with their distances
    #[command(after_help = "\
Example:
  lssgis generate workload --objects 500 --loads 5 | lssgis store apply fleet.lssdb -o answers.tsv
  lssgis store nearest fleet.lssdb --at 25000,25000 --k 3")]
    Nearest {
        /// The store
        db: PathBuf,
        /// The point
        #[arg(long, value_name = "POINT", allow_hyphen_values = true, value_parser = point)]
        at: Region,
        /// How many
        #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
        k: u32,
        #[command(flatten)]
        rows: Rows,
    },

    /// Show what a store holds, and how well its layers fit
    #[command(after_help = "\
Example:
  lssgis generate workload --objects 500 --loads 5 | lssgis store apply fleet.lssdb -o answers.tsv
  lssgis store info fleet.lssdb --json")]
    Info {
        /// The store
        db: PathBuf,
        #[command(flatten)]
        display: Display,
    },
}

/// Run a workload of inserts, updates, deletes and queries
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis generate workload --objects 500 --loads 5 -o workload.tsv
  lssgis store apply fleet.lssdb workload.tsv --verify
  lssgis store apply fixed.lssdb workload.tsv --divisions 50x3,41x3,1 --world 0,0,50000,50000")]
struct Apply {
    /// The store, which is created if need be
    db: PathBuf,
    /// Lines of i, u, d, r and k, or `-` for stdin
    #[arg(default_value = "-")]
    workload: PathBuf,
    /// Compare with the answers in the workload, and exit 1 on a difference
    #[arg(long)]
    verify: bool,
    /// For a new store: fixed layers, such as 50x3,41x3,1 [default: it maintains its own]
    #[arg(long, value_name = "LIST", requires = "world", allow_hyphen_values = true)]
    divisions: Option<Divisions>,
    /// The space that fixed layers divide; what lies outside goes to the top layer
    #[arg(long, value_name = "LOW,HIGH", requires = "divisions", allow_hyphen_values = true)]
    world: Option<Region>,
    /// Write the answers to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(clap::Args)]
struct Rows {
    /// Leave out the header
    #[arg(long)]
    no_header: bool,
    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn point(text: &str) -> Result<Region, &'static str> {
    format!("{text},{text}").parse().map_err(|_| "expected 1 to 4 finite numbers, as in 25000,25000")
}

impl Rows {
    fn print(&self, db: &Path, header: &str, rows: impl Iterator<Item = String>) -> Result<()> {
        let text: String = (!self.no_header).then(|| header.to_owned()).into_iter().chain(rows).collect();
        Destination::open(self.output.as_deref(), &[db.to_owned()])?.put_all(text.as_bytes())
    }
}

fn read<T>(db: &Path, ask: impl FnOnce(Reading) -> Result<T>) -> Result<T> {
    Reading::open(db).and_then(ask).in_file(db.display())
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        match self.action {
            Action::Apply(apply) => apply.run(console),
            Action::Range { db, bbox, sql: true, rows } => {
                rows.print(&db, "", [read(&db, |store| store.range_as_sql(&bbox))?].into_iter())
            }
            Action::Range { db, bbox, rows, .. } => {
                rows.print(&db, "id\n", read(&db, |store| store.range(&bbox))?.iter().map(|id| format!("{id}\n")))
            }
            Action::Nearest { db, at, k, rows } => {
                let found = read(&db, |store| store.nearest(&at, k as usize))?;
                rows.print(&db, "id,distance\n", found.iter().map(|(distance, id)| format!("{id},{distance:?}\n")))
            }
            Action::Info { db, display } => display.show(&read(&db, |store| store.summary())?, &[db]),
        }
    }
}

impl Apply {
    fn run(self, console: &Console) -> Result<()> {
        if self.world.is_some_and(|world| world.axes().any(|(low, high)| !(high - low).is_normal())) {
            return Err(Error::usage("--world needs a size along every axis, as in 0,0,50000,50000"));
        }
        let fixed = self
            .divisions
            .zip(self.world)
            .map(|(divisions, world)| divisions.over(&world).map(|scheme| (scheme, world)))
            .transpose()?;
        let (lines, name) = (Lines::open(&self.workload)?, self.db.display().to_string());
        let database = Database::open(&self.db, fixed.as_ref()).in_file(&name)?;
        let out = Destination::open(self.output.as_deref(), &[self.db, self.workload])?;
        let mut writer = Writer::new(&database).in_file(&name)?;
        if fixed.is_some_and(|(scheme, _)| !writer.is_fixed_as(&scheme)) {
            console.notes.warn(format_args!(
                "{name}: it keeps the layers it was created with, so --divisions and --world are ignored"
            ));
        }
        apply(&mut writer, &name, lines, out, self.verify, &console.notes)
    }
}
