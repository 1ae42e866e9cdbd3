//! `lssgis convert`.

use std::path::PathBuf;

use super::Console;
use super::reading::Reading;
use super::writing::Writing;
use crate::error::Result;
use crate::format::Format;
use crate::rows::convert;

/// Write a layer in another format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis convert houses.shp houses.gpkg
  lssgis convert roads.shp - --format geojson --out-crs EPSG:4326")]
pub struct Args {
    /// A file, `-` for stdin, or a WKT literal
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A file, which is replaced only on success, or `-` for stdout (GeoJSON, unless --format says otherwise)
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// The fields to keep
    #[arg(long, value_delimiter = ',', default_value = "*", value_name = "A,B")]
    fields: Vec<String>,

    /// Whether to keep the geometry
    #[arg(long, value_enum, default_value = "left")]
    geometry: OwnGeometry,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    pub(super) reading: Reading,
}

/// `--geometry` for commands with one layer.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum OwnGeometry {
    /// The feature itself.
    #[value(alias = "feature")]
    Left,
    /// No geometry.
    None,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let layer = self.reading.open(&self.input, console)?;
        let options = self.writing.options(Some(&self.output), Format::GeoJson, &[&layer], &self.reading, console)?;
        let positions = self.writing.shard.of(layer.features().len());
        convert(
            &layer,
            positions.clone(),
            &self.fields,
            self.geometry == OwnGeometry::Left,
            &options,
            console.progress_through(positions),
        )
    }
}
