//! `lssgis plot`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::Console;
use super::reading::Reading;
use crate::api::parse_window as window;
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::input::Input;
use crate::plot::{ColorBy, Picture, Plot, Source};
use crate::storage::Destination;

/// Draw layers, join results or moving objects
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis plot houses.shp roads.shp -o map.png
  lssgis plot houses.shp --cells -o cells.svg
  lssgis generate regions --objects 40 | lssgis plot - --color-by time -o paths.png")]
pub struct Args {
    /// Layers or the output of `generate`, lowest first: files, `-` for stdin, or WKT literals
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The picture: a .png, .svg or .wrl file, which is replaced only on success, or `-` for stdout
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The picture's format [default: by the extension]
    #[arg(long, value_enum)]
    format: Option<Picture>,

    /// The part to show, in the first layer's coordinates [default: everything]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = window)]
    bbox: Option<Rect>,

    /// The picture's width in pixels
    #[arg(long, value_name = "PIXELS", default_value_t = 1200, value_parser = clap::value_parser!(u32).range(200..=10_000))]
    width: u32,

    /// Outline the nodes or cells of each layer's index
    #[arg(long)]
    cells: bool,

    /// What the colour of a moving object's path tells
    #[arg(long, alias = "colour-by", value_enum, default_value_t, value_name = "WHAT")]
    color_by: ColorBy,

    #[command(flatten)]
    pub(super) reading: Reading,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let by_extension = || Picture::from_str(self.output.extension()?.to_str()?, true).ok();
        let picture = self.format.or_else(by_extension).ok_or_else(|| {
            Error::usage(format_args!(
                "{}: end its name in .png, .svg or .wrl, or give --format",
                self.output.display()
            ))
        })?;
        if picture == Picture::Wrl && (self.bbox.is_some() || self.cells) {
            return Err(Error::usage("--bbox and --cells are for PNG and SVG"));
        }
        let inputs: Vec<_> = self.files.iter().map(|file| crate::format::input_named(file)).collect();
        if inputs.iter().filter(|input| matches!(input, Input::Stdin)).count() > 1 {
            return Err(Error::usage("stdin can be read only once"));
        }
        let files: Vec<_> = inputs.iter().flat_map(crate::format::files_of).collect();
        let destination = Destination::open(Some(&self.output), &files)?;

        let options = self.reading.options(console)?;
        let sources = inputs.into_iter().map(|input| Source::open(input, &options)).collect::<Result<_>>()?;
        let Self { bbox, width, cells, color_by, .. } = self;
        let plot = Plot { sources, picture, bbox, width, cells, color_by };
        let features = plot.layers().map(|layer| layer.features().len()).sum();
        destination.put_all(&plot.render(console.progress(features))?)
    }
}
