//! The projections that proj-core lacks: cylindrical equal-area, Mollweide, sinusoidal, Robinson and orthographic.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

use proj_core::Ellipsoid;

use super::method::{Method, Slot};
use super::projection::Projection;
use super::robinson;
use super::shift::wrap;

/// A map's outline is drawn with rounded numbers, so a point may lie this far outside it. The unit is the radius.
const SLACK: f64 = 2e-7;

/// One such projection. Within it, lengths are in units of the radius and angles in radians.
pub struct WorldMap {
    method: Method,
    radius: f64,
    /// The square of the eccentricity, which is 0 for a formula that is on a sphere.
    e2: f64,
    /// In degrees.
    meridian: f64,
    /// The standard parallel, or the latitude of the centre.
    parallel: f64,
    origin: (f64, f64),
}

impl WorldMap {
    pub fn new(method: Method, projection: &Projection, ellipsoid: Ellipsoid) -> Self {
        let is_spherical = matches!(method, Method::Mollweide | Method::Robinson | Method::SphericalOrthographic);
        let slot = if method == Method::CylindricalEqualArea { Slot::Parallel1 } else { Slot::Latitude };
        Self {
            method,
            radius: ellipsoid.semi_major_axis(),
            e2: if is_spherical { 0.0 } else { ellipsoid.e2() },
            meridian: projection.get(Slot::Longitude),
            parallel: projection.get(slot).to_radians(),
            origin: (projection.get(Slot::Easting), projection.get(Slot::Northing)),
        }
    }

    fn is_view(&self) -> bool {
        matches!(self.method, Method::Orthographic | Method::SphericalOrthographic)
    }

    /// From degrees to metres. `None` on the far side of an orthographic view.
    pub fn project(&self, (lon, lat): (f64, f64)) -> Option<(f64, f64)> {
        let (lon, lat) = (wrap(lon - self.meridian).to_radians(), lat.to_radians());
        let (x, y) = if self.is_view() {
            self.view(lon, lat)?
        } else {
            let level = if self.method == Method::Mollweide { mollweide_angle(lat) } else { lat };
            (lon * self.width(level), self.height(level))
        };
        Some((self.origin.0 + self.radius * x, self.origin.1 + self.radius * y))
    }

    /// From metres to degrees. `None` off the map.
    pub fn unproject(&self, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let (x, y) = ((x - self.origin.0) / self.radius, (y - self.origin.1) / self.radius);
        let (lon, lat) = if self.is_view() { self.unview(x, y)? } else { self.unproject_parallel(x, y)? };
        Some((wrap(self.meridian + lon.to_degrees()), lat.to_degrees()))
    }

    /// On the other maps, each parallel is a level line with evenly spaced meridians.
    fn unproject_parallel(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        let top = self.height(FRAC_PI_2);
        if y.abs() > top + SLACK {
            return None;
        }
        let level = solve(|level| self.height(level), y.abs().min(top), FRAC_PI_2).copysign(y);
        let width = self.width(level);
        let is_cylinder = self.method == Method::CylindricalEqualArea;
        // Towards a pole an outline runs nearly level, so there a rounding of y moves its edge far more.
        let widest = || self.width(solve(|level| self.height(level), (y.abs() - SLACK).clamp(0.0, top), FRAC_PI_2));
        if !is_cylinder && x.abs() > PI * width && x.abs() > PI * widest() + SLACK {
            return None;
        }
        let lon = if is_cylinder { x / width } else { (x / width.max(1e-300)).clamp(-PI, PI) };
        let is_mollweide = self.method == Method::Mollweide;
        Some((
            lon,
            if is_mollweide { ((2.0 * level + (2.0 * level).sin()) / PI).clamp(-1.0, 1.0).asin() } else { level },
        ))
    }

    /// The length of a radian of longitude. `level` is the latitude, or for Mollweide its auxiliary angle.
    fn width(&self, level: f64) -> f64 {
        match self.method {
            Method::CylindricalEqualArea => self.parallel.cos() * self.normal(self.parallel),
            Method::Mollweide => 2.0 * SQRT_2 / PI * level.cos(),
            Method::Robinson => robinson::width(level),
            _ => level.cos() * self.normal(level),
        }
    }

    /// The distance from the equator.
    fn height(&self, level: f64) -> f64 {
        let sin = level.sin();
        match self.method {
            Method::CylindricalEqualArea if self.e2 == 0.0 => sin / self.width(level),
            Method::CylindricalEqualArea => {
                let e = self.e2.sqrt();
                (1.0 - self.e2) * (sin / (1.0 - self.e2 * sin * sin) + (e * sin).atanh() / e)
                    / (2.0 * self.width(level))
            }
            Method::Mollweide => SQRT_2 * sin,
            Method::Robinson => robinson::height(level),
            _ => self.meridian_arc(level),
        }
    }

    /// The radius of curvature across the meridian.
    fn normal(&self, lat: f64) -> f64 {
        1.0 / (1.0 - self.e2 * lat.sin().powi(2)).sqrt()
    }

    /// Helmert's series in the third flattening.
    fn meridian_arc(&self, lat: f64) -> f64 {
        let squash = (1.0 - self.e2).sqrt();
        let n = (1.0 - squash) / (1.0 + squash);
        let terms = [
            -1.5 * (n - n.powi(3) / 8.0),
            15.0 / 16.0 * (n * n - n.powi(4) / 4.0),
            -35.0 / 48.0 * n.powi(3),
            315.0 / 512.0 * n.powi(4),
        ];
        let waves: f64 = terms.iter().zip([2.0, 4.0, 6.0, 8.0]).map(|(term, times)| term * (times * lat).sin()).sum();
        ((1.0 + n * n / 4.0 + n.powi(4) / 64.0) * lat + waves) / (1.0 + n)
    }

    /// In a meridian's plane: the distance from the axis, and from the equator.
    fn on_meridian(&self, lat: f64) -> (f64, f64) {
        (self.normal(lat) * lat.cos(), self.normal(lat) * (1.0 - self.e2) * lat.sin())
    }

    /// How far east and north a point is in the plane that touches the centre.
    fn view(&self, lon: f64, lat: f64) -> Option<(f64, f64)> {
        let (sin, cos) = self.parallel.sin_cos();
        let (centre_out, centre_up) = self.on_meridian(self.parallel);
        let (out, up) = self.on_meridian(lat);
        let faces_viewer = sin * lat.sin() + cos * lat.cos() * lon.cos() >= -1e-10;
        faces_viewer.then(|| (out * lon.sin(), cos * (up - centre_up) - sin * (out * lon.cos() - centre_out)))
    }

    /// Follows the line of sight from that plane to the ellipsoid, which is a sphere once its axis is stretched.
    fn unview(&self, east: f64, north: f64) -> Option<(f64, f64)> {
        let (sin, cos) = self.parallel.sin_cos();
        let (centre_out, centre_up) = self.on_meridian(self.parallel);
        let (out, up) = (centre_out - sin * north, centre_up + cos * north);
        let stretch = 1.0 / (1.0 - self.e2);
        let square = cos * cos + sin * sin * stretch;
        let slope = out * cos + up * sin * stretch;
        let discriminant = slope * slope - square * (out * out + east * east + up * up * stretch - 1.0);
        if discriminant < -2.0 * SLACK {
            return None;
        }
        let along = (discriminant.max(0.0).sqrt() - slope) / square;
        let (out, up) = (out + along * cos, up + along * sin);
        Some((east.atan2(out), (up * stretch).atan2(out.hypot(east))))
    }
}

/// The angle θ for which 2θ + sin 2θ = π sin φ.
fn mollweide_angle(lat: f64) -> f64 {
    solve(|angle| 2.0 * angle + (2.0 * angle).sin(), PI * lat.sin().abs(), FRAC_PI_2).copysign(lat)
}

/// Where a function that rises from 0 at 0 has this value, up to `end`. It is the method of false position in its
/// Illinois form, which needs no derivative and cannot leave its bracket.
fn solve(rising: impl Fn(f64) -> f64, value: f64, end: f64) -> f64 {
    let (mut kept, mut latest) = ((0.0, -value), (end, rising(end) - value));
    if value <= 0.0 || latest.1 <= 0.0 {
        return if value <= 0.0 { 0.0 } else { end };
    }
    for _ in 0..200 {
        let at = latest.0 - latest.1 * (latest.0 - kept.0) / (latest.1 - kept.1);
        let next = (at, rising(at) - value);
        if next.1.abs() < 4e-16 || (at - kept.0).abs() < 1e-15 {
            return at;
        }
        kept = if (next.1 < 0.0) == (latest.1 < 0.0) { (kept.0, kept.1 / 2.0) } else { latest };
        latest = next;
    }
    latest.0
}
