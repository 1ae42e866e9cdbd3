//! The last resort for a damaged Parquet file: the decoder's panic is reported as any bad input is.

use std::io::{self, Write};
use std::{panic, process};

use crate::format::geoparquet::explain_panic;
use crate::storage::remove_scratch_files;

/// Release builds abort on a panic, so it cannot be caught. Any other panic is a bug, and shows as one.
pub fn report_as_errors() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let Some(error) = explain_panic() else { return usual(panic) };
        let _no_more_files = remove_scratch_files();
        let _ = writeln!(io::stderr(), "error: {error}");
        process::exit(1);
    }));
}
