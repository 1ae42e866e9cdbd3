//! A layer: an open input, served from its sidecar when that can be trusted.

mod attributes;
mod dataset;
mod features;
mod fields;
#[cfg(feature = "cli")]
mod indexing;
mod old_reading;
mod part;
mod placement;
mod selection;
mod shard;
mod short_edges;
#[cfg(feature = "cli")]
mod summary;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

pub use attributes::Attributes;
pub use features::Features;
pub use part::Unreached;
pub use placement::{is_on_globe, reproject};
pub use shard::Shard;

use self::dataset::Dataset;
use self::part::Skipped;
use self::selection::Selection;
use crate::crs::Crs;
use crate::error::{Context, Error, Result};
use crate::format::{self, DeclaredCrs, Format, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Oddities};
use crate::index::sidecar::{self, Sidecar, Unusable};
use crate::input::Input;
use crate::message::{Message, Setting};
use crate::notes::Notes;
use crate::parallel::{Stop, lock};
use crate::storage::Budget;

/// How a layer is opened.
#[derive(Clone, Debug, Default)]
pub struct LayerOptions {
    pub read: ReadOptions,
    /// In place of what the file declares.
    pub crs: CrsChoice,
    pub no_index: bool,
    pub budget: Budget,
    pub notes: Notes,
    /// Once it is asked, no more features are decoded.
    pub stop: Stop,
}

/// What a user says of a layer's CRS.
#[derive(Clone, Debug, Default)]
pub enum CrsChoice {
    /// Nothing, so the file decides.
    #[default]
    Declared,
    /// That it has none.
    None,
    Given(Crs),
}

impl CrsChoice {
    /// `none`, or what [`Crs::from_argument`] takes.
    pub fn from_argument(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("none") {
            Ok(Self::None)
        } else {
            Crs::from_argument(text).map(Self::Given)
        }
    }
}

/// An open input.
pub struct Layer {
    /// For messages.
    pub name: String,
    /// `None` for geometries from memory.
    pub input: Option<Input>,
    pub budget: Budget,
    /// Already about this layer.
    pub notes: Notes,
    stop: Stop,
    declared_crs: DeclaredCrs,
    crs_choice: CrsChoice,
    options: ReadOptions,
    /// What the reader has said, which a sidecar must say again.
    reader_notes: Notes,
    /// With a sidecar, this stays unopened unless attributes are wanted.
    reader: OnceLock<Result<(Format, Arc<dyn Reader>)>>,
    /// Replaced if the sidecar turns out to be damaged.
    features: Mutex<Arc<Features>>,
    /// Which features are present, unless all are.
    selection: Option<Arc<Selection>>,
    /// Which chunks the job in hand does not need, if it has been told.
    skipped: Option<Arc<Skipped>>,
    /// The files of a folder or glob.
    members: Arc<[Input]>,
}

impl Layer {
    fn blank(name: String, input: Option<Input>, options: &LayerOptions) -> Self {
        Self {
            input,
            budget: options.budget,
            notes: options.notes.about(&name),
            reader_notes: options.notes.about(&name),
            name,
            stop: options.stop.clone(),
            declared_crs: DeclaredCrs::Unknown,
            crs_choice: options.crs.clone(),
            options: options.read.clone(),
            reader: OnceLock::new(),
            features: Mutex::new(Arc::new(Features::from_batches(&[], Default::default()))),
            selection: None,
            skipped: None,
            members: Arc::default(),
        }
    }

    /// The same layer, to make another from.
    fn alike(&self) -> Self {
        Self {
            name: self.name.clone(),
            input: self.input.clone(),
            budget: self.budget,
            notes: self.notes.clone(),
            stop: self.stop.clone(),
            declared_crs: self.declared_crs.clone(),
            crs_choice: self.crs_choice.clone(),
            options: self.options.clone(),
            reader_notes: self.reader_notes.clone(),
            reader: self.reader.clone(),
            features: Mutex::new(self.features()),
            selection: self.selection.clone(),
            skipped: self.skipped.clone(),
            members: self.members.clone(),
        }
    }

    pub fn open(input: Input, options: &LayerOptions) -> Result<Self> {
        let Some(listed) = format::members_of(&input).in_file(&input)? else { return Self::open_file(input, options) };
        let mut layer = Self::blank(input.to_string(), Some(input), options);
        layer.members = listed.iter().map(|file| file.input.clone()).collect();
        let dataset = Dataset::open(listed, options).in_file(&layer.name)?;
        layer.declared_crs = dataset.crs();
        layer.reader = OnceLock::from(Ok((dataset.format, Arc::new(dataset) as Arc<dyn Reader>)));
        layer.use_source(None)?;
        Ok(layer)
    }

    fn open_file(input: Input, options: &LayerOptions) -> Result<Self> {
        let mut layer = Self::blank(input.to_string(), Some(input), options);
        // A store may change at any moment, so its ids are read before its sidecar is found fresh.
        if layer.is_store() {
            layer.reader()?;
        }
        let sidecar_path = layer.sidecar_path().filter(|path| !options.no_index && path.exists());
        match sidecar_path.map(|path| layer.fresh_sidecar(&path)).transpose() {
            Ok(Some(sidecar)) => layer.use_sidecar(sidecar),
            unused => {
                layer.declared_crs = layer.reader()?.crs();
                layer.use_source(unused.err())?;
            }
        }
        Ok(layer)
    }

    pub fn from_geometries<'a>(
        geometries: impl IntoIterator<Item = &'a geo_types::Geometry>,
        options: &LayerOptions,
    ) -> Self {
        let mut builder = BatchBuilder::new(0);
        geometries.into_iter().for_each(|geometry| builder.geometry(geometry));
        let batch = Arc::new(builder.finish());
        let batches = if batch.len() > 0 { std::slice::from_ref(&batch) } else { &[] };
        let features = Mutex::new(Arc::new(Features::from_batches(batches, batch.oddities)));
        Self { features, ..Self::blank("geometries".into(), None, options) }
    }

    /// With no source to fall back on.
    #[cfg(feature = "internals")]
    pub fn from_sidecar(sidecar: Sidecar) -> Self {
        let features = Mutex::new(Arc::new(Features::from_sidecar(sidecar)));
        Self { features, ..Self::blank("sidecar".into(), None, &LayerOptions::default()) }
    }

    pub fn sidecar_path(&self) -> Option<PathBuf> {
        self.input
            .as_ref()?
            .path()
            .filter(|_| self.members.is_empty())
            .map(|path| sidecar::path_for(path, self.options.shaping(path, false).layer.as_deref()))
    }

    fn is_store(&self) -> bool {
        self.input.as_ref().and_then(Input::path).and_then(Format::of_path) == Some(Format::Store)
    }

    pub fn files(&self) -> Vec<PathBuf> {
        if self.members.is_empty() { self.input.as_slice() } else { &self.members }
            .iter()
            .flat_map(format::files_of)
            .collect()
    }

    /// What has been fetched of it, or what has been used of its files here.
    pub fn bytes_read(&self) -> u64 {
        let size = |file: &PathBuf| file.metadata().map_or(0, |metadata| metadata.len());
        let of_source = match (&self.input, self.opened_reader()) {
            (Some(Input::Url(remote)), _) if self.members.is_empty() => remote.bytes_fetched(),
            (_, Some(reader)) => reader.bytes_read().unwrap_or_else(|| self.files().iter().map(size).sum()),
            (_, None) => 0,
        };
        of_source + self.features().whole().sidecar.as_ref().map_or(0, |sidecar| sidecar.bytes as u64)
    }

    fn fresh_sidecar(&self, path: &Path) -> Result<Sidecar, Unusable> {
        let sidecar = Sidecar::open(path)?;
        self.check_fresh(&sidecar)?;
        Ok(sidecar)
    }

    fn check_fresh(&self, sidecar: &Sidecar) -> Result<(), Unusable> {
        let files = self.files();
        sidecar.check_fresh(
            &files,
            &self.options.shaping(files.first().ok_or(Unusable::Stale)?, sidecar.origin.is_table),
        )?;
        self.check_reading(sidecar)
    }

    fn use_sidecar(&mut self, sidecar: Sidecar) {
        self.declared_crs = match self.opened_reader() {
            Some(reader) if self.has_other_reading(&sidecar) => reader.crs(),
            _ => sidecar.origin.crs.clone(),
        };
        for warning in &sidecar.origin.notes {
            self.notes.warn(warning.as_str());
        }
        for warning in &sidecar.origin.warnings {
            self.notes.warn(warning.clone());
        }
        self.features = Mutex::new(Arc::new(Features::from_sidecar(sidecar)));
    }

    /// `because` is why a sidecar that is there cannot be used.
    fn use_source(&self, because: Option<Unusable>) -> Result<()> {
        if let (Some(why), Some(path)) = (because, self.sidecar_path()) {
            self.notes.warn(format_args!("{} {why}, so it is ignored; `lssgis index` renews it", path.display()));
        }
        let mut features =
            Features::from_reader(&self.name, self.reader()?.clone(), self.has_short_edges(), &self.stop);
        if let Some(selection) = &self.selection {
            features = Features::selected(&self.name, Arc::new(features), selection.clone());
        }
        *lock(&self.features) = Arc::new(features);
        Ok(())
    }

    fn source(&self) -> Result<&(Format, Arc<dyn Reader>)> {
        let open = || {
            let input =
                self.input.as_ref().ok_or_else(|| Error::data("there is no file to read").in_file(&self.name))?;
            let (format, reader) = format::open(input, &self.options, &self.reader_notes).in_file(&self.name)?;
            Ok((format, reader.into()))
        };
        self.reader.get_or_init(open).as_ref().map_err(Error::clone)
    }

    pub fn reader(&self) -> Result<&Arc<dyn Reader>> {
        Ok(&self.source()?.1)
    }

    pub fn opened_reader(&self) -> Option<&Arc<dyn Reader>> {
        Some(&self.reader.get()?.as_ref().ok()?.1)
    }

    /// Fails if a file that it reads has changed since it was opened.
    pub fn check_unchanged(&self) -> Result<()> {
        self.opened_reader().map_or(Ok(()), |reader| reader.check_unchanged().in_file(&self.name))
    }

    pub fn features(&self) -> Arc<Features> {
        lock(&self.features).clone()
    }

    /// Says what was odd about the features read so far.
    pub fn report_oddities(&self) {
        let count = self.features().oddities().not_finite;
        if count > 0 {
            self.notes.warn(format_args!("{count} feature(s) with a NaN or infinite coordinate match nothing"));
        }
        self.report_edges();
    }

    /// Says where the edges that were read may not be those that were meant.
    pub fn report_edges(&self) {
        let Oddities { curved, long_way_round, .. } = self.features().oddities();
        if curved > 0 {
            self.notes.note(format_args!("the arcs of {curved} feature(s) are read as short straight segments"));
        }
        if long_way_round > 0 && self.may_be_degrees() && !self.is_said_to_have_no_crs() {
            let cause = format!("{long_way_round} feature(s) have an edge that goes the long way round the globe");
            let advice = "if it is meant to cross the antimeridian, add {}";
            self.notes.warn(Message::new(cause).advise(advice, &[Setting::ShortEdges]));
        }
    }
}

/// Runs `attempt`, and again from the source files if it met a damaged sidecar. An attempt must
/// hand on nothing that it computed after [`Features::is_damaged`] turned true.
pub fn with_sidecar_fallback<T>(layers: &[&Layer], mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    loop {
        let outcome = attempt();
        let damaged: Vec<_> = layers.iter().filter(|layer| layer.features().is_damaged()).collect();
        if damaged.is_empty() {
            return outcome;
        }
        damaged.iter().try_for_each(|layer| layer.use_source(Some(Unusable::Damaged)))?;
    }
}

/// Ends an attempt that has met damage.
pub fn stop_if_damaged(features: &[&Features]) -> Result<()> {
    if features.iter().any(|features| features.is_damaged()) {
        Err(Error::data("a sidecar is damaged"))
    } else {
        Ok(())
    }
}
