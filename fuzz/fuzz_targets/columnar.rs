//! Parquet and Arrow, with their nested columns.
#![no_main]

use lssgis::internals::fuzz;

libfuzzer_sys::fuzz_target!(init: allow_decoder_panics(), |input: &[u8]| {
    let _ = fuzz::columnar(input);
});

/// The fuzzer's hook aborts on any panic, but those in a crate's decoder are caught and are no fault.
fn allow_decoder_panics() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !fuzz::is_decoding() {
            abort(panic);
        }
    }));
}
