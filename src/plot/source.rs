//! Opening what is to be drawn: a layer, or moving objects, told apart by content.

use std::path::Path;

use super::motion::Motion;
use crate::error::{Context, Result};
use crate::input::Input;
use crate::layer::{Layer, LayerOptions};
use crate::storage::Bytes;

pub struct Source {
    /// For the legend.
    pub label: String,
    pub content: Content,
}

pub enum Content {
    Layer(Box<Layer>),
    Motion(Motion),
}

impl Source {
    pub fn open(mut input: Input, options: &LayerOptions) -> Result<Self> {
        let name = input.to_string();
        let label = input.path().and_then(Path::file_name).map_or(name.clone(), |name| name.display().to_string());
        let text = match &input {
            Input::File(path) if path.exists() && !path.is_dir() => Some(Bytes::open(path).in_file(&name)?),
            Input::Stdin => Some(Bytes::read(std::io::stdin().lock()).in_file(&name)?),
            _ => None,
        };
        if let Some(text) = text {
            if let Some(motion) = Motion::read(&name, &text, options)? {
                motion.trails.is_empty().then(|| options.notes.about(&name).warn("it has nothing to draw"));
                return Ok(Self { label, content: Content::Motion(motion) });
            }
            // A pipe can be read only once, so its bytes are kept for the layer that they are.
            if !input.path().is_some_and(Path::is_file) {
                input = Input::Piped(name, text);
            }
        }
        Ok(Self { label, content: Content::Layer(Box::new(Layer::open(input, options)?)) })
    }

    pub fn layer(&self) -> Option<&Layer> {
        match &self.content {
            Content::Layer(layer) => Some(layer),
            Content::Motion(_) => None,
        }
    }

    pub fn motion(&self) -> Option<&Motion> {
        match &self.content {
            Content::Layer(_) => None,
            Content::Motion(motion) => Some(motion),
        }
    }
}
