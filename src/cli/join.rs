//! What the join commands share: two layers in, rows out.

use std::path::{Path, PathBuf};

use super::Console;
use super::reading::Reading;
use super::writing::Writing;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::join::{Join, MetricChoice, Query, Space};
use crate::layer::Layer;
use crate::rows::{Emit, Layout, Measures, RowGeometry, write_join};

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

    /// Only pairs whose field is equal
    #[arg(long, value_name = "FIELD[=RIGHT_FIELD]")]
    on: Option<String>,

    /// How distances are measured
    #[arg(long, default_value = "auto", value_parser = super::choices::metric())]
    metric: MetricChoice,

    /// Measure to polygons' outlines, also from inside
    #[arg(long)]
    boundary: bool,

    /// Print counters and timings as JSON, on stderr's last line
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    rows: RowArgs,

    #[command(flatten)]
    writing: Writing,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    pub(super) reading: Reading,

    /// As --crs, for the left layer
    #[arg(long, value_name = "CRS", value_parser = Crs::from_argument)]
    left_crs: Option<Crs>,

    /// As --crs, for the right layer
    #[arg(long, value_name = "CRS", value_parser = Crs::from_argument, requires = "right")]
    right_crs: Option<Crs>,

    /// As --layer, for the left file
    #[arg(long, value_name = "NAME")]
    left_layer: Option<String>,

    /// As --layer, for the right file
    #[arg(long, value_name = "NAME", requires = "right")]
    right_layer: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rows")]
struct RowArgs {
    /// What to print
    #[arg(long, default_value = "pairs", value_parser = super::choices::emit())]
    emit: Emit,

    /// Columns to add to each pair
    #[arg(long, value_enum, value_delimiter = ',', value_name = "COLUMNS")]
    with: Vec<Extra>,

    /// Print this field as the left id, in place of the position
    #[arg(long, value_name = "FIELD")]
    left_id: Option<String>,

    /// Print this field as the right id, in place of the position
    #[arg(long, value_name = "FIELD")]
    right_id: Option<String>,

    /// Left fields to add; '*' is all
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    left_fields: Vec<String>,

    /// Right fields to add; '*' is all
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    right_fields: Vec<String>,

    /// Each row's geometry [default: none in CSV; else link for pairs, and left otherwise]
    #[arg(long, value_parser = super::choices::pair_geometry())]
    geometry: Option<RowGeometry>,
}

impl RowArgs {
    fn layout(&self, format: Format, is_ranked: bool) -> Result<Layout> {
        let is_pairs = self.emit == Emit::Pairs;
        let about_pairs = [
            ("--with", !self.with.is_empty()),
            ("--right-fields", !self.right_fields.is_empty()),
            ("this --geometry", matches!(self.geometry, Some(RowGeometry::Link | RowGeometry::Right))),
        ];
        if let Some((flag, _)) = about_pairs.iter().find(|(_, given)| *given && !is_pairs) {
            return Err(Error::usage(format_args!("{flag} describes pairs, so it needs --emit pairs")));
        }
        if self.emit == Emit::Total && !format.is_table() {
            return Err(Error::usage(format_args!("--emit total is one number, which {} cannot hold", format.name())));
        }
        let (rank, with) = (is_ranked && is_pairs, |extra| self.with.contains(&extra));
        let usual = if is_pairs { RowGeometry::Link } else { RowGeometry::Left };
        Ok(Layout {
            emit: self.emit,
            measures: Measures {
                rank,
                distance: rank || with(Extra::Distance),
                points: with(Extra::Points),
                bearing: with(Extra::Bearing),
            },
            ids: [self.left_id.clone(), self.right_id.clone()],
            fields: [self.left_fields.clone(), self.right_fields.clone()],
            geometry: self.geometry.unwrap_or(if format.is_table() { RowGeometry::None } else { usual }),
        })
    }
}

impl JoinArgs {
    fn open(&self, argument: &Path, crs: &Option<Crs>, layer: &Option<String>, console: &Console) -> Result<Layer> {
        let mut options = self.reading.options(console);
        (options.crs, options.read.layer) = (crs.clone().or(options.crs), layer.clone().or(options.read.layer));
        Layer::open(crate::format::input_named(argument), &options)
    }

    pub fn run(&self, console: &Console, query: impl FnOnce(&Space) -> Result<Query>) -> Result<()> {
        if self.left.as_os_str() == "-" && self.right.as_ref() == Some(&self.left) {
            return Err(Error::usage("stdin can be only one of the layers; name it once to join it with itself"));
        }
        let left = self.open(&self.left, &self.left_crs, &self.left_layer, console)?;
        let right = self
            .right
            .as_ref()
            .map(|right| self.open(right, &self.right_crs, &self.right_layer, console))
            .transpose()?;
        let space = Space::new(&left, right.as_ref(), self.metric, self.boundary)?;
        let query = query(&space)?;
        let layers = [&left, right.as_ref().unwrap_or(&left)];
        let options = self.writing.options(self.output.as_deref(), Format::Csv, &layers, &self.reading, console)?;
        let layout = self.rows.layout(options.format, matches!(query, Query::Nearest(_)))?;
        let on =
            self.on.as_deref().map(|on| <[&str; 2]>::from(on.split_once('=').unwrap_or((on, on))).map(str::to_owned));
        let needs_right_shapes = layout.geometry == RowGeometry::Right;
        let join = Join {
            left: &left,
            right: right.as_ref(),
            space: &space,
            query,
            on,
            want: layout.want(),
            needs_right_shapes,
            shard: self.writing.shard,
        };
        let stats =
            write_join(&join, &layout, &options, console.progress_through(join.shard.of(left.features().len())))?;
        self.stats.then(|| console.print_stats(stats));
        Ok(())
    }
}
