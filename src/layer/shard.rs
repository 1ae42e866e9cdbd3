//! One of N equal runs of a layer's features.

use std::ops::Range;

/// One of several parts of a job. The parts' rows, in order, are the whole result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 1.
    number: u32,
    count: u32,
}

impl Shard {
    /// The only part of one.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Part `number` of `count`. `None` unless the number is from 1 to `count`.
    pub fn new(number: u32, count: u32) -> Option<Self> {
        (1..=count).contains(&number).then_some(Self { number, count })
    }

    /// Its positions, among `len`.
    pub(crate) fn of(self, len: usize) -> Range<usize> {
        let border = |number: u32| (len as u128 * u128::from(number) / u128::from(self.count)) as usize;
        border(self.number - 1)..border(self.number)
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| Self::new(number.trim().parse().ok()?, count.trim().parse().ok()?);
        let shard = text.split_once('/').and_then(parse);
        shard.ok_or("expected I/N with I from 1 to N, as in 3/8")
    }
}
