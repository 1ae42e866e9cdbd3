//! A field: its name, what its values mean, and the array that holds them.

use std::collections::HashMap;

use arrow_schema::{DataType, TimeUnit};

/// What a value means, and so how it is written as text.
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
    /// An array or object, as JSON on one line.
    Json,
    /// Bytes, which are written as upper-case hexadecimal digits.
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

/// The Arrow types that columns are held in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrayType {
    Boolean,
    Int64,
    Float64,
    /// Days since 1970.
    Date32,
    /// Microseconds or nanoseconds since 1970, in UTC or on a clock with no zone.
    Timestamp {
        nanoseconds: bool,
        utc: bool,
    },
    Text,
    Binary,
}

impl ArrayType {
    pub fn data_type(self) -> DataType {
        match self {
            Self::Boolean => DataType::Boolean,
            Self::Int64 => DataType::Int64,
            Self::Float64 => DataType::Float64,
            Self::Date32 => DataType::Date32,
            Self::Timestamp { nanoseconds, utc } => {
                let unit = if nanoseconds { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
                DataType::Timestamp(unit, utc.then(|| "UTC".into()))
            }
            // With 64-bit offsets, no run of long values can overflow an array.
            Self::Text => DataType::LargeUtf8,
            Self::Binary => DataType::LargeBinary,
        }
    }
}

/// A named column of a layer or a result.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    /// Wide enough for every value. A value may have a narrower type of its own.
    pub kind: FieldType,
    /// The usual one for `kind`; or text, where nothing else holds all the values exactly.
    pub array_type: ArrayType,
}

impl Field {
    /// A field whose values are known to fit its type's usual array: numbers that are doubles already, and
    /// times of whole microseconds with no zone. Values that come as text need a [`TypeSurvey`](super::TypeSurvey).
    pub fn new(name: impl Into<String>, kind: FieldType) -> Self {
        let array_type = match kind {
            FieldType::Boolean => ArrayType::Boolean,
            FieldType::Integer => ArrayType::Int64,
            FieldType::Decimal => ArrayType::Float64,
            FieldType::Text | FieldType::Json => ArrayType::Text,
            FieldType::Date => ArrayType::Date32,
            FieldType::DateTime => ArrayType::Timestamp { nanoseconds: false, utc: false },
            FieldType::Binary => ArrayType::Binary,
        };
        Self { name: name.into(), kind, array_type }
    }

    pub fn renamed(&self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..*self }
    }

    /// Whether it holds numbers, dates or times that only text keeps exactly.
    pub fn is_held_as_text(&self) -> bool {
        self.array_type == ArrayType::Text && !matches!(self.kind, FieldType::Text | FieldType::Json)
    }

    pub fn to_arrow(&self) -> arrow_schema::Field {
        let field = arrow_schema::Field::new(&self.name, self.array_type.data_type(), true);
        if self.kind != FieldType::Json {
            return field;
        }
        let extension = [("ARROW:extension:name", "arrow.json"), ("ARROW:extension:metadata", "")];
        field.with_metadata(HashMap::from(extension.map(|(key, value)| (key.to_owned(), value.to_owned()))))
    }
}
