//! Conditions on fields. Each distinct value gets a number, so that a search compares only numbers.
//!
//! A feature's numbers for all the fields that must be equal fold into one, its key. Its number for a field that
//! must differ is a label.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::spellings::Spellings;
use crate::error::Result;
use crate::layer::{Attributes, Layer};
use crate::parallel::map_in_order;
use crate::table::time::instant;
use crate::table::{Column, FieldType, Value};

/// For a feature with a null in any condition, and for a left one that no right one equals. It matches nothing.
pub const NO_KEY: u32 = u32::MAX;
/// The number of a left value that no right feature has.
const UNKNOWN: u32 = u32::MAX - 1;

/// For each right feature: its key, and its entry in the tree and in the sort that builds it.
const FEATURE_BYTES: usize = 72;
/// For each right feature and each label: one by position, one by id, and a share of its leaf's.
const LABEL_BYTES: usize = 9;

/// What a left and a right field must be to each other, for a pair to match. It never holds with a null.
///
/// Numbers and instants compare by value, and a number equals the same text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldCondition {
    left: String,
    right: String,
    must_differ: bool,
}

impl FieldCondition {
    /// The fields with these names have the same value.
    pub fn equal(left: impl Into<String>, right: impl Into<String>) -> Self {
        Self { left: left.into(), right: right.into(), must_differ: false }
    }

    /// The fields with these names have different values.
    pub fn different(left: impl Into<String>, right: impl Into<String>) -> Self {
        Self { left: left.into(), right: right.into(), must_differ: true }
    }
}

/// The keys and labels of both layers. The right layer's are all held, and the left layer's are read as it streams.
pub struct Keys<'a> {
    /// For each condition, with the equalities first.
    numberings: Vec<Numbering>,
    equalities: usize,
    pub right: RightKeys,
    left: Attributes<'a>,
    /// For each condition, which of `left`'s columns it reads.
    left_places: Vec<usize>,
}

/// The right features' keys and labels, by position.
pub struct RightKeys {
    pub keys: Vec<u32>,
    /// A list for each field that must differ.
    pub labels: Vec<Vec<u32>>,
}

/// The numbers of one right field's values.
#[derive(Default)]
struct Numbering {
    by_text: HashMap<String, u32>,
    /// For each equality but the first: from the key so far and this field's number, the key that takes in both.
    folded: FxHashMap<(u32, u32), u32>,
    spellings: Option<Spellings>,
}

impl<'a> Keys<'a> {
    /// There is at least one condition.
    pub fn new(layers: [&'a Layer; 2], conditions: &[FieldCondition]) -> Result<Self> {
        let [left_layer, right_layer] = layers;
        let mut conditions = conditions.to_vec();
        conditions.sort_by_key(|condition| condition.must_differ);
        let equalities = conditions.partition_point(|condition| !condition.must_differ);
        let left_fields = FieldList::new(left_layer, conditions.iter().map(|condition| &condition.left))?;
        let right_fields = FieldList::new(right_layer, conditions.iter().map(|condition| &condition.right))?;
        let labels = vec![Vec::new(); conditions.len() - equalities];
        let bytes = (FEATURE_BYTES + LABEL_BYTES * labels.len()) * right_layer.features().len();
        right_layer.budget.reserve(bytes, "for a join on equal fields, whose index cannot spill")?;

        let numbering = |condition: &FieldCondition| {
            let spellings = Spellings::watch(layers, [&condition.left, &condition.right])?;
            Ok(Numbering { spellings, ..Numbering::default() })
        };
        let mut keys = Self {
            numberings: conditions.iter().map(numbering).collect::<Result<_>>()?,
            equalities,
            right: RightKeys { keys: Vec::new(), labels },
            left: Attributes::new(left_layer, left_fields.distinct),
            left_places: left_fields.places,
        };
        let read = |chunk| right_layer.read_values(chunk, &right_fields.distinct);
        map_in_order(0..right_layer.reader()?.chunks().len(), read, |columns| {
            for row in 0..columns[0].len() {
                keys.add_right(right_fields.places.iter().map(|&place| columns[place].get(row)));
            }
            Ok(())
        })?;
        Ok(keys)
    }

    /// Numbers the next right feature, which has a value for each condition.
    fn add_right<'v>(&mut self, values: impl Iterator<Item = Option<Value<'v>>>) {
        let mut key = 0;
        for (condition, (numbering, value)) in self.numberings.iter_mut().zip(values).enumerate() {
            let number = value.map_or(NO_KEY, |value| numbering.assign(value));
            if condition >= self.equalities {
                self.right.labels[condition - self.equalities].push(number);
            }
            if number == NO_KEY || key == NO_KEY {
                key = NO_KEY;
            } else if condition < self.equalities {
                let unused = numbering.folded.len() as u32;
                key = if condition == 0 { number } else { *numbering.folded.entry((key, number)).or_insert(unused) };
            }
        }
        self.right.keys.push(key);
    }

    /// How many numbers [`of_left`](Self::of_left) gives for each feature.
    pub fn row_len(&self) -> usize {
        1 + self.right.labels.len()
    }

    /// A row for each of these left features: its key, and then its labels.
    pub fn of_left(&self, positions: Range<usize>) -> Result<Vec<u32>> {
        let mut rows = vec![0; positions.len() * self.row_len()];
        let columns = self.left.pick(positions)?;
        for (condition, &place) in self.left_places.iter().enumerate() {
            self.apply_to_left(condition, &columns[place], &mut rows);
        }
        Ok(rows)
    }

    /// Takes one condition's left values into the rows.
    fn apply_to_left(&self, condition: usize, column: &Column, rows: &mut [u32]) {
        let numbering = &self.numberings[condition];
        for (row, value) in rows.chunks_exact_mut(self.row_len()).zip(column.values()) {
            match value.map(|value| numbering.find(value)) {
                None => row[0] = NO_KEY,
                Some(label) if condition >= self.equalities => row[1 + condition - self.equalities] = label,
                Some(UNKNOWN) => row[0] = NO_KEY,
                Some(number) if condition == 0 => row[0] = number,
                Some(number) => row[0] = numbering.folded.get(&(row[0], number)).copied().unwrap_or(NO_KEY),
            }
        }
    }
}

/// The fields that the conditions name in one layer.
struct FieldList {
    /// Each field once, as a reader wants them.
    distinct: Vec<usize>,
    /// For each condition, where its field is among those.
    places: Vec<usize>,
}

impl FieldList {
    fn new<'n>(layer: &Layer, names: impl Iterator<Item = &'n String>) -> Result<Self> {
        let fields = names.map(|name| layer.field(name)).collect::<Result<Vec<usize>>>()?;
        let mut distinct = fields.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let places = fields.iter().map(|field| distinct.partition_point(|other| other < field)).collect();
        Ok(Self { distinct, places })
    }
}

impl Numbering {
    /// A right value's number, which is the next unused one if the value is new.
    fn assign(&mut self, value: Value) -> u32 {
        let text = comparable_text(value);
        let unused = self.by_text.len() as u32;
        let number = self.by_text.get(&*text).copied().unwrap_or(unused);
        if number == unused {
            self.by_text.insert(text.into_owned(), number);
        }
        if let Some(spellings) = &mut self.spellings {
            spellings.make_room(number);
            spellings.see(1, number, value);
        }
        number
    }

    /// A left value's number.
    fn find(&self, value: Value) -> u32 {
        let number = self.by_text.get(&*comparable_text(value)).copied().unwrap_or(UNKNOWN);
        if let Some(spellings) = &self.spellings {
            spellings.see(0, number, value);
        }
        number
    }
}

/// Values are equal when they print alike, once each number and each instant has its plainest spelling.
fn comparable_text(value: Value<'_>) -> Cow<'_, str> {
    let text = value.text();
    match value.kind() {
        FieldType::Integer | FieldType::Decimal => {
            let plain = without_exponent_or_trailing_zeros(text);
            if plain == "-0" { "0".into() } else { plain }
        }
        FieldType::DateTime => match instant(&text) {
            Some((time, zone)) => Value::Timestamp { time, utc: zone.is_some() }.text(),
            None => text,
        },
        _ => text,
    }
}

fn without_exponent_or_trailing_zeros(number: Cow<'_, str>) -> Cow<'_, str> {
    if number.contains(['e', 'E']) {
        number.parse::<f64>().map_or(number, |value| value.to_string().into())
    } else if number.contains('.') {
        number.trim_end_matches('0').trim_end_matches('.').to_owned().into()
    } else {
        number
    }
}
