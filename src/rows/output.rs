//! An open result file, with the CRS that its geometry is to be in.

use std::path::PathBuf;

use crate::crs::{Crs, Transform};
use crate::error::{Context, Error, Result};
use crate::format::{Append, Format, Plan, Rows, Writer};
use crate::geometry::BatchBuilder;
use crate::layer::reproject;
use crate::notes::Notes;
use crate::table::{Column, Field};

/// Where and how rows are written, whatever they are.
#[derive(Clone, Debug)]
pub struct OutputOptions {
    pub format: Format,
    /// `None` is stdout.
    pub path: Option<PathBuf>,
    pub inputs: Vec<PathBuf>,
    pub crs: Option<Crs>,
    pub no_header: bool,
    pub raw_text: bool,
    pub notes: Notes,
}

impl OutputOptions {
    pub fn name(&self) -> String {
        self.path.as_ref().map_or("stdout".into(), |path| path.display().to_string())
    }

    /// The way from `from` to the CRS of the result, which is `--out-crs` or else `own`.
    pub fn transform(&self, from: Option<&Crs>, own: Option<&Crs>) -> Result<Option<Transform>> {
        match (from, self.crs.as_ref().or(own)) {
            (None, Some(_)) => Err(Error::usage("--out-crs needs to know the layer's own CRS; give it with --crs")),
            (Some(from), Some(to)) if !from.same_as(to) => {
                Transform::new(from, to, &self.notes).map(Some).at("--out-crs")
            }
            _ => Ok(None),
        }
    }
}

pub struct Output {
    name: String,
    writer: Box<dyn Writer>,
    has_geometry: bool,
    transform: Option<Transform>,
}

impl Output {
    /// The rows' geometry will be in `source`, and the result is in `own` unless `--out-crs` says otherwise.
    pub fn create(
        options: &OutputOptions,
        fields: Vec<Field>,
        has_geometry: bool,
        [source, own]: [Option<&Crs>; 2],
    ) -> Result<Self> {
        let (name, transform) = (options.name(), options.transform(source, own)?);
        let OutputOptions { format, path, inputs, crs, no_header, raw_text, notes } = options.clone();
        let crs = crs.or(own.cloned()).filter(|_| has_geometry);
        let plan = Plan { path, inputs, fields, has_geometry, crs, no_header, raw_text, notes: notes.about(&name) };
        Ok(Self { writer: crate::format::create(format, &plan).in_file(&name)?, name, has_geometry, transform })
    }

    pub fn has_geometry(&self) -> bool {
        self.has_geometry
    }

    pub fn prepare(&self, len: usize, columns: Vec<Column>, geometry: BatchBuilder) -> Result<Append<'_>> {
        if len == 0 {
            return Ok(Box::new(|| Ok(())));
        }
        let geometry = match (self.has_geometry.then(|| geometry.finish()), &self.transform) {
            (Some(batch), Some(transform)) => Some(reproject(&batch, transform).in_file(&self.name)?),
            (geometry, _) => geometry,
        };
        let append = self.writer.prepare(Rows { len, columns, geometry }).in_file(&self.name)?;
        Ok(Box::new(|| append().in_file(&self.name)))
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finish().in_file(&self.name)
    }
}
