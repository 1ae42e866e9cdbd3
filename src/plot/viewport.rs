//! The part of the world that a picture shows, and where each point of it lands.

use crate::crs::{Crs, Transform};
use crate::distance::course;
use crate::error::{Error, Result};
use crate::geometry::{Point, Rect};
use crate::message::Setting;
use crate::notes::Notes;

/// Pixels beyond the picture's edge from which a dot or a stroke can still reach it.
const BLEED: f64 = 8.0;
/// The least and the greatest height of a map, in widths.
const LEAST_HEIGHT: f64 = 0.25;
const GREATEST_HEIGHT: f64 = 1.5;

/// The picture without its legend. Its width and height are in pixels.
pub struct Viewport {
    pub width: u32,
    pub height: u32,
    /// In the data's coordinates.
    centre: Point,
    /// Pixels in a unit of x, and in one of y.
    scale: Point,
}

impl Viewport {
    /// Shows all of `world`, with `margin` of its size to spare on each side.
    pub fn of_map(world: &Rect, margin: f64, width: u32, crs: Option<&Crs>) -> Result<Self> {
        let centre = world.centre();
        // A degree of longitude is shorter than one of latitude, by the latitude's cosine.
        let x_factor = match crs {
            Some(crs) if crs.is_geographic() => (centre.y * crs.unit()).to_radians().cos().max(0.01),
            _ => 1.0,
        };
        let mut world_width = world.width() * x_factor;
        let mut world_height = world.height();
        if world_width.max(world_height) == 0.0 {
            world_width = size_for_a_point(world);
        }
        let spare = 2.0 * margin * world_width.max(world_height);
        world_width += spare;
        world_height += spare;

        let aspect = (world_height / world_width).clamp(LEAST_HEIGHT, GREATEST_HEIGHT);
        let height = (f64::from(width) * aspect).round();
        let scale = (f64::from(width) / world_width).min(height / world_height);
        Self { width, height: height as u32, centre, scale: Point::new(scale * x_factor, scale) }.checked()
    }

    /// For axes that have no common unit.
    pub fn of_chart(world: &Rect, margin: f64, width: u32) -> Result<Self> {
        let height = width * 3 / 5;
        let axis_scale = |pixels: u32, side: f64| {
            let side = if side > 0.0 { side } else { size_for_a_point(world) };
            f64::from(pixels) / (1.0 + 2.0 * margin) / side
        };
        let scale = Point::new(axis_scale(width, world.width()), axis_scale(height, world.height()));
        Self { width, height, centre: world.centre(), scale }.checked()
    }

    fn checked(self) -> Result<Self> {
        let is_drawable = self.scale.x.is_normal() && self.scale.y.is_normal() && self.height > 0;
        if !is_drawable {
            let error = Error::data("the extent is too large or too small to draw");
            return Err(error.advise("choose another with {}", &[Setting::Bbox]));
        }
        Ok(self)
    }

    /// Where a point lands, from the top left corner.
    #[inline]
    pub fn pixel(&self, point: Point) -> Point {
        // Far enough to be out of any picture, and near enough that clipping cannot overflow.
        const FAR: f64 = 1e100;
        let x = f64::from(self.width) / 2.0 + (point.x - self.centre.x) * self.scale.x;
        let y = f64::from(self.height) / 2.0 - (point.y - self.centre.y) * self.scale.y;
        Point::new(x.clamp(-FAR, FAR), y.clamp(-FAR, FAR))
    }

    /// A box's width and height in pixels.
    #[inline]
    pub fn size(&self, rect: &Rect) -> (f64, f64) {
        (rect.width() * self.scale.x, rect.height() * self.scale.y)
    }

    /// The pixels that are worth drawing on.
    pub fn clip_rect(&self) -> Rect {
        Rect::new(0.0, 0.0, self.width.into(), self.height.into()).grown(BLEED, BLEED)
    }

    /// The same, in the data's coordinates.
    pub fn window(&self) -> Rect {
        let pixels = self.clip_rect();
        Rect::at(self.centre).grown(pixels.width() / 2.0 / self.scale.x, pixels.height() / 2.0 / self.scale.y)
    }

    /// A round distance, and its length in pixels from west to east at the map's centre.
    pub fn scale_bar(&self, crs: Option<&Crs>) -> (String, f64) {
        let metres = crs.and_then(|crs| self.metres_in_a_pixel(crs));
        let pixel_length = metres.unwrap_or(1.0 / self.scale.x);
        let length = round_length(pixel_length * f64::from(self.width) / 5.0);
        let label = match metres {
            Some(_) if length >= 1000.0 => format!("{} km", short_number(length / 1000.0)),
            Some(_) => format!("{} m", short_number(length)),
            None if length == 1.0 => "1 unit".into(),
            None => format!("{} units", short_number(length)),
        };
        (label, length / pixel_length)
    }

    /// On the ground if that can be told, and else on a projected CRS's grid.
    fn metres_in_a_pixel(&self, crs: &Crs) -> Option<f64> {
        if let Some(metres) = self.ground_metres_in_a_pixel(crs)
            && metres.is_normal()
        {
            return Some(metres);
        }
        if crs.is_geographic() { None } else { Some(crs.unit() / self.scale.x) }
    }

    fn ground_metres_in_a_pixel(&self, crs: &Crs) -> Option<f64> {
        let to_globe = Transform::new(crs, &Crs::wgs84(), &Notes::default()).ok()?;
        let one_pixel_east = Point::new(self.centre.x + 1.0 / self.scale.x, self.centre.y);
        Some(course(to_globe.apply(self.centre)?, to_globe.apply(one_pixel_east)?).distance)
    }
}

/// The size to give a world that has none.
fn size_for_a_point(world: &Rect) -> f64 {
    (world.magnitude() * 1e-4).max(1e-3)
}

/// The greatest of 1, 2 or 5 times a power of ten that is at most `longest`.
fn round_length(longest: f64) -> f64 {
    let power = longest.log10().floor() as i32;
    // Parsing gives the nearest f64, which prints with no stray digits.
    let with_digit = |digit: u8| format!("{digit}e{power}").parse::<f64>().unwrap_or(longest);
    for digit in [5, 2] {
        let length = with_digit(digit);
        if length <= longest {
            return length;
        }
    }
    with_digit(1)
}

/// A number in a label: about six digits, and an exponent if it is extreme.
pub fn short_number(number: f64) -> String {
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
        let viewport = Viewport::of_map(&Rect::new(10.0, 59.5, 12.0, 60.5), 0.0, 1000, Some(&crs)).unwrap();
        assert_eq!(viewport.height, 1000);
        let (label, pixels) = viewport.scale_bar(Some(&crs));
        assert_eq!(label, "20 km");
        // A degree of longitude is 55.8 km there.
        assert!((pixels - 20.0 / 55.8 * 500.0).abs() < 0.1, "{pixels}");
    }

    #[test]
    fn the_scale_bar_undoes_the_stretch_of_mercator() {
        let crs = Crs::parse("EPSG:3857").unwrap();
        let sixty_north = Point::new(0.0, 8_399_738.0);
        let world = Rect::at(sixty_north).grown(600.0, 600.0);
        let viewport = Viewport::of_map(&world, 0.0, 1200, Some(&crs)).unwrap();
        let (label, pixels) = viewport.scale_bar(Some(&crs));
        assert_eq!(label, "100 m");
        assert!((pixels - 199.5).abs() < 0.1, "{pixels}");
    }
}
