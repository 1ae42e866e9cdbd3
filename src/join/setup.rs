//! Choosing how to measure, from the two layers' CRS.

use super::crs_checks::{borrow_crs, warn_of_scale};
use super::space::{Conversion, Converter, Space};
use crate::crs::{Crs, Repeat, Transform};
use crate::distance::{Metric, REDRAWN_TOUCH};
use crate::error::{Context, Error, Result};
use crate::layer::Layer;
use crate::message::Setting;
use crate::topology::Ruler;

/// How distances are measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MetricChoice {
    /// Geodesic on lon/lat, on Mercator and between different CRS; otherwise planar.
    #[default]
    Auto,
    /// Straight lines in the left layer's coordinates; on lon/lat, in degrees.
    Planar,
    /// Metres on the WGS 84 ellipsoid.
    Geodesic,
}

impl MetricChoice {
    fn is_geodesic(self, left_crs: &Crs, is_same_crs: bool) -> bool {
        match self {
            Self::Auto => left_crs.is_geographic() || left_crs.is_mercator() || !is_same_crs,
            Self::Planar => false,
            Self::Geodesic => true,
        }
    }
}

impl Space {
    /// With no right layer, it is for a self-join. `boundary` measures to polygons' outlines, also from inside.
    pub fn new(left: &Layer, right: Option<&Layer>, choice: MetricChoice, boundary: bool) -> Result<Self> {
        let [left, right] = JoinSide::both(left, right);
        let crs = crs_of_both(left, right)?;
        let mut space = Self::unchanged([left, right], &crs, choice, boundary)?;
        let [Some(left_crs), Some(right_crs)] = &crs else { return Ok(space) };
        let is_same_crs = left_crs.same_as(right_crs);
        left.refuse_off_earth(left_crs, choice.is_geodesic(left_crs, is_same_crs))?;
        if choice.is_geodesic(left_crs, is_same_crs) {
            space.ruler = Ruler::Degrees;
            space.repeat = Repeat::of(left_crs);
            space.left.conversion = left.conversion_to_degrees(left_crs, boundary)?;
            space.right.conversion = right.conversion_to_degrees(right_crs, boundary)?;
            let is_redrawn = space.left.changes_coordinates() || space.right.changes_coordinates();
            space.metric = Metric::Geodesic { touch: if is_redrawn { REDRAWN_TOUCH } else { 0.0 } };
            if space.left.changes_coordinates() {
                space.back = Some(left.transform(&Crs::wgs84(), left_crs)?);
            }
            return Ok(space);
        }

        if !is_same_crs {
            space.right.conversion = Conversion::Reproject(right.transform(right_crs, left_crs)?);
        }
        if !left_crs.is_geographic() {
            space.metric = Metric::Planar { unit: left_crs.unit() };
            space.ruler = Ruler::Planar { unit: left_crs.unit() };
            warn_of_scale(left.layer, left_crs)?;
            if is_same_crs {
                warn_of_scale(right.layer, left_crs)?;
            }
        }
        Ok(space)
    }

    /// The left layer's own coordinates, in which a predicate is decided. `choice` is for what is then measured.
    pub fn for_predicate(left: &Layer, right: Option<&Layer>, choice: MetricChoice) -> Result<Self> {
        let [left, right] = JoinSide::both(left, right);
        let crs = crs_of_both(left, right)?;
        let mut space = Self::unchanged([left, right], &crs, choice, false)?;
        let [Some(left_crs), Some(right_crs)] = &crs else { return Ok(space) };
        let is_same_crs = left_crs.same_as(right_crs);
        left.refuse_off_earth(left_crs, choice.is_geodesic(left_crs, is_same_crs))?;
        let is_in_degrees = left_crs.is_geographic() && (left_crs.unit() - 1.0).abs() < 1e-12;
        space.ruler = if !choice.is_geodesic(left_crs, is_same_crs) {
            Ruler::Planar { unit: if left_crs.is_geographic() { 1.0 } else { left_crs.unit() } }
        } else if is_in_degrees {
            Ruler::Degrees
        } else {
            Ruler::unprojected(left.transform(left_crs, &Crs::wgs84())?, left_crs.is_geographic(), left_crs.unit())
        };
        if is_in_degrees {
            // The search on the globe finds candidates whose longitudes are a turn apart.
            space.metric = Metric::GEODESIC;
            space.repeat = Repeat::of(left_crs);
            space.left.conversion = Conversion::CheckDegrees;
            space.right.conversion = Conversion::CheckDegrees;
        }
        if !is_same_crs {
            space.right.conversion = Conversion::Reproject(right.transform(right_crs, left_crs)?);
        }
        Ok(space)
    }

    /// A plane in which neither layer is converted.
    fn unchanged(sides: [JoinSide; 2], crs: &[Option<Crs>; 2], choice: MetricChoice, boundary: bool) -> Result<Self> {
        if choice == MetricChoice::Geodesic && crs[0].is_none() {
            return Err(Error::usage("the layers' CRS is unknown")
                .advise("{=geodesic} needs it, so give it with {}", &[Setting::Metric, Setting::Crs]));
        }
        Ok(Self {
            metric: Metric::Planar { unit: 1.0 },
            ruler: Ruler::Planar { unit: 1.0 },
            boundary,
            left: sides[0].unchanged(),
            right: sides[1].unchanged(),
            crs: crs.clone(),
            back: None,
            repeat: Repeat::Never,
        })
    }
}

/// One layer of a join, with the option that sets its CRS.
#[derive(Clone, Copy)]
struct JoinSide<'a> {
    layer: &'a Layer,
    crs_setting: Setting,
}

impl<'a> JoinSide<'a> {
    fn both(left: &'a Layer, right: Option<&'a Layer>) -> [Self; 2] {
        let Some(right) = right else {
            return [Self { layer: left, crs_setting: Setting::Crs }; 2];
        };
        [Self { layer: left, crs_setting: Setting::LeftCrs }, Self { layer: right, crs_setting: Setting::RightCrs }]
    }

    /// A converter that leaves this layer's coordinates as they are.
    fn unchanged(self) -> Converter {
        Converter { name: self.layer.name.clone(), crs_setting: self.crs_setting, conversion: Conversion::Unchanged }
    }

    fn refuse_off_earth(self, crs: &Crs, is_geodesic: bool) -> Result<()> {
        if !is_geodesic || !crs.is_off_earth() {
            return Ok(());
        }
        let error =
            Error::data(format_args!("{crs} is for another body, and true metres are measured on the Earth alone"));
        Err(error.in_file(&self.layer.name).advise("{=planar} measures in its own coordinates", &[Setting::Metric]))
    }

    fn conversion_to_degrees(self, crs: &Crs, boundary: bool) -> Result<Conversion> {
        if crs.is_wgs84_degrees() {
            return Ok(Conversion::CheckDegrees);
        }
        let transform = self.transform(crs, &Crs::wgs84())?;
        if transform.changes_nothing() {
            return Ok(Conversion::CheckDegrees);
        }
        Ok(Conversion::Unproject { transform, areas: !boundary })
    }

    /// A transform whose notes and errors are about this layer.
    fn transform(self, from: &Crs, to: &Crs) -> Result<Transform> {
        Transform::new(from, to, &self.layer.notes)
            .map_err(|error| error.advise("reproject the layer, or correct its CRS with {}", &[self.crs_setting]))
            .in_file(&self.layer.name)
    }
}

/// Each layer's CRS. A layer with none takes the other's, so either both are known or neither is.
fn crs_of_both(left: JoinSide, right: JoinSide) -> Result<[Option<Crs>; 2]> {
    let left_crs = left.layer.crs(left.crs_setting)?;
    let right_crs = right.layer.crs(right.crs_setting)?;
    Ok(match [left_crs, right_crs] {
        [None, Some(crs)] => {
            let borrowed = borrow_crs(left.layer, right.layer, &crs, left.crs_setting)?;
            [Some(borrowed), Some(crs)]
        }
        [Some(crs), None] => {
            let borrowed = borrow_crs(right.layer, left.layer, &crs, right.crs_setting)?;
            [Some(crs), Some(borrowed)]
        }
        both => both,
    })
}
