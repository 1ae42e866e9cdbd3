//! What stands in for the client in a build without the `remote` feature.

use std::fs::File;
use std::sync::atomic::AtomicU64;

use super::{Address, Entry, Failure, Part, Reply, Version};
use crate::error::{Error, Result};

#[derive(Default)]
pub struct Client;

fn not_built() -> Error {
    Error::usage("this build has no client for URLs; turn on the crate's `remote` feature")
}

impl Client {
    pub fn get(&self, _: &Address, _: &Part, _: Option<&Version>, _: &AtomicU64) -> Result<Reply, Failure> {
        Err(not_built().into())
    }

    pub fn list(&self, _: &Address) -> Result<Vec<Entry>> {
        Err(not_built())
    }

    pub fn put(&self, _: &Address, _: &File) -> Result<()> {
        Err(not_built())
    }

    pub fn delete(&self, _: &Address) -> Result<()> {
        Err(not_built())
    }
}
