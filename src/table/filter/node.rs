//! A checked expression, and its value for one row. Null, and the unknown of SQL's logic, are `None`.

use std::cmp::Ordering;

use super::like::Like;
use super::scalar::{Operator, Scalar};
use crate::table::{Column, FieldType};

/// One row of the fields that an expression reads.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub columns: &'a [Column],
    pub index: usize,
}

/// Whether a comparison holds, given the order of its two sides.
pub type Comparison = fn(Ordering) -> bool;

/// Part of an expression, whose operands have types that suit it.
pub enum Node {
    Constant(Option<Scalar<'static>>),
    Field {
        column: usize,
        kind: FieldType,
    },
    /// A field's value, as it is written in text.
    Printed {
        column: usize,
    },
    /// The time that a text names.
    AsTime(Box<Node>),
    /// A first operand, and what is done to it, from left to right.
    Arithmetic(Box<Node>, Vec<(Operator, Node)>),
    /// A subject, and comparisons with it that must all hold.
    Compare(Box<Node>, Vec<(Comparison, Node)>),
    /// The list's constants are `sorted`, and its nulls are among the `others`.
    In {
        subject: Box<Node>,
        sorted: Vec<Scalar<'static>>,
        others: Vec<Node>,
    },
    Like {
        subject: Box<Node>,
        pattern: Box<Node>,
        like: Like,
    },
    IsNull(Box<Node>),
    Not(Box<Node>),
    All(Vec<Node>),
    Any(Vec<Node>),
}

impl Node {
    pub fn value<'a>(&'a self, row: Row<'a>) -> Option<Scalar<'a>> {
        match self {
            Self::Constant(constant) => constant.as_ref().map(Scalar::borrowed),
            Self::Field { column, kind } => Scalar::read(&row.columns[*column], row.index, *kind),
            Self::Printed { column } => Some(Scalar::Text(row.columns[*column].get(row.index)?.text())),
            Self::AsTime(text) => match text.value(row)? {
                Scalar::Text(text) => Scalar::time(&text),
                _ => None,
            },
            Self::Arithmetic(first, steps) => {
                let mut result = first.value(row)?;
                for (operator, operand) in steps {
                    result = operator.apply(&result, &operand.value(row)?)?;
                }
                Some(result)
            }
            Self::Compare(..)
            | Self::In { .. }
            | Self::Like { .. }
            | Self::IsNull(_)
            | Self::Not(_)
            | Self::All(_)
            | Self::Any(_) => self.truth(row).map(Scalar::from),
        }
    }

    pub fn truth(&self, row: Row) -> Option<bool> {
        match self {
            Self::Compare(subject, comparisons) => {
                let subject = subject.value(row)?;
                let holds = |(holds, other): &(Comparison, Node)| subject.compare(&other.value(row)?).map(holds);
                settled_by(false, comparisons.iter().map(holds))
            }
            Self::In { subject, sorted, others } => {
                let subject = subject.value(row)?;
                let place = sorted.partition_point(|item| item.compare(&subject) == Some(Ordering::Less));
                let is_equal = |item: &Scalar| subject.compare(item).map(Ordering::is_eq);
                let among_others = others.iter().map(|other| is_equal(&other.value(row)?));
                settled_by(true, sorted.get(place).map(is_equal).into_iter().chain(among_others))
            }
            Self::Like { subject, pattern, like } => match (subject.value(row)?, pattern.value(row)?) {
                (Scalar::Text(text), Scalar::Text(pattern)) => Some(like.matches(&text, &pattern)),
                _ => None,
            },
            Self::IsNull(operand) => Some(operand.value(row).is_none()),
            Self::Not(operand) => operand.truth(row).map(|truth| !truth),
            Self::All(operands) => settled_by(false, operands.iter().map(|operand| operand.truth(row))),
            Self::Any(operands) => settled_by(true, operands.iter().map(|operand| operand.truth(row))),
            Self::Constant(_) | Self::Field { .. } | Self::Printed { .. } | Self::AsTime(_) | Self::Arithmetic(..) => {
                self.value(row).map(|value| !matches!(value, Scalar::Integer(0)))
            }
        }
    }
}

/// SQL's `OR` if `decisive` is true, and its `AND` if false.
fn settled_by(decisive: bool, truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut outcome = Some(!decisive);
    for truth in truths {
        match truth {
            Some(truth) if truth == decisive => return Some(decisive),
            Some(_) => {}
            None => outcome = None,
        }
    }
    outcome
}
