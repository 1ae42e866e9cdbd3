//! Attributes: fields, and their values as typed Arrow columns.
//!
//! A reader parses each value once, into an array of its field's type, and a writer of text prints it once.
//! The few values that this would not give back as the file had them, such as `1.50`, or a number in a
//! field of text, are also kept as written, so no digit and no type is lost.

mod builder;
mod column;
mod field;
mod filter;
mod ids;
mod names;
pub mod number;
mod spool;
mod survey;
#[cfg(test)]
mod tests;
pub mod time;
mod value;

pub use builder::ColumnBuilder;
pub use column::{Column, TypedArray};
pub use field::{ArrayType, Field, FieldType};
pub use filter::Filter;
pub use ids::IdRank;
pub use names::Names;
pub use spool::ColumnSpool;
pub use survey::TypeSurvey;
pub use value::{Value, end_json_key};
