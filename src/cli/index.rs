//! `lssgis index`.

use std::path::{Path, PathBuf};

use super::Console;
use super::reading::Reading;
use crate::error::{Context, Error, Result};
use crate::format::{input_named, members_of};
use crate::geometry::Rect;
use crate::index::{IndexKind, IndexOptions};
use crate::layer::Layer;
use crate::lss::{Divisions, Region};

/// Write FILE.lssidx beside each file, so that later commands parse nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis index roads.shp
  lssgis index houses.shp --kind lss")]
pub struct Args {
    /// The files to index, or folders or quoted globs of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The structure to search by
    #[arg(long, default_value = "rtree", value_parser = super::choices::index_kind())]
    kind: IndexKind,

    /// For lss: each layer's divisions, such as 50x3,41x3,1 [default: chosen from the features' sizes]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    divisions: Option<Divisions>,

    /// For lss: the area that the layers divide; what lies outside goes to the top layer
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = crate::api::parse_window)]
    world: Option<Rect>,

    #[command(flatten)]
    pub(super) reading: Reading,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        if self.kind != IndexKind::Lss && (self.divisions.is_some() || self.world.is_some()) {
            return Err(Error::usage("--divisions and --world are for --kind lss"));
        }
        if self.world.is_some_and(|world| world.width() == 0.0 || world.height() == 0.0) {
            return Err(Error::usage("--world needs a width and a height, as in 0,0,50000,50000"));
        }
        let index = IndexOptions {
            divisions: self.divisions,
            world: self.world.as_ref().map(Region::from),
            ..IndexOptions::new(self.kind, self.reading.budget())
        };
        let mut files = Vec::new();
        for input in self.files.iter().map(|word| input_named(word)) {
            let Some(path) = input.path() else {
                return Err(Error::usage(format_args!("{input}: only a file on this machine can have a sidecar")));
            };
            match members_of(&input).in_file(&input)? {
                Some(members) => files.extend(members.iter().filter_map(|file| file.input.path()).map(Path::to_owned)),
                None => files.push(path.to_owned()),
            }
        }
        for file in &files {
            let mut bar = None;
            let progress =
                move |done, total| bar.get_or_insert_with(|| console.progress(total, "features indexed"))(done);
            let (sidecar, features) = Layer::write_sidecar(file, &index, &self.reading.options(console)?, progress)?;
            console.notes.note(format_args!("wrote {} ({features} features)", sidecar.display()));
        }
        Ok(())
    }
}
