//! Layers, open or still to be opened.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::format::{DecimalMark, IsifClosed, ReadOptions, input_named};
use crate::input::Input;
use crate::layer::{self, CrsChoice, LayerOptions};
use crate::message::Setting;
use crate::notes::Notes;
use crate::parallel::Stop;
use crate::storage::Budget;

/// How a layer is read. Start from `OpenOptions::default()`, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// The layer's CRS, whatever its file says: `EPSG:n`, `ESRI:n`, WKT, a PROJ string, a `.prj`'s path, or `none`.
    pub crs: Option<String>,
    /// The layer to read from a GeoPackage, zip, workbook or GPX file that has several.
    pub layer: Option<String>,
    /// Ignore any sidecar.
    pub no_index: bool,
    /// The encoding of a `.dbf` or CSV file, such as `utf-8`, `windows-1251` or `cp932`.
    pub encoding: Option<String>,
    /// The CSV column that holds x or longitude.
    pub x_column: Option<String>,
    /// The CSV column that holds y or latitude.
    pub y_column: Option<String>,
    /// The CSV column that holds WKT.
    pub wkt_column: Option<String>,
    /// The column that holds the geometry, in a Parquet or CSV file that has several.
    pub geometry_column: Option<String>,
    /// In CSV, keep the leading `'` that guards a cell from running as a formula.
    pub raw_text: bool,
    /// The decimal mark of a table's numbers, for those such as `1,340` that could have either.
    pub decimal: Option<DecimalMark>,
    /// The columns of a CSV file or sheet that are kept as they were typed.
    pub text_fields: Vec<String>,
    /// In lon/lat, take every edge the short way round the globe, but for one from -180 to 180 exactly.
    pub short_edges: bool,
    /// What a closed ring in an ISIF sheet is.
    pub isif_closed: IsifClosed,
    /// A budget for the heap in bytes, past which work on this layer spills to temporary files.
    /// The default is half of the machine's or container's memory.
    pub memory: Option<usize>,
}

impl OpenOptions {
    pub(crate) fn resolve(&self, notes: &Notes) -> Result<LayerOptions> {
        let read = ReadOptions {
            isif_closed: self.isif_closed,
            layer: self.layer.clone(),
            x_column: self.x_column.clone(),
            y_column: self.y_column.clone(),
            wkt_column: self.wkt_column.clone(),
            geometry_column: self.geometry_column.clone(),
            raw_text: self.raw_text,
            encoding: self.encoding.clone(),
            decimal: self.decimal,
            text_fields: self.text_fields.clone(),
            short_edges: self.short_edges,
            is_track: false,
            memory: self.memory,
        };
        Ok(LayerOptions {
            read,
            crs: self.crs.as_deref().map(CrsChoice::from_argument).transpose()?.unwrap_or_default(),
            no_index: self.no_index,
            budget: Budget::new(self.memory),
            notes: notes.clone(),
            stop: Stop::default(),
        })
    }
}

/// Features, each known by its position from 0. A clone shares them.
#[derive(Clone)]
pub struct Layer(pub(crate) Arc<layer::Layer>);

impl Layer {
    /// Opens a file in any format that the command line reads, by way of its sidecar if that is fresh.
    ///
    /// The file is mapped, so it must not be rewritten while the layer lives. A change is an error when it is noticed,
    /// but reading a page that has been cut off raises SIGBUS.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        Source::path(path.as_ref()).with(options.clone()).open(&Notes::default(), &Stop::default())
    }

    /// Copies geometries that are held in memory. With no CRS, distances are in coordinate units.
    pub fn from_geometries<'a>(
        geometries: impl IntoIterator<Item = &'a geo_types::Geometry>,
        options: &OpenOptions,
    ) -> Result<Self> {
        let options = options.resolve(&Notes::default())?;
        Ok(Self::wrap(layer::Layer::from_geometries(geometries, &options)))
    }

    pub(crate) fn wrap(layer: layer::Layer) -> Self {
        Self(Arc::new(layer))
    }

    /// With only the features of which `expression` is true, if there is one.
    pub(crate) fn filtered(&self, expression: Option<&str>, setting: Setting) -> Result<Self> {
        match expression {
            Some(expression) => self.0.filtered(expression, setting).map(Self::wrap),
            None => Ok(self.clone()),
        }
    }

    /// The number of positions, null and empty features included.
    pub fn len(&self) -> usize {
        self.0.features().len()
    }

    /// Whether there are no features at all.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The notes and warnings about this layer so far, as lines of text.
    pub fn notes(&self) -> Vec<String> {
        self.0.notes.made().iter().map(ToString::to_string).collect()
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer").field("name", &self.0.name).field("len", &self.len()).finish()
    }
}

/// The layer that a request reads: an open [`Layer`], or a place and how to read it.
#[derive(Clone, Debug)]
pub struct Source(SourceState);

#[derive(Clone, Debug)]
enum SourceState {
    Unopened(Input, Box<OpenOptions>),
    Open(Layer),
}

impl Source {
    fn of(input: Input) -> Self {
        Self(SourceState::Unopened(input, Box::default()))
    }

    /// A file, a folder, a glob or a URL.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self::of(Input::at(&path.into()))
    }

    /// One geometry. In a join, it is in the other layer's CRS unless its options name one.
    pub fn wkt(text: impl Into<String>) -> Self {
        Self::of(Input::Literal(text.into()))
    }

    /// What the command line takes the word for: a path, `-` for stdin, or a WKT literal.
    pub fn named(word: impl AsRef<Path>) -> Self {
        Self::of(input_named(word.as_ref()))
    }

    /// Sets how it is read. A layer that is open already keeps the options that it was opened with.
    #[must_use]
    pub fn with(self, options: OpenOptions) -> Self {
        match self.0 {
            SourceState::Unopened(input, _) => Self(SourceState::Unopened(input, Box::new(options))),
            SourceState::Open(_) => self,
        }
    }

    /// Reads another input, with the same options.
    #[cfg(feature = "bindings")]
    pub(crate) fn replace_input(&mut self, other: Input) {
        if let SourceState::Unopened(input, _) = &mut self.0 {
            *input = other;
        }
    }

    /// The decimal mark that its options name.
    pub(crate) fn decimal(&self) -> Option<DecimalMark> {
        match &self.0 {
            SourceState::Unopened(_, options) => options.decimal,
            SourceState::Open(_) => None,
        }
    }

    pub(crate) fn is_stdin(&self) -> bool {
        matches!(self.0, SourceState::Unopened(Input::Stdin, _))
    }

    pub(crate) fn open(&self, notes: &Notes, stop: &Stop) -> Result<Layer> {
        match &self.0 {
            SourceState::Unopened(input, options) => {
                let options = LayerOptions { stop: stop.clone(), ..options.resolve(notes)? };
                layer::Layer::open(input.clone(), &options).map(Layer::wrap)
            }
            SourceState::Open(layer) => Ok(layer.clone()),
        }
    }
}

impl From<&Layer> for Source {
    fn from(layer: &Layer) -> Self {
        Self(SourceState::Open(layer.clone()))
    }
}
