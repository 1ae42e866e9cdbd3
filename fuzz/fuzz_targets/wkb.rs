//! One geometry as WKB.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = fuzz::wkb(bytes);
});
