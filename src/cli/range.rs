//! `lssgis range`.

use std::path::PathBuf;

use super::reading::{Reading, checked_crs};
use super::writing::Writing;
use super::{Console, Task};
use crate::api::{Request, Windows, parse_window};
use crate::error::Result;
use crate::geometry::Rect;
use crate::rows::RowGeometry;

/// Find the features that meet a window
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis range houses.shp --bbox 500000,5000000,500400,5000400
  lssgis range houses.shp --bbox 500000,5000000,500400,5000400 -o extract.gpkg")]
pub struct Args {
    /// A file, folder, quoted glob or URL, `-` for stdin, or a WKT literal
    file: PathBuf,

    /// The window, in the layer's own coordinates
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = parse_window, required_unless_present = "windows")]
    bbox: Option<Rect>,

    /// A CSV file of windows, with a header such as minx,miny,maxx,maxy or as W,S,E,N; or `-` for stdin
    #[arg(long, value_name = "FILE", conflicts_with = "bbox")]
    windows: Option<PathBuf>,

    /// The windows' own CRS, such as EPSG:4326 [default: the layer's]
    #[arg(long, value_name = "CRS", value_parser = checked_crs)]
    bbox_crs: Option<String>,

    /// Only the features for which this SQL condition is true, such as "floors > 2"
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    filter: Option<String>,

    /// Stop after the bounding-box test
    #[arg(long)]
    boxes_only: bool,

    /// Print this field as the id, in place of the position
    #[arg(long, alias = "left-id", value_name = "FIELD")]
    id: Option<String>,

    /// Fields to add; '*' is all [default: none in CSV, and all otherwise]
    #[arg(long, alias = "left-fields", value_delimiter = ',', value_name = "A,B")]
    fields: Option<Vec<String>>,

    /// Each row's geometry [default: none in CSV, and the feature otherwise]
    #[arg(long, value_parser = super::choices::own_geometry())]
    geometry: Option<RowGeometry>,

    /// Print counters and timings as JSON, on stderr's last line
    #[arg(long)]
    stats: bool,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    pub(super) reading: Reading,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let windows = match (self.bbox, self.windows) {
            (Some(Rect { west, south, east, north }), _) => Windows::One([west, south, east, north]),
            (None, path) => Windows::File(path.unwrap_or_default()),
        };
        let mut request = Request::range(self.reading.source(&self.file), windows);
        request.left_where = self.filter;
        request.window_crs = self.bbox_crs;
        request.boxes_only = self.boxes_only;
        request.left_id = self.id;
        request.left_fields = self.fields;
        request.geometry = self.geometry;
        let writing = self.writing.apply(&mut request, self.output, &self.reading);
        console.run(&Task { request, writing, shows_stats: self.stats })
    }
}
