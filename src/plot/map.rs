//! Putting a picture together: one CRS, one viewport, everything in order, and the legend.

use super::canvas::Canvas;
use super::cells::{LevelOutlines, index_outlines};
use super::colour::Colour;
use super::features::{MapLayer, is_links};
use super::input::{Content, PlotInput};
use super::legend::{self, LegendEntry, Symbol};
use super::paths::ObjectPaths;
use super::png::Png;
use super::svg::Svg;
use super::theme::{self, Themed};
use super::viewport::{Viewport, short_number};
use super::{PictureFormat, Plot};
use crate::crs::{Crs, Transform};
use crate::error::{Context, Error, Result};
use crate::geometry::Rect;
use crate::join::borrow_crs;
use crate::layer::Layer;
use crate::message::{Message, Setting};

/// Around the data, as a share of its size.
const MARGIN: f64 = 0.025;

/// The map's CRS, which is that of the first input that has one.
pub(super) struct MapCrs<'a> {
    pub crs: Crs,
    /// `None` if that input is a track file.
    first_layer: Option<&'a Layer>,
}

impl MapCrs<'_> {
    /// `None` if the layer is in the map's CRS already.
    fn transform_from(&self, layer: &Layer) -> Result<Option<Transform>> {
        match layer.crs(Setting::Crs)? {
            Some(own) if own.same_as(&self.crs) => Ok(None),
            Some(own) => Transform::new(&own, &self.crs, &layer.notes).map(Some).in_file(&layer.name),
            // Here the option `crs` would change the other layers too.
            None => self
                .first_layer
                .map_or(Ok(None), |first| borrow_crs(layer, first, &self.crs, Setting::Crs).map(|_| None)),
        }
    }
}

/// An input that is ready to be drawn.
enum MapItem<'a> {
    Layer { layer: &'a Layer, on_map: MapLayer, transform: Option<Transform> },
    Paths(ObjectPaths<'a>),
}

impl MapItem<'_> {
    fn bounds(&self) -> Rect {
        match self {
            Self::Layer { on_map, .. } => on_map.visible.bounds,
            Self::Paths(paths) => paths.bounds(),
        }
    }
}

impl Plot {
    /// The picture as PNG or SVG.
    pub(super) fn map(&self, progress: &mut (dyn FnMut(usize) + Send)) -> Result<Vec<u8>> {
        let map_crs = self.map_crs()?;
        let mut items = self.items(map_crs.as_ref())?;
        let theme_entries = self.colour_by_field(&mut items)?;
        let crs = map_crs.as_ref().map(|map_crs| &map_crs.crs);
        let (viewport, scale_entry) = self.viewport(&items, crs)?;

        let mut entries = Vec::new();
        let mut outlines: Vec<LevelOutlines> = Vec::new();
        for (input, item) in self.inputs.iter().zip(&items) {
            match item {
                MapItem::Paths(paths) => entries.push(paths.legend_entry(&input.label)),
                MapItem::Layer { layer, on_map, transform } => {
                    entries.push(on_map.legend_entry(input.label.clone()));
                    if self.cells && !on_map.is_links {
                        let levels = index_outlines(layer, transform.as_ref(), &viewport, outlines.len())?;
                        entries.extend(levels.iter().map(LevelOutlines::legend_entry));
                        outlines.extend(levels);
                    }
                }
            }
        }
        entries.extend(theme_entries);
        entries.push(scale_entry);
        let (title_marks, top) = legend::lay_out_title(&self.title, &viewport);
        let (legend_marks, height) = legend::lay_out(&entries, &viewport);

        let mut canvas: Box<dyn Canvas> = if self.format == PictureFormat::Png {
            Box::new(Png::new(viewport.width, top, height, &self.notes)?)
        } else {
            Box::new(Svg::new(viewport.width, top, height))
        };
        draw(&items, &outlines, &viewport, &mut *canvas, progress)?;
        for mark in title_marks.iter().chain(&legend_marks) {
            canvas.draw(mark);
        }
        canvas.finish()
    }

    pub(super) fn map_crs(&self) -> Result<Option<MapCrs<'_>>> {
        for input in &self.inputs {
            let crs = match &input.content {
                Content::Layer(layer) => layer.crs(Setting::Crs)?,
                Content::Objects(objects) => objects.crs.clone(),
            };
            if let Some(crs) = crs {
                return Ok(Some(MapCrs { crs, first_layer: input.layer() }));
            }
        }
        Ok(None)
    }

    /// The field by which a layer is coloured, if it has that.
    fn colour_field(&self, layer: &Layer) -> Option<usize> {
        layer.field(self.color_by.as_deref()?).ok()
    }

    /// Returns the legend's entries for the field's values.
    fn colour_by_field(&self, items: &mut [MapItem]) -> Result<Vec<LegendEntry>> {
        let mut themed = Vec::new();
        for item in items {
            if let MapItem::Layer { layer, on_map, .. } = item
                && let Some(field) = self.colour_field(layer)
            {
                themed.push(Themed::read(layer, field, on_map)?);
            }
        }
        Ok(theme::colour_by(self.color_by.as_deref().unwrap_or_default(), themed))
    }

    /// One for each input.
    fn items(&self, map_crs: Option<&MapCrs>) -> Result<Vec<MapItem<'_>>> {
        let mut items = Vec::new();
        let mut link_layers = 0;
        let mut other_layers = 0;
        let has_theme = self.layers().any(|layer| self.colour_field(layer).is_some());
        let colour_of = if has_theme { Colour::of_backdrop } else { Colour::of_layer };
        for input in &self.inputs {
            match &input.content {
                Content::Objects(objects) => items.push(MapItem::Paths(self.paths(objects))),
                Content::Layer(layer) if is_links(layer) => {
                    items.push(self.layer_item(layer, map_crs, Colour::of_links(link_layers))?);
                    link_layers += 1;
                }
                Content::Layer(layer) => {
                    items.push(self.layer_item(layer, map_crs, colour_of(other_layers))?);
                    other_layers += usize::from(self.colour_field(layer).is_none());
                }
            }
        }
        Ok(items)
    }

    fn layer_item<'a>(&self, layer: &'a Layer, map_crs: Option<&MapCrs>, colour: Colour) -> Result<MapItem<'a>> {
        let transform = match map_crs {
            Some(map_crs) => map_crs.transform_from(layer)?,
            None => None,
        };
        let on_map = MapLayer::new(layer, transform.as_ref(), self.bbox.as_ref(), colour)?;
        if on_map.visible.count == 0 {
            if self.bbox.is_some() {
                let message = Message::new("it has nothing to draw within the window");
                layer.notes.warn(message.advise("choose another with {}", &[Setting::Bbox]));
            } else {
                layer.notes.warn("it has nothing to draw");
            }
        }
        Ok(MapItem::Layer { layer, on_map, transform })
    }

    /// The viewport, and the legend's entry that tells its scale.
    fn viewport(&self, items: &[MapItem], crs: Option<&Crs>) -> Result<(Viewport, LegendEntry)> {
        let mut world = match self.bbox {
            Some(bbox) => bbox,
            None => items.iter().fold(Rect::EMPTY, |all, item| all.union(&item.bounds())),
        };
        if world.is_empty() {
            world = Rect::new(0.0, 0.0, 1.0, 0.0);
        }
        let margin = if self.bbox.is_some() { 0.0 } else { MARGIN };

        if self.is_time_chart()? {
            let [first, low, last, high] = [world.west, world.south, world.east, world.north].map(short_number);
            let label = format!("across: time {first} to {last}; up: {low} to {high}");
            let viewport = Viewport::of_chart(&world, margin, self.width)?;
            return Ok((viewport, LegendEntry { symbol: Symbol::None, label }));
        }
        let viewport = Viewport::of_map(&world, margin, self.width, crs)?;
        let (label, pixels) = viewport.scale_bar(crs);
        Ok((viewport, LegendEntry { symbol: Symbol::ScaleBar(pixels), label }))
    }

    /// Whether the inputs have one dimension, and are drawn against time. It is an error if only some have.
    fn is_time_chart(&self) -> Result<bool> {
        let has_one_dimension = |input: &PlotInput| input.objects().is_some_and(|objects| objects.dimensions == 1);
        let Some(first) = self.inputs.iter().find(|input| has_one_dimension(input)) else { return Ok(false) };
        if !self.inputs.iter().all(has_one_dimension) {
            let cause = "it has one dimension and is drawn against time, so it cannot share a map";
            return Err(Error::data(cause).in_file(&first.label));
        }
        Ok(true)
    }
}

/// Layers and paths come in their order, then the outlines of indexes, and the results of joins on top.
fn draw(
    items: &[MapItem],
    outlines: &[LevelOutlines],
    viewport: &Viewport,
    canvas: &mut dyn Canvas,
    progress: &mut (dyn FnMut(usize) + Send),
) -> Result<()> {
    let mut features_drawn = 0;
    let mut advance = |features: usize| {
        features_drawn += features;
        progress(features_drawn);
    };
    let mut links: Vec<&MapLayer> = Vec::new();
    for item in items {
        match item {
            MapItem::Layer { on_map, .. } if on_map.is_links => links.push(on_map),
            MapItem::Layer { on_map, .. } => on_map.draw(viewport, canvas, &mut advance)?,
            MapItem::Paths(paths) => paths.draw(viewport, canvas),
        }
    }
    for level in outlines {
        level.draw(viewport, canvas);
    }
    for on_map in links {
        on_map.draw(viewport, canvas, &mut advance)?;
    }
    Ok(())
}
