//! The program, run as a user runs it.

mod buffer;
mod failures;
mod metres;
mod nearest;
mod sidecars;
mod support;
