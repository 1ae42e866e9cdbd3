//! Drawing a layer. All threads turn batches into marks, which reach the canvas in the file's order.

use std::sync::Arc;

use super::canvas::{Canvas, DensityGrid, Mark, Pen};
use super::colour::Colour;
use super::legend::{LegendEntry, Symbol};
use super::trace::Tracer;
use super::viewport::Viewport;
use crate::crs::Transform;
use crate::error::Result;
use crate::geometry::{Batch, Oddities, Point, Rect, Role, Shape};
use crate::layer::{Features, Layer, reproject};
use crate::parallel::map_in_order;

/// A feature under this many pixels across has no shape worth tracing.
const TINY: f64 = 1.5;
/// With more features in view than these, marks get finer.
const FEW: usize = 1000;
const MANY: usize = 30_000;

/// A size in pixels for a layer of up to [`FEW`] features, for one of up to [`MANY`], and for one of more.
type SizeByCount = [f32; 3];

const POINT_RADIUS: SizeByCount = [3.5, 1.8, 1.0];
/// For the places of episodes.
const MEETING_RADIUS: SizeByCount = [6.0, 2.5, 1.0];
const TINY_FEATURE_RADIUS: SizeByCount = [1.2, 0.8, 0.6];
const LINK_END_RADIUS: SizeByCount = [2.2, 1.0, 0.0];
const LINK_WIDTH: SizeByCount = [1.8, 1.0, 0.7];
const LINE_WIDTH: SizeByCount = [2.0, 1.0, 0.6];
const OUTLINE_WIDTH: SizeByCount = [1.0, 0.6, 0.4];

/// A layer in the map's coordinates.
pub struct MapLayer {
    features: Arc<Features>,
    pub visible: VisibleFeatures,
    /// Whether it is the result of a join.
    pub is_links: bool,
    colour: Colour,
}

/// What a layer has in the map's window.
pub struct VisibleFeatures {
    pub bounds: Rect,
    pub count: usize,
    /// Of the first part of the first feature. It stands for the layer in the legend.
    first_role: Option<Role>,
}

impl VisibleFeatures {
    const NONE: Self = Self { bounds: Rect::EMPTY, count: 0, first_role: None };

    fn of_batch(batch: &Batch, window: Option<&Rect>) -> Self {
        let mut visible = Self::NONE;
        for (index, ref rect) in batch.boxes().enumerate() {
            let is_visible = match window {
                Some(window) => window.meets(rect),
                None => !rect.is_empty(),
            };
            if !is_visible {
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
    /// For each tiny feature of a crowded layer, its pixel and how much of that it covers.
    specks: Vec<(Point, f32)>,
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
        Ok(Self { features, visible, is_links: is_links(layer), colour })
    }

    pub fn legend_entry(&self, label: String) -> LegendEntry {
        let symbol = match self.visible.first_role {
            Some(Role::Shell | Role::Hole) => Symbol::Area(self.colour),
            Some(Role::Point) => Symbol::Dot(self.colour),
            _ if self.is_links => Symbol::Link(self.colour),
            _ => Symbol::Line(self.colour),
        };
        LegendEntry { symbol, label }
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
            for &(at, cover) in &sketch.specks {
                density.get_or_insert_with(new_grid).add(at, cover);
            }
            advance(sketch.feature_count);
            Ok(())
        })?;
        if let Some(density) = density {
            canvas.shade(&density, self.colour);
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
            if is_tiny && is_crowded {
                sketch.specks.push((viewport.pixel(bounds.centre()), speck_cover(width, height)));
            } else {
                self.trace(batch.shape(index), is_tiny, viewport, &mut tracer, &mut sketch.marks);
            }
        }
        sketch
    }

    fn trace(&self, shape: Shape, is_tiny: bool, viewport: &Viewport, tracer: &mut Tracer, marks: &mut Vec<Mark>) {
        for parts in shape.members() {
            let vertices = shape.part_vertices(parts.start);
            let Some(&first) = vertices.first() else { continue };
            match shape.role(parts.start) {
                Role::Point if self.is_links => marks.extend(self.dot(first, MEETING_RADIUS, viewport)),
                Role::Point => marks.extend(self.dot(first, POINT_RADIUS, viewport)),
                Role::Line if self.is_links => {
                    marks.extend(self.line(vertices, LINK_WIDTH, tracer));
                    // A link between features that touch is nothing but its ends.
                    if self.visible.count <= MANY {
                        let last = vertices[vertices.len() - 1];
                        marks.extend(self.dot(first, LINK_END_RADIUS, viewport));
                        marks.extend(self.dot(last, LINK_END_RADIUS, viewport));
                    }
                }
                _ if is_tiny || vertices.len() == 1 => marks.extend(self.dot(first, TINY_FEATURE_RADIUS, viewport)),
                Role::Line => marks.extend(self.line(vertices, LINE_WIDTH, tracer)),
                Role::Shell | Role::Hole => {
                    for part in parts {
                        tracer.add_ring(shape.part_vertices(part).iter().copied());
                    }
                    if let Some(path) = tracer.take() {
                        marks.push(Mark::Area { path, fill: self.colour.faded(0.5), outline: self.pen(OUTLINE_WIDTH) });
                    }
                }
            }
        }
    }

    /// `None` if it is out of sight.
    fn dot(&self, vertex: Point, radius: SizeByCount, viewport: &Viewport) -> Option<Mark> {
        let at = viewport.pixel(vertex);
        if !viewport.clip_rect().meets(&Rect::at(at)) {
            return None;
        }
        Some(Mark::Dot { at, radius: self.size(radius), colour: self.colour })
    }

    /// `None` if it is out of sight.
    fn line(&self, vertices: &[Point], width: SizeByCount, tracer: &mut Tracer) -> Option<Mark> {
        tracer.add_line(vertices.iter().copied());
        let path = tracer.take()?;
        Some(Mark::Line { path, pen: self.pen(width) })
    }

    fn pen(&self, width: SizeByCount) -> Pen {
        Pen { colour: self.colour, width: self.size(width) }
    }

    fn size(&self, [for_few, for_many, for_more]: SizeByCount) -> f32 {
        if self.visible.count <= FEW {
            for_few
        } else if self.visible.count <= MANY {
            for_many
        } else {
            for_more
        }
    }
}
