//! Writes OGC WKT1.

use super::definition::{CrsKind, Definition};
use super::method::{Method, Quantity};

pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The `GEOGCS` node. `authority` is empty, or a comma and an `AUTHORITY` node.
fn geographic(crs: &Definition, authority: &str) -> String {
    let datum = &crs.datum;
    let ellipsoid = datum.ellipsoid;
    let inverse_flattening = if ellipsoid.flattening() == 0.0 { 0.0 } else { ellipsoid.inverse_flattening() };
    let shift = datum.stated_shift.map(|shift| format!(",TOWGS84[{}]", shift.map(|value| value.to_string()).join(",")));
    format!(
        "GEOGCS[{},DATUM[{},SPHEROID[{},{},{inverse_flattening}]{}],PRIMEM[{},{}],UNIT[{},{}]{authority}]",
        quote(&crs.base_name),
        quote(&crs.datum_name()),
        quote(&datum.ellipsoid_name),
        ellipsoid.semi_major_axis(),
        shift.unwrap_or_default(),
        quote(&crs.meridian_name),
        crs.meridian,
        quote(crs.angle_name()),
        crs.angle.to_radians(),
    )
}

/// `None` for an unsupported projection.
pub fn write(crs: &Definition, code: Option<u32>) -> Option<String> {
    let authority = code.map(|code| format!(",AUTHORITY[\"EPSG\",\"{code}\"]")).unwrap_or_default();
    let name = quote(&crs.name);
    let unit = format!("UNIT[{},{}]", quote(crs.length_name()), crs.length);
    let projection = match &crs.kind {
        CrsKind::Geographic => return Some(geographic(crs, &authority)),
        CrsKind::Local => return Some(format!("LOCAL_CS[{name},{unit}{authority}]")),
        CrsKind::Projected(projection) => projection,
    };
    let method = *projection.method.as_ref().ok()?;
    let spelling = method.spelling();
    // These have no name of their own in WKT1, and GDAL reads them by EPSG's.
    let has_epsg_names =
        matches!(method, Method::Lambert1B | Method::Michigan | Method::PolarC | Method::ColombiaUrban);
    let method_name = if has_epsg_names { spelling.epsg } else { spelling.wkt[0] };
    let mut text = format!("PROJCS[{name},{},PROJECTION[{}]", geographic(crs, ""), quote(method_name));
    for parameter in spelling.parameters {
        let unit = match parameter.slot.quantity() {
            Quantity::Angle => crs.angle,
            Quantity::Length => crs.length,
            Quantity::Ratio => 1.0,
        };
        let name = if has_epsg_names { parameter.epsg } else { parameter.wkt };
        text += &format!(",PARAMETER[{},{}]", quote(name), projection.get(parameter.slot) / unit);
    }
    let axes = match method {
        Method::SouthOrientated => r#",AXIS["Y",WEST],AXIS["X",SOUTH]"#,
        Method::KrovakSouthWest => r#",AXIS["X",SOUTH],AXIS["Y",WEST]"#,
        _ => "",
    };
    Some(format!("{text},{unit}{axes}{authority}]"))
}

/// Drops the `TOWGS84` from a registry's text, so that readers choose the best shift they have.
pub fn without_shift(wkt: &str) -> String {
    if let Some((before, rest)) = wkt.split_once(",TOWGS84[")
        && let Some((_, after)) = rest.split_once(']')
    {
        return format!("{before}{after}");
    }
    wkt.to_owned()
}
