//! Flat coordinate arrays, boxes, and borrowed views of one feature.

mod batch;
mod builder;
mod geo_types;
mod part_tree;
mod rect;
mod runs;
mod shape;
mod shapes;

pub use batch::{Batch, BatchSpans};
pub use builder::{BatchBuilder, Oddities};
pub use part_tree::PartTree;
pub use rect::{Point, Rect, greater, lesser};
pub use runs::SegmentRun;
pub use shape::{Kind, Part, Role, Segment, Shape, segments_of};
pub use shapes::Shapes;
