//! Sidecars that were made under other rules for reading their sources.

use super::{Features, Layer};
use crate::error::Result;
use crate::format::Format;
use crate::geometry::{Shape, Shapes};
use crate::index::sidecar::{Sidecar, Unusable};

/// Raise this whenever a file that could be read before gets another geometry or CRS.
pub const READING: u32 = 1;

impl Layer {
    /// Whether the rules for this source may have changed since its sidecar was made. Those for Shapefiles never have.
    pub(super) fn has_other_reading(&self, sidecar: &Sidecar) -> bool {
        let format = self.input.as_ref().and_then(|input| Format::of_path(input.path()?));
        sidecar.origin.reading != READING && format != Some(Format::Shapefile)
    }

    /// Such a sidecar serves only if it holds the very features that the source gives now.
    pub(super) fn check_reading(&self, sidecar: &Sidecar) -> Result<(), Unusable> {
        match !self.has_other_reading(sidecar) || self.reads_as(sidecar).unwrap_or(false) {
            true => Ok(()),
            false if sidecar.is_damaged() => Err(Unusable::Damaged),
            false => Err(Unusable::OtherReading),
        }
    }

    fn reads_as(&self, sidecar: &Sidecar) -> Result<bool> {
        let source = Features::from_reader(&self.name, self.reader()?.clone(), self.options.short_edges, &self.stop);
        let stored = Shapes::new(sidecar.batches.clone());
        if source.len() != stored.positions().len() {
            return Ok(false);
        }
        let agreements = source.each_chunk(|chunk| {
            let batch = source.batch(chunk)?;
            Ok(batch.positions().zip(batch.shapes()).all(|(position, shape)| is_same(&shape, &stored.get(position))))
        })?;
        Ok(!agreements.contains(&false))
    }
}

fn is_same(a: &Shape, b: &Shape) -> bool {
    a.kind == b.kind && a.paths().eq(b.paths())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::format::DeclaredCrs;
    use crate::geometry::{BatchBuilder, Point};
    use crate::index::sidecar::{Origin, SidecarWriter, Stamp, path_for};
    use crate::index::{IndexKind, IndexOptions};
    use crate::input::Input;
    use crate::layer::LayerOptions;

    #[test]
    fn an_old_sidecar_serves_only_if_it_agrees_with_its_source() {
        let folder = tempfile::tempdir().unwrap();
        let source = folder.path().join("a.wkt");
        fs::write(&source, "SRID=32632;POINT(1 2)\n").unwrap();
        for (stored, is_used) in [(Point::new(1.0, 2.0), true), (Point::new(2.0, 1.0), false)] {
            let mut batch = BatchBuilder::new(0);
            batch.point(stored);
            let mut writer = SidecarWriter::new(Vec::new()).unwrap();
            writer.add(&batch.finish()).unwrap();
            let origin = Origin { files: vec![Stamp::take(&source).unwrap()], reading: 0, ..Origin::default() };
            let bytes = writer.finish(&IndexOptions::new(IndexKind::Rtree, Default::default()), origin).unwrap();
            fs::write(path_for(&source, None), bytes).unwrap();

            let layer = Layer::open(Input::File(source.clone()), &LayerOptions::default()).unwrap();
            assert_eq!(layer.features().sidecar.is_some(), is_used);
            assert_eq!(layer.declared_crs, DeclaredCrs::Text("EPSG:32632".into()));
            assert_eq!(layer.features().batch(0).unwrap().shape(0).vertices, [Point::new(1.0, 2.0)]);
        }
    }
}
