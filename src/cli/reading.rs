//! The options that shape how layers are read, shared by every command that reads one.

use std::path::Path;

use super::Console;
use crate::crs::Crs;
use crate::error::Result;
use crate::format::{Input, IsifClosed, ReadOptions};
use crate::layer::{Layer, LayerOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The layers' CRS, whatever their files say: EPSG:n, WKT, or a .prj's path
    #[arg(long, value_parser = Crs::from_argument)]
    crs: Option<Crs>,

    /// What a closed ring in an ISIF sheet is
    #[arg(long, value_enum, default_value_t, value_name = "AS")]
    isif_closed: IsifClosed,

    /// Ignore sidecars
    #[arg(long)]
    no_index: bool,
}

impl Reading {
    pub fn options(&self, console: &Console) -> LayerOptions {
        let read = ReadOptions { isif_closed: self.isif_closed, ..ReadOptions::default() };
        LayerOptions { read, crs: self.crs.clone(), no_index: self.no_index, notes: console.notes.clone() }
    }

    pub fn open(&self, argument: &Path, console: &Console) -> Result<Layer> {
        Layer::open(Input::from_argument(argument), &self.options(console))
    }
}
