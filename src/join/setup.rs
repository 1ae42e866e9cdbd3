//! Choosing how to measure, from the two layers' CRS.

use super::space::{Space, View, Way};
use crate::crs::{Crs, Transform};
use crate::distance::{Metric, course};
use crate::error::{Context, Error, Result};
use crate::geometry::{Point, Rect};
use crate::input::Input;
use crate::layer::{Layer, is_on_globe};
use crate::message::{Message, Setting};
use crate::notes::Notes;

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

impl Space {
    pub fn new(left: &Layer, right: Option<&Layer>, choice: MetricChoice, boundary: bool) -> Result<Self> {
        let layers = [left, right.unwrap_or(left)];
        let settings = if right.is_some() { [Setting::LeftCrs, Setting::RightCrs] } else { [Setting::Crs; 2] };
        let crs = match [layers[0].crs(settings[0])?, layers[1].crs(settings[1])?] {
            [None, Some(crs)] => [Some(borrow(layers[0], layers[1], &crs, settings[0])?), Some(crs)],
            [Some(crs), None] => [Some(crs.clone()), Some(borrow(layers[1], layers[0], &crs, settings[1])?)],
            both => both,
        };
        let view = |side: usize, way| View { name: layers[side].name.clone(), crs_setting: settings[side], way };
        let planar = Metric::Planar { unit: 1.0 };
        let mut space = Self {
            metric: planar,
            boundary,
            left: view(0, Way::AsItIs),
            right: view(1, Way::AsItIs),
            crs: crs.clone(),
            back: None,
        };
        let [Some(own), Some(other)] = &crs else {
            if choice == MetricChoice::Geodesic {
                return Err(Error::usage("the layers' CRS is unknown")
                    .advise("{=geodesic} needs it, so give it with {}", &[Setting::Metric, Setting::Crs]));
            }
            return Ok(space);
        };
        let transform = |side: usize, from: &Crs, to: &Crs| {
            Transform::new(from, to, &layers[side].notes)
                .map_err(|error| error.advise("reproject the layer, or correct its CRS with {}", &[settings[side]]))
                .in_file(&layers[side].name)
        };
        let same = own.same_as(other);
        if choice == MetricChoice::Geodesic
            || choice == MetricChoice::Auto && (own.is_geographic() || own.is_mercator() || !same)
        {
            let way = |side: usize, crs: &Crs| match crs.is_wgs84_degrees() {
                true => Ok(Way::Degrees),
                false => {
                    transform(side, crs, &Crs::wgs84()).map(|transform| Way::Unproject { transform, areas: !boundary })
                }
            };
            (space.metric, space.left.way, space.right.way) = (Metric::Geodesic, way(0, own)?, way(1, other)?);
            space.back = space.left.changes_coordinates().then(|| transform(0, &Crs::wgs84(), own)).transpose()?;
            return Ok(space);
        }
        if !same {
            space.right.way = Way::Reproject(transform(1, other, own)?);
        }
        if !own.is_geographic() {
            space.metric = Metric::Planar { unit: own.unit() };
            for layer in &layers[..if same { 2 } else { 1 }] {
                warn_of_scale(layer, own)?;
            }
        }
        Ok(space)
    }

    /// A distance as typed, in the unit that the join measures in.
    pub fn length(&self, length: Length, setting: Setting, notes: &Notes) -> Result<f64> {
        let is_planar = self.metric != Metric::Geodesic;
        match (length.metres_per_unit, &self.crs[0]) {
            (Some(_), None) => Err(Error::usage("the layers' CRS is unknown")
                .advise("{} has a unit, so give the CRS with {}", &[setting, Setting::Crs])),
            (Some(_), Some(crs)) if is_planar && crs.is_geographic() => {
                Err(Error::usage("a planar distance on lon/lat is in degrees")
                    .advise("{} can have no unit with {=planar}", &[setting, Setting::Metric]))
            }
            (Some(unit), _) => Ok((length.value * unit).min(f64::MAX)),
            (None, crs) => {
                if let Some(crs) = crs.as_ref().filter(|crs| !crs.is_geographic() && crs.unit() != 1.0) {
                    let unit = if (crs.unit() - 0.3048).abs() < 1e-4 { "feet" } else { "another unit" };
                    let cause = format!("{crs} is in {unit}, but the distance {} is in metres", length.value);
                    notes.note(Message::new(cause).advise("a unit may follow {}, as in 50ft", &[setting]));
                }
                Ok(length.value)
            }
        }
    }
}

/// A distance as typed: `50`, `50m`, `1.5km`, `100ft` or `2mi`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    value: f64,
    metres_per_unit: Option<f64>,
}

impl std::str::FromStr for Length {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        let units = [("km", 1000.0), ("m", 1.0), ("ft", 0.3048), ("mi", 1609.344)];
        let with_unit = units.into_iter().find_map(|(suffix, metres)| Some((text.strip_suffix(suffix)?, Some(metres))));
        let (number, metres_per_unit) = with_unit.unwrap_or((&text, None));
        let value = number.trim().parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0);
        let value = value.ok_or("expected a number that is 0 or more, perhaps followed by m, km, ft or mi")?;
        Ok(Self { value: value.abs(), metres_per_unit })
    }
}

/// A layer with no CRS takes the other's, unless it plainly cannot be in it.
pub fn borrow(layer: &Layer, other: &Layer, crs: &Crs, setting: Setting) -> Result<Crs> {
    let (bounds, is_literal) = (layer.bounds()?, matches!(layer.input, Some(Input::Literal(_))));
    let (name, other_name) = (&layer.name, &other.name);
    if crs.is_geographic() && !bounds.is_empty() && bounds.magnitude() > 360.0 {
        let cause = format!("it has no CRS, and its coordinates cannot be lon/lat like those of {other_name}");
        return Err(Error::data(cause).in_file(name).advise("give its CRS with {}", &[setting]));
    }
    if !crs.is_geographic() && !bounds.is_empty() && is_on_globe(&bounds) {
        let theirs = other.rough_bounds()?;
        let (x, y) = bounds.gaps(&theirs);
        let cause = format!("looks like lon/lat and lies outside {other_name} ({crs})");
        let advice = "if it is, add {=EPSG:4326}";
        match x.hypot(y) * crs.unit() {
            _ if theirs.is_empty() => {}
            apart if is_literal && apart > 0.0 => {
                layer.notes.warn(Message::new(format_args!("it {cause}")).advise(advice, &[setting]))
            }
            apart if apart > 100_000.0 => {
                return Err(Error::data(format_args!("it has no CRS, but {cause}"))
                    .in_file(name)
                    .advise(advice, &[setting]));
            }
            _ => {}
        }
    }
    if !is_literal {
        layer.notes.note(format_args!("it has no CRS, so it takes that of {other_name} ({crs})"));
    }
    Ok(crs.clone())
}

/// Holds short steps on the grid against the ground, across the layer's bounds.
fn warn_of_scale(layer: &Layer, crs: &Crs) -> Result<()> {
    let Ok(transform) = Transform::new(crs, &Crs::wgs84(), &Notes::default()) else { return Ok(()) };
    let Rect { west, south, east, north } = layer.rough_bounds()?;
    let places = (0..25).map(|n| {
        Point::new(west + (east - west) * f64::from(n % 5) / 4.0, south + (north - south) * f64::from(n / 5) / 4.0)
    });
    let error = |from: Point, (x, y): (f64, f64)| {
        let ground = course(transform.apply(from)?, transform.apply(Point::new(from.x + x, from.y + y))?).distance;
        Some((x.hypot(y) * crs.unit() / ground - 1.0).abs())
    };
    let steps = [(10.0, 0.0), (10.0, 10.0), (0.0, 10.0), (-10.0, 10.0)];
    let errors = places.filter(|place| place.is_finite()).flat_map(|place| steps.map(|step| error(place, step)));
    let worst = errors.flatten().fold(0.0, f64::max);
    if worst > 0.01 {
        let percent = 100.0 * worst;
        layer.notes.warn(format_args!(
            "{crs} is up to {percent:.1}% off scale within its bounds; --metric geodesic gives true metres"
        ));
    }
    Ok(())
}
