//! The options that a message may point to.

use serde::{Deserialize, Serialize};

macro_rules! settings {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// An option that a message points to. Each front end spells it in its own way.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Setting {
            $($(#[$doc])* #[serde(rename = $name)] $variant,)*
        }

        impl Setting {
            #[cfg(all(test, feature = "plot"))]
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            /// The option's name, as in `left_crs`. The command's flag is the same with dashes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

settings! {
    /// The window of a range query or a picture.
    Bbox = "bbox",
    /// The CRS of a range query's windows.
    BboxCrs = "bbox_crs",
    /// Whether a picture outlines an index's cells.
    Cells = "cells",
    /// The column that holds a moving point's course.
    CourseColumn = "course_column",
    /// A layer's CRS.
    Crs = "crs",
    /// The decimal mark of a table's numbers.
    Decimal = "decimal",
    /// The distance of a buffer join.
    Distance = "d",
    /// The layers of an LSS index.
    Divisions = "divisions",
    /// Which rows a join gives.
    Emit = "emit",
    /// The encoding of a file's text.
    Encoding = "encoding",
    /// The CRS of the layer of fences.
    FenceCrs = "fence_crs",
    /// The format to write.
    Format = "format",
    /// Each row's geometry.
    Geometry = "geometry",
    /// The column that holds a layer's geometry.
    GeometryColumn = "geometry_column",
    /// Which left features a joined table keeps.
    How = "how",
    /// The column that tells moving points apart.
    IdColumn = "id_column",
    /// What a closed ring in an ISIF sheet is.
    IsifClosed = "isif_closed",
    /// The layer to read from a file that has several.
    Layer = "layer",
    /// The left layer's CRS.
    LeftCrs = "left_crs",
    /// The column that holds the left layer's geometry.
    LeftGeometryColumn = "left_geometry_column",
    /// The layer to read from the left file.
    LeftLayer = "left_layer",
    /// The filter on the left layer.
    LeftWhere = "left_where",
    /// How far a search for neighbours looks.
    MaxDistance = "max_d",
    /// The budget for the heap.
    Memory = "memory",
    /// How distances are measured.
    Metric = "metric",
    /// The fields that must be equal, or differ.
    On = "on",
    /// The CRS of the result.
    OutCrs = "out_crs",
    /// How far the region of a stored point reaches.
    Radius = "radius",
    /// Whether CSV text is left unguarded.
    RawText = "raw_text",
    /// The right layer's CRS.
    RightCrs = "right_crs",
    /// The right fields to add.
    RightFields = "right_fields",
    /// The column that holds the right layer's geometry.
    RightGeometryColumn = "right_geometry_column",
    /// The layer to read from the right file.
    RightLayer = "right_layer",
    /// The filter on the right layer.
    RightWhere = "right_where",
    /// Whether edges in lon/lat go the short way round.
    ShortEdges = "short_edges",
    /// The column that holds a moving point's speed.
    SpeedColumn = "speed_column",
    /// The totals in a joined table.
    Summary = "summary",
    /// The columns that are kept as they were typed.
    TextFields = "text_fields",
    /// The column that holds the times of a track.
    TimeColumn = "time_column",
    /// The pattern of those times.
    TimeFormat = "time_format",
    /// How far a watched point may stray from its samples.
    Tolerance = "tolerance",
    /// When a continuous join ends.
    Until = "until",
    /// The filter on the only layer, which is a request's `left_where`.
    Where = "where",
    /// A picture's width.
    Width = "width",
    /// The columns that describe a pair.
    With = "with",
    /// The CSV column that holds WKT.
    WktColumn = "wkt_column",
    /// The CSV column that holds x.
    XColumn = "x_column",
    /// The CSV column that holds y.
    YColumn = "y_column",
}
