//! The types of an expression's parts, and which of them go together.

use sqlparser::tokenizer::Location;

use super::Fault;
use super::node::Node;
use super::scalar::Scalar;
use crate::table::FieldType;

/// What a part of an expression gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    /// That of `NULL`, which goes with any other.
    Null,
    Boolean,
    Number,
    Text,
    Time,
}

impl Type {
    pub fn of(kind: FieldType) -> Self {
        match kind {
            FieldType::Boolean => Self::Boolean,
            FieldType::Integer | FieldType::Decimal => Self::Number,
            FieldType::Text | FieldType::Json | FieldType::Binary => Self::Text,
            FieldType::Date | FieldType::DateTime => Self::Time,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "a condition",
            Self::Number => "a number",
            Self::Text => "text",
            Self::Time => "a date or time",
        }
    }
}

/// A checked part of an expression.
pub struct Operand {
    pub node: Node,
    pub gives: Type,
    /// Where its first name or constant is.
    pub place: Location,
}

impl Operand {
    /// For a place that takes only one type. A date stands for its text.
    pub fn expect(self, wanted: Type) -> Result<Node, Fault> {
        match (self.node, self.gives, wanted) {
            (Node::Field { column, .. }, Type::Time, Type::Text) => Ok(Node::Printed { column }),
            (node, Type::Null, _) | (node, Type::Boolean, Type::Number) => Ok(node),
            (node, gives, _) if gives == wanted => Ok(node),
            (_, gives, _) => {
                Err(Fault::at(self.place, format_args!("expected {}, but this is {}", wanted.name(), gives.name())))
            }
        }
    }

    /// Brings a subject and all that it is compared with to one type. Text is read as a time beside a time.
    pub fn compared(self, others: Vec<Self>) -> Result<(Box<Node>, Vec<Node>), Fault> {
        let types = || others.iter().chain([&self]).map(|operand| operand.gives);
        let common = match self.gives {
            Type::Text | Type::Null if types().any(|gives| gives == Type::Time) => Type::Time,
            Type::Null => types().find(|&gives| gives != Type::Null).unwrap_or(Type::Null),
            own => own,
        };
        let place = self.place;
        let subject = self.into_type(common, place)?;
        let others = others.into_iter().map(|other| other.into_type(common, place));
        Ok((Box::new(subject), others.collect::<Result<_, _>>()?))
    }

    /// `comparison` is the place to blame if the types do not go together.
    fn into_type(self, common: Type, comparison: Location) -> Result<Node, Fault> {
        let clash = |gives: Type| {
            Fault::at(comparison, format_args!("{} cannot be compared with {}", common.name(), gives.name()))
        };
        match (self.node, self.gives, common) {
            (Node::Constant(Some(Scalar::Text(text))), _, Type::Time) => match Scalar::time(&text) {
                None => Err(Fault::at(self.place, "expected a date such as '2024-12-31' or '2024-12-31T23:59:00Z'")),
                time => Ok(Node::Constant(time)),
            },
            (Node::Constant(Some(Scalar::Text(text))), _, Type::Boolean) => {
                let flag: bool = text.to_ascii_lowercase().parse().map_err(|_| clash(Type::Text))?;
                Ok(Node::Constant(Some(flag.into())))
            }
            (node, Type::Text, Type::Time) => Ok(Node::AsTime(Box::new(node))),
            (node, Type::Null, _) | (node, Type::Boolean, Type::Number) | (node, Type::Number, Type::Boolean) => {
                Ok(node)
            }
            (node, gives, _) if gives == common => Ok(node),
            (_, gives, _) => Err(clash(gives)),
        }
    }
}
