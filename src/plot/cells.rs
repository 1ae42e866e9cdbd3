//! The outlines of an index's nodes or cells.

use super::canvas::{Canvas, Mark, Pen};
use super::colour::Colour;
use super::legend::{LegendEntry, Symbol};
use super::trace::Tracer;
use super::viewport::Viewport;
use crate::crs::Transform;
use crate::error::Result;
use crate::geometry::{Point, Rect};
use crate::index::{Index, IndexKind, RTree};
use crate::layer::Layer;
use crate::message::{Message, Setting};

/// Outlines under this many pixels across would only blot out the layer.
const SMALLEST: f64 = 4.0;
/// The pieces of a cell's side, which another CRS bends.
const PIECES: u8 = 16;

/// The cells of one level of an index that show in the picture.
pub struct LevelOutlines {
    name: String,
    pen: Pen,
    rings: Vec<Vec<Point>>,
}

impl LevelOutlines {
    pub fn legend_entry(&self) -> LegendEntry {
        LegendEntry { symbol: Symbol::Outline(self.pen.colour), label: self.name.clone() }
    }

    pub fn draw(&self, viewport: &Viewport, canvas: &mut dyn Canvas) {
        let mut tracer = Tracer::new(viewport);
        for ring in &self.rings {
            tracer.add_ring(ring.iter().copied());
            if let Some(path) = tracer.take() {
                canvas.draw(&Mark::Line { path, pen: self.pen });
            }
        }
    }
}

/// The levels of a layer's index that show, finest first. The levels of earlier layers have `colours_taken` colours.
pub fn index_outlines(
    layer: &Layer,
    transform: Option<&Transform>,
    viewport: &Viewport,
    colours_taken: usize,
) -> Result<Vec<LevelOutlines>> {
    let (kind, mut cells) = index_cells(layer)?;
    cells.sort_unstable_by_key(|&(level, rect)| (level, bytemuck::cast::<Rect, [u64; 4]>(rect)));
    cells.dedup();

    let window = viewport.window();
    let mut levels = Vec::new();
    for of_level in cells.chunk_by(|a, b| a.0 == b.0) {
        let name = level_name(kind, of_level[0].0);
        let mut rings: Vec<Vec<Point>> = of_level.iter().filter_map(|(_, cell)| outline(cell, transform)).collect();
        rings.retain(|ring| window.meets(&Rect::around(ring)));
        let in_view = rings.len();
        rings.retain(|ring| {
            let (width, height) = viewport.size(&Rect::around(ring));
            width.max(height) >= SMALLEST
        });
        let hidden = in_view - rings.len();
        if hidden > 0 {
            let message = Message::new(format_args!("{name}: {hidden} too small to outline"));
            layer.notes.note(message.advise("{} zooms in", &[Setting::Bbox]));
        }
        if !rings.is_empty() {
            let colour = Colour::of_level(colours_taken + levels.len());
            let width = 1.0 + 0.4 * levels.len() as f32;
            levels.push(LevelOutlines { name, pen: Pen { colour, width }, rings });
        }
    }
    Ok(levels)
}

/// The kind of the layer's index, and each of its cells after its level.
fn index_cells(layer: &Layer) -> Result<(IndexKind, Vec<(usize, Rect)>)> {
    let features = layer.features();
    if let Some(sidecar) = &features.sidecar {
        return Ok((sidecar.index.kind(), sidecar.index.cells()));
    }
    let message = Message::new("no sidecar is in use");
    layer.notes.note(message.advise("{} shows an R-tree built in memory", &[Setting::Cells]));
    let batches = features.each_chunk(|chunk| features.batch(chunk))?;
    let tree = RTree::build(&crate::geometry::Shapes::new(batches));
    Ok((IndexKind::Rtree, tree.cells()))
}

fn level_name(kind: IndexKind, level: usize) -> String {
    match kind {
        IndexKind::Rtree if level == 0 => "R-tree leaves".into(),
        IndexKind::Rtree => format!("R-tree level {level}"),
        IndexKind::Lss => format!("LSS layer {}", level + 1),
        IndexKind::Grid => "grid buckets".into(),
    }
}

/// `None` if some of it has no place in the map's CRS.
fn outline(cell: &Rect, transform: Option<&Transform>) -> Option<Vec<Point>> {
    let corners = cell.corners();
    let Some(transform) = transform else { return Some(corners.into()) };
    let mut ring = Vec::new();
    for (n, &from) in corners.iter().enumerate() {
        let to = corners[(n + 1) % 4];
        for piece in 0..PIECES {
            let point = from.towards(to, f64::from(piece) / f64::from(PIECES));
            ring.push(transform.apply(point)?);
        }
    }
    Some(ring)
}
