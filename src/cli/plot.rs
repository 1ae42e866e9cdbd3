//! `lssgis plot`.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;

use super::Console;
use super::choices::one_of;
use super::reading::Reading;
use super::tracks::{TrackColumns, seconds};
use crate::api::parse_window as window;
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::input::Input;
use crate::plot::{PictureFormat, Plot, PlotInput, PlotReading};
use crate::storage::{Destination, refuse_unwritable_url};

/// Draw layers, join results or moving objects
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis plot houses.shp roads.shp -o map.png
  lssgis plot houses.shp --color-by floors --title 'Floors' -o floors.svg
  lssgis plot houses.shp --cells -o cells.svg
  lssgis generate regions --objects 40 | lssgis plot - --color-by time -o paths.png")]
pub struct Args {
    /// Layers, track files or the output of `generate`, lowest first: files, `-` for stdin, or WKT literals
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The picture: a .png, .svg or .wrl file, which is replaced only on success, or `-` for stdout
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The picture's format [default: by the extension]
    #[arg(long, value_parser = one_of(picture_formats()))]
    format: Option<PictureFormat>,

    /// The part to show, in the first layer's coordinates [default: everything]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = window)]
    bbox: Option<Rect>,

    /// Only the features for which this SQL condition is true, such as "floors > 2"
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    filter: Option<String>,

    /// The picture's width in pixels
    #[arg(long, value_name = "PIXELS", default_value_t = 1200, value_parser = clap::value_parser!(u32).range(200..=10_000))]
    width: u32,

    /// Outline the nodes or cells of each layer's index
    #[arg(long)]
    cells: bool,

    /// Colour the features by this field; for moving objects, `object` (the default) or `time`
    #[arg(long, alias = "colour-by", value_name = "FIELD")]
    color_by: Option<String>,

    /// A heading for the picture
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,

    /// Do not draw a track across a longer gap between its rows, such as 10min
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    max_gap: Option<f64>,

    #[command(flatten)]
    columns: TrackColumns,

    #[command(flatten)]
    pub(super) reading: Reading,
}

/// Each name is also an extension.
fn picture_formats() -> Vec<(PossibleValue, PictureFormat)> {
    vec![
        (PossibleValue::new("png"), PictureFormat::Png),
        (PossibleValue::new("svg"), PictureFormat::Svg),
        (PossibleValue::new("wrl").alias("vrml"), PictureFormat::Vrml),
    ]
}

fn format_by_extension(path: &Path) -> Option<PictureFormat> {
    let extension = path.extension()?.to_str()?;
    let (_, format) = picture_formats().into_iter().find(|(name, _)| name.matches(extension, true))?;
    Some(format)
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        refuse_unwritable_url(&self.output)?;
        let Some(format) = self.format.or_else(|| format_by_extension(&self.output)) else {
            let error = Error::usage("end its name in .png, .svg or .wrl, or give --format");
            return Err(error.in_file(self.output.display()));
        };
        if format == PictureFormat::Vrml && (self.bbox.is_some() || self.cells || self.title.is_some()) {
            return Err(Error::usage("--bbox, --cells and --title are for PNG and SVG"));
        }
        let inputs: Vec<_> = self.files.iter().map(|file| crate::format::input_named(file)).collect();
        if inputs.iter().filter(|input| matches!(input, Input::Stdin)).count() > 1 {
            return Err(Error::usage("stdin can be read only once"));
        }
        let files: Vec<_> = inputs.iter().flat_map(crate::format::files_of).collect();
        let destination = Destination::open(Some(&self.output), &files)?;

        let tracks = self.columns.options(&self.reading, console)?;
        let needs_fields =
            self.filter.is_some() || self.cells || self.color_by.as_deref().is_some_and(Plot::needs_field);
        let options = PlotReading { tracks, max_gap: self.max_gap, needs_fields };
        let mut inputs: Vec<_> =
            inputs.into_iter().map(|input| PlotInput::open(input, &options)).collect::<Result<_>>()?;
        if let Some(expression) = &self.filter {
            inputs.iter_mut().try_for_each(|input| input.filter(expression))?;
        }
        let plot = Plot {
            inputs,
            format,
            bbox: self.bbox,
            width: self.width,
            cells: self.cells,
            color_by: self.color_by,
            title: self.title.unwrap_or_default(),
            notes: console.notes.clone(),
        };
        let features = plot.layers().map(|layer| layer.features().len()).sum();
        let picture = plot.render(console.progress(features, "features drawn"))?;
        destination.put_all(&picture)
    }
}
