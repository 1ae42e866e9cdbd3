//! Where a layer's bytes come from. What they mean is the business of `format`.

pub mod text;
pub mod unpack;
pub mod zip;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::storage::Bytes;

/// The place that a layer is read from.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    File(PathBuf),
    Stdin,
    /// Bytes that have been read already, as from a pipe, with a name for messages.
    Piped(String, Bytes),
    /// One geometry, as WKT.
    Literal(String),
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }

    /// All of its content, which is mapped or spooled when it is large.
    pub fn bytes(&self) -> Result<Bytes> {
        Ok(match self {
            Self::File(path) => Bytes::open(path)?,
            Self::Stdin => Bytes::read(std::io::stdin().lock())?,
            Self::Piped(_, bytes) => bytes.clone(),
            Self::Literal(text) => text.clone().into_bytes().into(),
        })
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Stdin => f.write_str("stdin"),
            Self::Piped(name, _) => f.write_str(name),
            Self::Literal(text) if text.chars().count() > 40 => write!(f, "'{text:.37}...'"),
            Self::Literal(text) => write!(f, "'{text}'"),
        }
    }
}
