//! Flat coordinate arrays, boxes, and borrowed views of one feature.

mod batch;
mod builder;
mod shapes;
mod geo_types;
mod rect;
mod runs;
mod shape;

pub use batch::{Batch, BatchSpans};
pub use builder::{BatchBuilder, Oddities};
pub use shapes::Shapes;
pub use rect::{Point, Rect, greater, lesser};
pub use runs::Run;
pub use shape::{Kind, Part, Role, Segment, Shape, segments_of};
