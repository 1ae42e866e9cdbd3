//! Attributes: fields, and columns of typed values.
//!
//! A value is kept as its type and its text. That holds every digit of any number, and text
//! output, the common case, is a copy.

mod column;
mod names;
pub mod number;

pub use column::{Column, Value};
pub use names::Names;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FieldType {
    /// `true` or `false`.
    Boolean,
    /// Fits an `i64`.
    Integer,
    /// Any other number, in JSON's syntax; or `NaN`, `inf`, `-inf` from a binary format.
    Decimal,
    Text,
    /// `YYYY-MM-DD`.
    Date,
    /// ISO 8601, with a `T`, and a zone where the file has one.
    DateTime,
    /// An array or object, as JSON.
    Json,
    /// Bytes, as upper-case hexadecimal digits.
    Binary,
}

impl FieldType {
    /// In the order of their discriminants.
    pub const ALL: [Self; 8] =
        [Self::Boolean, Self::Integer, Self::Decimal, Self::Text, Self::Date, Self::DateTime, Self::Json, Self::Binary];

    /// The type of a field that holds values of both.
    pub fn widen(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer | Self::Decimal, Self::Integer | Self::Decimal) => Self::Decimal,
            _ => Self::Text,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    /// Wide enough for every value. A value may have a narrower type of its own.
    pub kind: FieldType,
}

impl Field {
    pub fn new(name: impl Into<String>, kind: FieldType) -> Self {
        Self { name: name.into(), kind }
    }
}
