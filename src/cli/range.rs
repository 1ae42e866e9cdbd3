//! `lssgis range`.

use std::path::{Path, PathBuf};

use super::Console;
use super::convert::OwnGeometry;
use super::reading::Reading;
use super::writing::Writing;
use crate::error::{Context, Error, Result};
use crate::format::Format;
use crate::geometry::Rect;
use crate::input::text::read_text;
use crate::join::Range;
use crate::lss::Region;
use crate::rows::{RangeLayout, write_range};

/// Find the features that meet a window
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lssgis range houses.shp --bbox 500000,5000000,500400,5000400
  lssgis range houses.shp --bbox 500000,5000000,500400,5000400 -o extract.gpkg")]
pub struct Args {
    /// A file, `-` for stdin, or a WKT literal
    file: PathBuf,

    /// The window, in the layer's own coordinates
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = window, required_unless_present = "windows")]
    bbox: Option<Rect>,

    /// A file of windows, one W,S,E,N a line, or `-` for stdin
    #[arg(long, value_name = "FILE", conflicts_with = "bbox")]
    windows: Option<PathBuf>,

    /// Stop after the bounding-box test
    #[arg(long)]
    boxes_only: bool,

    /// Print this field as the id, in place of the position
    #[arg(long, alias = "left-id", value_name = "FIELD")]
    id: Option<String>,

    /// Fields to add; '*' is all [default: none in CSV, and all otherwise]
    #[arg(long, alias = "left-fields", value_delimiter = ',', value_name = "A,B")]
    fields: Option<Vec<String>>,

    /// Each row's geometry [default: none in CSV, and the feature otherwise]
    #[arg(long, value_enum)]
    geometry: Option<OwnGeometry>,

    /// Print counters and timings as JSON, on stderr's last line
    #[arg(long)]
    stats: bool,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    pub(super) reading: Reading,
}

pub fn window(text: &str) -> Result<Rect, String> {
    let flat =
        |region: Region| if region.dimensions == 2 { Ok(region.to_rect()) } else { Err("expected four numbers") };
    text.parse().and_then(flat).map_err(|fault| format!("{fault}; a window is W,S,E,N, as in -74.1,40.6,-73.9,40.8"))
}

fn read_windows(path: &Path) -> Result<Vec<Rect>> {
    let text = read_text(path)?;
    let text = String::from_utf8_lossy(&text).replace("\r\n", "\n").replace([';', '\t'], ",");
    let mut lines = (1..)
        .zip(text.split(['\n', '\r']))
        .filter(|(_, line)| line.contains(|c: char| c != ',' && !c.is_whitespace()))
        .peekable();
    lines.next_if(|(_, header)| {
        !header.contains(|c: char| c.is_ascii_digit()) && !header.to_lowercase().contains("nan")
    });
    lines.map(|(number, line)| window(line).map_err(Error::data).at(format_args!("line {number}"))).collect()
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let layer = &self.reading.open(&self.file, console)?;
        let windows = &match &self.windows {
            Some(path) => read_windows(path).in_file(path.display())?,
            None => self.bbox.into_iter().collect(),
        };
        let mut options =
            self.writing.options(self.output.as_deref(), Format::Csv, &[layer], &self.reading, console)?;
        options.inputs.extend(self.windows.clone());
        let is_spatial = !options.format.is_table();
        let layout = RangeLayout {
            shows_window: self.windows.is_some(),
            id: self.id.as_deref(),
            fields: &self.fields.unwrap_or_else(|| is_spatial.then(|| "*".to_owned()).into_iter().collect()),
            has_geometry: self.geometry.map_or(is_spatial, |choice| choice == OwnGeometry::Left),
        };
        let stats = write_range(
            &Range { layer, windows, boxes_only: self.boxes_only, shard: self.writing.shard },
            &layout,
            &options,
            console.progress(windows.len()),
        )?;
        self.stats.then(|| console.print_stats(stats));
        Ok(())
    }
}
