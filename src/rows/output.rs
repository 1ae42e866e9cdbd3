//! An open result, with the CRS that its geometry is to be in.

use std::path::PathBuf;

use crate::crs::{Crs, Transform};
use crate::error::{Context, Error, Result};
use crate::format::{self, Append, Format, Plan, Rows, Writer};
use crate::geometry::BatchBuilder;
use crate::layer::reproject;
use crate::message::Setting;
use crate::notes::Notes;
use crate::table::{Column, Field};

/// Where and how rows are written, whatever they are.
pub struct OutputOptions {
    pub sink: Sink,
    /// The CRS to bring the geometry to.
    pub crs: Option<Crs>,
    pub notes: Notes,
}

/// What takes the rows.
pub enum Sink {
    File(FileSink),
    /// A writer of the caller's, which is made once the columns are known.
    Caller(Box<CreateWriter>),
}

pub type CreateWriter = dyn Fn(&Plan) -> Result<Box<dyn Writer>> + Send + Sync;

/// A file or stdout.
pub struct FileSink {
    pub format: Format,
    /// `None` is stdout.
    pub path: Option<PathBuf>,
    /// Files that must not be replaced.
    pub inputs: Vec<PathBuf>,
    pub no_header: bool,
    pub raw_text: bool,
}

impl Sink {
    /// Whether its rows have a geometry unless the request says otherwise.
    pub fn is_spatial(&self) -> bool {
        matches!(self, Self::File(file) if !file.format.is_table())
    }

    fn name(&self) -> String {
        match self {
            Self::File(FileSink { path: Some(path), .. }) => path.display().to_string(),
            Self::File(_) => "stdout".to_owned(),
            Self::Caller(_) => "the result".to_owned(),
        }
    }
}

/// The CRS of a result that has geometry.
#[derive(Clone, Copy)]
pub struct GeometryCrs<'a> {
    /// What the geometry is in when it is handed over.
    pub source: Option<&'a Crs>,
    /// What it is written in, unless the options name another.
    pub usual: Option<&'a Crs>,
}

impl<'a> GeometryCrs<'a> {
    pub fn own(crs: Option<&'a Crs>) -> Self {
        Self { source: crs, usual: crs }
    }
}

/// A result that is being written.
pub struct Output {
    name: String,
    writer: Box<dyn Writer>,
    has_geometry: bool,
    transform: Option<Transform>,
}

impl Output {
    /// With no `geometry`, the rows have none.
    pub fn create(options: &OutputOptions, fields: Vec<Field>, geometry: Option<GeometryCrs>) -> Result<Self> {
        Self::create_sorted(options, fields, geometry, None)
    }

    /// See [`Plan::sorted_rows`].
    pub fn create_sorted(
        options: &OutputOptions,
        fields: Vec<Field>,
        geometry: Option<GeometryCrs>,
        sorted_rows: Option<usize>,
    ) -> Result<Self> {
        let name = options.sink.name();
        let has_geometry = geometry.is_some();
        let crs = geometry.and_then(|geometry| options.crs.as_ref().or(geometry.usual));
        let transform = transform(geometry.and_then(|geometry| geometry.source), crs, &options.notes)?;
        let plan = Plan {
            fields,
            has_geometry,
            sorted_rows,
            crs: crs.cloned(),
            notes: options.notes.about(&name),
            ..Plan::default()
        };
        let writer = match &options.sink {
            Sink::File(FileSink { format, path, inputs, no_header, raw_text }) => {
                let (path, inputs) = (path.clone(), inputs.clone());
                format::create(*format, &Plan { path, inputs, no_header: *no_header, raw_text: *raw_text, ..plan })
            }
            Sink::Caller(create) => create(&plan),
        };
        Ok(Self { writer: writer.in_file(&name)?, name, has_geometry, transform })
    }

    pub fn has_geometry(&self) -> bool {
        self.has_geometry
    }

    /// Does the work that needs no order, and returns the rest. `geometry` is ignored if the result has none.
    pub fn prepare(&self, len: usize, columns: Vec<Column>, geometry: BatchBuilder) -> Result<Append<'_>> {
        if len == 0 {
            return Ok(Box::new(|| Ok(())));
        }
        let geometry = match &self.transform {
            _ if !self.has_geometry => None,
            Some(transform) => Some(reproject(&geometry.finish(), transform).in_file(&self.name)?),
            None => Some(geometry.finish()),
        };
        let append = self.writer.prepare(Rows { len, columns, geometry }).in_file(&self.name)?;
        Ok(Box::new(|| append().in_file(&self.name)))
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finish().in_file(&self.name)
    }
}

/// `None` where coordinates stay as they are.
pub(super) fn transform(from: Option<&Crs>, to: Option<&Crs>, notes: &Notes) -> Result<Option<Transform>> {
    match (from, to) {
        (None, Some(_)) => Err(Error::usage("the layer's own CRS is unknown")
            .advise("{} needs it, so give it with {}", &[Setting::OutCrs, Setting::Crs])),
        (Some(from), Some(to)) if !from.same_as(to) => match Transform::new(from, to, notes) {
            Ok(transform) => Ok(Some(transform)),
            Err(error) => Err(error.advise("choose another {}, or leave it out", &[Setting::OutCrs])),
        },
        _ => Ok(None),
    }
}
