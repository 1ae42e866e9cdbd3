//! Making a layer's sidecar.

use std::path::{Path, PathBuf};

use super::old_reading::READING;
use super::{Layer, LayerOptions};
use crate::error::{Context, Result};
use crate::format::files_of;
use crate::index::IndexOptions;
use crate::index::sidecar::{self, Origin, SidecarWriter, Stamp};
use crate::input::Input;
use crate::parallel::map_in_order;
use crate::storage::AtomicFile;

impl Layer {
    /// Returns the sidecar's path and the number of features.
    pub fn write_sidecar(
        source: &Path,
        index: &IndexOptions,
        options: &LayerOptions,
        mut progress: impl FnMut(usize, usize) + Send,
    ) -> Result<(PathBuf, usize)> {
        let input = Input::File(source.to_owned());
        let files = files_of(&input).iter().map(|file| Stamp::take(file)).collect::<Result<_>>()?;
        let layer = Self::open(input, &LayerOptions { no_index: true, ..options.clone() })?;
        let path = sidecar::path_for(source, options.read.shaping(source, false).layer.as_deref());
        let mut writer = AtomicFile::create(&path).and_then(SidecarWriter::new).in_file(path.display())?;

        let features = layer.features();
        map_in_order(
            0..features.chunks.len(),
            |chunk| features.batch(chunk),
            |batch| {
                progress(batch.first, features.len());
                writer.add(&batch).in_file(path.display())
            },
        )?;
        let is_table = layer.reader()?.is_table();
        let warnings = layer.reader_notes.warnings();
        let origin = Origin {
            files,
            options: options.read.shaping(source, is_table),
            is_table,
            reading: READING,
            crs: layer.declared_crs.clone(),
            warnings,
            notes: Vec::new(),
        };
        writer.finish(index, origin).and_then(|file| Ok(file.commit()?)).in_file(path.display())?;
        layer.report_oddities();
        Ok((path, features.len()))
    }
}
