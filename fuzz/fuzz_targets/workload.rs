//! The lines of a workload, or of a file of snapshots.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = fuzz::workload(bytes);
});
