//! The options that shape how rows are written, shared by every command that writes them.

use std::path::Path;

use super::Console;
use super::reading::Reading;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::layer::{Layer, Shard};
use crate::rows::OutputOptions;

#[derive(clap::Args)]
#[command(next_help_heading = "Writing")]
pub struct Writing {
    /// The format to write [default: by the file's extension]
    #[arg(long, value_parser = super::choices::format(), ignore_case = true)]
    format: Option<Format>,

    /// Reproject the geometry: EPSG:n, WKT, or a .prj's path
    #[arg(long, value_name = "CRS", value_parser = Crs::from_argument)]
    out_crs: Option<Crs>,

    /// Leave out the header of CSV and TSV
    #[arg(long)]
    no_header: bool,

    /// Do only part I of N; the parts' rows, in order, are the whole result
    #[arg(long, value_name = "I/N", default_value = "1/1", hide_default_value = true)]
    pub shard: Shard,
}

impl Writing {
    /// `usual` is the format when neither a flag nor an extension names one.
    pub fn options(
        &self,
        path: Option<&Path>,
        usual: Format,
        layers: &[&Layer],
        reading: &Reading,
        console: &Console,
    ) -> Result<OutputOptions> {
        let path = path.filter(|path| path.as_os_str() != "-");
        let named = self.format.or(path.and_then(Format::of_path));
        if let (None, Some(extension)) =
            (named, path.and_then(Path::extension).map(|extension| extension.to_ascii_lowercase()))
        {
            if ["zip", "lssidx", "shx", "dbf"].iter().any(|other| extension == *other) {
                return Err(Error::usage(format_args!(
                    "rows cannot be written as .{}; see --format for what can",
                    extension.display()
                )));
            }
            console.notes.note(format_args!(
                ".{} names no format, so {} is written; see --format",
                extension.display(),
                usual.name()
            ));
        }
        Ok(OutputOptions {
            format: named.unwrap_or(usual),
            path: path.map(Path::to_owned),
            inputs: layers.iter().flat_map(|layer| layer.files()).collect(),
            crs: self.out_crs.clone(),
            no_header: self.no_header,
            raw_text: reading.raw_text,
            notes: console.notes.clone(),
        })
    }
}
