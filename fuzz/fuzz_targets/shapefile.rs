//! A .shp and then its .shx, which is found by its first bytes. The .shp is read with it and without.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(init: fuzz::stay_on_this_thread(), |bytes: &[u8]| {
    let second = bytes.windows(4).rposition(|start| start == b"\0\0\x27\x0a").filter(|&at| at > 0);
    let (shp, shx) = bytes.split_at(second.unwrap_or(bytes.len()));
    let _ = fuzz::shapefile(shp, [None; 3]);
    let _ = fuzz::shapefile(shp, [Some(shx), None, None]);
});
