//! Putting a picture together: one CRS, one frame, everything in order, and the legend.

use super::canvas::Canvas;
use super::cells::Cells;
use super::colour::Colour;
use super::features::{Placed, is_links};
use super::legend::{self, Key, Symbol};
use super::paths::Paths;
use super::png::Png;
use super::source::{Content, Source};
use super::svg::Svg;
use super::view::{View, short};
use super::{Picture, Plot};
use crate::crs::{Crs, Transform};
use crate::error::{Context, Result, bail};
use crate::geometry::Rect;
use crate::join::borrow_crs;
use crate::layer::Layer;

/// Around the data, as a share of its size.
const MARGIN: f64 = 0.025;

enum Item<'a> {
    Layer(&'a Layer, Placed, Option<Transform>),
    Paths(Paths<'a>),
}

impl Plot {
    pub(super) fn map(&self, progress: &mut (dyn FnMut(usize) + Send)) -> Result<Vec<u8>> {
        let anchor = self.first_crs()?;
        let (crs, items) = (anchor.as_ref().map(|(_, crs)| crs), self.items(anchor.as_ref())?);
        let (view, scale) = self.frame(&items, crs)?;

        let (mut keys, mut all_cells, mut levels) = (Vec::new(), Vec::new(), 0);
        for (Source { label, .. }, item) in self.sources.iter().zip(&items) {
            match item {
                Item::Paths(paths) => keys.push(paths.key(label)),
                Item::Layer(layer, placed, transform) => {
                    keys.push(placed.key(label.clone()));
                    if self.cells && !placed.is_links {
                        let mut cells = Cells::new(layer, transform.as_ref(), &view, levels)?;
                        levels += cells.keys.len();
                        keys.append(&mut cells.keys);
                        all_cells.push(cells);
                    }
                }
            }
        }
        keys.push(scale);
        let (footer, height) = legend::lay_out(&keys, &view);

        let mut canvas: Box<dyn Canvas> = if self.picture == Picture::Png {
            Box::new(Png::new(view.width, height)?)
        } else {
            Box::new(Svg::new(view.width, height))
        };
        let (mut done, mut links) = (0, Vec::new());
        let mut advance = |features| {
            done += features;
            progress(done);
        };
        for item in &items {
            match item {
                Item::Layer(_, placed, _) if placed.is_links => links.push(placed),
                Item::Layer(_, placed, _) => placed.draw(&view, &mut *canvas, &mut advance)?,
                Item::Paths(paths) => paths.draw(&view, &mut *canvas),
            }
        }
        all_cells.iter().for_each(|cells| cells.draw(&view, &mut *canvas));
        links.iter().try_for_each(|placed| placed.draw(&view, &mut *canvas, &mut advance))?;
        footer.iter().for_each(|mark| canvas.draw(mark));
        canvas.finish()
    }

    fn first_crs(&self) -> Result<Option<(&Layer, Crs)>> {
        self.layers()
            .find_map(|layer| layer.crs(crate::message::Setting::Crs).map(|crs| Some((layer, crs?))).transpose())
            .transpose()
    }

    fn items(&self, anchor: Option<&(&Layer, Crs)>) -> Result<Vec<Item<'_>>> {
        let (mut items, mut layer_numbers, mut link_numbers) = (Vec::new(), 0.., 0..);
        for source in &self.sources {
            items.push(match &source.content {
                Content::Motion(motion) => Item::Paths(self.paths(motion)),
                Content::Layer(layer) => {
                    let transform = anchor.map_or(Ok(None), |(first, crs)| transform_to(crs, first, layer))?;
                    let colour = match is_links(layer) {
                        true => Colour::of_links(link_numbers.next().unwrap_or(0)),
                        false => Colour::of_layer(layer_numbers.next().unwrap_or(0)),
                    };
                    let placed = Placed::new(layer, transform.as_ref(), self.bbox.as_ref(), colour)?;
                    if placed.count == 0 {
                        let place = if self.bbox.is_some() { " within --bbox" } else { "" };
                        layer.notes.warn(format_args!("it has nothing to draw{place}"));
                    }
                    Item::Layer(layer, placed, transform)
                }
            });
        }
        Ok(items)
    }

    /// The view, and the key that tells its scale.
    fn frame(&self, items: &[Item], crs: Option<&Crs>) -> Result<(View, Key)> {
        let bounds = |item: &Item| match item {
            Item::Layer(_, placed, _) => placed.bounds,
            Item::Paths(paths) => paths.bounds(),
        };
        let (world, margin) = match self.bbox {
            Some(bbox) => (bbox, 0.0),
            None => (items.iter().fold(Rect::EMPTY, |all, item| all.union(&bounds(item))), MARGIN),
        };
        let world = if world.is_empty() { Rect::new(0.0, 0.0, 1.0, 0.0) } else { world };
        let is_chart = |source: &Source| source.motion().is_some_and(|motion| motion.dimensions == 1);
        let Some(chart) = self.sources.iter().find(|source| is_chart(source)) else {
            let view = View::of_map(&world, margin, self.width, crs)?;
            let (label, pixels) = view.scale_bar(crs);
            return Ok((view, Key { symbol: Symbol::ScaleBar(pixels), label }));
        };
        if !self.sources.iter().all(is_chart) {
            bail!("{}: it has one dimension and is drawn against time, so it cannot share a map", chart.label);
        }
        let [first, low, last, high] = [world.west, world.south, world.east, world.north].map(short);
        let label = format!("across: time {first} to {last}; up: {low} to {high}");
        Ok((View::of_chart(&world, margin, self.width)?, Key { symbol: Symbol::None, label }))
    }
}

/// `None` if the layer is in the map's CRS already.
fn transform_to(crs: &Crs, first: &Layer, layer: &Layer) -> Result<Option<Transform>> {
    match layer.crs(crate::message::Setting::Crs)? {
        Some(own) if own.same_as(crs) => Ok(None),
        Some(own) => Transform::new(&own, crs, &layer.notes).map(Some).in_file(&layer.name),
        // Here --crs would change the other layers too.
        None => borrow_crs(layer, first, crs, crate::message::Setting::Crs).map(|_| None),
    }
}
