//! `lssgis index`.

use std::path::PathBuf;

use super::Console;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::format::Input;
use crate::index::IndexKind;
use crate::layer::Layer;

/// Write FILE.lssidx beside each file, so that later commands parse nothing
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lssgis index roads.shp")]
pub struct Args {
    /// The files to index
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The structure to search by
    #[arg(long, value_enum, default_value_t)]
    kind: IndexKind,

    #[command(flatten)]
    reading: Reading,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        for file in &self.files {
            let input = Input::from_argument(file);
            if input.path().is_none() {
                return Err(Error::usage(format_args!("{input}: only a file can have a sidecar")));
            }
            let (sidecar, features) = Layer::write_sidecar(file, &self.reading.options(console))?;
            console.notes.note(format_args!("wrote {} ({features} features)", sidecar.display()));
        }
        Ok(())
    }
}
