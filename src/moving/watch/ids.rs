//! One set's ids, as small numbers that are used again once a point has gone.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::rc::Rc;

/// Maps ids to numbers, and back.
#[derive(Default)]
pub struct IdTable {
    numbers: HashMap<Rc<str>, u32>,
    /// By number.
    entries: Vec<IdEntry>,
    /// Points removed at this instant. They keep their numbers until their last events are written.
    leaving: Vec<u32>,
    /// Numbers that may be given out again.
    free: Vec<u32>,
}

/// The id that a number stands for.
struct IdEntry {
    text: Rc<str>,
    /// The id's value, if it is a whole number.
    whole: Option<i128>,
    is_present: bool,
}

impl IdTable {
    /// `None` for the removal of a point that is not there.
    pub fn number(&mut self, id: &str, is_present: bool) -> Option<u32> {
        let number = self.numbers.get(id).copied().or_else(|| is_present.then(|| self.add(id)))?;
        self.entries[number as usize].is_present = is_present;
        if !is_present {
            self.leaving.push(number);
        }
        Some(number)
    }

    fn add(&mut self, id: &str) -> u32 {
        let name = IdEntry { text: id.into(), whole: id.parse().ok(), is_present: true };
        let number = self.free.pop().unwrap_or(self.entries.len() as u32);
        self.numbers.insert(name.text.clone(), number);
        match self.entries.get_mut(number as usize) {
            Some(entry) => *entry = name,
            None => self.entries.push(name),
        }
        number
    }

    /// To be called once an instant's changes are written.
    pub fn forget_absent(&mut self) {
        for number in self.leaving.drain(..) {
            let name = &self.entries[number as usize];
            if !name.is_present
                && let Some(number) = self.numbers.remove(&name.text)
            {
                self.free.push(number);
            }
        }
    }

    pub fn text(&self, number: u32) -> &str {
        &self.entries[number as usize].text
    }

    /// Whole numbers by value, and then the rest as text.
    pub fn order(&self, a: u32, b: u32) -> Ordering {
        let key = |number: u32| {
            let IdEntry { text, whole, .. } = &self.entries[number as usize];
            (whole.is_none(), whole, text)
        };
        key(a).cmp(&key(b))
    }
}
