//! One feature as marks.

use super::canvas::{Mark, Pen};
use super::colour::Colour;
use super::trace::Tracer;
use super::viewport::Viewport;
use crate::geometry::{Point, Rect, Role, Shape};

/// With more features in view than these, marks get finer.
pub const FEW: usize = 1000;
pub const MANY: usize = 30_000;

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

/// How a feature is drawn.
pub struct Brush {
    pub colour: Colour,
    /// Whether its layer is the result of a join.
    pub is_links: bool,
    /// The features that its layer has in view.
    pub count: usize,
}

impl Brush {
    pub fn trace(&self, shape: Shape, is_tiny: bool, viewport: &Viewport, tracer: &mut Tracer, marks: &mut Vec<Mark>) {
        for parts in shape.members() {
            let vertices = shape.part_vertices(parts.start);
            let Some(&first) = vertices.first() else { continue };
            match shape.role(parts.start) {
                Role::Point if self.is_links => marks.extend(self.dot(first, MEETING_RADIUS, viewport)),
                Role::Point => marks.extend(self.dot(first, POINT_RADIUS, viewport)),
                Role::Line if self.is_links => {
                    marks.extend(self.line(vertices, LINK_WIDTH, tracer));
                    // A link between features that touch is nothing but its ends.
                    if self.count <= MANY {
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
        if self.count <= FEW {
            for_few
        } else if self.count <= MANY {
            for_many
        } else {
            for_more
        }
    }
}
