//! Moving data: read from text, made up, kept in a database, and joined continuously.

pub mod feed;
pub mod generate;
pub mod store;
pub mod tracks;
pub mod watch;
