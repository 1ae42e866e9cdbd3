//! What a layer and its sidecar hold.

use serde::Serialize;

use super::{Layer, with_sidecar_fallback};
use crate::error::{Context, Result};
use crate::geometry::Rect;
use crate::index::IndexKind;
use crate::index::sidecar::{Sidecar, Totals};
use crate::lss::Quality;
use crate::message::Setting;
use crate::parallel::map_in_order;

/// What `info` shows. The fields' names are its keys.
#[derive(Serialize)]
pub struct Summary {
    pub format: String,
    pub features: usize,
    /// Features with no geometry.
    pub empty: usize,
    pub vertices: usize,
    pub bounds: Option<[f64; 4]>,
    pub crs: Option<String>,
    pub fields: Vec<String>,
    pub field_types: Vec<String>,
    pub index: Option<IndexSummary>,
}

/// The sidecar beside a layer, usable or not.
#[derive(Serialize)]
pub struct IndexSummary {
    pub kind: IndexKind,
    /// `fresh` or `stale`.
    pub state: &'static str,
    pub bytes: usize,
    #[serde(flatten)]
    pub quality: Option<Quality>,
}

impl Layer {
    pub fn summary(&self) -> Result<Summary> {
        let (totals, bounds) = with_sidecar_fallback(&[self], || self.totals())?;
        let (format, reader) = self.source()?;
        let fields = reader.fields().in_file(&self.name)?;
        let index = self.sidecar_path().and_then(|path| Sidecar::open(&path).ok()).map(|sidecar| IndexSummary {
            kind: sidecar.index.kind(),
            state: if self.check_fresh(&sidecar).is_ok() && sidecar.verify() { "fresh" } else { "stale" },
            bytes: sidecar.bytes,
            quality: sidecar.index.quality().cloned(),
        });
        let crs = self.crs(Setting::Crs).inspect_err(|error| self.notes.warn(error.message().clone())).ok().flatten();
        self.report_oddities();
        Ok(Summary {
            format: format.name().to_owned(),
            features: self.features().len(),
            empty: totals.empty,
            vertices: totals.vertices,
            bounds: bounds.to_array(),
            crs: crs.map(|crs| crs.to_string()),
            fields: fields.iter().map(|field| field.name.clone()).collect(),
            field_types: fields.iter().map(|field| format!("{:?}", field.kind).to_lowercase()).collect(),
            index,
        })
    }

    fn totals(&self) -> Result<(Totals, Rect)> {
        let features = self.features();
        if let Some(sidecar) = &features.sidecar {
            sidecar.verify();
            return Ok((sidecar.totals, Rect::enclosing(sidecar.batches.iter().map(|batch| &batch.bounds))));
        }
        let mut totals = Totals::default();
        let mut bounds = Rect::EMPTY;
        map_in_order(
            0..features.chunks.len(),
            |chunk| features.batch(chunk),
            |batch| {
                totals.add(&batch);
                bounds = bounds.union(&batch.bounds);
                Ok(())
            },
        )?;
        Ok((totals, bounds))
    }
}
