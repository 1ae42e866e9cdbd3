//! The outlines of an index's nodes or cells.

use super::canvas::{Canvas, Mark, Pen};
use super::colour::Colour;
use super::legend::{Key, Symbol};
use super::trace::Tracer;
use super::view::View;
use crate::crs::Transform;
use crate::error::Result;
use crate::geometry::{Point, Rect};
use crate::index::{Index, IndexKind, RTree};
use crate::layer::Layer;

/// Outlines under this many pixels across would only blot out the layer.
const SMALLEST: f64 = 4.0;
/// The pieces of a cell's side, which another CRS bends.
const PIECES: u8 = 16;

pub struct Cells {
    /// Finest first.
    levels: Vec<(Pen, Vec<Vec<Point>>)>,
    pub keys: Vec<Key>,
}

impl Cells {
    /// `colours_taken` is by the cells of earlier layers.
    pub fn new(layer: &Layer, transform: Option<&Transform>, view: &View, colours_taken: usize) -> Result<Self> {
        let features = layer.features();
        let (kind, mut cells) = match &features.sidecar {
            Some(sidecar) => (sidecar.index.kind(), sidecar.index.cells()),
            None => {
                layer.notes.note("no sidecar is in use, so --cells shows an R-tree built in memory");
                (IndexKind::Rtree, RTree::build(&features.each_chunk(|chunk| features.batch(chunk))?).cells())
            }
        };
        cells.sort_unstable_by_key(|&(level, rect)| (level, bytemuck::cast::<Rect, [u64; 4]>(rect)));
        cells.dedup();
        let (mut levels, mut keys, window) = (Vec::new(), Vec::new(), view.window());
        for cells in cells.chunk_by(|a, b| a.0 == b.0) {
            let name = match (kind, cells[0].0) {
                (IndexKind::Rtree, 0) => "R-tree leaves".into(),
                (IndexKind::Rtree, level) => format!("R-tree level {level}"),
                (IndexKind::Lss, level) => format!("LSS layer {}", level + 1),
                (IndexKind::Grid, _) => "grid buckets".into(),
            };
            let mut outlines: Vec<_> = cells.iter().filter_map(|(_, cell)| outline(cell, transform)).collect();
            outlines.retain(|outline| window.meets(&Rect::around(outline)));
            let in_view = outlines.len();
            outlines.retain(|outline| {
                let (across, up) = view.size(&Rect::around(outline));
                across.max(up) >= SMALLEST
            });
            if outlines.len() < in_view {
                let hidden = in_view - outlines.len();
                layer.notes.note(format_args!("{name}: {hidden} too small to outline; --bbox zooms in"));
            }
            if !outlines.is_empty() {
                let colour = Colour::of_level(colours_taken + levels.len());
                keys.push(Key { symbol: Symbol::Outline(colour), label: name });
                levels.push((Pen { colour, width: 1.0 + 0.4 * levels.len() as f32 }, outlines));
            }
        }
        Ok(Self { levels, keys })
    }

    pub fn draw(&self, view: &View, canvas: &mut dyn Canvas) {
        let mut tracer = Tracer::new(view);
        for &(pen, ref outlines) in &self.levels {
            for outline in outlines {
                tracer.add(outline.iter().copied(), true);
                tracer.take().into_iter().for_each(|path| canvas.draw(&Mark::Line { path, pen }));
            }
        }
    }
}

fn outline(cell: &Rect, transform: Option<&Transform>) -> Option<Vec<Point>> {
    let corners = cell.corners();
    let Some(transform) = transform else { return Some(corners.into()) };
    let side = |n: usize| {
        (0..PIECES).map(move |piece| corners[n].towards(corners[(n + 1) % 4], f64::from(piece) / f64::from(PIECES)))
    };
    (0..4).flat_map(side).map(|point| transform.apply(point)).collect()
}
