//! Hands a projection to proj-core, which has the formulas of all but a few.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use proj_core::{
    CrsDef, Datum, DatumToWgs84, Ellipsoid, GeographicCrsDef, HelmertParams, LinearUnit, ProjectedCrsDef,
    ProjectionMethod,
};

use super::definition::Definition;
use super::method::{Method, Slot};
use super::projection::Projection;
use super::shift::wrap;
use super::world_map::WorldMap;
use crate::error::{Error, Result, bail};
use crate::geometry::Point;

/// A world map repeats to the east and west. An x of more metres than this, about six turns, is a mistake.
const FARTHEST_EAST: f64 = 2.5e8;

/// Between a grid's coordinates and degrees from its own meridian on its own datum.
pub struct Formula {
    engine: Engine,
    /// Metres in a unit; negative where the axes point west and south.
    pub unit: f64,
    /// Whether the first coordinate runs along the meridian.
    is_swapped: bool,
    /// The centre and squared radius of the disc that an azimuthal map fills. proj-core clamps what lies beyond.
    disc: Option<(Point, f64)>,
    /// Whether it is a kind of map that layers of the whole world come in.
    pub is_world_map: bool,
    /// The sphere's radius, if this is the usual Web Mercator. proj-core's formulas are for an ellipsoid, and slower.
    web_mercator: Option<f64>,
}

/// What does the sums, between degrees and metres.
enum Engine {
    Crate { forward: Box<proj_core::Transform>, inverse: Box<proj_core::Transform> },
    Own(WorldMap),
}

impl Engine {
    fn new(method: Method, projection: &Projection, ellipsoid: Ellipsoid) -> Result<Self> {
        let Some(formula) = proj_method(method, projection) else {
            return Ok(Self::Own(WorldMap::new(method, projection, ellipsoid)));
        };
        // A datum with a shift of its own keeps proj-core from loading its registry to look for one.
        let datum = Datum::new(ellipsoid, DatumToWgs84::Helmert(HelmertParams::identity())).map_err(Error::data)?;
        let degrees = CrsDef::Geographic(GeographicCrsDef::new(0, datum.clone(), ""));
        let grid = CrsDef::Projected(ProjectedCrsDef::new(0, datum, formula, LinearUnit::metre(), ""));
        let between = |from, to| proj_core::Transform::from_crs_defs(from, to).map(Box::new).map_err(Error::data);
        Ok(Self::Crate { forward: between(&degrees, &grid)?, inverse: between(&grid, &degrees)? })
    }

    fn project(&self, degrees: (f64, f64)) -> Option<(f64, f64)> {
        match self {
            Self::Crate { forward, .. } => forward.convert(degrees).ok(),
            Self::Own(map) => map.project(degrees),
        }
    }

    fn unproject(&self, metres: (f64, f64)) -> Option<(f64, f64)> {
        match self {
            Self::Crate { inverse, .. } => inverse.convert(metres).ok(),
            Self::Own(map) => map.unproject(metres),
        }
    }
}

impl Formula {
    pub fn new(crs: &Definition, projection: &Projection) -> Result<Self> {
        let method = match &projection.method {
            Ok(method) => *method,
            Err(name) => bail!("the projection {name} is not supported"),
        };
        let radius = crs.datum.ellipsoid.semi_major_axis();
        let ellipsoid = match method {
            Method::WebMercator | Method::Equirectangular => Ellipsoid::sphere(radius).map_err(Error::data)?,
            _ => crs.datum.ellipsoid,
        };
        let is_turned = matches!(method, Method::SouthOrientated | Method::KrovakSouthWest);
        let disc_radius = match method {
            Method::EqualArea | Method::SphericalEqualArea => Some(2.0 * radius),
            Method::Equidistant => Some(PI * radius),
            _ => None,
        };
        let centre = Point::new(projection.get(Slot::Easting), projection.get(Slot::Northing));
        let is_plain = [Slot::Longitude, Slot::Parallel1, Slot::Easting, Slot::Northing]
            .into_iter()
            .all(|slot| projection.get(slot) == 0.0);
        Ok(Self {
            engine: Engine::new(method, projection, ellipsoid)?,
            unit: if is_turned { -crs.length } else { crs.length },
            is_swapped: method == Method::KrovakSouthWest,
            disc: disc_radius.map(|radius| (centre, radius * radius)),
            is_world_map: matches!(
                method,
                Method::MercatorA
                    | Method::MercatorB
                    | Method::WebMercator
                    | Method::Equirectangular
                    | Method::EqualEarth
                    | Method::CylindricalEqualArea
                    | Method::Mollweide
                    | Method::Sinusoidal
                    | Method::Robinson
                    | Method::Equidistant
            ),
            web_mercator: (method == Method::WebMercator && is_plain).then_some(radius * projection.get(Slot::Scale)),
        })
    }

    /// From degrees to the grid. `None` outside the projection's domain.
    pub fn project(&self, point: Point) -> Option<Point> {
        if let Some(radius) = self.web_mercator
            && point.x.abs() < 180.0
            && point.y.abs() < 89.0
        {
            let x = radius * point.x.to_radians();
            let y = radius * (FRAC_PI_4 + point.y.to_radians() / 2.0).tan().ln();
            return Some(Point::new(x / self.unit, y / self.unit));
        }
        let (x, y) = self.engine.project((wrap(point.x), point.y))?;
        let (x, y) = if self.is_swapped { (y, x) } else { (x, y) };
        Some(Point::new(x / self.unit, y / self.unit))
    }

    /// From the grid to degrees. `None` off the map.
    pub fn unproject(&self, point: Point) -> Option<Point> {
        let x = point.x * self.unit;
        let y = point.y * self.unit;
        if let Some(radius) = self.web_mercator
            && x.abs().max(y.abs()) < PI * radius
        {
            let latitude = FRAC_PI_2 - 2.0 * (-y / radius).exp().atan();
            return Some(Point::new((x / radius).to_degrees(), latitude.to_degrees()));
        }
        if self.is_world_map && x.abs() > FARTHEST_EAST {
            return None;
        }
        if self.disc.is_some_and(|(centre, limit)| (x - centre.x).powi(2) + (y - centre.y).powi(2) > limit) {
            return None;
        }
        let (lon, lat) = self.engine.unproject(if self.is_swapped { (y, x) } else { (x, y) })?;
        Some(Point::new(lon, lat))
    }
}

/// proj-core's form of a method and its parameters, if it has one.
#[rustfmt::skip]
fn proj_method(method: Method, projection: &Projection) -> Option<ProjectionMethod> {
    use ProjectionMethod as P;
    use Slot::*;
    let lon0 = projection.get(Longitude);
    let lat0 = projection.get(Latitude);
    let lat1 = projection.get(Parallel1);
    let lat2 = projection.get(Parallel2);
    let k0 = projection.get(Scale);
    let azimuth = projection.get(Azimuth);
    let false_easting = projection.get(Easting);
    let false_northing = projection.get(Northing);
    // A variant with these fields, and the false origin that nearly all have.
    macro_rules! placed {
        ($variant:ident { $($fields:tt)* }) => { P::$variant { $($fields)*, false_easting, false_northing } };
    }
    Some(match method {
        Method::TransverseMercator => placed!(TransverseMercator { lon0, lat0, k0 }),
        Method::SouthOrientated =>
            P::TransverseMercator { lon0, lat0, k0, false_easting: -false_easting, false_northing: -false_northing },
        Method::Lambert1 => placed!(LambertConformalConic { lon0, lat0, lat1: lat0, lat2: lat0, k0 }),
        Method::Lambert1B => placed!(LambertConformalConic1SPVariantB { lon0, lat0: lat1, k0, lat_false_origin: lat0 }),
        Method::Lambert2 => placed!(LambertConformalConic { lon0, lat0, lat1, lat2, k0 }),
        Method::Michigan =>
            placed!(LambertConformalConicMichigan { lon0, lat0, lat1, lat2, ellipsoid_scaling_factor: k0 }),
        Method::Albers => placed!(AlbersEqualArea { lon0, lat0, lat1, lat2 }),
        Method::EqualArea => placed!(LambertAzimuthalEqualArea { lon0, lat0 }),
        Method::SphericalEqualArea => placed!(LambertAzimuthalEqualAreaSpherical { lon0, lat0 }),
        Method::PolarA => placed!(PolarStereographic { lon0, lat_ts: 90f64.copysign(lat0), k0 }),
        Method::PolarB => placed!(PolarStereographic { lon0, lat_ts: lat1, k0 }),
        Method::PolarC => P::PolarStereographicVariantC {
            lon0, lat_ts: lat1, easting_false_origin: false_easting, northing_false_origin: false_northing,
        },
        Method::Stereographic => placed!(ObliqueStereographic { lon0, lat0, k0 }),
        Method::HotineA | Method::HotineB => placed!(HotineObliqueMercator {
            latc: lat0, lonc: lon0, azimuth, rectified_grid_angle: projection.get(Skew), k0,
            variant_b: method == Method::HotineB
        }),
        Method::Laborde => placed!(LabordeObliqueMercator { lon0, lat0, azimuth, k0 }),
        Method::Krovak | Method::KrovakSouthWest => placed!(KrovakNorthOrientated {
            lon0, lat0, co_latitude_cone_axis: azimuth, lat_pseudo_standard_parallel: lat1, k0
        }),
        Method::KrovakModified => placed!(KrovakModifiedNorthOrientated {
            lon0, lat0, co_latitude_cone_axis: azimuth, lat_pseudo_standard_parallel: lat1, k0
        }),
        Method::MercatorA | Method::MercatorB | Method::WebMercator => placed!(Mercator { lon0, lat_ts: lat1, k0 }),
        Method::Cassini => placed!(CassiniSoldner { lon0, lat0 }),
        Method::Polyconic => placed!(AmericanPolyconic { lon0, lat0 }),
        Method::Equidistant => placed!(AzimuthalEquidistant { lon0, lat0 }),
        Method::Guam => placed!(GuamProjection { lon0, lat0 }),
        Method::ColombiaUrban => placed!(ColombiaUrban { lon0, lat0, h0: projection.get(Height) }),
        Method::Equirectangular => placed!(EquidistantCylindrical { lon0, lat_ts: lat1 }),
        Method::EqualEarth => placed!(EqualEarth { lon0 }),
        Method::CylindricalEqualArea | Method::Mollweide | Method::Sinusoidal | Method::Robinson
        | Method::Orthographic | Method::SphericalOrthographic => return None,
    })
}
