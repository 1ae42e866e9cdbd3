//! ESRI's own codes. `make_esri.py` writes their table, which is decompressed only when one is asked for.

use std::io::{BufRead, BufReader};

const TABLE: &[u8] = include_bytes!("esri.tsv.gz");
/// EPSG's codes for systems end below this.
const FIRST_OWN_CODE: u32 = 32_768;

/// People also write `EPSG:102003`, so a code past EPSG's range is looked up whoever is said to own it.
pub fn wkt_of(code: u32, is_said_to_be_esri: bool) -> Option<String> {
    if code < FIRST_OWN_CODE && (!is_said_to_be_esri || super::registry::definition(code).is_ok()) {
        return None;
    }
    let start = format!("{code}\t");
    let mut rows = BufReader::new(flate2::bufread::GzDecoder::new(TABLE)).lines().map_while(Result::ok);
    rows.find_map(|row| row.strip_prefix(&start).map(str::to_owned))
}
