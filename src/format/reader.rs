//! What every format's reader provides.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::DecimalMark;
use super::csv::RowScanner;
use crate::error::{Result, bail};
use crate::geometry::{BatchBuilder, Point, Rect, Shape};
use crate::table::{Column, Field};

/// How deep collections, and JSON arrays and objects, may nest.
pub const MAX_NESTING: usize = 100;

/// What a closed ring in an ISIF sheet is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum IsifClosed {
    /// An area.
    #[default]
    Polygon,
    /// A line that ends where it began, such as a contour.
    Line,
}

/// Choices that shape what is read from a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReadOptions {
    /// Whether a closed ring in an ISIF sheet is an area or a line.
    pub isif_closed: IsifClosed,
    /// Which layer of a GeoPackage or zip.
    pub layer: Option<String>,
    /// The CSV column that holds x.
    pub x_column: Option<String>,
    /// The CSV column that holds y.
    pub y_column: Option<String>,
    /// The CSV column that holds WKT.
    pub wkt_column: Option<String>,
    /// The Parquet or CSV column that holds the geometry.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub geometry_column: Option<String>,
    /// Leave a CSV cell's leading `'` alone.
    pub raw_text: bool,
    /// The name of the encoding of attribute text, in place of what the file declares.
    pub encoding: Option<String>,
    /// How a table's numbers are read where they could be read in two ways.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<DecimalMark>,
    /// The columns of a table that are kept as they were typed.
    #[serde(skip)]
    pub text_fields: Vec<String>,
    /// Whether each edge in lon/lat goes the short way round the globe.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub short_edges: bool,
    /// Whether the rows are positions of moving points, whose reader deals with those that are missing or off the globe.
    #[serde(skip)]
    pub is_track: bool,
    /// The budget for the heap in bytes, if the user gave one.
    #[serde(skip)]
    pub memory: Option<usize>,
}

/// What a file says about its coordinates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DeclaredCrs {
    /// Nothing.
    #[default]
    Unknown,
    /// WGS 84 lon/lat by the format's convention, unless the coordinates cannot be.
    LonLatIfItFits,
    /// `EPSG:n`, a URN or WKT, as the file has it.
    Text(String),
}

impl DeclaredCrs {
    pub fn wgs84() -> Self {
        Self::Text("EPSG:4326".to_owned())
    }
}

/// An open file, cut into chunks of consecutive features that decode independently, so that
/// threads share the work and a layer need not fit in memory.
///
/// Errors and notes name the record or line. The caller adds the file's name.
pub trait Reader: Send + Sync {
    /// The positions in each chunk: none empty, in order, with no gaps, from 0.
    fn chunks(&self) -> &[Range<usize>];

    /// Adds exactly one feature for each of the chunk's positions.
    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()>;

    /// What the file says about its coordinates.
    fn crs(&self) -> DeclaredCrs {
        DeclaredCrs::Unknown
    }

    /// The bounds that a header claims. Good for advice, never for an answer.
    fn claimed_bounds(&self) -> Option<Rect> {
        None
    }

    /// Whether its geometry is found among a table's columns, so that the options which name those count.
    fn is_table(&self) -> bool {
        false
    }

    /// Whether its fields' types are inferred from text, so that a code may pass for a number.
    fn infers_types(&self) -> bool {
        false
    }

    /// May cost a pass over the file, so it is called only when attributes are wanted.
    /// Each field's array type holds all its values, in every chunk.
    fn fields(&self) -> Result<&[Field]> {
        Ok(&[])
    }

    /// One column for each of `fields`, which index [`fields`](Self::fields) and may repeat.
    fn read_values(&self, _chunk: usize, _fields: &[usize]) -> Result<Vec<Column>> {
        Ok(Vec::new())
    }

    /// A box that holds all of a chunk's features, if the file's statistics or index give one.
    fn chunk_bounds(&self, _chunk: usize) -> Option<Rect> {
        None
    }

    /// Two rows between which all of a chunk's values of a field lie, if the file's statistics give them.
    /// Two nulls say that it has no value.
    fn value_range(&self, _chunk: usize, _field: usize) -> Option<Column> {
        None
    }

    /// Says that these chunks will be read, in this order, so that a remote file can be fetched ahead.
    fn expect(&self, _chunks: &[usize]) {}

    /// Fails if its files have changed since they were opened. It is for a caller that goes on using what it was lent.
    fn check_unchanged(&self) -> Result<()> {
        Ok(())
    }

    /// The cells as they were typed, if it is a table of text.
    fn as_text_table(&self) -> Option<&dyn TextTable> {
        None
    }

    /// How much of the input has been used, for a reader that may use only a part.
    fn bytes_read(&self) -> Option<u64> {
        None
    }
}

/// A table of text, for a caller that parses the cells itself and so needs no pass to find their types.
pub trait TextTable: Sync {
    fn column_names(&self) -> &[String];

    /// Shows `visit` each row of a chunk, and adds the line to its errors.
    fn visit_rows(&self, chunk: usize, visit: &mut dyn FnMut(&RowScanner) -> Result<()>) -> Result<()>;

    /// The geometry of a row, which must be a point if there is one.
    fn point_of(&self, row: &RowScanner) -> Result<Option<Point>>;
}

/// The place of a feature in a track, unless it is null or empty.
pub fn only_point(shape: &Shape) -> Result<Option<Point>> {
    match shape.vertices {
        _ if shape.is_empty() => Ok(None),
        &[point] => Ok(Some(point)),
        _ => bail!("the geometry is not one point, as each row of a track must be"),
    }
}

/// Cuts a run of records into chunks that are bounded in both features and bytes.
#[derive(Default)]
pub struct Chunker {
    chunks: Vec<Range<usize>>,
    /// The size of the last chunk so far.
    open_bytes: usize,
}

impl Chunker {
    /// The most features in a chunk.
    pub const FEATURES: usize = 4096;
    /// The most bytes in a chunk, unless it is a single record.
    pub const BYTES: usize = 2 << 20;

    /// Counts one more record of this size, and says whether it starts a chunk.
    #[inline]
    pub fn push(&mut self, bytes: usize) -> bool {
        if let Some(open) = self.chunks.last_mut()
            && open.len() < Self::FEATURES
            && self.open_bytes + bytes <= Self::BYTES
        {
            open.end += 1;
            self.open_bytes += bytes;
            return false;
        }
        let start = self.chunks.last().map_or(0, |chunk| chunk.end);
        self.chunks.push(start..start + 1);
        self.open_bytes = bytes;
        true
    }

    /// The positions in each chunk.
    pub fn finish(self) -> Vec<Range<usize>> {
        self.chunks
    }
}
