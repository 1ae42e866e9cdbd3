//! Opening what is to be drawn: a layer, or moving objects, told apart by content.

use std::path::Path;

use super::feed::read_objects;
use super::tracks::read_tracks;
use super::trails::MovingObjects;
use crate::error::{Context, Error, Result};
use crate::format::Format;
use crate::input::Input;
use crate::input::listing::has_wildcard;
use crate::layer::{Layer, LayerOptions};
use crate::message::Setting;
use crate::moving::tracks::{TrackFile, TrackOptions};
use crate::notes::Notes;
use crate::storage::Bytes;

/// One of the things in a picture.
pub struct PlotInput {
    /// For the legend.
    pub label: String,
    pub content: Content,
}

/// What an input turned out to hold.
pub enum Content {
    Layer(Box<Layer>),
    Objects(MovingObjects),
}

/// How the inputs are read.
pub struct PlotReading {
    pub tracks: TrackOptions,
    /// In seconds. A track is not drawn across a longer gap.
    pub max_gap: Option<f64>,
    /// Whether the picture goes by fields, which a track file has only as a layer of points.
    pub needs_fields: bool,
}

impl PlotReading {
    /// `None` for what is better drawn as a layer: it has no ids and times, or none of its ids comes twice.
    fn tracks_of(&self, input: &Input) -> Result<Option<MovingObjects>> {
        let options = &self.tracks;
        let is_insisted_on =
            options.id_column.is_some() || options.time_column.is_some() || options.time_format.is_some();
        // The attempt keeps its notes to itself, as they may be about a layer that is no track file.
        let quiet = TrackOptions {
            layer: LayerOptions { notes: Notes::default(), ..options.layer.clone() },
            ..options.clone()
        };
        let file = match TrackFile::open(input.clone(), &quiet) {
            Ok(file) if file.is_plain() || !self.needs_fields => file,
            _ => return Ok(None),
        };
        let is_sure = is_insisted_on || file.is_plain();
        let objects = match read_tracks(file, self.max_gap.unwrap_or(f64::INFINITY), options.layer.budget) {
            Ok(objects)
                if is_sure || objects.trails.iter().map(|trail| trail.fixes.len()).sum::<usize>() > objects.count =>
            {
                objects
            }
            Err(error) if is_sure => return Err(error),
            _ => return Ok(None),
        };
        for warning in quiet.layer.notes.made().into_iter().filter(|note| note.is_warning()) {
            options.layer.notes.warn(warning.message().clone());
        }
        Ok(Some(objects))
    }
}

/// Whether a URL names one file of text. No other is worth fetching whole, to see if it holds moving objects.
fn may_be_feed(input: &Input) -> bool {
    let name = input.file_name().unwrap_or_default();
    let is_one_file = name.extension().is_some() && !has_wildcard(&input.to_string());
    is_one_file && Format::of_path(&name).is_none_or(Format::is_text)
}

impl PlotInput {
    pub fn open(mut input: Input, reading: &PlotReading) -> Result<Self> {
        let options = &reading.tracks.layer;
        let name = input.to_string();
        let label = match input.file_name() {
            Some(file_name) => file_name.display().to_string(),
            None => name.clone(),
        };
        let text = match &input {
            Input::File(path) if path.exists() && !path.is_dir() => Some(Bytes::open(path).in_file(&name)?),
            Input::Url(_) if may_be_feed(&input) => Some(input.bytes().in_file(&name)?),
            Input::Stdin => Some(Bytes::read(std::io::stdin().lock()).in_file(&name)?),
            _ => None,
        };
        if let Some(text) = text {
            if let Some(objects) = read_objects(&name, &text)? {
                if objects.trails.is_empty() {
                    options.notes.about(&name).warn("it has nothing to draw");
                }
                return Ok(Self { label, content: Content::Objects(objects) });
            }
            // A pipe can be read only once, so its bytes are kept for the layer that they are.
            if !input.path().is_some_and(Path::is_file) && !matches!(input, Input::Url(_)) {
                input = Input::Piped(name, text);
            }
        }
        if let Some(objects) = reading.tracks_of(&input)? {
            return Ok(Self { label, content: Content::Objects(objects) });
        }
        let layer = Layer::open(input, options)?;
        Ok(Self { label, content: Content::Layer(Box::new(layer)) })
    }

    /// Keeps only the features of which `expression` is true.
    pub fn filter(&mut self, expression: &str) -> Result<()> {
        let Content::Layer(layer) = &mut self.content else {
            let error = Error::usage("moving objects have no fields").in_file(&self.label);
            return Err(error.advise("leave out {}", &[Setting::Where]));
        };
        **layer = layer.filtered(expression, Setting::Where)?;
        Ok(())
    }

    pub fn layer(&self) -> Option<&Layer> {
        match &self.content {
            Content::Layer(layer) => Some(layer),
            Content::Objects(_) => None,
        }
    }

    pub fn objects(&self) -> Option<&MovingObjects> {
        match &self.content {
            Content::Layer(_) => None,
            Content::Objects(objects) => Some(objects),
        }
    }
}
