//! Knowing which file the Parquet decoder was reading, should it panic on damage that no check foresaw.

use std::cell::Cell;
use std::sync::Arc;

use super::source::corrupt;
use crate::error::Error;

thread_local! {
    static DECODING: Cell<Option<Arc<str>>> = const { Cell::new(None) };
}

/// While this lives, a panic on its thread is put down to the named file.
pub struct Blame {
    before: Option<Arc<str>>,
}

impl Blame {
    pub fn on(name: &Arc<str>) -> Self {
        Self { before: DECODING.replace(Some(name.clone())) }
    }
}

impl Drop for Blame {
    fn drop(&mut self) {
        DECODING.set(self.before.take());
    }
}

/// The error that a panic on this thread stands for, if the decoder is at work here.
pub fn explain_panic() -> Option<Error> {
    DECODING.take().map(|name| corrupt("it cannot be decoded").at(name))
}
