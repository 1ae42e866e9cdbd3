//! Numbering a column chunk's distinct values in the order in which they first appear.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The distinct values, and each value's index among them.
pub struct Dictionary<T> {
    pub entries: Vec<T>,
    pub indexes: Vec<u32>,
}

/// A value whose repeats can be told cheaply.
pub trait Repeats: Copy + Eq + Hash {
    /// Two values with the same identity are equal. Equal values may have different ones.
    fn identity(self) -> [u64; 2];
}

impl Repeats for u64 {
    #[inline]
    fn identity(self) -> [u64; 2] {
        [self, 0]
    }
}

impl Repeats for &[u8] {
    /// A join repeats a feature's value by pointing at the same bytes.
    #[inline]
    fn identity(self) -> [u64; 2] {
        [self.as_ptr() as u64, self.len() as u64]
    }
}

/// The values that are looked at before a dictionary is given up as useless.
const TRIAL: usize = 4096;
const CACHE_BITS: u32 = 12;

impl<T: Repeats> Dictionary<T> {
    /// `None` if so few values repeat that they are better written as they are.
    pub fn of(values: &[T]) -> Option<Self> {
        let mut entries = Vec::new();
        let mut indexes = vec![0; values.len()];
        let mut by_value = FxHashMap::default();
        // Recent values by identity. No value's identity has the length that marks an empty slot.
        let mut cache = vec![([0, u64::MAX], 0); 1 << CACHE_BITS];
        for (seen, (&value, index)) in values.iter().zip(&mut indexes).enumerate() {
            let identity = value.identity();
            let slot = &mut cache[(identity[0].wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CACHE_BITS)) as usize];
            if slot.0 != identity {
                let known = *by_value.entry(value).or_insert(entries.len() as u32);
                if known as usize == entries.len() {
                    entries.push(value);
                    // This is tested on new values only, so the outcome does not depend on identities.
                    if seen >= TRIAL && entries.len() > seen / 8 * 7 {
                        return None;
                    }
                }
                *slot = (identity, known);
            }
            *index = slot.1;
        }
        let repays = !entries.is_empty() && entries.len() <= values.len() / 8 * 7;
        repays.then_some(Self { entries, indexes })
    }
}
