//! What every format's writer provides.

use std::path::PathBuf;

use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::Batch;
use crate::notes::Notes;
use crate::storage::Destination;
use crate::table::{Column, Field};

/// What is to be written, and where.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// `None` is stdout.
    pub path: Option<PathBuf>,
    /// Files that must not be replaced.
    pub inputs: Vec<PathBuf>,
    /// No two names are the same.
    pub fields: Vec<Field>,
    /// Whether the rows come with geometry.
    pub has_geometry: bool,
    /// The geometry's CRS, if it is known.
    pub crs: Option<Crs>,
    /// How many rows there are at most, if they are sorted along a curve.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    pub sorted_rows: Option<usize>,
    /// Leave out the header row of CSV and TSV.
    pub no_header: bool,
    /// Leave CSV and TSV text unguarded, though a spreadsheet may run it as a formula.
    pub raw_text: bool,
    /// These already name the destination.
    pub notes: Notes,
}

impl Plan {
    /// Opens the file, or stdout.
    pub fn destination(&self) -> Result<Destination> {
        Destination::open(self.path.as_deref(), &self.inputs)
    }
}

/// Consecutive rows. There is at least one.
pub struct Rows {
    pub len: usize,
    /// One for each of the plan's fields.
    pub columns: Vec<Column>,
    /// One feature a row, if the plan has geometry. Rings are sorted into polygons, shell first, so
    /// none is of [`Kind::Rings`](crate::geometry::Kind::Rings); they may wind either way. A line has
    /// at least two vertices, and a ring four.
    pub geometry: Option<Batch>,
}

/// Adds prepared rows to the file. These are called one at a time, in the order of the rows.
pub type Append<'a> = Box<dyn FnOnce() -> Result<()> + Send + 'a>;

/// A file being written. Dropped unfinished, it leaves nothing behind and any old file whole.
///
/// Errors name the row or field. The caller adds the file's name.
pub trait Writer: Send + Sync {
    /// Does all the work that needs no order, such as formatting. Many threads call it at once.
    fn prepare(&self, rows: Rows) -> Result<Append<'_>>;

    /// Ends the file, and puts it in its place.
    fn finish(self: Box<Self>) -> Result<()>;
}
