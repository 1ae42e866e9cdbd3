//! How much heap a run may take, and how that is shared out. Mapped files do not count: the system
//! drops their pages when it needs the room.

use std::sync::LazyLock;

use crate::error::{Error, Result};
use crate::message::Setting;

const MEGABYTE: usize = 1 << 20;
/// For the program itself and its spools.
const BASE: usize = 16 * MEGABYTE;
/// For a chunk of features, its pairs, and the rows that wait for their turn.
const EACH_THREAD: usize = 24 * MEGABYTE;
const LEAST_SPARE: usize = 8 * MEGABYTE;

/// A limit on the heap, in bytes. `None` follows the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Budget(Option<usize>);

/// Half of the least of the machine's memory, its control groups' limits and this process's.
static USUAL: LazyLock<usize> = LazyLock::new(|| {
    let system = sysinfo::System::new().ok().map(|mut system| {
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        system.total_memory()
    });
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let own =
        limits.lines().find_map(|line| line.strip_prefix("Max data size")?.split_whitespace().next()?.parse().ok());
    let least = system
        .into_iter()
        .chain(super::container::memory_limit())
        .chain(own)
        .filter(|&bytes| bytes > 0)
        .min()
        .unwrap_or(4 << 30);
    usize::try_from(least / 2).unwrap_or(1 << 30).max(BASE + EACH_THREAD + LEAST_SPARE)
});

impl std::str::FromStr for Budget {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
        let power = ["", "k", "m", "g", "t"]
            .iter()
            .position(|prefix| ["", "b", "ib", "i"].contains(&unit.strip_prefix(prefix).unwrap_or("?")));
        let bytes =
            number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024f64.powi(power as i32));
        bytes
            .filter(|bytes| *bytes >= 0.0)
            .map(|bytes| Self(Some(bytes as usize)))
            .ok_or("expected a size such as 200M or 1.5G")
    }
}

impl Budget {
    pub fn new(bytes: Option<usize>) -> Self {
        Self(bytes)
    }

    /// What the user gave, if anything.
    #[cfg(feature = "cli")]
    pub fn given(self) -> Option<usize> {
        self.0
    }

    fn bytes(self) -> usize {
        self.0.unwrap_or_else(|| *USUAL)
    }

    /// Only a budget that the user gave is a reason to stop.
    fn require(self, bytes: usize, purpose: impl std::fmt::Display) -> Result<()> {
        if self.0.is_some_and(|own| own < bytes) {
            let least = bytes.div_ceil(MEGABYTE);
            let cause = format!("the memory budget is too small {purpose}; the least that works is {least}M");
            return Err(Error::usage(cause).advise("set it with {}", &[Setting::Memory]));
        }
        Ok(())
    }

    /// The threads asked for, or as many of the cores as fit.
    pub fn threads(self, asked: Option<usize>, cores: usize) -> Result<usize> {
        let fitting = self.bytes().saturating_sub(BASE + LEAST_SPARE) / EACH_THREAD;
        let threads = asked.unwrap_or(cores.min(fitting).max(1));
        self.require(BASE + LEAST_SPARE + threads * EACH_THREAD, format_args!("for {threads} thread(s)"))?;
        Ok(threads)
    }

    fn working() -> usize {
        BASE + rayon::current_num_threads() * EACH_THREAD
    }

    /// What is left for layers to stay in memory.
    pub fn spare(self) -> usize {
        self.bytes().saturating_sub(Self::working()).max(LEAST_SPARE)
    }

    /// Whether a thread has to keep to its least share, at some cost in speed.
    pub fn is_tight(self) -> bool {
        self.bytes() < 6 * Self::working()
    }

    /// Fails unless this much can stay in memory throughout a join.
    pub fn reserve(self, bytes: usize, purpose: &str) -> Result<()> {
        self.require(Self::working() + bytes, purpose)
    }

    /// What a sort may take while this many features are indexed. The levels above the leaves cannot spill.
    pub fn for_sorting(self, features: usize) -> Result<usize> {
        let fixed = 2 * BASE + 8 * features;
        self.require(fixed + LEAST_SPARE, format_args!("to index {features} features"))?;
        Ok((self.bytes().saturating_sub(fixed) / 3 * 2).max(LEAST_SPARE / 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for text in ["512M", "512mb", "0.5 GiB", "524288k", "512Mi", "536870912"] {
            assert_eq!(text.parse(), Ok(Budget(Some(512 * MEGABYTE))));
        }
        assert!(["", "M", "-1M", "5x", "nan"].iter().all(|text| text.parse::<Budget>().is_err()));
    }

    #[test]
    fn a_small_budget_uses_fewer_threads() {
        assert_eq!(Budget(Some(100 * MEGABYTE)).threads(None, 64).unwrap(), 3);
    }
}
