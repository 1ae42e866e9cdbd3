//! The Intergraph Standard Interchange Format, in the subset that topographic map sheets use.

mod read;
mod record;
#[cfg(test)]
mod tests;
mod write;

pub use read::open;
pub use write::create;
