//! GeoJSON, as one text and as a sequence.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(init: fuzz::stay_on_this_thread(), |bytes: &[u8]| {
    let _ = fuzz::text(bytes, &["geojson"]);
    let _ = fuzz::geojson_sequence(bytes);
});
