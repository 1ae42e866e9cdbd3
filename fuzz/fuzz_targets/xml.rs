//! KML and GPX.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = fuzz::text(input, &["kml", "gpx"]);
});
