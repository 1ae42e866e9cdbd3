//! Pictures of layers, join results, indexes and moving objects.

mod canvas;
mod cells;
mod colour;
mod features;
mod legend;
mod map;
mod motion;
mod paths;
mod png;
mod source;
mod svg;
mod trace;
mod tracks;
mod view;
mod vrml;

use self::motion::Motion;
use self::paths::Paths;
pub use self::source::Source;
use crate::error::{Result, bail};
use crate::geometry::Rect;
use crate::layer::{Layer, with_sidecar_fallback};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Picture {
    Png,
    Svg,
    #[value(alias = "vrml")]
    Wrl,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum ColorBy {
    #[default]
    Object,
    Time,
}

pub struct Plot {
    pub sources: Vec<Source>,
    pub picture: Picture,
    pub bbox: Option<Rect>,
    pub width: u32,
    pub cells: bool,
    pub color_by: ColorBy,
}

impl Plot {
    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.sources.iter().filter_map(Source::layer)
    }

    /// The picture's bytes. `progress` is told how many features are drawn.
    pub fn render(&self, mut progress: impl FnMut(usize) + Send) -> Result<Vec<u8>> {
        if self.picture == Picture::Wrl {
            return self.scene();
        }
        let bytes = with_sidecar_fallback(&self.layers().collect::<Vec<_>>(), || self.map(&mut progress))?;
        self.layers().for_each(Layer::report_oddities);
        Ok(bytes)
    }

    fn scene(&self) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        for source in &self.sources {
            match source.motion() {
                Some(motion) if motion.dimensions >= 3 => all.push(self.paths(motion)),
                _ => bail!(
                    "{}: VRML is for moving objects in 3 or more dimensions; draw it as .png or .svg",
                    source.label
                ),
            }
        }
        Ok(vrml::scene(&all))
    }

    fn paths<'a>(&self, motion: &'a Motion) -> Paths<'a> {
        let spans = self.sources.iter().filter_map(Source::motion).map(|motion| motion.times);
        let times = spans.fold(motion.times, |all, span| (all.0.min(span.0), all.1.max(span.1)));
        Paths { motion, color_by: self.color_by, times }
    }
}
