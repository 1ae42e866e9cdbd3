//! PROJJSON, which is WKT2 in another syntax: read into the same tree, and written from a definition.

use proj_core::AxisOrder;
use serde_json::{Value, json};

use super::definition::{Definition, Kind};
use super::method::{Measure, Method};
use super::node::Node;
use crate::error::{Error, Result};

const DEGREE: f64 = std::f64::consts::PI / 180.0;

pub fn parse(text: &str) -> Result<Node> {
    let json = serde_json::from_str(text).map_err(|error| Error::data(format_args!("its JSON is broken: {error}")))?;
    Ok(system(&json))
}

fn system(json: &Value) -> Node {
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

fn leaf(keyword: &str, values: &[&Value]) -> Node {
    let values = values.iter().map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned)).collect();
    Node { keyword: keyword.to_owned(), values, children: Vec::new() }
}

fn unit_size(unit: &Value) -> Value {
    match unit.as_str() {
        Some("degree") => json!(DEGREE),
        Some("metre" | "unity") => json!(1),
        _ => unit["conversion_factor"].clone(),
    }
}

fn ellipsoid(json: &Value) -> Node {
    let metres = |member: &str| {
        let length = &json[member];
        length.as_f64().or_else(|| Some(length["value"].as_f64()? * unit_size(&length["unit"]).as_f64()?))
    };
    let major = metres("semi_major_axis").or(metres("radius"));
    let from_minor = major.zip(metres("semi_minor_axis")).filter(|(a, b)| a != b).map(|(a, b)| a / (a - b));
    let inverse_flattening = json["inverse_flattening"].as_f64().or(from_minor).unwrap_or(0.0);
    leaf("ELLIPSOID", &[&json["name"], &json!(major), &json!(inverse_flattening)])
}

fn node(keyword: &str, json: &Value) -> Node {
    let mut tree = leaf(keyword, &[&json["name"], json.get("direction").unwrap_or(&json["value"])]);
    let wrap = |keyword, inner| Node { children: vec![system(inner)], ..leaf(keyword, &[]) };
    let each = |keyword, list: &Value| -> Vec<Node> {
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
                    let angle = &meridian["longitude"];
                    let (number, unit) = (angle.get("value").unwrap_or(angle), angle.get("unit"));
                    let unit = unit.cloned().unwrap_or(json!("degree"));
                    children.push(node("PRIMEM", &json!({"name": meridian["name"], "value": number, "unit": unit})));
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

fn axes(subtype: &str, axes: [[&str; 3]; 2], unit: &Value) -> Value {
    let axis = |[name, abbreviation, direction]: [&str; 3]| json!({"name": name, "abbreviation": abbreviation, "direction": direction, "unit": unit});
    json!({"subtype": subtype, "axis": axes.map(axis)})
}

fn geographic(crs: &Definition) -> Value {
    let ellipsoid = crs.datum.ellipsoid;
    let (name, major) = (&crs.datum.ellipsoid_name, ellipsoid.semi_major_axis());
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
        "coordinate_system": axes("ellipsoidal", directions, &unit),
    })
}

/// `None` for a local system or an unsupported projection.
pub fn write(crs: &Definition, code: Option<u32>) -> Option<Value> {
    let mut json = match &crs.kind {
        Kind::Local => return None,
        Kind::Geographic => geographic(crs),
        Kind::Projected(projection) => {
            let method = projection.method.as_ref().ok()?;
            let spelling = method.spelling();
            let parameters = spelling.parameters.iter().map(|parameter| {
                let unit = match parameter.slot.measure() {
                    Measure::Angle => "degree",
                    Measure::Length => "metre",
                    Measure::Ratio => "unity",
                };
                json!({"name": parameter.epsg, "value": projection.get(parameter.slot), "unit": unit, "id": id(parameter.code)})
            });
            let mut directions = match (method, projection.pole()) {
                (Method::SouthOrientated, _) => [["Westing", "Y", "west"], ["Southing", "X", "south"]],
                (Method::KrovakSouthWest, _) => [["Southing", "X", "south"], ["Westing", "Y", "west"]],
                (_, Some(90.0)) => [["Easting", "E", "south"], ["Northing", "N", "south"]],
                (_, Some(_)) => [["Easting", "E", "north"], ["Northing", "N", "north"]],
                _ => [["Easting", "E", "east"], ["Northing", "N", "north"]],
            };
            // Readers accept a code only with the authority's axis order, though they still take x first.
            if code.and_then(proj_core::lookup_authority_axis_order) == Some(AxisOrder::NorthEast) {
                directions.reverse();
            }
            json!({
                "type": "ProjectedCRS",
                "name": crs.name,
                "base_crs": geographic(crs),
                "conversion": {
                    "name": spelling.epsg,
                    "method": {"name": spelling.epsg},
                    "parameters": parameters.collect::<Value>(),
                },
                "coordinate_system": axes("Cartesian", directions, &unit("LinearUnit", crs.length_name(), crs.length)),
            })
        }
    };
    if let Some(code) = code {
        json["id"] = id(code);
    }
    Some(json)
}
