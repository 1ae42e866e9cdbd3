//! Ruling out many rows at once, from the least and the greatest of their values.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::node::{Comparison, Node};
use super::scalar::Scalar;
use crate::table::Column;

/// For each field that an expression reads, two rows between which its values lie, if they are known.
pub type Ranges<'a> = &'a [Option<Column>];

/// What is known of an operand over all the rows.
enum Span<'a> {
    Unknown,
    AllNull,
    Between(Scalar<'a>, Scalar<'a>),
}

impl Node {
    /// False only if no row can make it `wanted`. A null is neither true nor false.
    pub fn may_be(&self, wanted: bool, ranges: Ranges) -> bool {
        // `AND` is true, and `OR` is false, only if all its parts are.
        fn combine(needs_all: bool, mut parts: impl Iterator<Item = bool>) -> bool {
            if needs_all { parts.all(|part| part) } else { parts.any(|part| part) }
        }
        match self {
            Self::Compare(subject, comparisons) => {
                let subject = subject.span(ranges);
                let part = |(holds, other): &(Comparison, Self)| {
                    subject.may_compare(&other.span(ranges), |order| holds(order) == wanted)
                };
                combine(wanted, comparisons.iter().map(part))
            }
            Self::In { subject, sorted, others } => {
                let subject = subject.span(ranges);
                let constants = sorted.iter().map(|item| Span::Between(item.borrowed(), item.borrowed()));
                let items = constants.chain(others.iter().map(|other| other.span(ranges)));
                combine(!wanted, items.map(|item| subject.may_compare(&item, |order| order.is_eq() == wanted)))
            }
            Self::IsNull(operand) => wanted || !matches!(operand.span(ranges), Span::AllNull),
            Self::Not(operand) => operand.may_be(!wanted, ranges),
            Self::All(operands) => combine(wanted, operands.iter().map(|operand| operand.may_be(wanted, ranges))),
            Self::Any(operands) => combine(!wanted, operands.iter().map(|operand| operand.may_be(wanted, ranges))),
            _ => true,
        }
    }

    fn span<'a>(&'a self, ranges: Ranges<'a>) -> Span<'a> {
        match self {
            Self::Constant(None) => Span::AllNull,
            Self::Constant(Some(constant)) => Span::Between(constant.borrowed(), constant.borrowed()),
            Self::Field { column, kind } => match &ranges[*column] {
                Some(range) if range.values().all(|end| end.is_none()) => Span::AllNull,
                Some(range) => match [0, 1].map(|row| Scalar::read(range, row, *kind)) {
                    [Some(least), Some(greatest)] => Span::Between(least, greatest),
                    _ => Span::Unknown,
                },
                None => Span::Unknown,
            },
            _ => Span::Unknown,
        }
    }
}

impl Span<'_> {
    /// Whether a value of this and one of `other` may be in an order that `accepts` takes.
    fn may_compare(&self, other: &Span, accepts: impl Fn(Ordering) -> bool) -> bool {
        let (least, greatest, other_least, other_greatest) = match (self, other) {
            (Self::AllNull, _) | (_, Span::AllNull) => return false,
            (Self::Between(a, b), Span::Between(c, d)) => (a, b, c, d),
            _ => return true,
        };
        match (least.compare(other_greatest), greatest.compare(other_least)) {
            (Some(lowest), Some(highest)) if lowest <= highest => {
                [Less, Equal, Greater].into_iter().any(|order| (lowest..=highest).contains(&order) && accepts(order))
            }
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use crate::table::{Column, FieldType, Filter};

    fn expression(random: &mut ChaCha8Rng, depth: usize) -> String {
        let field = ["a", "b"][random.random_range(0..2)];
        let mut operand = || ["0", "1", "2.5", "3", "5", "NULL", "a", "b + 1"][random.random_range(0..8)];
        let (first, second) = (operand(), operand());
        let not = ["", "NOT"][random.random_range(0..2)];
        match random.random_range(0..if depth == 0 { 5 } else { 8 }) {
            0 => format!("{field} {} {first}", ["=", "<>", "<", "<=", ">", ">="][random.random_range(0..6)]),
            1 => format!("{first} < {field}"),
            2 => format!("{field} {not} IN ({first}, {second})"),
            3 => format!("{field} {not} BETWEEN {first} AND {second}"),
            4 => format!("{field} IS {not} NULL"),
            5 => format!("NOT ({})", expression(random, depth - 1)),
            6 => format!("({}) AND ({})", expression(random, depth - 1), expression(random, depth - 1)),
            _ => format!("({}) OR ({})", expression(random, depth - 1), expression(random, depth - 1)),
        }
    }

    #[test]
    fn rows_that_are_ruled_out_have_no_match() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut ruled_out = 0;
        for _ in 0..400 {
            let text = expression(&mut random, 2);
            let filter = Filter::new(&text, &|name| Ok((usize::from(name == "b"), FieldType::Integer))).unwrap();
            for _ in 0..20 {
                let (mut columns, mut ranges) = (Vec::new(), Vec::new());
                for _ in &filter.fields {
                    let values = [(); 2].map(|()| random.random_bool(0.7).then(|| random.random_range(0..6i64)));
                    let present = values.into_iter().flatten();
                    ranges.push(Some(Column::integers(vec![present.clone().min(), present.max()])));
                    columns.push(Column::integers(values.to_vec()));
                }
                if !filter.may_select(&ranges) {
                    assert_eq!(filter.select(&columns, 0..2).count_set_bits(), 0, "{text} on {columns:?}");
                    ruled_out += 1;
                }
            }
        }
        assert!(ruled_out > 1500, "{ruled_out}");
    }
}
