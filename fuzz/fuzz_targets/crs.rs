//! A CRS as a code, WKT, PROJJSON or a PROJ string.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let _ = fuzz::crs(input);
});
