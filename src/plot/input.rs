//! Opening what is to be drawn: a layer, or moving objects, told apart by content.

use std::path::Path;

use super::feed::read_objects;
use super::trails::MovingObjects;
use crate::error::{Context, Error, Result};
use crate::format::Format;
use crate::input::Input;
use crate::input::listing::has_wildcard;
use crate::layer::{Layer, LayerOptions};
use crate::message::Setting;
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

/// Whether a URL names one file of text. No other is worth fetching whole, to see if it holds moving objects.
fn may_be_feed(input: &Input) -> bool {
    let name = input.file_name().unwrap_or_default();
    let is_one_file = name.extension().is_some() && !has_wildcard(&input.to_string());
    is_one_file && Format::of_path(&name).is_none_or(Format::is_text)
}

impl PlotInput {
    pub fn open(mut input: Input, options: &LayerOptions) -> Result<Self> {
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
            if let Some(objects) = read_objects(&name, &text, options)? {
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
