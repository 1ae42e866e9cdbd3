//! A sidecar without its checksums, which are computed afresh so that every mutation gets past them.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(init: fuzz::stay_on_this_thread(), |content: &[u8]| {
    let _ = fuzz::sidecar(content);
});
