//! Places the town on the Earth, in WGS 84 / UTM zone 32N. Rounding hides the last bits of `sin` and `cos`, which
//! differ between platforms.

use geo::{Coord, coord};

const FALSE_EASTING: f64 = 500_000.0;
const SOUTH_EDGE: f64 = 5_000_000.0;

pub const ESRI_WKT: &str = concat!(
    r#"PROJCS["WGS_1984_UTM_Zone_32N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984","#,
    r#"SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],"#,
    r#"PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],"#,
    r#"PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],"#,
    r#"UNIT["Meter",1.0]]"#
);

/// Easting and northing, to the centimetre.
pub fn grid(place: Coord) -> Coord {
    round(place + coord! { x: FALSE_EASTING, y: SOUTH_EDGE }, 1e2)
}

/// Longitude and latitude, to about a centimetre. The series is cut short, as the town is on the central meridian.
pub fn lon_lat(place: Coord) -> Coord {
    let (axis, flattening, scale) = (6_378_137.0, 1.0 / 298.257_223_563_f64, 0.9996);
    let (e2, n) = (flattening * (2.0 - flattening), flattening / (2.0 - flattening));
    let rectifying = (SOUTH_EDGE + place.y) / scale / (axis / (1.0 + n) * (1.0 + n * n / 4.0));
    let footpoint = rectifying
        + (1.5 * n - 27.0 / 32.0 * n.powi(3)) * (2.0 * rectifying).sin()
        + 21.0 / 16.0 * n * n * (4.0 * rectifying).sin()
        + 151.0 / 96.0 * n.powi(3) * (6.0 * rectifying).sin();
    let w2 = 1.0 - e2 * footpoint.sin().powi(2);
    let arc = place.x / scale * w2.sqrt() / axis;
    let latitude = footpoint - footpoint.tan() * w2 / (1.0 - e2) * arc * arc / 2.0;
    round(coord! { x: 9.0 + (arc / footpoint.cos()).to_degrees(), y: latitude.to_degrees() }, 1e7)
}

fn round(c: Coord, steps_per_unit: f64) -> Coord {
    Coord::from(((c.x * steps_per_unit).round(), (c.y * steps_per_unit).round())) / steps_per_unit
}
