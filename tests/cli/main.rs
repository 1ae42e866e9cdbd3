//! The program, run as a user runs it.

mod buffer;
mod failures;
mod sidecars;
mod support;
