//! `--on`: numbering the values of a field, so that equal values can be told by their number.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use crate::error::{Context, Result};
use crate::layer::{Attributes, Layer};
use crate::parallel::map_in_order;
use crate::table::{FieldType, Value};

/// For a null, and for a left value that no right feature has.
pub const NO_KEY: u32 = u32::MAX;

/// For each right feature: its key, and its entry in the tree and in the sort that builds it.
const FEATURE_BYTES: usize = 72;

pub struct Keys<'a> {
    numbers: HashMap<String, u32>,
    /// By position.
    pub right: Vec<u32>,
    left: Attributes<'a>,
}

/// Values are equal when they print alike, once decimals have lost their trailing zeros.
fn spelling(value: Value<'_>) -> Cow<'_, str> {
    let text = value.text();
    match value.kind() {
        FieldType::Decimal if text.contains(['e', 'E']) => {
            text.parse::<f64>().map_or(text, |number| number.to_string().into())
        }
        FieldType::Decimal if text.contains('.') => text.trim_end_matches('0').trim_end_matches('.').to_owned().into(),
        _ => text,
    }
}

impl<'a> Keys<'a> {
    pub fn new(layers: [&'a Layer; 2], names: &[String; 2]) -> Result<Self> {
        let fields = [layers[0].field(&names[0])?, layers[1].field(&names[1])?];
        let (mut numbers, mut right, reader) = (HashMap::<String, u32>::new(), Vec::new(), layers[1].reader()?);
        layers[1].budget.reserve(FEATURE_BYTES * layers[1].features().len(), "for --on, whose index cannot spill")?;
        let read = |chunk| reader.read_values(chunk, &fields[1..]).in_file(&layers[1].name);
        map_in_order(0..reader.chunks().len(), read, |columns| {
            let mut number = |text: Cow<str>| {
                let next = numbers.len() as u32;
                numbers.get(&*text).copied().unwrap_or_else(|| *numbers.entry(text.into_owned()).or_insert(next))
            };
            right.extend(columns[0].values().map(|value| value.map(spelling).map_or(NO_KEY, &mut number)));
            Ok(())
        })?;
        Ok(Self { numbers, right, left: Attributes::new(layers[0], vec![fields[0]]) })
    }

    pub fn of_left(&self, positions: Range<usize>) -> Result<Vec<u32>> {
        let columns = self.left.pick(positions)?;
        let number = |value: Option<Value>| self.numbers.get(&*spelling(value?)).copied();
        Ok(columns[0].values().map(|value| number(value).unwrap_or(NO_KEY)).collect())
    }
}
