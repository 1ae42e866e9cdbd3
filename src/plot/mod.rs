//! Pictures of layers, join results, indexes and moving objects.

mod canvas;
mod cells;
mod colour;
mod features;
mod feed;
mod input;
mod legend;
mod map;
mod paths;
mod png;
mod svg;
mod trace;
mod tracks;
mod trails;
mod viewport;
mod vrml;

use self::input::Content;
pub use self::input::{PlotInput, PlotReading};
pub use self::paths::ColorBy;
use self::paths::ObjectPaths;
use self::trails::MovingObjects;
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::layer::{Layer, with_sidecar_fallback};
use crate::moving::tracks::Ground;
use crate::notes::Notes;

/// What a picture is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Png,
    Svg,
    /// A scene in three dimensions, for moving objects only.
    Vrml,
}

/// What to draw, and how.
pub struct Plot {
    /// The lowest first.
    pub inputs: Vec<PlotInput>,
    pub format: PictureFormat,
    /// The part to show, in the first layer's coordinates. `None` shows everything.
    pub bbox: Option<Rect>,
    /// In pixels.
    pub width: u32,
    /// Whether to outline the nodes or cells of each layer's index.
    pub cells: bool,
    pub color_by: ColorBy,
    pub notes: Notes,
}

impl Plot {
    /// The inputs that are layers.
    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.inputs.iter().filter_map(PlotInput::layer)
    }

    /// The picture's bytes. `progress` is told how many features are drawn.
    pub fn render(mut self, mut progress: impl FnMut(usize) + Send) -> Result<Vec<u8>> {
        if self.format == PictureFormat::Vrml {
            return self.scene();
        }
        self.place_tracks()?;
        let layers: Vec<&Layer> = self.layers().collect();
        let bytes = with_sidecar_fallback(&layers, || self.map(&mut progress))?;
        for layer in layers {
            layer.report_oddities();
        }
        Ok(bytes)
    }

    /// Brings the track files that have a CRS to the map's.
    fn place_tracks(&mut self) -> Result<()> {
        if !self.inputs.iter().filter_map(PlotInput::objects).any(|objects| objects.crs.is_some()) {
            return Ok(());
        }
        let Some(map_crs) = self.map_crs()? else { return Ok(()) };
        let map = Ground::new(&map_crs.crs, &self.notes)?;
        for input in &mut self.inputs {
            if let Content::Objects(objects) = &mut input.content
                && objects.crs.is_some()
            {
                objects.place(&map);
            }
        }
        Ok(())
    }

    fn scene(&self) -> Result<Vec<u8>> {
        let mut all_paths = Vec::new();
        for input in &self.inputs {
            match input.objects() {
                Some(objects) if objects.dimensions >= 3 => all_paths.push(self.paths(objects)),
                _ => {
                    let error = Error::data("VRML is for moving objects in 3 or more dimensions");
                    return Err(error.advise("draw it as .png or .svg", &[]).in_file(&input.label));
                }
            }
        }
        Ok(vrml::scene(&all_paths))
    }

    /// All inputs share one span of time, so that a colour means the same in each.
    fn paths<'a>(&self, objects: &'a MovingObjects) -> ObjectPaths<'a> {
        let mut first_time = objects.first_time;
        let mut last_time = objects.last_time;
        for other in self.inputs.iter().filter_map(PlotInput::objects) {
            first_time = first_time.min(other.first_time);
            last_time = last_time.max(other.last_time);
        }
        ObjectPaths { objects, color_by: self.color_by, first_time, last_time }
    }
}
