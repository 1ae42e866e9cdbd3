//! The part of the world that a picture shows, and where each point of it lands.

use crate::crs::{Crs, Transform};
use crate::distance::course;
use crate::error::{Result, bail};
use crate::geometry::{Point, Rect};
use crate::notes::Notes;

/// Pixels beyond the picture's edge from which a dot or a stroke can still reach it.
const BLEED: f64 = 8.0;
/// The least and the greatest height of a map, in widths.
const HEIGHTS: (f64, f64) = (0.25, 1.5);

pub struct View {
    pub width: u32,
    pub height: u32,
    centre: Point,
    /// Pixels in a unit of x, and in one of y.
    scale: Point,
}

impl View {
    /// Shows all of `world`, with `margin` of its size to spare on each side.
    pub fn of_map(world: &Rect, margin: f64, width: u32, crs: Option<&Crs>) -> Result<Self> {
        let (centre, pixels) = (world.centre(), f64::from(width));
        let squeeze = match crs.filter(|crs| crs.is_geographic()) {
            Some(crs) => (centre.y * crs.unit()).to_radians().cos().max(0.01),
            None => 1.0,
        };
        let (mut across, up) = (world.width() * squeeze, world.height());
        if across.max(up) == 0.0 {
            across = size_for_a_point(world);
        }
        let spare = 2.0 * margin * across.max(up);
        let (across, up) = (across + spare, up + spare);
        let height = (pixels * (up / across).clamp(HEIGHTS.0, HEIGHTS.1)).round();
        let scale = (pixels / across).min(height / up);
        Self { width, height: height as u32, centre, scale: Point::new(scale * squeeze, scale) }.checked()
    }

    /// For axes that have no common unit.
    pub fn of_chart(world: &Rect, margin: f64, width: u32) -> Result<Self> {
        let height = width * 3 / 5;
        let scale = |pixels: u32, side: f64| {
            f64::from(pixels) / (1.0 + 2.0 * margin) / if side > 0.0 { side } else { size_for_a_point(world) }
        };
        let scale = Point::new(scale(width, world.width()), scale(height, world.height()));
        Self { width, height, centre: world.centre(), scale }.checked()
    }

    fn checked(self) -> Result<Self> {
        if !(self.scale.x.is_normal() && self.scale.y.is_normal() && self.height > 0) {
            bail!("the extent is too large or too small to draw; choose another with --bbox");
        }
        Ok(self)
    }

    #[inline]
    pub fn pixel(&self, point: Point) -> Point {
        // Far enough to be out of any picture, and near enough that clipping cannot overflow.
        let bounded = |pixels: f64| pixels.clamp(-1e100, 1e100);
        Point::new(
            bounded(f64::from(self.width) / 2.0 + (point.x - self.centre.x) * self.scale.x),
            bounded(f64::from(self.height) / 2.0 - (point.y - self.centre.y) * self.scale.y),
        )
    }

    /// A box's width and height in pixels.
    #[inline]
    pub fn size(&self, rect: &Rect) -> (f64, f64) {
        (rect.width() * self.scale.x, rect.height() * self.scale.y)
    }

    /// The pixels that are worth drawing on.
    pub fn sheet(&self) -> Rect {
        Rect::new(0.0, 0.0, self.width.into(), self.height.into()).grown(BLEED, BLEED)
    }

    /// The same, in the data's coordinates.
    pub fn window(&self) -> Rect {
        let sheet = self.sheet();
        Rect::at(self.centre).grown(sheet.width() / 2.0 / self.scale.x, sheet.height() / 2.0 / self.scale.y)
    }

    /// A round distance, and its length in pixels from west to east at the map's centre.
    pub fn scale_bar(&self, crs: Option<&Crs>) -> (String, f64) {
        let metres = crs.and_then(|crs| self.metres_in_a_pixel(crs));
        let in_a_pixel = metres.unwrap_or(1.0 / self.scale.x);
        let longest = in_a_pixel * f64::from(self.width) / 5.0;
        let power = longest.log10().floor() as i32;
        // Parsing gives the nearest f64, which prints with no stray digits.
        let round = |digit: u8| format!("{digit}e{power}").parse().unwrap_or(longest);
        let length = [5, 2].map(round).into_iter().find(|&length| length <= longest).unwrap_or(round(1));
        let label = match metres {
            Some(_) if length >= 1000.0 => format!("{} km", short(length / 1000.0)),
            Some(_) => format!("{} m", short(length)),
            None if length == 1.0 => "1 unit".into(),
            None => format!("{} units", short(length)),
        };
        (label, length / in_a_pixel)
    }

    fn metres_in_a_pixel(&self, crs: &Crs) -> Option<f64> {
        let on_the_ground = || {
            let to_globe = Transform::new(crs, &Crs::wgs84(), &Notes::default()).ok()?;
            let beside = Point::new(self.centre.x + 1.0 / self.scale.x, self.centre.y);
            Some(course(to_globe.apply(self.centre)?, to_globe.apply(beside)?).distance)
        };
        let on_the_grid = || (!crs.is_geographic()).then(|| crs.unit() / self.scale.x);
        on_the_ground().filter(|metres| metres.is_normal()).or_else(on_the_grid)
    }
}

fn size_for_a_point(world: &Rect) -> f64 {
    (world.magnitude() * 1e-4).max(1e-3)
}

/// A number in a label: about six digits, and an exponent if it is extreme.
pub fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    match number.abs() {
        0.0 | 1e-5..1e5 => rounded.to_string(),
        1e5..1e13 => format!("{number:.0}"),
        _ => format!("{rounded:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_of_longitude_is_half_as_long_at_sixty_north() {
        let crs = Crs::wgs84();
        let view = View::of_map(&Rect::new(10.0, 59.5, 12.0, 60.5), 0.0, 1000, Some(&crs)).unwrap();
        let (label, pixels) = view.scale_bar(Some(&crs));
        assert_eq!((view.height, &*label), (1000, "20 km"));
        // A degree of longitude is 55.8 km there.
        assert!((pixels - 20.0 / 55.8 * 500.0).abs() < 0.1, "{pixels}");
    }

    #[test]
    fn the_scale_bar_undoes_the_stretch_of_mercator() {
        let (crs, sixty_north) = (Crs::parse("EPSG:3857").unwrap(), 8_399_738.0);
        let view = View::of_map(&Rect::at(Point::new(0.0, sixty_north)).grown(600.0, 600.0), 0.0, 1200, Some(&crs));
        let (label, pixels) = view.unwrap().scale_bar(Some(&crs));
        assert!(label == "100 m" && (pixels - 199.5).abs() < 0.1, "{label} in {pixels}");
    }
}
