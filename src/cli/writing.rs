//! The options that shape how rows are written, shared by every command that writes them.

use std::path::PathBuf;

use super::reading::{Reading, checked_crs};
use crate::api::{Request, WriteOptions};
use crate::format::Format;
use crate::layer::Shard;

#[derive(clap::Args)]
#[command(next_help_heading = "Writing")]
pub struct Writing {
    /// The format to write [default: by the file's extension]
    #[arg(long, value_parser = super::choices::format(), ignore_case = true)]
    format: Option<Format>,

    /// Reproject the geometry: EPSG:n, WKT, or a .prj's path
    #[arg(long, value_name = "CRS", value_parser = checked_crs)]
    out_crs: Option<String>,

    /// Leave out the header of CSV and TSV
    #[arg(long)]
    no_header: bool,

    /// Do only part I of N; the parts' rows, in order, are the whole result
    #[arg(long, value_name = "I/N", default_value = "1/1", hide_default_value = true)]
    shard: Shard,
}

impl Writing {
    /// Sets the request's part of these options, and returns the rest.
    pub fn apply(self, request: &mut Request, path: Option<PathBuf>, reading: &Reading) -> WriteOptions {
        request.out_crs = self.out_crs;
        request.shard = self.shard;
        WriteOptions { path, format: self.format, no_header: self.no_header, raw_text: reading.raw_text }
    }
}
