//! PROJJSON, which is WKT2 in another syntax: read into the same tree, and written from a definition.

use proj_core::AxisOrder;
use serde_json::{Value, json};

use super::datum::Helmert;
use super::definition::{CrsKind, Definition};
use super::method::{Method, Quantity};
use super::projection::Projection;
use super::wkt_node::WktNode;
use crate::error::{Error, Result};

/// In radians.
const DEGREE: f64 = std::f64::consts::PI / 180.0;

/// The tree that the same CRS has in WKT2.
pub fn parse(text: &str) -> Result<WktNode> {
    let json = serde_json::from_str(text).map_err(|error| Error::data(format_args!("its JSON is broken: {error}")))?;
    Ok(system(&json))
}

/// The node of a CRS, whose keyword follows from its type.
fn system(json: &Value) -> WktNode {
    let keyword = match json["type"].as_str().unwrap_or("JSON without a type") {
        "GeographicCRS" | "GeodeticCRS" | "DerivedGeographicCRS" => "GEOGCRS",
        "ProjectedCRS" => "PROJCRS",
        "EngineeringCRS" => "ENGCRS",
        "CompoundCRS" => "COMPOUNDCRS",
        "BoundCRS" => "BOUNDCRS",
        other => other,
    };
    node(keyword, json)
}

/// A node with no children.
fn leaf(keyword: &str, values: &[&Value]) -> WktNode {
    let values = values.iter().map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned)).collect();
    WktNode { keyword: keyword.to_owned(), values, children: Vec::new() }
}

/// The metres or radians in a unit, which is a name or an object.
fn unit_size(unit: &Value) -> Value {
    match unit.as_str() {
        Some("degree") => json!(DEGREE),
        Some("metre" | "unity") => json!(1),
        _ => unit["conversion_factor"].clone(),
    }
}

fn ellipsoid(json: &Value) -> WktNode {
    let metres = |member: &str| {
        let length = &json[member];
        length.as_f64().or_else(|| Some(length["value"].as_f64()? * unit_size(&length["unit"]).as_f64()?))
    };
    let major = metres("semi_major_axis").or(metres("radius"));
    let from_minor = match (major, metres("semi_minor_axis")) {
        (Some(a), Some(b)) if a != b => Some(a / (a - b)),
        _ => None,
    };
    let inverse_flattening = json["inverse_flattening"].as_f64().or(from_minor).unwrap_or(0.0);
    leaf("ELLIPSOID", &[&json["name"], &json!(major), &json!(inverse_flattening)])
}

/// Its longitude is a number of degrees, or an object with a value and a unit.
fn prime_meridian(json: &Value) -> WktNode {
    let longitude = &json["longitude"];
    let number = longitude.get("value").unwrap_or(longitude);
    let unit = longitude.get("unit").cloned().unwrap_or(json!("degree"));
    node("PRIMEM", &json!({"name": json["name"], "value": number, "unit": unit}))
}

/// An object as a node, with a child for each member that matters here.
fn node(keyword: &str, json: &Value) -> WktNode {
    let mut tree = leaf(keyword, &[&json["name"], json.get("direction").unwrap_or(&json["value"])]);
    let wrap = |keyword, inner| WktNode { children: vec![system(inner)], ..leaf(keyword, &[]) };
    let each = |keyword, list: &Value| -> Vec<WktNode> {
        list.as_array().into_iter().flatten().map(|item| node(keyword, item)).collect()
    };
    let children = &mut tree.children;
    for (member, value) in json.as_object().into_iter().flatten() {
        match member.as_str() {
            "base_crs" => children.push(node("BASEGEOGCRS", value)),
            "conversion" => children.push(node("CONVERSION", value)),
            "transformation" => children.push(node("ABRIDGEDTRANSFORMATION", value)),
            "method" => children.push(node("METHOD", value)),
            "parameters" => children.extend(each("PARAMETER", value)),
            "source_crs" => children.push(wrap("SOURCECRS", value)),
            "target_crs" => children.push(wrap("TARGETCRS", value)),
            "components" => children.extend(value.get(0).map(system)),
            "ellipsoid" => children.push(ellipsoid(value)),
            "unit" => children.push(leaf("UNIT", &[&value["name"], &unit_size(value)])),
            "id" => children.push(leaf("ID", &[&value["authority"], &value["code"]])),
            "coordinate_system" => {
                children.push(leaf("CS", &[&value["subtype"]]));
                children.extend(each("AXIS", &value["axis"]));
            }
            "datum" | "datum_ensemble" => {
                children.push(node("DATUM", value));
                if let Some(meridian) = value.get("prime_meridian") {
                    children.push(prime_meridian(meridian));
                }
            }
            _ => {}
        }
    }
    tree
}

fn id(code: u32) -> Value {
    json!({"authority": "EPSG", "code": code})
}

fn unit(kind: &str, name: &str, size: f64) -> Value {
    match name {
        "metre" | "degree" => json!(name),
        _ => json!({"type": kind, "name": name, "conversion_factor": size}),
    }
}

/// An axis's name, abbreviation and direction.
type AxisLabels = [&'static str; 3];

fn axis([name, abbreviation, direction]: AxisLabels, unit: &Value) -> Value {
    json!({"name": name, "abbreviation": abbreviation, "direction": direction, "unit": unit})
}

fn coordinate_system(subtype: &str, axes: [AxisLabels; 2], unit: &Value) -> Value {
    let axes = axes.map(|labels| axis(labels, unit));
    json!({"subtype": subtype, "axis": axes})
}

fn geographic(crs: &Definition) -> Value {
    let ellipsoid = crs.datum.ellipsoid;
    let name = &crs.datum.ellipsoid_name;
    let major = ellipsoid.semi_major_axis();
    let ellipsoid = match ellipsoid.flattening() {
        0.0 => json!({"name": name, "radius": major}),
        _ => json!({"name": name, "semi_major_axis": major, "inverse_flattening": ellipsoid.inverse_flattening()}),
    };
    let unit = unit("AngularUnit", crs.angle_name(), crs.angle * DEGREE);
    let directions = [["Geodetic latitude", "Lat", "north"], ["Geodetic longitude", "Lon", "east"]];
    json!({
        "type": "GeographicCRS",
        "name": crs.base_name,
        "datum": {
            "type": "GeodeticReferenceFrame",
            "name": crs.datum_name(),
            "ellipsoid": ellipsoid,
            "prime_meridian": {"name": crs.meridian_name, "longitude": crs.meridian},
        },
        "coordinate_system": coordinate_system("ellipsoidal", directions, &unit),
    })
}

fn conversion(method: Method, projection: &Projection) -> Value {
    let spelling = method.spelling();
    let mut parameters = Vec::new();
    for parameter in spelling.parameters {
        let value = projection.get(parameter.slot);
        let unit = match parameter.slot.quantity() {
            Quantity::Angle => "degree",
            Quantity::Length => "metre",
            Quantity::Ratio => "unity",
        };
        parameters.push(json!({"name": parameter.epsg, "value": value, "unit": unit, "id": id(parameter.code)}));
    }
    json!({"name": spelling.epsg, "method": {"name": spelling.epsg}, "parameters": parameters})
}

fn grid_axes(method: Method, projection: &Projection) -> [AxisLabels; 2] {
    match (method, projection.pole()) {
        (Method::SouthOrientated, _) => [["Westing", "Y", "west"], ["Southing", "X", "south"]],
        (Method::KrovakSouthWest, _) => [["Southing", "X", "south"], ["Westing", "Y", "west"]],
        (_, Some(90.0)) => [["Easting", "E", "south"], ["Northing", "N", "south"]],
        (_, Some(_)) => [["Easting", "E", "north"], ["Northing", "N", "north"]],
        _ => [["Easting", "E", "east"], ["Northing", "N", "north"]],
    }
}

/// `None` for an unsupported projection.
fn projected(crs: &Definition, projection: &Projection, code: Option<u32>) -> Option<Value> {
    let method = *projection.method.as_ref().ok()?;
    let mut axes = grid_axes(method, projection);
    // Readers accept a code only with the authority's axis order, though they still take x first.
    if code.and_then(proj_core::lookup_authority_axis_order) == Some(AxisOrder::NorthEast) {
        axes.reverse();
    }
    let unit = unit("LinearUnit", crs.length_name(), crs.length);
    Some(json!({
        "type": "ProjectedCRS",
        "name": crs.name,
        "base_crs": geographic(crs),
        "conversion": conversion(method, projection),
        "coordinate_system": coordinate_system("Cartesian", axes, &unit),
    }))
}

/// `None` for a local system or an unsupported projection.
pub fn write(crs: &Definition, code: Option<u32>) -> Option<Value> {
    let mut json = match &crs.kind {
        CrsKind::Local => return None,
        CrsKind::Geographic => geographic(crs),
        CrsKind::Projected(projection) => projected(crs, projection, code)?,
    };
    if let Some(code) = code {
        json["id"] = id(code);
    }
    Some(json)
}

/// A system with its shift to WGS 84.
pub fn bound(source: Value, shift: Helmert) -> Value {
    let arc_second = unit("AngularUnit", "arc-second", DEGREE / 3600.0);
    let mut parameters = Vec::new();
    for (first, motion, unit) in [(0, "translation", json!("metre")), (3, "rotation", arc_second)] {
        for (number, axis) in (first..).zip(["X", "Y", "Z"]) {
            let name = format!("{axis}-axis {motion}");
            parameters
                .push(json!({"name": name, "value": shift[number], "unit": unit, "id": id(8605 + number as u32)}));
        }
    }
    let ppm = unit("ScaleUnit", "parts per million", 1e-6);
    parameters.push(json!({"name": "Scale difference", "value": shift[6], "unit": ppm, "id": id(8611)}));
    let method = json!({"name": "Position Vector transformation (geog2D domain)", "id": id(9606)});
    json!({
        "type": "BoundCRS",
        "source_crs": source,
        "target_crs": write(&Definition::wgs84(), Some(4326)),
        "transformation": {"name": "Shift to WGS 84", "method": method, "parameters": parameters},
    })
}
