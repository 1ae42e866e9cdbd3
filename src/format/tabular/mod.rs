//! What all formats share whose geometry is found among a table's columns: CSV, sheets, and plain Parquet or Arrow.

mod cells;
mod columns;
mod coordinates;
mod decimal;
mod from_fields;

pub use cells::{CellCrs, CellForm};
pub use columns::{CandidateColumns, GeometryColumns, not_found, position_of};
pub use coordinates::{CoordinateSurvey, Ordinates};
pub use decimal::{DecimalMark, is_in_doubt};
pub use from_fields::with_geometry_from_fields;
