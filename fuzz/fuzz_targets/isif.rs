//! An ISIF sheet.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(init: fuzz::stay_on_this_thread(), |bytes: &[u8]| {
    let _ = fuzz::text(bytes, &["isif"]);
});
