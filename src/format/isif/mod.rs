//! The Intergraph Standard Interchange Format, in the subset that topographic map sheets use.

mod read;
mod record;
#[cfg(test)]
mod tests;

pub use read::open;
