//! The program, run as a user runs it.

mod attributes;
mod buffer;
#[cfg(unix)]
mod changing_inputs;
mod comforts;
mod conditions;
mod datasets;
mod failures;
mod filters;
mod formats;
mod formats_kept;
mod generate;
mod inputs;
mod links;
mod manual;
mod metres;
mod nearest;
mod plot;
mod points;
mod range;
mod scale;
mod sidecars;
mod store;
mod support;
mod table;
mod tracks;
mod urls;
mod watch;
mod zones;
