//! What to do, as plain data.

use super::{Source, Windows};
use crate::distance::{Filters, Refine};
use crate::join::{FieldCondition, Length, MetricChoice};
use crate::layer::Shard;
use crate::rows::{Emit, RowGeometry, Table};
use crate::topology::Predicate;

/// The question that a [`Request`] asks. The request's constructors make these.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Operation {
    /// The pairs of features within a distance of each other.
    #[non_exhaustive]
    Buffer {
        /// The greatest distance that matches.
        distance: Length,
    },
    /// For each left feature, the nearest features on the right.
    #[non_exhaustive]
    Nearest {
        /// How many, which is at least 1.
        k: usize,
    },
    /// The pairs of features for which a predicate holds.
    #[non_exhaustive]
    Predicate {
        /// It is decided in the left layer's coordinates.
        predicate: Predicate,
    },
    /// The features that meet a window.
    #[non_exhaustive]
    Range {
        /// In the layer's own coordinates, unless the request has a `window_crs`.
        windows: Windows,
    },
    /// The whole layer.
    Convert,
}

/// Columns that describe a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PairColumn {
    /// `distance`.
    Distance,
    /// `left_x`, `left_y`, `right_x` and `right_y`: the closest points, in the left layer's CRS.
    Points,
    /// `bearing`: degrees clockwise from north, from the left point to the right one.
    Bearing,
    /// `overlap`, `left_share` and `right_share`: the area or length that the two share, and its part of each.
    Overlap,
    /// `along`: the distance along the right line, from its start to the closest point.
    Along,
    /// `left_id` and `right_id`, which only a joined table lacks.
    Ids,
}

/// A job: what to read, what to ask of it, and which columns to give. Make one with [`buffer`](Self::buffer),
/// [`nearest`](Self::nearest), [`range`](Self::range) or [`convert`](Self::convert), set its fields, and run it
/// with [`batches`](Self::batches) or [`write`](Self::write).
///
/// Each field is the command line's flag of that name. An operation ignores the fields that are for others.
///
/// # Units
///
/// A bare distance is in metres when a CRS is known, and otherwise in coordinate units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// What is asked.
    pub operation: Operation,
    /// The left layer of a join, or the only layer.
    pub left: Source,
    /// With none, the left layer is joined with itself, and no feature pairs with itself.
    pub right: Option<Source>,
    /// Only the features of the left or only layer for which this SQL condition is true, as in `floors > 2`.
    /// The others are as if absent, but positions do not shift.
    pub left_where: Option<String>,
    /// The same for the right layer, or for the right side of a self-join.
    pub right_where: Option<String>,

    /// On the ground, or on the grid.
    pub metric: MetricChoice,
    /// Measure to polygons' outlines, also from inside.
    pub boundary: bool,
    /// Conditions on a pair's fields, which must all hold.
    pub on: Vec<FieldCondition>,
    /// For `buffer`: a left field that holds a bare distance for each feature, which is added to the join's.
    /// A feature with a null matches nothing, and a negative is an error.
    pub left_distance: Option<String>,
    /// For `buffer`: the same, of the right layer.
    pub right_distance: Option<String>,
    /// For `nearest`: look no farther than this.
    pub max_distance: Option<Length>,
    /// For `nearest`: also give all that are as far as the k-th.
    pub ties: bool,
    /// For `buffer`: which filters may settle a candidate. The rows are the same with any.
    pub filters: Filters,
    /// For `buffer`: how the exact step searches. The rows are the same with any.
    pub refine: Refine,
    /// For `range`: stop after the bounding-box test.
    pub boxes_only: bool,
    /// For `range`: the windows' own CRS, in which their sides are straight. The flag for it is `bbox-crs`.
    pub window_crs: Option<String>,

    /// Which rows a join gives.
    pub emit: Emit,
    /// With this, a join gives the left layer with fields or totals from the right one, in place of `emit`'s rows.
    /// All fields of both layers are then the default, under their own names.
    pub table: Option<Table>,
    /// Columns to add to each pair.
    pub with: Vec<PairColumn>,
    /// The field that stands for a left feature, or for a feature of `range`, in place of its position.
    pub left_id: Option<String>,
    /// The field that stands for a right feature, in place of its position.
    pub right_id: Option<String>,
    /// Fields of the left or only layer to give; `*` is all. The default is none, but all for `convert`,
    /// and for `range` to a spatial format.
    pub left_fields: Option<Vec<String>>,
    /// Fields of the right layer to give; `*` is all. The default is none.
    pub right_fields: Option<Vec<String>>,
    /// Each row's geometry. By default `convert` keeps the feature. Other rows have a geometry only in a
    /// spatial format: the link for pairs, and otherwise the feature.
    pub geometry: Option<RowGeometry>,
    /// Reproject the geometry: `EPSG:n`, WKT, or a `.prj`'s path.
    pub out_crs: Option<String>,
    /// For `convert`: the order of the rows, in place of the layer's own. A shard is then a part of that order.
    pub sort: Option<Sort>,
    /// The part of the job to do.
    pub shard: Shard,
}

/// An order for the rows of `convert`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sort {
    /// Along a Hilbert curve over the layer's bounds, with the features that have no geometry last.
    Hilbert,
}

impl Request {
    /// The pairs within `distance`, by left position and then right: `left_id`, `right_id`.
    pub fn buffer(left: Source, right: Option<Source>, distance: impl Into<Length>) -> Self {
        Self::new(Operation::Buffer { distance: distance.into() }, left, right)
    }

    /// Each left feature's `k` nearest, by left position, then distance, then right position:
    /// `left_id`, `right_id`, `rank`, `distance`.
    pub fn nearest(left: Source, right: Option<Source>, k: usize) -> Self {
        Self::new(Operation::Nearest { k }, left, right)
    }

    /// The pairs for which "left `predicate` right" holds, by left position and then right: `left_id`, `right_id`.
    pub fn predicate(left: Source, right: Option<Source>, predicate: Predicate) -> Self {
        Self::new(Operation::Predicate { predicate }, left, right)
    }

    /// The left layer, with the fields of each right feature that it intersects. For another kind of match, set
    /// [`table`](Self::table) on any of the other joins.
    pub fn join(left: Source, right: Option<Source>) -> Self {
        Self { table: Some(Table::default()), ..Self::predicate(left, right, Predicate::Intersects) }
    }

    /// The features that meet each window, by position: `id`, after `window` unless there is just [`Windows::One`].
    pub fn range(layer: Source, windows: Windows) -> Self {
        Self::new(Operation::Range { windows }, layer, None)
    }

    /// Every feature, with its fields under their own names.
    pub fn convert(layer: Source) -> Self {
        Self::new(Operation::Convert, layer, None)
    }

    fn new(operation: Operation, left: Source, right: Option<Source>) -> Self {
        Self {
            operation,
            left,
            right,
            left_where: None,
            right_where: None,
            metric: MetricChoice::default(),
            boundary: false,
            on: Vec::new(),
            left_distance: None,
            right_distance: None,
            max_distance: None,
            ties: false,
            filters: Filters::default(),
            refine: Refine::default(),
            boxes_only: false,
            window_crs: None,
            emit: Emit::default(),
            table: None,
            with: Vec::new(),
            left_id: None,
            right_id: None,
            left_fields: None,
            right_fields: None,
            geometry: None,
            out_crs: None,
            sort: None,
            shard: Shard::WHOLE,
        }
    }
}
