//! What the join commands share: two layers in, rows out.

use std::path::PathBuf;

use super::Console;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::join::{Join, Query, Want};
use crate::report::{Emit, PositionsCsv};
use crate::storage::Destination;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Extra {
    Distance,
}

#[derive(clap::Args)]
pub struct JoinArgs {
    /// A file, `-` for stdin, or a WKT literal such as 'POINT(9 45)'
    left: PathBuf,

    /// The same; without it, the left layer is joined with itself
    right: Option<PathBuf>,

    /// What to print
    #[arg(long, value_enum, default_value_t)]
    emit: Emit,

    /// Columns to add to each pair
    #[arg(long, value_enum, value_delimiter = ',', value_name = "COLUMNS")]
    with: Vec<Extra>,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print counters and timings as JSON, on stderr's last line
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    reading: Reading,
}

impl JoinArgs {
    pub fn run(&self, query: Query, console: &Console) -> Result<()> {
        let distance = self.with.contains(&Extra::Distance);
        let (want, header) = match self.emit {
            Emit::Pairs if distance => (Want::Distances, "left_id,right_id,distance\n"),
            Emit::Pairs => (Want::Pairs, "left_id,right_id\n"),
            _ if distance => return Err(Error::usage("--with describes pairs, so it needs --emit pairs")),
            Emit::Matched | Emit::Unmatched => (Want::Any, "left_id\n"),
            Emit::Counts => (Want::Counts, "left_id,count\n"),
            Emit::Total => (Want::Counts, ""),
        };
        let left = self.reading.open(&self.left, console)?;
        let right = self.right.as_ref().map(|right| self.reading.open(right, console)).transpose()?;
        let inputs: Vec<_> = std::iter::once(&left).chain(&right).flat_map(|layer| layer.files()).collect();
        let mut out = Destination::open(self.output.as_deref(), &inputs)?;
        out.put(header.as_bytes())?;
        let mut progress = console.progress(left.features().len());
        let join = Join { left: &left, right: right.as_ref(), query, want };
        let mut stats = join.run(&PositionsCsv { emit: self.emit, distance }, |piece, done| {
            progress(done);
            out.put(&piece)
        })?;
        drop(progress);
        if self.emit == Emit::Total {
            out.put(format!("{}\n", stats.counters.pairs).as_bytes())?;
        }
        out.finish()?;
        if self.stats {
            stats.seconds.total = console.started.elapsed().as_secs_f64();
            console.print(serde_json::json!(stats));
        }
        Ok(())
    }
}
