//! Noticing codes such as `12.10` and `12.1`, which are one number and so count as one key.

use std::sync::OnceLock;

use crate::error::Result;
use crate::layer::Layer;
use crate::message::{Message, Setting};
use crate::notes::Notes;
use crate::table::{FieldType, Value};

/// How each value of one condition was first spelled.
pub struct Spellings {
    /// By the value's number.
    first: Vec<OnceLock<Box<str>>>,
    /// For the left and the right layer: where a warning goes, if its numbers are as someone typed them.
    notes: [Option<Notes>; 2],
    has_warned: OnceLock<()>,
}

impl Spellings {
    /// `None` if no number in these fields can have been typed in two ways.
    pub fn watch(layers: [&Layer; 2], names: [&str; 2]) -> Result<Option<Self>> {
        let mut notes = [None, None];
        let mut has_decimals = false;
        for ((layer, name), notes) in layers.into_iter().zip(names).zip(&mut notes) {
            if layer.reader()?.infers_types() {
                *notes = Some(layer.notes.clone());
                has_decimals |= layer.fields()?[layer.field(name)?].kind == FieldType::Decimal;
            }
        }
        Ok(has_decimals.then(|| Self { first: Vec::new(), notes, has_warned: OnceLock::new() }))
    }

    /// Makes room for the values up to this number.
    pub fn make_room(&mut self, number: u32) {
        self.first.resize_with(self.first.len().max(number as usize + 1), OnceLock::new);
    }

    /// Takes in a value of the left layer, which is side 0, or of the right.
    pub fn see(&self, side: usize, number: u32, value: Value) {
        let (Some(notes), Some(first)) = (&self.notes[side], self.first.get(number as usize)) else { return };
        let text = value.text();
        let first = first.get_or_init(|| (*text).into());
        if **first != *text && self.has_warned.set(()).is_ok() {
            let cause = format!("{first} and {text} are one number, and so count as one key");
            notes.warn(
                Message::new(cause).advise("if they are codes, name their field with {}", &[Setting::TextFields]),
            );
        }
    }
}
