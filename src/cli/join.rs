//! What the join commands share: two layers in, rows out.

use std::path::{Path, PathBuf};

use super::reading::{Reading, checked_layer_crs};
use super::writing::Writing;
use super::{Task, choices};
use crate::api::{PairColumn, Request, Source};
use crate::join::{FieldCondition, MetricChoice};
use crate::rows::{Emit, RowGeometry};

#[derive(clap::Args)]
pub struct JoinArgs {
    /// A file, folder, quoted glob or URL, `-` for stdin, or a WKT literal such as 'POINT(9 45)'
    left: PathBuf,

    /// The same; without it, the left layer is joined with itself
    right: Option<PathBuf>,

    /// Only the left features for which this SQL condition is true, such as "floors > 2"
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    left_where: Option<String>,

    /// The same for the right features, also in a self-join
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    right_where: Option<String>,

    /// Only pairs whose field is equal, or with 'F!=G' different; if repeated, all must hold
    #[arg(long, value_name = "FIELD[=RIGHT_FIELD]")]
    on: Vec<String>,

    /// How distances are measured
    #[arg(long, default_value = "auto", value_parser = choices::metric())]
    metric: MetricChoice,

    /// Measure to polygons' outlines, also from inside
    #[arg(long)]
    pub(super) boundary: bool,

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
    #[arg(long, value_name = "CRS", value_parser = checked_layer_crs)]
    left_crs: Option<String>,

    /// As --crs, for the right layer
    #[arg(long, value_name = "CRS", value_parser = checked_layer_crs, requires = "right")]
    right_crs: Option<String>,

    /// As --layer, for the left file
    #[arg(long, value_name = "NAME")]
    left_layer: Option<String>,

    /// As --layer, for the right file
    #[arg(long, value_name = "NAME", requires = "right")]
    right_layer: Option<String>,

    /// As --geometry-column, for the left file
    #[arg(long, value_name = "NAME")]
    left_geometry_column: Option<String>,

    /// As --geometry-column, for the right file
    #[arg(long, value_name = "NAME", requires = "right")]
    right_geometry_column: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rows")]
struct RowArgs {
    /// What to print
    #[arg(long, default_value = "pairs", value_parser = choices::emit())]
    emit: Emit,

    /// Columns to add to each pair
    #[arg(long, value_parser = choices::pair_column(), value_delimiter = ',', value_name = "COLUMNS")]
    with: Vec<PairColumn>,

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
    #[arg(long, value_parser = choices::pair_geometry())]
    geometry: Option<RowGeometry>,
}

impl JoinArgs {
    /// The left and the right layer.
    pub fn sources(&self) -> (Source, Option<Source>) {
        let left = self.source(&self.left, &self.left_crs, &self.left_layer, &self.left_geometry_column);
        let right = self
            .right
            .as_ref()
            .map(|right| self.source(right, &self.right_crs, &self.right_layer, &self.right_geometry_column));
        (left, right)
    }

    fn source(
        &self,
        argument: &Path,
        own_crs: &Option<String>,
        own_layer: &Option<String>,
        own_column: &Option<String>,
    ) -> Source {
        let mut options = self.reading.open_options();
        options.crs = own_crs.clone().or(options.crs);
        options.layer = own_layer.clone().or(options.layer);
        if own_column.is_some() {
            options.geometry_column = own_column.clone();
            options.wkt_column = None;
            options.x_column = None;
            options.y_column = None;
        }
        Source::named(argument).with(options)
    }

    /// Adds these options to a request.
    pub fn task(self, mut request: Request) -> Task {
        request.left_where = self.left_where;
        request.right_where = self.right_where;
        request.metric = self.metric;
        request.boundary = self.boundary;
        request.on = self.on.iter().map(|text| field_condition(text)).collect();
        request.emit = self.rows.emit;
        request.with = self.rows.with;
        request.left_id = self.rows.left_id;
        request.right_id = self.rows.right_id;
        request.left_fields = Some(self.rows.left_fields).filter(|fields| !fields.is_empty());
        request.right_fields = Some(self.rows.right_fields).filter(|fields| !fields.is_empty());
        request.geometry = self.rows.geometry;
        let writing = self.writing.apply(&mut request, self.output, &self.reading);
        Task { request, writing, shows_stats: self.stats }
    }
}

/// Reads `F`, `F=G` or `F!=G`.
fn field_condition(text: &str) -> FieldCondition {
    let (left, right) = text.split_once('=').unwrap_or((text, text));
    match left.strip_suffix('!') {
        Some(left) if text.contains('=') => FieldCondition::different(left, right),
        _ => FieldCondition::equal(left, right),
    }
}
