//! Checks that a CRS suits a layer, against two mistakes that would give a wrong answer in silence:
//! lon/lat taken for metres, and a grid used far from where it is true to scale.

use crate::crs::{Crs, Transform};
use crate::distance::course;
use crate::error::{Error, Result};
use crate::geometry::{Point, Rect};
use crate::input::Input;
use crate::layer::{Layer, is_on_globe};
use crate::message::{Message, Setting};
use crate::notes::Notes;

/// A file that looks like lon/lat is refused a grid's CRS when it lies over this many metres from the other layer.
const MAX_METRES_APART: f64 = 100_000.0;
/// A grid's scale may be off by this fraction without a warning.
const MAX_SCALE_ERROR: f64 = 0.01;
/// Short steps in four directions, in the grid's unit. The scale can differ with the direction.
const SCALE_STEPS: [(f64, f64); 4] = [(10.0, 0.0), (10.0, 10.0), (0.0, 10.0), (-10.0, 10.0)];

/// A layer with no CRS takes `crs`, which is `other`'s, unless it plainly cannot be in it.
/// `setting` is the option that would give the layer one of its own.
pub fn borrow_crs(layer: &Layer, other: &Layer, crs: &Crs, setting: Setting) -> Result<Crs> {
    let bounds = layer.bounds()?;
    if crs.is_geographic() && !bounds.is_empty() && bounds.magnitude() > 360.0 {
        let cause = format!("it has no CRS, and its coordinates cannot be lon/lat like those of {}", other.name);
        return Err(Error::data(cause).in_file(&layer.name).advise("give its CRS with {}", &[setting]));
    }
    if !crs.is_geographic() && !bounds.is_empty() && is_on_globe(&bounds) {
        check_is_near(layer, &bounds, other, crs, setting)?;
    }
    if !is_literal(layer) {
        layer.notes.note(format_args!("it has no CRS, so it takes that of {} ({crs})", other.name));
    }
    Ok(crs.clone())
}

/// Whether the layer is a geometry that was typed in place of a file's name.
fn is_literal(layer: &Layer) -> bool {
    matches!(layer.input, Some(Input::Literal(_)))
}

/// Coordinates that could be degrees pass for a grid's only when they lie near the other layer.
fn check_is_near(layer: &Layer, bounds: &Rect, other: &Layer, crs: &Crs, setting: Setting) -> Result<()> {
    let other_bounds = other.rough_bounds()?;
    if other_bounds.is_empty() {
        return Ok(());
    }
    let (x, y) = bounds.gaps(&other_bounds);
    let metres_apart = x.hypot(y) * crs.unit();
    let cause = format!("looks like lon/lat and lies outside {} ({crs})", other.name);
    let advice = "if it is, add {=EPSG:4326}";
    if is_literal(layer) && metres_apart > 0.0 {
        layer.notes.warn(Message::new(format_args!("it {cause}")).advise(advice, &[setting]));
    } else if metres_apart > MAX_METRES_APART {
        let error = Error::data(format_args!("it has no CRS, but {cause}"));
        return Err(error.in_file(&layer.name).advise(advice, &[setting]));
    }
    Ok(())
}

/// Warns if planar distances in `crs` are far from true ones somewhere within the layer's bounds.
pub fn warn_of_scale(layer: &Layer, crs: &Crs) -> Result<()> {
    let Ok(to_degrees) = Transform::new(crs, &Crs::wgs84(), &Notes::default()) else { return Ok(()) };
    let mut worst: f64 = 0.0;
    for place in sample_points(layer.rough_bounds()?) {
        for step in SCALE_STEPS {
            if let Some(error) = scale_error(place, step, crs, &to_degrees) {
                worst = worst.max(error);
            }
        }
    }
    if worst > MAX_SCALE_ERROR {
        let percent = 100.0 * worst;
        let cause = format!("{crs} is up to {percent:.1}% off scale within its bounds");
        layer.notes.warn(Message::new(cause).advise("{=geodesic} gives true metres", &[Setting::Metric]));
    }
    Ok(())
}

/// Five rows of five points, from corner to corner. An empty box has none.
fn sample_points(bounds: Rect) -> impl Iterator<Item = Point> {
    let points = (0..25_u8).map(move |n| {
        let x = bounds.west + bounds.width() * f64::from(n % 5) / 4.0;
        let y = bounds.south + bounds.height() * f64::from(n / 5) / 4.0;
        Point::new(x, y)
    });
    points.filter(|point| point.is_finite())
}

/// By what fraction a step's length on the grid differs from its length on the ground.
fn scale_error(from: Point, (x, y): (f64, f64), crs: &Crs, to_degrees: &Transform) -> Option<f64> {
    let to = Point::new(from.x + x, from.y + y);
    let on_ground = course(to_degrees.apply(from)?, to_degrees.apply(to)?).distance;
    let on_grid = x.hypot(y) * crs.unit();
    Some((on_grid / on_ground - 1.0).abs())
}
