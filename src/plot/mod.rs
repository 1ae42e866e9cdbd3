//! Pictures of layers, join results, indexes and moving objects.

mod brush;
mod canvas;
mod cells;
mod colour;
mod features;
mod feed;
mod font;
mod input;
mod legend;
mod map;
mod paths;
mod png;
mod svg;
mod theme;
mod trace;
mod tracks;
mod trails;
mod viewport;
mod vrml;

use self::input::Content;
pub use self::input::{PlotInput, PlotReading};
use self::paths::{ColorBy, ObjectPaths};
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
    /// A field of the layers; or for moving objects, `object` or `time`.
    pub color_by: Option<String>,
    /// It may be empty.
    pub title: String,
    pub notes: Notes,
}

impl Plot {
    /// The inputs that are layers.
    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.inputs.iter().filter_map(PlotInput::layer)
    }

    /// The picture's bytes. `progress` is told how many features are drawn.
    pub fn render(mut self, mut progress: impl FnMut(usize) + Send) -> Result<Vec<u8>> {
        self.check_color_field()?;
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

    /// Whether colouring by this needs a layer that has such a field.
    pub fn needs_field(color_by: &str) -> bool {
        ColorBy::named(color_by).is_none()
    }

    fn check_color_field(&self) -> Result<()> {
        let Some(name) = self.color_by.as_deref().filter(|name| Self::needs_field(name)) else { return Ok(()) };
        let mut known: Vec<&str> = Vec::new();
        for layer in self.layers() {
            if layer.field(name).is_ok() {
                return Ok(());
            }
            known.extend(layer.fields()?.iter().map(|field| field.name.as_str()));
        }
        if self.inputs.iter().any(|input| input.objects().is_some()) {
            known.extend(["object", "time"]);
        }
        known.sort_unstable();
        known.dedup();
        let choices = if known.is_empty() {
            "nor any other".to_owned()
        } else {
            format!("and the choices are: {}", known.join(", "))
        };
        Err(Error::usage(format_args!("no layer has a field `{name}` to colour by, {choices}")))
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
        let color_by = self.color_by.as_deref().and_then(ColorBy::named).unwrap_or(ColorBy::Object);
        ObjectPaths { objects, color_by, first_time, last_time }
    }
}
