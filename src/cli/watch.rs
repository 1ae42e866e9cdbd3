//! `lssgis watch`.

use std::path::PathBuf;

use super::Console;
use crate::error::Result;
use crate::format::ReadOptions;
use crate::format::csv::TextCells;
use crate::moving::feed::{Lines, Tracks};
use crate::moving::watch::{Rule, Settings, WatchOptions, watch};
use crate::storage::Destination;

/// Keep a join on moving points current, and print each change at its exact time
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  lssgis watch harbour.csv --k 1 --until 600
  lssgis watch harbour.csv --d 150"
)]
pub struct Args {
    /// CSV with the columns time,set,id,x,y and perhaps z,vx,vy,vz, or `-` for stdin
    #[arg(default_value = "-")]
    file: PathBuf,

    /// Watch each left point's K nearest right points
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..), required_unless_present = "d")]
    k: Option<u32>,

    /// Watch the pairs within this distance, in the units of the coordinates
    #[arg(long, value_name = "DIST", conflicts_with = "k", value_parser = |text: &str| at_least(0.0, text))]
    d: Option<f64>,

    /// When to stop [default: the last row's time]
    #[arg(long, value_name = "TIME")]
    until: Option<String>,

    /// For position samples: first simplify each track, to within this distance
    #[arg(long, value_name = "DIST", value_parser = |text: &str| at_least(0.0, text))]
    tolerance: Option<f64>,

    /// The length of a fuzzy-set interval; it changes the speed, not the result [default: from the data]
    #[arg(long, value_name = "TIME", value_parser = |text: &str| at_least(1e-9, text))]
    interval: Option<f64>,

    /// A new query circle holds this many times K points [default: from K]
    #[arg(long, value_name = "FACTOR", conflicts_with = "d", value_parser = |text: &str| at_least(1.0, text))]
    circle_factor: Option<f64>,

    /// The encoding of the file, such as utf-8, windows-1251 or cp932
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// Neither add nor remove the ' that keeps a spreadsheet from running an id as a formula
    #[arg(long)]
    raw_text: bool,

    /// Leave out the header
    #[arg(long)]
    no_header: bool,

    /// Print counters and timings as JSON, on stderr's last line
    #[arg(long)]
    stats: bool,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn at_least(least: f64, text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number| (least..=1e30).contains(number))
        .ok_or(format!("expected a finite number with no unit, {least} or more"))
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let reading = ReadOptions { encoding: self.encoding, raw_text: self.raw_text, ..ReadOptions::default() };
        let tracks = Tracks::open(Lines::open(&self.file)?, &reading, &console.notes)?;
        let mut out = Destination::open(self.output.as_deref(), &[self.file])?;
        if !self.no_header {
            out.put(b"time,event,left_id,right_id\n")?;
        }
        let rule = self.d.map_or(Rule::Nearest(self.k.unwrap_or(1) as usize), Rule::Within);
        let settings = Settings { rule, interval: self.interval, circle_factor: self.circle_factor, resolution: 0.0 };
        let cells = &TextCells::new(b',', self.raw_text);
        let counters = watch(
            tracks,
            &WatchOptions { settings, until: self.until.as_deref(), tolerance: self.tolerance, cells },
            &mut out,
        )?;
        out.finish()?;
        cells.report(&console.notes);
        if self.stats {
            let mut stats = serde_json::json!(counters);
            stats["seconds"] = serde_json::json!({ "total": console.started.elapsed().as_secs_f64() });
            console.print(stats);
        }
        Ok(())
    }
}
