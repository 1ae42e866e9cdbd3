//! The right side of a join: any feature by position, and an index over them.

use std::sync::Arc;
use std::time::Instant;

use super::coverage::Coverage;
use super::stats::Seconds;
use crate::error::{Result, bail};
use crate::geometry::{Batch, Directory, Shape};
use crate::index::{Index, RTree};
use crate::layer::Features;

pub struct Target {
    batches: Vec<Arc<Batch>>,
    directory: Directory,
    pub index: Arc<dyn Index>,
}

impl Target {
    pub fn prepare(features: &Features, coverage: Option<Coverage>, seconds: &mut Seconds) -> Result<Self> {
        if u32::try_from(features.len()).is_err() {
            bail!("the right layer has over {} features; put it on the left", u32::MAX);
        }
        let started = Instant::now();
        let batches = features.load()?;
        let read = Instant::now();
        let index = match &features.sidecar {
            Some(sidecar) => sidecar.index.clone(),
            None => Arc::new(RTree::build(&batches, |rect| coverage.as_ref().is_none_or(|map| map.may_meet(rect)))),
        };
        seconds.read += (read - started).as_secs_f64();
        seconds.index += read.elapsed().as_secs_f64();
        Ok(Self { directory: Directory::new(&batches), batches, index })
    }

    #[inline]
    pub fn shape(&self, position: u32) -> Shape<'_> {
        let (batch, index) = self.directory.find(&self.batches, position as usize);
        batch.shape(index)
    }
}
