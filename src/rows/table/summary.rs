//! Folding each left feature's matches into one value, on the thread that found them.
//!
//! A feature's matches are all at hand, and in an order that no thread count changes, so neither does a sum.

use std::cmp::Ordering;
use std::ops::Range;

use arrow_array::{Array, Float64Array, Int64Array, UInt32Array};

use super::options::Function;
use super::order::{compare, number_of};
use crate::error::{Error, Result};
use crate::join::Found;
use crate::rows::columns::Measure;
use crate::table::{ArrayType, Column, ColumnBuilder, Field, FieldType, TypedArray, Value};

/// What a summary is of.
#[derive(Clone, Copy)]
pub enum Operand {
    /// One of the right fields that are read.
    Field(usize),
    Measure(Measure),
}

/// One summary column.
pub struct Fold {
    function: Function,
    /// What its values are.
    source: Field,
    operand: Operand,
}

/// One left feature and the pairs that it is summed over.
pub struct Group {
    pub left: usize,
    /// Places in the matches' arrays.
    pub pairs: Range<usize>,
}

/// A piece's values: those of a right field by position, or of a measure by pair.
struct Values<'a> {
    found: &'a Found<'a>,
    column: Column,
    kind: FieldType,
    /// For a measure, the pair that the column starts with.
    first_pair: Option<usize>,
}

impl Values<'_> {
    /// Where a pair's value is in the column.
    #[inline(always)]
    fn row_of(&self, pair: usize) -> usize {
        match self.first_pair {
            Some(first) => pair - first,
            None => self.found.right.position(self.found.matches.rights[pair]) as usize,
        }
    }

    /// Each pair that has a value, with that. A NaN counts as a null.
    #[inline]
    fn present(&self, group: &Group) -> impl Iterator<Item = (usize, Value<'_>)> {
        let values = group.pairs.clone().filter_map(|pair| Some((pair, self.column.typed(self.row_of(pair))?)));
        values.filter(|(_, value)| !matches!(value, Value::Double(number) if number.is_nan()))
    }

    #[inline]
    fn numbers(&self, group: &Group) -> impl Iterator<Item = f64> {
        self.present(group).filter_map(|(_, value)| number_of(value))
    }

    /// The exact sum of a group's integers, and how many there are.
    #[inline]
    fn integer_sum(&self, integers: &Int64Array, group: &Group) -> (i128, usize) {
        let mut sum: i128 = 0;
        let mut count = 0;
        let values = integers.values();
        for pair in group.pairs.clone() {
            if let Some(place) = self.column.place_of(self.row_of(pair))
                && integers.is_valid(place)
            {
                sum += i128::from(values[place]);
                count += 1;
            }
        }
        (sum, count)
    }

    fn mean(&self, group: &Group) -> Option<f64> {
        let (sum, count) = match self.column.array() {
            TypedArray::Int64(integers) => {
                let (sum, count) = self.integer_sum(integers, group);
                (sum as f64, count)
            }
            _ => self.numbers(group).fold((0.0, 0), |(sum, count), number| (sum + number, count + 1)),
        };
        (count > 0).then(|| sum / count as f64)
    }

    /// `numbers` is working memory.
    fn median(&self, group: &Group, numbers: &mut Vec<f64>) -> Option<f64> {
        numbers.clear();
        numbers.extend(self.numbers(group));
        let len = numbers.len();
        if len == 0 {
            return None;
        }
        let (below, &mut middle, _) = numbers.select_nth_unstable_by(len / 2, f64::total_cmp);
        if len % 2 == 1 {
            Some(middle)
        } else {
            Some(middle.midpoint(below.iter().copied().fold(f64::NEG_INFINITY, f64::max)))
        }
    }

    /// The row of the first value that none is `wanted` beyond.
    fn extreme(&self, group: &Group, wanted: Ordering) -> Option<u32> {
        let further =
            |best: (usize, _), next: (usize, _)| if compare(next.1, best.1, self.kind) == wanted { next } else { best };
        self.present(group).reduce(further).map(|(pair, _)| self.row_of(pair) as u32)
    }

    fn distinct(&self, group: &Group) -> i64 {
        let mut values: Vec<Value> = self.present(group).map(|(_, value)| value).collect();
        values.sort_unstable_by(|&a, &b| compare(a, b, self.kind));
        values.dedup_by(|a, b| compare(*a, *b, self.kind).is_eq());
        values.len() as i64
    }

    /// As a JSON array, by right position.
    fn list(&self, group: &Group, out: &mut Vec<u8>) {
        let mut pairs: Vec<usize> = self.present(group).map(|(pair, _)| pair).collect();
        pairs.sort_by_key(|&pair| self.found.matches.rights[pair]);
        out.push(b'[');
        for (number, value) in pairs.iter().filter_map(|&pair| self.column.get(self.row_of(pair))).enumerate() {
            if number > 0 {
                out.push(b',');
            }
            value.print_json(out);
        }
        out.push(b']');
    }

    fn share(&self, group: &Group) -> Option<f64> {
        let weighted = |(pair, value)| Some(number_of(value)? * Measure::RightShare.of(self.found.matches, pair)?);
        self.present(group).filter_map(weighted).reduce(|sum, part| sum + part)
    }
}

impl Fold {
    /// Fails if the function needs numbers, and the field has none.
    pub(super) fn new(function: Function, source: Field, operand: Operand) -> Result<Self> {
        let needs_numbers = matches!(function, Function::Sum | Function::Mean | Function::Median | Function::Share);
        if needs_numbers && !matches!(source.kind, FieldType::Integer | FieldType::Decimal) {
            let (function, name) = (function.name(), &source.name);
            return Err(Error::usage(format_args!(
                "{function}({name}) needs numbers, and the field `{name}` holds others"
            )));
        }
        Ok(Self { function, source, operand })
    }

    /// The column that it makes.
    pub(super) fn field(&self) -> Field {
        let name = format!("{}_{}", self.source.name, self.function.name());
        match self.function {
            Function::Min | Function::Max => self.source.renamed(name),
            Function::Count | Function::Distinct => Field::new(name, FieldType::Integer),
            Function::Sum if self.source.array_type == ArrayType::Int64 => Field::new(name, FieldType::Integer),
            Function::Sum | Function::Mean | Function::Median | Function::Share => Field::new(name, FieldType::Decimal),
            Function::List => Field::new(name, FieldType::Json),
        }
    }

    /// A value for each group. `right` has the right fields that are read.
    pub(super) fn column(&self, found: &Found, groups: &[Group], right: &[Column]) -> Result<Column> {
        let values = &self.values(found, groups, right);
        let doubles = |of: &mut dyn FnMut(&Group) -> Option<f64>| {
            Column::doubles(groups.iter().map(of).collect::<Float64Array>())
        };
        let integers = |of: &dyn Fn(&Group) -> i64| Column::integers(groups.iter().map(of).collect::<Vec<i64>>());
        let extremes = |wanted| {
            values.column.pick(&groups.iter().map(|group| values.extreme(group, wanted)).collect::<UInt32Array>())
        };
        Ok(match (self.function, values.column.array()) {
            (Function::Count, _) => integers(&|group| values.present(group).count() as i64),
            (Function::Distinct, _) => integers(&|group| values.distinct(group)),
            (Function::Sum, TypedArray::Int64(array)) => {
                let sums = groups.iter().map(|group| self.checked_sum(values.integer_sum(array, group), group));
                Column::integers(sums.collect::<Result<Int64Array>>()?)
            }
            (Function::Sum, _) => doubles(&mut |group| values.numbers(group).reduce(|sum, number| sum + number)),
            (Function::Mean, _) => doubles(&mut |group| values.mean(group)),
            (Function::Median, _) => {
                let mut numbers = Vec::new();
                doubles(&mut |group| values.median(group, &mut numbers))
            }
            (Function::Share, _) => doubles(&mut |group| values.share(group)),
            (Function::Min, _) => extremes(Ordering::Less),
            (Function::Max, _) => extremes(Ordering::Greater),
            (Function::List, _) => {
                let mut lists = ColumnBuilder::new(&self.field(), groups.len());
                let mut text = Vec::new();
                for group in groups {
                    text.clear();
                    values.list(group, &mut text);
                    lists.push_written(FieldType::Json, &String::from_utf8_lossy(&text));
                }
                lists.finish()
            }
        })
    }

    fn values<'a>(&self, found: &'a Found<'a>, groups: &[Group], right: &[Column]) -> Values<'a> {
        let kind = self.source.kind;
        match self.operand {
            Operand::Field(index) => Values { found, column: right[index].clone(), kind, first_pair: None },
            Operand::Measure(measure) => {
                let used = groups.iter().filter(|group| !group.pairs.is_empty());
                let first = used.clone().map(|group| group.pairs.start).min().unwrap_or(0);
                let end = used.map(|group| group.pairs.end).max().unwrap_or(0);
                let measured: Float64Array = (first..end).map(|pair| measure.of(found.matches, pair)).collect();
                Values { found, column: Column::doubles(measured), kind, first_pair: Some(first) }
            }
        }
    }

    fn checked_sum(&self, (sum, count): (i128, usize), group: &Group) -> Result<Option<i64>> {
        let too_large = |_| {
            let cause = format!("sum({}) is {sum}, which does not fit in 64 bits", self.source.name);
            Error::data(cause).at(format_args!("left feature {}", group.left))
        };
        if count == 0 { Ok(None) } else { i64::try_from(sum).map(Some).map_err(too_large) }
    }
}
