//! What the join commands share: two layers in, rows out.

use std::path::{Path, PathBuf};

use super::Console;
use super::reading::Reading;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::format::Input;
use crate::join::{Join, MetricChoice, Query, Space, Want};
use crate::layer::Layer;
use crate::report::{Emit, Measures, PositionsCsv};
use crate::storage::Destination;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Extra {
    /// The distance.
    Distance,
    /// The closest points, in the left CRS.
    Points,
    /// Degrees clockwise from north, from the left point to the right one.
    Bearing,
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

    /// How distances are measured
    #[arg(long, value_enum, default_value_t)]
    metric: MetricChoice,

    /// Measure to polygons' outlines, also from inside
    #[arg(long)]
    boundary: bool,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print counters and timings as JSON, on stderr's last line
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    reading: Reading,

    /// As --crs, for the left layer
    #[arg(long, value_name = "CRS", value_parser = Crs::from_argument)]
    left_crs: Option<Crs>,

    /// As --crs, for the right layer
    #[arg(long, value_name = "CRS", value_parser = Crs::from_argument, requires = "right")]
    right_crs: Option<Crs>,
}

impl JoinArgs {
    fn open(&self, argument: &Path, crs: &Option<Crs>, console: &Console) -> Result<Layer> {
        let mut options = self.reading.options(console);
        options.crs = crs.clone().or(options.crs);
        Layer::open(Input::from_argument(argument), &options)
    }

    pub fn run(&self, console: &Console, query: impl FnOnce(&Space) -> Result<Query>) -> Result<()> {
        if self.emit != Emit::Pairs && !self.with.is_empty() {
            return Err(Error::usage("--with describes pairs, so it needs --emit pairs"));
        }
        if self.left.as_os_str() == "-" && self.right.as_ref() == Some(&self.left) {
            return Err(Error::usage("stdin can be only one of the layers; name it once to join it with itself"));
        }
        let left = self.open(&self.left, &self.left_crs, console)?;
        let right = self.right.as_ref().map(|right| self.open(right, &self.right_crs, console)).transpose()?;
        let space = Space::new(&left, right.as_ref(), self.metric, self.boundary)?;
        let query = query(&space)?;
        let (rank, with) = (matches!(query, Query::Nearest(_)), |extra| self.with.contains(&extra));
        let measures = Measures {
            rank,
            distance: rank || with(Extra::Distance),
            points: with(Extra::Points),
            bearing: with(Extra::Bearing),
        };
        let (want, header) = match self.emit {
            Emit::Pairs => (
                measures.want(),
                measures.names().fold("left_id,right_id".to_owned(), |all, name| all + "," + name) + "\n",
            ),
            Emit::Matched | Emit::Unmatched => (Want::Any, "left_id\n".into()),
            Emit::Counts => (Want::Counts, "left_id,count\n".into()),
            Emit::Total => (Want::Counts, String::new()),
        };
        let inputs: Vec<_> = std::iter::once(&left).chain(&right).flat_map(|layer| layer.files()).collect();
        let mut out = Destination::open(self.output.as_deref(), &inputs)?;
        out.put(header.as_bytes())?;
        let mut progress = console.progress(left.features().len());
        let join = Join { left: &left, right: right.as_ref(), space: &space, query, want };
        let mut stats = join.run(&PositionsCsv { emit: self.emit, measures }, |piece, done| {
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
