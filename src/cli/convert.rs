//! `lssgis convert`.

use std::path::PathBuf;

use super::Task;
use super::reading::Reading;
use super::writing::Writing;
use crate::api::{Request, Sort};
use crate::rows::RowGeometry;

/// Write a layer in another format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis convert houses.shp houses.gpkg
  lssgis convert roads.shp - --format geojson --out-crs EPSG:4326")]
pub struct Args {
    /// A file, folder, quoted glob or URL, `-` for stdin, or a WKT literal
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A file or an s3:// object, which is replaced only on success, or `-` for stdout (GeoJSON, unless --format says otherwise)
    #[arg(value_name = "OUT", required_unless_present = "output")]
    out: Option<PathBuf>,

    /// The same as OUT
    #[arg(short, long, value_name = "FILE", conflicts_with = "out")]
    output: Option<PathBuf>,

    /// Only the features for which this SQL condition is true, such as "floors > 2"
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    filter: Option<String>,

    /// The fields to keep
    #[arg(long, value_delimiter = ',', default_value = "*", value_name = "A,B")]
    fields: Vec<String>,

    /// Whether to keep the geometry
    #[arg(long, value_parser = super::choices::own_geometry(), default_value = "left")]
    geometry: RowGeometry,

    /// Reorder the features, so that a window on the result reads little of it
    #[arg(long, value_name = "ORDER", value_parser = super::choices::sort())]
    sort: Option<Sort>,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    pub(super) reading: Reading,
}

impl Args {
    pub fn task(self) -> Task {
        let mut request = Request::convert(self.reading.source(&self.input));
        request.left_where = self.filter;
        request.left_fields = Some(self.fields);
        request.geometry = Some(self.geometry);
        request.sort = self.sort;
        let writing = self.writing.apply(&mut request, self.output.or(self.out), &self.reading);
        Task { request, writing, shows_stats: false }
    }
}
