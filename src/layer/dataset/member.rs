//! One file of many, which is a layer of its own and may have a sidecar.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use crate::error::{Context, Result, bail};
use crate::format::{DeclaredCrs, Format, files_of};
use crate::geometry::{BatchBuilder, Rect};
use crate::index::sidecar::Unusable;
use crate::input::Input;
use crate::input::listing::Listed;
use crate::layer::{Attributes, Layer, LayerOptions};
use crate::parallel::lock;
use crate::table::{Column, ColumnBuilder};

/// Up to this many files stay open, if they are only mapped. A process may have some tens of thousands of maps.
const MOST_MAPPED: usize = 4000;
/// Where not all stay open, the latest few do.
const RECENT: usize = 8;
/// The bounds in a file's metadata may be rounded to a few decimals.
const ROUNDING: f64 = 1e-4;

/// Opens the members, again and again if they cannot all stay open.
pub struct Opener {
    options: LayerOptions,
    format: Option<Format>,
    keeps_all: bool,
    /// The latest first.
    recent: Mutex<VecDeque<Arc<Layer>>>,
}

impl Opener {
    pub fn new(options: &LayerOptions, format: Option<Format>, files: usize) -> Self {
        // A database holds a handle, and a zip may hold a database.
        let holds_handle = matches!(format, Some(Format::GeoPackage | Format::Store) | None);
        let keeps_all = files <= if holds_handle { RECENT } else { MOST_MAPPED };
        Self { options: options.clone(), format, keeps_all, recent: Mutex::default() }
    }

    pub fn layer(&self, member: &Member) -> Result<Arc<Layer>> {
        let is_own = |layer: &&Arc<Layer>| layer.input.as_ref() == Some(&member.file.input);
        if let Some(layer) = member.layer.clone().or_else(|| lock(&self.recent).iter().find(is_own).cloned()) {
            return Ok(layer);
        }
        let layer = Arc::new(Layer::open_file(member.file.input.clone(), &self.options)?);
        if layer.features().len() != member.chunks.last().map_or(0, |chunk| chunk.end) {
            bail!("{} changed while it was being read", layer.name);
        }
        let mut recent = lock(&self.recent);
        recent.truncate(RECENT.max(rayon::current_num_threads()));
        recent.push_front(layer.clone());
        Ok(layer)
    }
}

/// What is known of a file while it is closed.
pub struct Member {
    pub file: Listed,
    /// If it stays open.
    layer: Option<Arc<Layer>>,
    /// In its own positions.
    pub chunks: Vec<Range<usize>>,
    /// For each chunk, a box that holds its features, if one is known.
    pub bounds: Vec<Option<Rect>>,
    pub claimed_bounds: Option<Rect>,
    pub crs: DeclaredCrs,
}

impl Member {
    pub fn open(file: Listed, opener: &Opener) -> Result<Self> {
        let layer = Layer::open_file(file.input.clone(), &opener.options)?;
        let features = layer.features();
        let (bounds, claimed_bounds) = match &features.sidecar {
            Some(sidecar) => {
                layer.report_oddities();
                let bounds = sidecar.batches.iter().map(|batch| Some(batch.bounds)).collect();
                (bounds, features.known_bounds())
            }
            None => {
                let reader = layer.reader()?;
                // Of all headers, only GeoParquet's is trusted to hold every feature.
                let of_file =
                    reader.claimed_bounds().filter(|_| opener.format == Some(Format::GeoParquet)).map(|bounds| {
                        let slack = ROUNDING + bounds.magnitude() * f64::from(f32::EPSILON);
                        bounds.grown(slack, slack)
                    });
                let bounds = (0..features.chunks.len()).map(|chunk| reader.chunk_bounds(chunk).or(of_file)).collect();
                (bounds, reader.claimed_bounds())
            }
        };
        let (chunks, crs) = (features.chunks.clone(), layer.declared_crs.clone());
        Ok(Self { file, layer: opener.keeps_all.then(|| Arc::new(layer)), chunks, bounds, claimed_bounds, crs })
    }

    /// Whether a chunk is one of the reader's too. Those of a sidecar need not be.
    fn is_readers(&self, layer: &Layer, chunk: usize) -> Result<bool> {
        Ok(layer.reader()?.chunks().get(chunk) == Some(&self.chunks[chunk]))
    }

    pub fn read_geometry(&self, layer: &Layer, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        if layer.features().sidecar.is_none() && self.is_readers(layer, chunk)? {
            return layer.reader()?.read_geometry(chunk, out).in_file(&layer.name);
        }
        let positions = &self.chunks[chunk];
        let mut features = layer.features();
        // A sidecar's damage shows only once it is read.
        if let Some(sidecar) = &features.sidecar {
            for number in features.chunks_with(positions.clone()) {
                sidecar.batches[number].shapes().for_each(drop);
            }
            if features.is_damaged() {
                layer.use_source(Some(Unusable::Damaged))?;
                features = layer.features();
            }
        }
        for number in features.chunks_with(positions.clone()) {
            let batch = features.batch(number)?;
            for position in batch.positions().filter(|position| positions.contains(position)) {
                out.moved_feature(&batch.shape(position - batch.first), |vertex| vertex);
            }
        }
        Ok(())
    }

    /// `fields` are the file's own.
    pub fn read_values(&self, layer: &Layer, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        if fields.is_empty() {
            return Ok(Vec::new());
        }
        if self.is_readers(layer, chunk)? {
            return layer.read_values(chunk, fields);
        }
        let schema = layer.fields()?;
        let picked = Attributes::new(layer, fields.to_vec()).pick(self.chunks[chunk].clone())?;
        let copy = |(&field, column): (&usize, &Column)| {
            let mut builder = ColumnBuilder::new(&schema[field], column.len());
            column.values().for_each(|value| builder.push_option(value));
            builder.finish()
        };
        Ok(fields.iter().zip(&picked).map(copy).collect())
    }

    pub fn value_range(&self, opener: &Opener, chunk: usize, field: usize) -> Option<Column> {
        // No other format has statistics, so no other is worth opening again.
        let layer = (opener.format == Some(Format::GeoParquet)).then(|| opener.layer(self).ok())??;
        self.is_readers(&layer, chunk).ok()?.then(|| layer.reader().ok()?.value_range(chunk, field))?
    }

    pub fn expect(&self, chunks: &[usize]) {
        if let (Input::Url(_), Some(reader)) =
            (&self.file.input, self.layer.as_ref().and_then(|layer| layer.opened_reader()))
        {
            reader.expect(chunks);
        }
    }

    /// A file here that has not stayed open counts whole.
    pub fn bytes_read(&self) -> u64 {
        match (&self.layer, &self.file.input) {
            (Some(layer), _) => layer.bytes_read(),
            (None, Input::Url(remote)) => remote.bytes_fetched(),
            (None, input) => {
                files_of(input).iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum()
            }
        }
    }
}
