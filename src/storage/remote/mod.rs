//! Files that are named by a URL.
//!
//! An [`Address`] is where one is, and a [`Remote`] is one that is being read. The [`client`] makes the requests.

mod address;
#[cfg_attr(not(feature = "remote"), path = "no_client.rs")]
mod client;
mod object;
mod pieces;

use std::ops::Range;
use std::path::Path;

pub use address::Address;
pub use object::Remote;

use super::{Bytes, Stretch};
use crate::error::{Error, Result};
pub use crate::url::is_url;

/// What a request asks for.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Whole,
    /// It is not empty, and may run past the end.
    Range(Range<usize>),
    /// This many bytes from the end.
    Tail(usize),
}

/// The part that was asked for, or the whole object from a server that ignores ranges.
pub struct Reply {
    stretch: Stretch,
    version: Version,
}

/// What tells an object from the one that replaces it.
#[derive(Clone, Debug, PartialEq)]
pub struct Version {
    len: usize,
    etag: Option<String>,
    modified: Option<String>,
}

/// An object in a listing of S3's.
pub struct Entry {
    pub key: String,
    pub etag: Option<String>,
}

/// A request that has failed for good.
#[derive(Clone, Debug)]
pub struct Failure {
    /// If the server answered.
    pub status: Option<u16>,
    pub error: Error,
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self { status: None, error: error.into() }
    }
}

/// The whole content of a file, or of a URL.
pub fn read_whole(path: &Path) -> Result<Bytes> {
    match Address::of(path) {
        Some(address) => Remote::new(address).bytes(),
        None => Ok(Bytes::open(path)?),
    }
}
