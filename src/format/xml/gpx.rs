//! GPX: waypoints, routes and tracks, as the layers that GDAL makes of them.

use serde_json::{Value, json};

use super::elements::{Elements, Tag};
use super::feature::{FeatureLines, Position, Properties, as_number, number};
use crate::error::{Error, Result};
use crate::format::{ReadOptions, Reader};
use crate::message::Setting;
use crate::notes::Notes;
use crate::storage::Bytes;

#[derive(Clone, Copy, PartialEq)]
enum GpxLayer {
    Waypoints,
    Routes,
    Tracks,
    RoutePoints,
    TrackPoints,
}

/// In the order of [`GpxLayer`]. Only the first three are read without being named.
const NAMES: [&str; 5] = ["waypoints", "routes", "tracks", "route_points", "track_points"];
/// The elements whose text is kept as it is. Any other may be a number.
const TEXTS: [&str; 7] = ["name", "cmt", "desc", "src", "sym", "type", "fix"];

pub fn open(bytes: Bytes, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let choose = |cause: String| Error::data(cause).advise("choose one with {}", &[Setting::Layer]);
    let find = |wanted: &String| {
        let found = NAMES.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        found.ok_or_else(|| choose(format!("there is no layer `{wanted}`; the layers are: {}", NAMES.join(", "))))
    };
    let mut document = Document { wanted: options.layer.as_ref().map(find).transpose()?, layers: Default::default() };
    let text = super::decoded(bytes, options, notes)?;
    Elements::read_document(&text, "gpx", |xml| document.read(xml))?;

    let filled: Vec<usize> = (0..NAMES.len()).filter(|&layer| document.layers[layer].len > 0).collect();
    if filled.len() > 1 {
        let names: Vec<&str> = filled.iter().map(|&layer| NAMES[layer]).collect();
        return Err(choose(format!("it has {}, and the layers are: {}", names.join(" and "), NAMES.join(", "))));
    }
    std::mem::take(&mut document.layers[filled.first().copied().unwrap_or(0)]).open(notes)
}

struct Document {
    wanted: Option<usize>,
    layers: [FeatureLines; 5],
}

/// A route or a track that is being read.
struct Path {
    /// The layer that its points are in.
    points: GpxLayer,
    /// How many of its kind have come before.
    number: usize,
    properties: Properties,
    segments: Vec<Vec<Position>>,
}

impl Document {
    fn wants(&self, layer: GpxLayer) -> bool {
        self.wanted.map_or(layer as usize <= GpxLayer::Tracks as usize, |wanted| wanted == layer as usize)
    }

    fn push(&mut self, layer: GpxLayer, properties: Properties, geometry: Value) -> Result<()> {
        if self.wants(layer) { self.layers[layer as usize].push(properties, geometry) } else { Ok(()) }
    }

    fn read(&mut self, xml: &mut Elements) -> Result<()> {
        let (mut routes, mut tracks) = (0, 0);
        while let Some(tag) = xml.next_child()? {
            match tag.name() {
                "wpt" => {
                    let point = json!({"type": "Point", "coordinates": position(&tag)?});
                    self.push(GpxLayer::Waypoints, read_properties(xml)?, point)?;
                }
                "rte" => {
                    let mut route = Path {
                        points: GpxLayer::RoutePoints,
                        number: routes,
                        properties: Properties::new(),
                        segments: vec![Vec::new()],
                    };
                    self.read_path(xml, &mut route)?;
                    self.push(
                        GpxLayer::Routes,
                        route.properties,
                        json!({"type": "LineString", "coordinates": route.segments[0]}),
                    )?;
                    routes += 1;
                }
                "trk" => {
                    let mut track = Path {
                        points: GpxLayer::TrackPoints,
                        number: tracks,
                        properties: Properties::new(),
                        segments: Vec::new(),
                    };
                    self.read_path(xml, &mut track)?;
                    self.push(
                        GpxLayer::Tracks,
                        track.properties,
                        json!({"type": "MultiLineString", "coordinates": track.segments}),
                    )?;
                    tracks += 1;
                }
                _ => xml.skip()?,
            }
        }
        Ok(())
    }

    /// The content of a route, a track, or one of a track's segments.
    fn read_path(&mut self, xml: &mut Elements, path: &mut Path) -> Result<()> {
        while let Some(tag) = xml.next_child()? {
            match tag.name() {
                "trkseg" if path.points == GpxLayer::TrackPoints => {
                    path.segments.push(Vec::new());
                    self.read_path(xml, path)?;
                }
                "trkpt" | "rtept" => self.read_path_point(xml, position(&tag)?, path)?,
                _ => read_property(xml, &tag, &mut path.properties)?,
            }
        }
        Ok(())
    }

    fn read_path_point(&mut self, xml: &mut Elements, position: Position, path: &mut Path) -> Result<()> {
        if path.segments.is_empty() {
            path.segments.push(Vec::new());
        }
        let segment = path.segments.len() - 1;
        path.segments[segment].push(position);
        if !self.wants(path.points) {
            return xml.skip();
        }
        let mut properties = read_properties(xml)?;
        let place = path.segments[segment].len() - 1;
        if path.points == GpxLayer::TrackPoints {
            properties.set("track_fid", path.number);
            properties.set("track_seg_id", segment);
            properties.set("track_seg_point_id", place);
            properties.set("track_name", path.properties.get("name"));
        } else {
            properties.set("route_fid", path.number);
            properties.set("route_point_id", place);
        }
        self.push(path.points, properties, json!({"type": "Point", "coordinates": position}))
    }
}

fn position(tag: &Tag) -> Result<Position> {
    let degrees = |name: &str| {
        let text = tag.attribute(name)?.ok_or_else(|| Error::data(format_args!("a <{}> has no {name}", tag.name())))?;
        number(&text)
    };
    Ok([degrees("lon")?, degrees("lat")?])
}

fn read_properties(xml: &mut Elements) -> Result<Properties> {
    let mut properties = Properties::new();
    while let Some(tag) = xml.next_child()? {
        read_property(xml, &tag, &mut properties)?;
    }
    Ok(properties)
}

/// An element with text is a field. So is each one within `extensions`, at any depth.
fn read_property(xml: &mut Elements, tag: &Tag, properties: &mut Properties) -> Result<()> {
    if tag.name() == "link" {
        properties.add("link", tag.attribute("href")?.into());
        return xml.skip();
    }
    let text = xml.text_or_children(|xml, child, _| read_property(xml, &child, properties))?;
    if !text.is_empty() {
        properties.add(tag.name(), if TEXTS.contains(&tag.name()) { text.into() } else { as_number(text) });
    }
    Ok(())
}
