//! KML: the placemarks of all folders, with their names and extended data.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::elements::{Elements, Tag};
use super::feature::{FeatureLines, Position, Properties, as_number, number};
use crate::error::{Result, bail};
use crate::format::{ReadOptions, Reader};
use crate::notes::Notes;
use crate::storage::Bytes;

pub fn open(bytes: Bytes, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let text = super::decoded(bytes, options, notes)?;
    let mut document = Document::default();
    Elements::read_document(&text, "kml", |xml| document.read_container(xml, false))?;
    if document.links > 0 {
        notes
            .warn(format_args!("{} network link(s) are not followed, so what they lead to is missing", document.links));
    }
    if document.has_altitudes {
        notes.note("its altitudes are ignored");
    }
    document.features.open(notes)
}

#[derive(Default)]
struct Document {
    features: FeatureLines,
    /// The type that a schema gives each field.
    types: HashMap<String, String>,
    /// The name of the innermost folder that has one.
    folder: Option<String>,
    links: usize,
    has_altitudes: bool,
}

impl Document {
    fn read_container(&mut self, xml: &mut Elements, is_folder: bool) -> Result<()> {
        let outer_folder = self.folder.clone();
        while let Some(tag) = xml.next_child()? {
            match tag.name() {
                "Placemark" => self.read_placemark(xml)?,
                "name" if is_folder => self.folder = Some(xml.text()?),
                "Document" | "Folder" | "Schema" => self.read_container(xml, tag.name() == "Folder")?,
                other => {
                    self.links += usize::from(other == "NetworkLink");
                    if let ("SimpleField", Some(name), Some(kind)) =
                        (other, tag.attribute("name")?, tag.attribute("type")?)
                    {
                        self.types.insert(name, kind);
                    }
                    xml.skip()?;
                }
            }
        }
        self.folder = outer_folder;
        Ok(())
    }

    fn read_placemark(&mut self, xml: &mut Elements) -> Result<()> {
        let mut properties = Properties::new();
        let mut data = Vec::new();
        let mut geometries = Vec::new();
        while let Some(tag) = xml.next_child()? {
            match tag.name() {
                name @ ("name" | "description") => properties.set(name, xml.text()?),
                "TimeStamp" | "TimeSpan" => {
                    while let Some(tag) = xml.next_child()? {
                        properties.set(if tag.name() == "when" { "time" } else { tag.name() }, xml.text()?);
                    }
                }
                "ExtendedData" => self.read_data(xml, &mut data)?,
                _ => self.read_geometry(xml, &tag, &mut geometries)?,
            }
        }
        for (name, value) in data {
            properties.add(&name, value);
        }
        if let Some(folder) = &self.folder {
            properties.add("folder", folder.as_str().into());
        }
        self.features.push(properties, combined(geometries))
    }

    fn read_data(&self, xml: &mut Elements, data: &mut Vec<(String, Value)>) -> Result<()> {
        while let Some(tag) = xml.next_child()? {
            match (tag.name(), tag.attribute("name")?) {
                ("SchemaData", _) => self.read_data(xml, data)?,
                ("SimpleData", Some(name)) => {
                    let value = typed(xml.text()?, self.types.get(&name).map_or("", String::as_str));
                    data.push((name, value));
                }
                ("Data", Some(name)) => {
                    let mut value = Value::Null;
                    while let Some(tag) = xml.next_child()? {
                        if tag.name() == "value" { value = xml.text()?.into() } else { xml.skip()? }
                    }
                    data.push((name, value));
                }
                // An element of another namespace is a field of its own.
                (name, _) => data.push((name.to_owned(), xml.text()?.into())),
            }
        }
        Ok(())
    }

    /// Passes over an element that is no geometry.
    fn read_geometry(&mut self, xml: &mut Elements, tag: &Tag, out: &mut Vec<Value>) -> Result<()> {
        match tag.name() {
            "Point" | "Model" => {
                out.extend(
                    self.positions(xml)?.iter().map(|position| json!({"type": "Point", "coordinates": position})),
                );
            }
            "LineString" | "LinearRing" | "Track" => {
                out.push(json!({"type": "LineString", "coordinates": self.positions(xml)?}))
            }
            "Polygon" => {
                let mut rings = Vec::new();
                while let Some(boundary) = xml.next_child()? {
                    while xml.next_child()?.is_some() {
                        let ring = self.positions(xml)?;
                        rings.insert(if boundary.name() == "outerBoundaryIs" { 0 } else { rings.len() }, ring);
                    }
                }
                out.push(json!({"type": "Polygon", "coordinates": rings}));
            }
            "MultiGeometry" | "MultiTrack" => {
                while let Some(member) = xml.next_child()? {
                    self.read_geometry(xml, &member, out)?;
                }
            }
            _ => xml.skip()?,
        }
        Ok(())
    }

    /// Those of a point, a line, a ring, a track or a model.
    fn positions(&mut self, xml: &mut Elements) -> Result<Vec<Position>> {
        let mut positions = Vec::new();
        while let Some(tag) = xml.next_child()? {
            match tag.name() {
                "coordinates" => {
                    // A blank ends a position, but not beside a comma.
                    let text = xml.text()?.split(',').map(str::trim).collect::<Vec<_>>().join(",");
                    for position in text.split_whitespace() {
                        positions.push(self.position(position.split(','))?);
                    }
                }
                "coord" => match xml.text()?.as_str() {
                    "" => {}
                    text => positions.push(self.position(text.split_whitespace())?),
                },
                "Location" => {
                    let mut position = [0.0; 2];
                    while let Some(tag) = xml.next_child()? {
                        match ["longitude", "latitude"].iter().position(|&name| name == tag.name()) {
                            Some(axis) => position[axis] = number(&xml.text()?)?,
                            None => xml.skip()?,
                        }
                    }
                    positions.push(position);
                }
                _ => xml.skip()?,
            }
        }
        Ok(positions)
    }

    fn position<'t>(&mut self, values: impl Iterator<Item = &'t str>) -> Result<Position> {
        let numbers = values.filter(|value| !value.is_empty()).map(number).collect::<Result<Vec<f64>>>()?;
        self.has_altitudes |= numbers.get(2).is_some_and(|&altitude| altitude != 0.0);
        match numbers[..] {
            [lon, lat] | [lon, lat, _] => Ok([lon, lat]),
            _ => bail!(
                "a position has {} numbers, and not a longitude, a latitude and perhaps an altitude",
                numbers.len()
            ),
        }
    }
}

/// A value as its schema's type, if it is of that type.
fn typed(text: String, kind: &str) -> Value {
    match (kind.trim_start_matches("xsd:"), text.as_str()) {
        ("int" | "uint" | "short" | "ushort" | "float" | "double", _) => as_number(text),
        ("bool" | "boolean", "1" | "true") => true.into(),
        ("bool" | "boolean", "0" | "false") => false.into(),
        _ => text.into(),
    }
}

/// Several geometries of one type make its multi form.
fn combined(mut geometries: Vec<Value>) -> Value {
    let kind = match &geometries[..] {
        [] | [_] => return geometries.pop().unwrap_or_default(),
        [first, ..] => first["type"].as_str().unwrap_or_default().to_owned(),
    };
    if geometries.iter().any(|geometry| geometry["type"] != kind) {
        return json!({"type": "GeometryCollection", "geometries": geometries});
    }
    let coordinates: Vec<Value> = geometries.iter_mut().map(|geometry| geometry["coordinates"].take()).collect();
    json!({"type": format!("Multi{kind}"), "coordinates": coordinates})
}
