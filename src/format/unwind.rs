//! Turning a panic in a crate's decoder, on damage that no check foresaw, into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::error::{Error, Result};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs the decoder on the file of this name, which is empty if it is not known.
///
/// `decode` must take no lock and change nothing that outlives it. A panic then leaves nothing poisoned
/// or half done, and the rest of the file can still be read.
pub fn catch_decoder_panic<T>(file_name: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let was_decoding = IS_DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    outcome.unwrap_or_else(|_| {
        let error = Error::data("the file is corrupt or cut short (it cannot be decoded)");
        Err(if file_name.is_empty() { error } else { error.in_file(file_name) })
    })
}

/// Whether a panic on this thread would now come back as an error, so that a panic hook need not show it.
#[cfg(any(feature = "cli", test))]
pub fn is_decoding() -> bool {
    IS_DECODING.get()
}
