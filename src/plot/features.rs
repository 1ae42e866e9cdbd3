//! Drawing a layer. All threads turn batches into marks, which reach the canvas in the file's order.

use std::sync::Arc;

use super::canvas::{Canvas, Ink, Mark, Pen};
use super::colour::Colour;
use super::legend::{Key, Symbol};
use super::trace::Tracer;
use super::view::View;
use crate::crs::Transform;
use crate::error::{Error, Result};
use crate::geometry::{Batch, Oddities, Point, Rect, Role, Shape};
use crate::layer::{Features, Layer, reproject};
use crate::parallel::map_in_order;

/// A feature under this many pixels across has no shape worth tracing.
const SPECK: f64 = 1.5;
/// With more features in view than these, marks get finer.
const FEW: usize = 1000;
const MANY: usize = 30_000;

/// A layer in the map's coordinates.
pub struct Placed {
    features: Arc<Features>,
    /// Of the features in the window, as is all that follows.
    pub bounds: Rect,
    pub count: usize,
    role: Option<Role>,
    pub is_links: bool,
    colour: Colour,
}

/// Marks, and specks of ink.
type Sketch = (Vec<Mark>, Vec<(Point, f32)>);

/// Whether it is the result of a join.
pub fn is_links(layer: &Layer) -> bool {
    layer.field("left_id").is_ok() && layer.field("right_id").is_ok()
}

impl Placed {
    pub fn new(layer: &Layer, transform: Option<&Transform>, window: Option<&Rect>, colour: Colour) -> Result<Self> {
        let mut features = layer.features();
        if let Some(transform) = transform {
            let lost = |error| Error::data(format_args!("{}: {error}; name this layer first", layer.name));
            let move_chunk = |chunk| reproject(&*features.batch(chunk)?, transform).map(Arc::new).map_err(lost);
            features = Arc::new(Features::from_batches(&features.each_chunk(move_chunk)?, Oddities::default()));
        }
        let surveys = features.each_chunk(|chunk| {
            let (batch, mut bounds, mut count, mut role) = (features.batch(chunk)?, Rect::EMPTY, 0, None);
            for (index, rect) in batch.boxes().iter().enumerate() {
                if window.map_or(!rect.is_empty(), |window| window.meets(rect)) {
                    (bounds, count) = (bounds.union(rect), count + 1);
                    role = role.or_else(|| batch.shape(index).paths().next().map(|(role, _)| role));
                }
            }
            Ok((bounds, count, role))
        })?;
        Ok(Self {
            bounds: Rect::enclosing(surveys.iter().map(|(bounds, ..)| bounds)),
            count: surveys.iter().map(|(_, count, _)| count).sum(),
            role: surveys.iter().find_map(|(.., role)| *role),
            is_links: is_links(layer),
            features,
            colour,
        })
    }

    pub fn key(&self, label: String) -> Key {
        let symbol = match self.role {
            Some(Role::Shell | Role::Hole) => Symbol::Area,
            _ if self.is_links => Symbol::Link,
            Some(Role::Point) => Symbol::Dot,
            _ => Symbol::Line,
        };
        Key { symbol: symbol(self.colour), label }
    }

    /// `advance` is told of each run of features that is done.
    pub fn draw(&self, view: &View, canvas: &mut dyn Canvas, mut advance: impl FnMut(usize) + Send) -> Result<()> {
        let mut ink = None;
        let sketch = |chunk| self.features.batch(chunk).map(|batch| (self.sketch(&batch, view), batch.len()));
        map_in_order(0..self.features.chunks.len(), sketch, |((marks, specks), len)| {
            marks.iter().for_each(|mark| canvas.draw(mark));
            for (at, amount) in specks {
                ink.get_or_insert_with(|| Ink::new(view.width as usize, view.height as usize)).add(at, amount);
            }
            advance(len);
            Ok(())
        })?;
        ink.inspect(|ink| canvas.shade(ink, self.colour));
        Ok(())
    }

    /// One of three sizes, by how crowded the layer is.
    fn size(&self, [few, some, many]: [f32; 3]) -> f32 {
        match self.count {
            ..=FEW => few,
            count if count <= MANY => some,
            _ => many,
        }
    }

    fn sketch(&self, batch: &Batch, view: &View) -> Sketch {
        let (window, mut tracer) = (view.window(), Tracer::new(view));
        let (mut marks, mut specks) = Sketch::default();
        for (index, bounds) in batch.boxes().iter().enumerate().filter(|(_, bounds)| window.meets(bounds)) {
            let (across, up) = view.size(bounds);
            let crowd = if self.is_links || self.role == Some(Role::Point) { MANY } else { FEW };
            if across.max(up) < SPECK && self.count > crowd {
                // Its area, and about half a pixel of outline.
                let amount = if across + up == 0.0 { 1.0 } else { 0.5 * across * up + 0.25 * (across + up) + 0.01 };
                specks.push((view.pixel(bounds.centre()), amount as f32));
            } else {
                self.trace(batch.shape(index), across.max(up) < SPECK, view, &mut tracer, &mut marks);
            }
        }
        (marks, specks)
    }

    fn trace(&self, shape: Shape, is_tiny: bool, view: &View, tracer: &mut Tracer, marks: &mut Vec<Mark>) {
        let (colour, sheet) = (self.colour, view.sheet());
        let pen = |sizes| Pen { colour, width: self.size(sizes) };
        let dot = |vertex: Point, sizes| {
            let at = view.pixel(vertex);
            sheet.meets(&Rect::at(at)).then(|| Mark::Dot { at, radius: self.size(sizes), colour })
        };
        for parts in shape.members() {
            let (role, vertices) = (shape.role(parts.start), shape.part_vertices(parts.start));
            let (Some(&first), Some(&last)) = (vertices.first(), vertices.last()) else { continue };
            match role {
                Role::Point => marks.extend(dot(first, [3.5, 1.8, 1.0])),
                Role::Line if self.is_links => {
                    tracer.add(vertices.iter().copied(), false);
                    marks.extend(tracer.take().map(|path| Mark::Line { path, pen: pen([1.8, 1.0, 0.7]) }));
                    // A link between features that touch is nothing but its ends.
                    let ends = [first, last].into_iter().filter(|_| self.count <= MANY);
                    marks.extend(ends.filter_map(|end| dot(end, [2.2, 1.0, 0.0])));
                }
                _ if is_tiny || vertices.len() == 1 => marks.extend(dot(first, [1.2, 0.8, 0.6])),
                Role::Line => {
                    tracer.add(vertices.iter().copied(), false);
                    marks.extend(tracer.take().map(|path| Mark::Line { path, pen: pen([2.0, 1.0, 0.6]) }));
                }
                Role::Shell | Role::Hole => {
                    parts.for_each(|part| tracer.add(shape.part_vertices(part).iter().copied(), true));
                    let (fill, outline) = (colour.faded(0.5), pen([1.0, 0.6, 0.4]));
                    marks.extend(tracer.take().map(|path| Mark::Area { path, fill, outline }));
                }
            }
        }
    }
}
