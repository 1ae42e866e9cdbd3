//! Synthetic moving data, after Frøkjær, Hansen, Larsen and Oddershede, "STDW: A Multi-Dimensional
//! Spatio-Temporal Data and Workload Generator".
//!
//! One seeded stream drives one thread, through arithmetic that IEEE 754 fixes and `libm` for the
//! rest, so a seed gives the same bytes everywhere.

mod answers;
mod motion;
mod population;
mod random;
mod regions;
mod scenario;
mod source;
#[cfg(test)]
mod tests;
mod tracks;
mod universe;
mod workload;

pub use regions::regions;
pub use scenario::{COMMENTED, Mix, Scenario};
pub use tracks::tracks;
pub use workload::workload;

use crate::error::{Error, Result};

/// Takes the text in pieces.
pub type TextSink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Hands the text on once there is enough of it.
fn pass_on(text: &mut Vec<u8>, sink: TextSink) -> Result<()> {
    if text.len() >= 1 << 16 {
        sink(text)?;
        text.clear();
    }
    Ok(())
}

/// An error that names the setting, unless `holds`.
fn require(holds: bool, setting: impl std::fmt::Display, needs: impl std::fmt::Display) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::usage(format_args!("`{setting}` {needs}"))) }
}

/// Room for this many items, or an error in place of an abort.
fn room_for<T>(objects: u64, each: usize) -> Result<Vec<T>> {
    let count = usize::try_from(objects).unwrap_or(usize::MAX).saturating_mul(each);
    let mut items = Vec::new();
    require(items.try_reserve_exact(count).is_ok(), "objects", "is more than fits in memory")?;
    Ok(items)
}
