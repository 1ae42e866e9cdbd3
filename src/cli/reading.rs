//! The options that shape how layers are read, shared by every command that reads one.

use std::path::Path;

use super::Console;
use crate::crs::Crs;
use crate::error::Result;
use crate::format::{IsifClosed, ReadOptions};
use crate::layer::{Layer, LayerOptions};
use crate::storage::Budget;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The layers' CRS, whatever their files say: EPSG:n, WKT, or a .prj's path
    #[arg(long, value_parser = Crs::from_argument)]
    crs: Option<Crs>,

    /// The layer to read from a GeoPackage or zip that has several
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,

    /// The encoding of a .dbf or CSV file, such as utf-8, windows-1251 or cp932
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// The CSV column that holds x or longitude
    #[arg(long, value_name = "NAME", requires = "y_column")]
    x_column: Option<String>,

    /// The CSV column that holds y or latitude
    #[arg(long, value_name = "NAME", requires = "x_column")]
    y_column: Option<String>,

    /// The CSV column that holds WKT
    #[arg(long, value_name = "NAME", conflicts_with = "x_column")]
    wkt_column: Option<String>,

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

    pub fn options(&self, console: &Console) -> LayerOptions {
        let read = ReadOptions {
            isif_closed: self.isif_closed,
            encoding: self.encoding.clone(),
            layer: self.layer.clone(),
            x_column: self.x_column.clone(),
            y_column: self.y_column.clone(),
            wkt_column: self.wkt_column.clone(),
            raw_text: self.raw_text,
        };
        LayerOptions {
            read,
            crs: self.crs.clone(),
            no_index: self.no_index,
            budget: self.budget(),
            notes: console.notes.clone(),
        }
    }

    pub fn open(&self, argument: &Path, console: &Console) -> Result<Layer> {
        Layer::open(crate::format::input_named(argument), &self.options(console))
    }
}
