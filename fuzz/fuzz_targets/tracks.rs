//! Tracks, through the engine of `watch`. The input's length picks the options.
#![no_main]

use lssgis::internals::{Rule, Settings, fuzz};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let rule = [Rule::Nearest(1), Rule::Nearest(2), Rule::Within(150.0), Rule::Within(0.0)][bytes.len() % 4];
    let settings = Settings { rule, interval: None, circle_factor: None, resolution: 0.0 };
    let _ = fuzz::tracks(bytes, settings, (bytes.len() % 5 == 0).then_some(1.0));
});
