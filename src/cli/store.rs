//! `lssgis store`.

use std::path::{Path, PathBuf};

use super::Console;
use super::info::Display;
use super::reading::Reading;
use super::tracks::{self, TrackColumns};
use crate::error::{Context, Error, Result};
use crate::format::csv::TextCells;
use crate::join::Length;
use crate::lss::{Divisions, Region, Scheme};
use crate::message::Message;
use crate::moving::feed::Lines;
use crate::moving::store::{Found, StoreFile, StoreReader, StoreWriter, apply, load};
use crate::moving::tracks::TrackOptions;
use crate::storage::{Budget, Destination};
use crate::url::is_url;

/// Keep the latest positions of moving objects in a database, and search them
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lssgis store load fleet.lssdb ais.csv
  lssgis store nearest fleet.lssdb --at 4.05,51.96 --k 3")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Load(Box<Load>),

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
        answer: AnswerOutput,
    },

    /// Print the objects nearest to a point, with their distances
    #[command(after_help = "\
Example:
  lssgis generate workload --objects 500 --loads 5 | lssgis store apply fleet.lssdb -o answers.tsv
  lssgis store nearest fleet.lssdb --at 25000,25000 --k 3")]
    Nearest {
        /// The store
        db: PathBuf,
        /// The point as X,Y in the store's coordinates, so the longitude comes first
        #[arg(long, value_name = "POINT", allow_hyphen_values = true, value_parser = point)]
        at: Region,
        /// How many
        #[arg(short, long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
        k: u32,
        #[command(flatten)]
        answer: AnswerOutput,
    },

    /// Print all that is within a distance of a point, the nearest first
    #[command(after_help = "\
Example:
  lssgis store load fleet.lssdb ais.csv
  lssgis store near fleet.lssdb --at 4.05,51.96 --d 2km")]
    Near {
        /// The store
        db: PathBuf,
        /// The point as X,Y in the store's coordinates, so the longitude comes first
        #[arg(long, value_name = "POINT", allow_hyphen_values = true, value_parser = point)]
        at: Region,
        /// The distance: metres if the store has a CRS, or a number with a unit such as km
        #[arg(short, long, visible_alias = "distance", value_name = "DIST", allow_hyphen_values = true)]
        d: Length,
        #[command(flatten)]
        answer: AnswerOutput,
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

/// Keep each id's latest position from a track file, such as a GPS or AIS export
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis store load fleet.lssdb ais.csv
  lssgis store load berths.lssdb ais.csv --radius 50m")]
struct Load {
    /// The store, which is created if need be
    db: PathBuf,
    /// A table of ids, times and positions, or `-` for stdin
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Make each region the box of all within this distance of the position
    #[arg(long, value_name = "DIST", default_value = "0", allow_hyphen_values = true)]
    radius: Length,
    #[command(flatten)]
    columns: TrackColumns,
    #[command(flatten)]
    reading: Reading,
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

// Where a query's answer goes. A doc comment here would become the help of each command that has it.
#[derive(clap::Args)]
struct AnswerOutput {
    /// Leave out the header
    #[arg(long)]
    no_header: bool,
    /// Add no ' to an id that a spreadsheet would run as a formula
    #[arg(long)]
    raw_text: bool,
    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// A point is a region whose corners are the same.
fn point(text: &str) -> Result<Region, &'static str> {
    format!("{text},{text}").parse().map_err(|_| "expected 1 to 4 finite numbers, as in 25000,25000")
}

impl AnswerOutput {
    /// `rows` ends with a line end, unless it is empty.
    fn print(&self, db: &Path, header: &str, rows: &[u8]) -> Result<()> {
        let header = if self.no_header { "" } else { header };
        Destination::open(self.output.as_deref(), &[db.to_owned()])?.put_all(&[header.as_bytes(), rows].concat())
    }

    /// Prints the ids that a query finds, and their distances if they have any.
    fn print_found(
        &self,
        db: &Path,
        has_distances: bool,
        console: &Console,
        query: impl FnOnce(&StoreReader) -> Result<Vec<Found>>,
    ) -> Result<()> {
        let (found, has_text_ids) = read(db, console, |store| Ok((query(store)?, store.has_text_ids())))?;
        let cells = TextCells::new(b',', self.raw_text || !has_text_ids);
        let mut rows = Vec::new();
        for (distance, id) in &found {
            cells.write(id, &mut rows);
            if has_distances {
                rows.extend(format!(",{distance:?}").bytes());
            }
            rows.push(b'\n');
        }
        cells.report(&console.notes);
        self.print(db, if has_distances { "id,distance\n" } else { "id\n" }, &rows)
    }
}

fn refuse_url(db: &Path) -> Result<()> {
    if is_url(db) { Err(Error::usage("a store must be a file on this machine").in_file(db.display())) } else { Ok(()) }
}

/// Opens a store for one query, and names it in any error.
fn read<T>(db: &Path, console: &Console, query: impl FnOnce(&StoreReader) -> Result<T>) -> Result<T> {
    refuse_url(db)?;
    StoreReader::read(db, &console.notes, query).in_file(db.display())
}

impl Args {
    pub fn budget(&self) -> Budget {
        if let Action::Load(load) = &self.action { load.reading.budget() } else { Budget::default() }
    }

    pub fn run(self, console: &Console) -> Result<()> {
        match self.action {
            Action::Load(load) => load.run(console),
            Action::Apply(apply) => apply.run(console),
            Action::Range { db, bbox, sql: true, answer } => {
                answer.print(&db, "", read(&db, console, |store| store.range_as_sql(&bbox))?.as_bytes())
            }
            Action::Range { db, bbox, sql: false, answer } => answer.print_found(&db, false, console, |store| {
                Ok(store.range(&bbox)?.into_iter().map(|id| (0.0, id)).collect())
            }),
            Action::Nearest { db, at, k, answer } => {
                answer.print_found(&db, true, console, |store| store.nearest(&at, k as usize))
            }
            Action::Near { db, at, d, answer } => answer.print_found(&db, true, console, |store| store.near(&at, d)),
            Action::Info { db, display } => {
                let summary = read(&db, console, |store| store.summary())?;
                display.show(&summary, &[db])
            }
        }
    }
}

impl Load {
    fn run(self, console: &Console) -> Result<()> {
        refuse_url(&self.db)?;
        let is_store = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "lssdb");
        if is_store(&self.file) && !is_store(&self.db) && self.db.is_file() {
            return Err(Error::usage("the store comes first, as in `lssgis store load fleet.lssdb ais.csv`"));
        }
        let options = TrackOptions { wants_latest: true, ..self.columns.options(&self.reading, console)? };
        load(&self.db, tracks::open(&self.file, &options)?, self.radius)
    }
}

impl Apply {
    fn run(self, console: &Console) -> Result<()> {
        refuse_url(&self.db)?;
        let fixed = self.fixed_layers()?;
        let lines = Lines::open(&self.workload)?;
        let name = self.db.display().to_string();
        let file = StoreFile::open(&self.db, fixed.as_ref()).in_file(&name)?;
        let out = Destination::open(self.output.as_deref(), &[self.db, self.workload])?;
        let mut writer = StoreWriter::new(&file).in_file(&name)?;
        if let Some((scheme, _)) = &fixed
            && !writer.is_fixed_as(scheme)
        {
            let cause = "it keeps the layers it was created with, so --divisions and --world are ignored";
            console.notes.warn(Message::new(cause).in_file(&name));
        }
        apply(&mut writer, &name, lines, out, self.verify, &console.notes)
    }

    /// The layers that were asked for, and their world.
    fn fixed_layers(&self) -> Result<Option<(Scheme, Region)>> {
        let Some(divisions) = &self.divisions else { return Ok(None) };
        let Some(world) = self.world else { return Ok(None) };
        if world.axes().any(|(low, high)| !(high - low).is_normal()) {
            return Err(Error::usage("--world needs a size along every axis, as in 0,0,50000,50000"));
        }
        let scheme = divisions.over(&world)?;
        Ok(Some((scheme, world)))
    }
}
