//! The options that shape how layers are read, shared by every command that reads one.

use std::path::Path;

use super::Console;
use crate::api::{OpenOptions, Source};
use crate::crs::Crs;
use crate::error::Result;
use crate::format::{DecimalMark, IsifClosed};
use crate::layer::{CrsChoice, LayerOptions};
use crate::storage::Budget;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The layers' CRS, whatever their files say: EPSG:n, ESRI:n, WKT, a PROJ string, a .prj's path, or none
    #[arg(long, value_parser = checked_layer_crs)]
    crs: Option<String>,

    /// The layer to read from a GeoPackage, zip, workbook or GPX file that has several
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,

    /// The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// The column that holds the geometry, in a table that has several or gives it an unusual name
    #[arg(long, value_name = "NAME")]
    geometry_column: Option<String>,

    /// The column that holds x or longitude
    #[arg(long, value_name = "NAME", requires = "y_column")]
    x_column: Option<String>,

    /// The column that holds y or latitude
    #[arg(long, value_name = "NAME", requires = "x_column")]
    y_column: Option<String>,

    /// The column that holds WKT
    #[arg(long, value_name = "NAME", conflicts_with = "x_column")]
    wkt_column: Option<String>,

    /// The decimal mark, for numbers such as 1,340 that could have either [default: by the other values]
    #[arg(long, value_parser = super::choices::decimal(), value_name = "MARK")]
    decimal: Option<DecimalMark>,

    /// Columns of a CSV file or sheet to keep as they were typed, such as codes that look like numbers
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    text_fields: Vec<String>,

    /// In lon/lat, take each edge the short way round, which may be across the antimeridian
    #[arg(long)]
    short_edges: bool,

    /// In CSV, neither add nor remove the ' that keeps a spreadsheet from running text as a formula
    #[arg(long)]
    pub raw_text: bool,

    /// What a closed ring in an ISIF sheet is
    #[arg(long, default_value = "polygon", value_parser = super::choices::isif_closed(), value_name = "AS")]
    isif_closed: IsifClosed,

    /// Ignore sidecars
    #[arg(long)]
    no_index: bool,

    /// A budget for the heap, such as 200M; past it, work spills to temporary files [default: half the machine's or container's]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    memory: Option<Budget>,
}

impl Reading {
    pub fn budget(&self) -> Budget {
        self.memory.unwrap_or_default()
    }

    pub fn open_options(&self) -> OpenOptions {
        OpenOptions {
            crs: self.crs.clone(),
            layer: self.layer.clone(),
            no_index: self.no_index,
            encoding: self.encoding.clone(),
            x_column: self.x_column.clone(),
            y_column: self.y_column.clone(),
            wkt_column: self.wkt_column.clone(),
            geometry_column: self.geometry_column.clone(),
            raw_text: self.raw_text,
            decimal: self.decimal,
            text_fields: self.text_fields.clone(),
            short_edges: self.short_edges,
            isif_closed: self.isif_closed,
            memory: self.budget().given(),
        }
    }

    pub fn source(&self, argument: &Path) -> Source {
        Source::named(argument).with(self.open_options())
    }

    /// For the commands that work on a layer without a request.
    pub fn options(&self, console: &Console) -> Result<LayerOptions> {
        self.open_options().resolve(&console.notes)
    }
}

/// Checks a CRS along with the other arguments, so that a bad one is a usage error that names its flag.
pub fn checked_crs(text: &str) -> Result<String> {
    Crs::from_argument(text).map(|_| text.to_owned())
}

/// The same for a layer's own CRS, which may be `none`.
pub fn checked_layer_crs(text: &str) -> Result<String> {
    CrsChoice::from_argument(text).map(|_| text.to_owned())
}
