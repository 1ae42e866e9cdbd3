//! `lssgis watch`.

use std::path::PathBuf;

use super::Console;
use super::choices::{self, one_of, word};
use super::reading::{Reading, checked_layer_crs};
use super::tracks::{self, TrackColumns, seconds};
use crate::api::{OpenOptions, format_of};
use crate::error::{Error, Result};
use crate::format::csv::TextCells;
use crate::format::{Format, files_of, input_named};
use crate::join::Length;
use crate::layer::Layer;
use crate::message::Setting;
use crate::moving::tracks::SpeedColumns;
use crate::moving::watch::engine::WatchCounters;
use crate::moving::watch::{Emit, FenceLayer, Question, TableReporter, TextReporter, Watch, WatchOptions};
use crate::rows::{FileSink, OutputOptions, Sink};
use crate::storage::Destination;

/// Follow moving points, and print when they meet, pass a geofence or become nearest, at the exact time
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    group = clap::ArgGroup::new("rule").args(["d", "k", "fence"]).required(true).multiple(true),
    after_help = "\
Examples:
  lssgis watch ais.csv --d 100m --max-gap 10min --emit episodes --min-duration 5min
  lssgis watch ais.csv --fence berths.geojson --fence-id name
  lssgis watch harbour.csv --k 1 --until 600"
)]
pub struct Args {
    /// A table of ids, times and positions, such as a GPS or AIS export, or `-` for stdin
    #[arg(default_value = "-")]
    file: PathBuf,

    /// A second such file, whose points are the right set
    right: Option<PathBuf>,

    /// Watch the pairs within this distance: metres if the CRS is known, or a number with a unit such as km
    #[arg(short, long, visible_alias = "distance", value_name = "DIST")]
    d: Option<Length>,

    /// Watch each left point's K nearest right points
    #[arg(short, long, value_parser = clap::value_parser!(u32).range(1..), conflicts_with_all = ["d", "fence"])]
    k: Option<u32>,

    /// When to stop [default: the last row's time]
    #[arg(long, value_name = "TIME")]
    until: Option<String>,

    /// A point is absent across a longer gap between its rows, such as 90s, 10min, 2h or 1d
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    max_gap: Option<f64>,

    /// Print counters and timings as JSON, on stderr's last line
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    fence: FenceArgs,

    #[command(flatten)]
    rows: RowArgs,

    #[command(flatten)]
    columns: TrackColumns,

    #[command(flatten)]
    speeds: SpeedArgs,

    #[command(flatten)]
    pub(super) reading: Reading,

    #[command(flatten)]
    method: MethodArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Fences")]
struct FenceArgs {
    /// A layer of any geometry; a pair holds while the point is within --d (default 0) of a feature
    #[arg(long, value_name = "LAYER", conflicts_with = "right")]
    fence: Option<PathBuf>,

    /// Print this field as a fence's id, in place of its position
    #[arg(long, value_name = "FIELD", requires = "fence")]
    fence_id: Option<String>,

    /// As --crs, for the fences
    #[arg(long, value_name = "CRS", value_parser = checked_layer_crs, requires = "fence")]
    fence_crs: Option<String>,

    /// As --layer, for the fences
    #[arg(long, value_name = "NAME", requires = "fence")]
    fence_layer: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rows")]
struct RowArgs {
    /// What to print
    #[arg(long, default_value = "events", value_parser = one_of(vec![
        (word("events", "A row whenever a pair enters or leaves the result"), Emit::Events),
        (word("episodes", "A row for each spell of a pair, with its duration and least distance"), Emit::Episodes),
    ]))]
    emit: Emit,

    /// Drop the episodes that are shorter than this, such as 30min
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    min_duration: Option<f64>,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The format to write [default: by the file's extension]
    #[arg(long, value_parser = choices::format(), ignore_case = true)]
    format: Option<Format>,

    /// Leave out the header of CSV and TSV
    #[arg(long)]
    no_header: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Live feeds")]
struct SpeedArgs {
    /// The column that holds the speed; each point then keeps its speed and course until its next row
    #[arg(long, value_name = "NAME", requires = "course_column")]
    speed_column: Option<String>,

    /// The column that holds the course, in degrees clockwise from north
    #[arg(long, value_name = "NAME", requires = "speed_column")]
    course_column: Option<String>,

    /// The unit of the speed [default: m/s]
    #[arg(long, value_name = "UNIT", requires = "speed_column", value_parser = one_of(vec![
        (word("m/s", "Metres a second"), 1.0),
        (word("km/h", "Kilometres an hour"), 1000.0 / 3600.0),
        (word("kn", "Knots"), 1852.0 / 3600.0),
    ]))]
    speed_unit: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
struct MethodArgs {
    /// For position samples: first simplify each track, to within this distance
    #[arg(long, value_name = "DIST")]
    tolerance: Option<Length>,

    /// The length of a fuzzy-set interval; it changes the speed, not the result [default: from the data]
    #[arg(long, value_name = "TIME", value_parser = |text: &str| at_least(1e-9, text))]
    interval: Option<f64>,

    /// A new query circle holds this many times K points [default: from K]
    #[arg(long, value_name = "FACTOR", conflicts_with = "d", value_parser = |text: &str| at_least(1.0, text))]
    circle_factor: Option<f64>,
}

fn at_least(least: f64, text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number| (least..=1e30).contains(number))
        .ok_or(format!("expected a finite number with no unit, {least} or more"))
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        if self.rows.min_duration.is_some() && self.rows.emit != Emit::Episodes {
            return Err(Error::usage("--min-duration is for episodes; add --emit episodes"));
        }
        let arguments = || [Some(&self.file), self.right.as_ref(), self.fence.fence.as_ref()].into_iter().flatten();
        if arguments().filter(|argument| argument.as_os_str() == "-").count() > 1 {
            return Err(Error::usage("stdin can be read only once"));
        }
        let format = self.rows.format(console)?;
        let watch = self.open(console)?;
        let inputs = arguments().flat_map(|argument| files_of(&input_named(argument))).collect();
        let counters = self.write(watch, format, inputs, console)?;
        if self.stats {
            let mut stats = serde_json::json!(counters);
            stats["seconds"] = serde_json::json!({ "total": console.started.elapsed().as_secs_f64() });
            console.print(stats);
        }
        Ok(())
    }

    fn open(&self, console: &Console) -> Result<Watch> {
        let mut reading = self.columns.options(&self.reading, console)?;
        if let SpeedArgs { speed_column: Some(speed), course_column: Some(course), speed_unit } = &self.speeds {
            let unit = speed_unit.unwrap_or(1.0);
            reading.speed = Some(SpeedColumns { speed: speed.clone(), course: course.clone(), unit });
        }
        let fence = self.fence.open(&self.reading, console)?;
        let files = [&self.file].into_iter().chain(&self.right).map(|file| tracks::open(file, &reading));
        let question = match self.k {
            Some(k) => Question::Nearest(k as usize),
            None => Question::Within(self.d.unwrap_or(Length::from(0.0))),
        };
        let options = WatchOptions {
            interval: self.method.interval,
            circle_factor: self.method.circle_factor,
            until: self.until.clone(),
            tolerance: self.method.tolerance,
            max_gap: self.max_gap.unwrap_or(f64::INFINITY),
            emit: self.rows.emit,
            min_duration: self.rows.min_duration.unwrap_or(0.0),
            budget: self.reading.budget(),
            ..WatchOptions::new(question)
        };
        Watch::new(files.collect::<Result<_>>()?, fence, &options, &console.notes)
    }

    fn write(&self, watch: Watch, format: Format, inputs: Vec<PathBuf>, console: &Console) -> Result<WatchCounters> {
        let RowArgs { emit, no_header, .. } = self.rows;
        let path = self.rows.output.clone().filter(|path| path.as_os_str() != "-");
        let raw_text = self.reading.raw_text;
        if format.is_table() {
            let mut out = Destination::open(path.as_deref(), &inputs)?;
            let cells = TextCells::new(if format == Format::Tsv { b'\t' } else { b',' }, raw_text);
            let counters = {
                let mut reporter = TextReporter::new(watch.clock(), (!no_header).then_some(emit), &cells, &mut out);
                watch.run(&mut reporter)?
            };
            out.finish()?;
            cells.report(&console.notes);
            return Ok(counters);
        }
        let sink = Sink::File(FileSink { format, path, inputs, no_header, raw_text });
        let options = OutputOptions { sink, crs: None, notes: console.notes.clone() };
        let mut reporter = TableReporter::create(&options, emit, watch.clock(), watch.ground()?)?;
        let counters = watch.run(&mut reporter)?;
        reporter.finish()?;
        Ok(counters)
    }
}

impl RowArgs {
    fn format(&self, console: &Console) -> Result<Format> {
        let format = match (self.format, &self.output) {
            (Some(format), _) => format,
            (None, Some(path)) => format_of(path, Format::Csv, &console.notes)?,
            (None, None) => Format::Csv,
        };
        let holds_bare_rows = matches!(format, Format::Csv | Format::Tsv | Format::GeoParquet | Format::Arrow);
        if self.emit == Emit::Events && !holds_bare_rows {
            let error = Error::usage(format_args!("events have no geometry, which {} needs", format.name()));
            return Err(error.advise("write CSV, TSV, Parquet or Arrow, or add {=episodes}", &[Setting::Emit]));
        }
        Ok(format)
    }
}

impl FenceArgs {
    /// The options that name columns, a layer or a CRS are the tracks' alone.
    fn open(&self, reading: &Reading, console: &Console) -> Result<Option<FenceLayer>> {
        let Some(argument) = &self.fence else { return Ok(None) };
        let options = OpenOptions {
            crs: self.fence_crs.clone(),
            layer: self.fence_layer.clone(),
            no_index: true,
            x_column: None,
            y_column: None,
            wkt_column: None,
            geometry_column: None,
            ..reading.open_options()
        };
        let layer = Layer::open(input_named(argument), &options.resolve(&console.notes)?)?;
        Ok(Some(FenceLayer { layer, id_field: self.fence_id.clone() }))
    }
}
