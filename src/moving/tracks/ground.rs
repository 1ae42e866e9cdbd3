//! Between a CRS and the WGS 84 degrees in which moving points are measured.

use std::sync::Arc;

use crate::crs::{Crs, Transform};
use crate::error::Result;
use crate::geometry::{Point, Rect};
use crate::layer::is_on_globe;
use crate::notes::Notes;

/// A CRS on the Earth. A clone shares it.
#[derive(Clone)]
pub struct Ground {
    pub crs: Crs,
    /// To degrees and back, unless the CRS is in those already.
    transforms: Option<Arc<[Transform; 2]>>,
}

impl Ground {
    pub fn new(crs: &Crs, notes: &Notes) -> Result<Self> {
        let mut transforms = None;
        if !crs.is_wgs84_degrees() {
            let forward = Transform::new(crs, &Crs::wgs84(), notes)?;
            if !forward.changes_nothing() {
                transforms = Some(Arc::new([forward, Transform::new(&Crs::wgs84(), crs, &Notes::default())?]));
            }
        }
        Ok(Self { crs: crs.clone(), transforms })
    }

    /// Whether its own coordinates are longitude and latitude in degrees, on any datum.
    pub fn is_lon_lat(&self) -> bool {
        self.crs.is_geographic() && (self.crs.unit() - 1.0).abs() < 1e-12
    }

    /// `None` if it has no place on the globe.
    #[inline]
    pub fn to_degrees(&self, own: Point) -> Option<Point> {
        let degrees = match &self.transforms {
            Some(transforms) => transforms[0].apply(own)?,
            None => own,
        };
        (degrees.is_finite() && is_on_globe(&Rect::at(degrees))).then_some(degrees)
    }

    /// `None` if it has no place in the CRS.
    pub fn to_own(&self, degrees: Point) -> Option<Point> {
        match &self.transforms {
            Some(transforms) => transforms[1].apply(degrees).filter(|own| own.is_finite()),
            None => Some(degrees),
        }
    }

    /// For a transform of whole shapes.
    pub fn transform(&self) -> Option<&Transform> {
        self.transforms.as_ref().map(|transforms| &transforms[0])
    }
}
