//! A .dbf beside a few null shapes: by itself, and with its last bytes as a .cpg.
#![no_main]

use lssgis::internals::fuzz;

const SHAPES: u32 = 8;

fn null_shapes() -> Vec<u8> {
    let mut shp = vec![0; 100];
    shp[..4].copy_from_slice(&9994u32.to_be_bytes());
    shp[24..28].copy_from_slice(&(50 + 6 * SHAPES).to_be_bytes());
    shp[28..32].copy_from_slice(&1000u32.to_le_bytes());
    shp.extend((1..=SHAPES).flat_map(|number| [number, 2, 0]).flat_map(u32::to_be_bytes));
    shp
}

libfuzzer_sys::fuzz_target!(init: fuzz::stay_on_this_thread(), |dbf: &[u8]| {
    let shp = null_shapes();
    let _ = fuzz::shapefile(&shp, [None, Some(dbf), None]);
    let _ = fuzz::shapefile(&shp, [None, Some(dbf), Some(&dbf[dbf.len().saturating_sub(5)..])]);
});
