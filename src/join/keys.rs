//! Joining on equal fields. Each distinct value gets a number, its key, so that a search compares only numbers.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use crate::error::{Context, Result};
use crate::layer::{Attributes, Layer};
use crate::parallel::map_in_order;
use crate::table::{FieldType, Value};

/// For a null, and for a left value that no right feature has. It matches nothing.
pub const NO_KEY: u32 = u32::MAX;

/// For each right feature: its key, and its entry in the tree and in the sort that builds it.
const FEATURE_BYTES: usize = 72;

/// The keys of both layers. The right layer's are all held, and the left layer's are read as it streams.
pub struct Keys<'a> {
    /// The key of each value in the right field.
    by_text: HashMap<String, u32>,
    /// Each right feature's key, by position.
    pub right: Vec<u32>,
    left: Attributes<'a>,
}

impl<'a> Keys<'a> {
    /// `names` are those of the left and the right field.
    pub fn new(layers: [&'a Layer; 2], names: &[String; 2]) -> Result<Self> {
        let [left_layer, right_layer] = layers;
        let left_field = left_layer.field(&names[0])?;
        let right_field = right_layer.field(&names[1])?;
        let reader = right_layer.reader()?;
        let bytes = FEATURE_BYTES * right_layer.features().len();
        right_layer.budget.reserve(bytes, "for a join on equal fields, whose index cannot spill")?;

        let mut by_text = HashMap::new();
        let mut right = Vec::new();
        let read = |chunk| reader.read_values(chunk, &[right_field]).in_file(&right_layer.name);
        map_in_order(0..reader.chunks().len(), read, |columns| {
            right.extend(columns[0].values().map(|value| assign_key(&mut by_text, value)));
            Ok(())
        })?;
        Ok(Self { by_text, right, left: Attributes::new(left_layer, vec![left_field]) })
    }

    /// The key of each of these left features.
    pub fn of_left(&self, positions: Range<usize>) -> Result<Vec<u32>> {
        let columns = self.left.pick(positions)?;
        Ok(columns[0].values().map(|value| self.find_key(value)).collect())
    }

    fn find_key(&self, value: Option<Value>) -> u32 {
        let Some(value) = value else { return NO_KEY };
        self.by_text.get(&*comparable_text(value)).copied().unwrap_or(NO_KEY)
    }
}

/// A right value's key, which is the next unused one if the value is new.
fn assign_key(by_text: &mut HashMap<String, u32>, value: Option<Value>) -> u32 {
    let Some(value) = value else { return NO_KEY };
    let text = comparable_text(value);
    if let Some(&key) = by_text.get(&*text) {
        return key;
    }
    let key = by_text.len() as u32;
    by_text.insert(text.into_owned(), key);
    key
}

/// Values are equal when they print alike, once decimals have lost their exponents and trailing zeros.
fn comparable_text(value: Value<'_>) -> Cow<'_, str> {
    let text = value.text();
    match value.kind() {
        FieldType::Decimal if text.contains(['e', 'E']) => {
            text.parse::<f64>().map_or(text, |number| number.to_string().into())
        }
        FieldType::Decimal if text.contains('.') => text.trim_end_matches('0').trim_end_matches('.').to_owned().into(),
        _ => text,
    }
}
