//! Drawing a layer. All threads turn batches into marks, which reach the canvas in the file's order.

use std::sync::Arc;

use super::brush::{Brush, FEW, MANY};
use super::canvas::{Canvas, DensityGrid, Mark};
use super::colour::Colour;
use super::legend::{LegendEntry, Symbol};
use super::trace::Tracer;
use super::viewport::Viewport;
use crate::crs::Transform;
use crate::error::Result;
use crate::geometry::{Batch, Oddities, Point, Rect, Role};
use crate::layer::{Features, Layer, reproject};
use crate::parallel::map_in_order;

/// A feature under this many pixels across has no shape worth tracing.
const TINY: f64 = 1.5;

/// A layer in the map's coordinates.
pub struct MapLayer {
    features: Arc<Features>,
    pub visible: VisibleFeatures,
    /// Whether it is the result of a join.
    pub is_links: bool,
    /// The part of the map that is shown, unless all is.
    window: Option<Rect>,
    palette: Vec<Colour>,
    /// By position, each feature's place in the palette. With none, all have the first colour.
    inks: Vec<u8>,
}

/// What a layer has in the map's window.
pub struct VisibleFeatures {
    pub bounds: Rect,
    pub count: usize,
    /// Of the first part of the first feature. It stands for the layer in the legend.
    first_role: Option<Role>,
}

fn is_visible(rect: &Rect, window: Option<&Rect>) -> bool {
    window.map_or(!rect.is_empty(), |window| window.meets(rect))
}

impl VisibleFeatures {
    const NONE: Self = Self { bounds: Rect::EMPTY, count: 0, first_role: None };

    fn of_batch(batch: &Batch, window: Option<&Rect>) -> Self {
        let mut visible = Self::NONE;
        for (index, ref rect) in batch.boxes().enumerate() {
            if !is_visible(rect, window) {
                continue;
            }
            visible.bounds = visible.bounds.union(rect);
            visible.count += 1;
            if visible.first_role.is_none() {
                visible.first_role = batch.shape(index).paths().next().map(|(role, _)| role);
            }
        }
        visible
    }

    fn append(&mut self, later: &Self) {
        self.bounds = self.bounds.union(&later.bounds);
        self.count += later.count;
        self.first_role = self.first_role.or(later.first_role);
    }
}

/// What a batch of features adds to the picture.
#[derive(Default)]
struct Sketch {
    marks: Vec<Mark>,
    /// For each tiny feature of a crowded layer, its pixel, how much of that it covers, and its ink.
    specks: Vec<(Point, f32, u8)>,
    /// The features of the batch, in view or not.
    feature_count: usize,
}

/// Whether it is the result of a join.
pub fn is_links(layer: &Layer) -> bool {
    layer.field("left_id").is_ok() && layer.field("right_id").is_ok()
}

fn reprojected(layer: &Layer, transform: &Transform) -> Result<Arc<Features>> {
    let features = layer.features();
    let batches = features.each_chunk(|chunk| {
        let batch = features.batch(chunk)?;
        match reproject(&batch, transform) {
            Ok(moved) => Ok(Arc::new(moved)),
            Err(error) => Err(error.advise("name this layer first", &[]).in_file(&layer.name)),
        }
    })?;
    Ok(Arc::new(Features::from_batches(&batches, Oddities::default())))
}

/// How much of a pixel a tiny feature of this size covers: its area, and about half a pixel of outline.
fn speck_cover(width: f64, height: f64) -> f32 {
    let is_point = width + height == 0.0;
    let cover = if is_point { 1.0 } else { 0.5 * width * height + 0.25 * (width + height) + 0.01 };
    cover as f32
}

impl MapLayer {
    pub fn new(layer: &Layer, transform: Option<&Transform>, window: Option<&Rect>, colour: Colour) -> Result<Self> {
        let features = match transform {
            Some(transform) => reprojected(layer, transform)?,
            None => layer.features(),
        };
        let of_each_batch = features.each_chunk(|chunk| {
            let batch = features.batch(chunk)?;
            Ok(VisibleFeatures::of_batch(&batch, window))
        })?;
        let mut visible = VisibleFeatures::NONE;
        for of_batch in &of_each_batch {
            visible.append(of_batch);
        }
        Ok(Self {
            features,
            visible,
            is_links: is_links(layer),
            window: window.copied(),
            palette: vec![colour],
            inks: Vec::new(),
        })
    }

    pub fn visible_positions(&self) -> Result<Vec<usize>> {
        let of_each_batch = self.features.each_chunk(|chunk| {
            let batch = self.features.batch(chunk)?;
            let visible =
                batch.positions().zip(batch.boxes()).filter(|(_, rect)| is_visible(rect, self.window.as_ref()));
            Ok(visible.map(|(position, _)| position).collect::<Vec<_>>())
        })?;
        Ok(of_each_batch.concat())
    }

    pub fn set_inks(&mut self, palette: Vec<Colour>, inks: Vec<u8>) {
        self.palette = palette;
        self.inks = inks;
    }

    /// What stands for its features in the legend, in any colour.
    pub fn symbol_maker(&self) -> fn(Colour) -> Symbol {
        match self.visible.first_role {
            Some(Role::Shell | Role::Hole) => Symbol::Area,
            Some(Role::Point) => Symbol::Dot,
            _ if self.is_links => Symbol::Link,
            _ => Symbol::Line,
        }
    }

    pub fn legend_entry(&self, label: String) -> LegendEntry {
        if self.inks.is_empty() {
            return LegendEntry { symbol: self.symbol_maker()(self.palette[0]), label };
        }
        let used = self.used_inks().into_iter().map(|ink| self.palette[usize::from(ink)]);
        LegendEntry { symbol: Symbol::Stripes(used.collect()), label }
    }

    fn used_inks(&self) -> Vec<u8> {
        (0..self.palette.len() as u8).filter(|ink| self.inks.is_empty() || self.inks.contains(ink)).collect()
    }

    /// `advance` is told the number of features in each batch that is done.
    pub fn draw(
        &self,
        viewport: &Viewport,
        canvas: &mut dyn Canvas,
        mut advance: impl FnMut(usize) + Send,
    ) -> Result<()> {
        let mut density: Option<DensityGrid> = None;
        let new_grid = || DensityGrid::new(viewport.width as usize, viewport.height as usize);
        let sketch_chunk = |chunk: usize| self.features.batch(chunk).map(|batch| self.sketch(&batch, viewport));
        map_in_order(0..self.features.chunks.len(), sketch_chunk, |sketch: Sketch| {
            for mark in &sketch.marks {
                canvas.draw(mark);
            }
            for &(at, cover, ink) in &sketch.specks {
                density.get_or_insert_with(new_grid).add(at, cover, ink);
            }
            advance(sketch.feature_count);
            Ok(())
        })?;
        if let Some(density) = density {
            for ink in self.used_inks() {
                canvas.shade(&density.tones(ink), density.width, self.palette[usize::from(ink)]);
            }
        }
        Ok(())
    }

    fn sketch(&self, batch: &Batch, viewport: &Viewport) -> Sketch {
        // Points and links are always small, so it takes more of them to be drawn as a density.
        let is_points = self.visible.first_role == Some(Role::Point);
        let most_drawn_singly = if self.is_links || is_points { MANY } else { FEW };
        let is_crowded = self.visible.count > most_drawn_singly;

        let window = viewport.window();
        let mut tracer = Tracer::new(viewport);
        let mut sketch = Sketch { feature_count: batch.len(), ..Sketch::default() };
        for (index, ref bounds) in batch.boxes().enumerate() {
            if !window.meets(bounds) {
                continue;
            }
            let (width, height) = viewport.size(bounds);
            let is_tiny = width.max(height) < TINY;
            let ink = self.inks.get(batch.first + index).copied().unwrap_or(0);
            if is_tiny && is_crowded {
                sketch.specks.push((viewport.pixel(bounds.centre()), speck_cover(width, height), ink));
            } else {
                let brush = Brush {
                    colour: self.palette[usize::from(ink)],
                    is_links: self.is_links,
                    count: self.visible.count,
                };
                brush.trace(batch.shape(index), is_tiny, viewport, &mut tracer, &mut sketch.marks);
            }
        }
        sketch
    }
}
