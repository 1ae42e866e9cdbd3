//! Where a layer's bytes come from. What they mean is the business of `format`.

pub mod listing;
pub mod text;
pub mod unpack;
pub mod zip;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use crate::error::{Result, bail};
use crate::storage::Bytes;
use crate::storage::remote::{Address, Remote};

/// The place that a layer is read from.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    File(PathBuf),
    Url(Remote),
    Stdin,
    /// Bytes that have been read already, as from a pipe, with a name for messages.
    Piped(String, Bytes),
    /// One geometry, as WKT.
    Literal(String),
    #[cfg_attr(not(feature = "bindings"), allow(dead_code))]
    Table(HeldTable),
}

/// Record batches in memory, which all have the schema.
#[derive(Clone, Debug, PartialEq)]
pub struct HeldTable {
    /// For messages.
    pub name: String,
    pub schema: SchemaRef,
    pub batches: Arc<[RecordBatch]>,
}

impl Input {
    /// A file, or a URL.
    pub fn at(path: &Path) -> Self {
        Address::of(path).map_or_else(|| Self::File(path.to_owned()), |address| Self::Url(Remote::new(address)))
    }

    /// The name whose extension tells its format.
    pub fn file_name(&self) -> Option<PathBuf> {
        match self {
            Self::File(path) => path.file_name().map(PathBuf::from),
            Self::Url(remote) => Some(remote.address().file_name()),
            _ => None,
        }
    }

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
            Self::Url(remote) => remote.bytes()?,
            Self::Stdin => Bytes::read(std::io::stdin().lock())?,
            Self::Piped(_, bytes) => bytes.clone(),
            Self::Literal(text) => text.clone().into_bytes().into(),
            Self::Table(_) => bail!("a table in memory is not a file"),
        })
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Url(remote) => remote.address().fmt(f),
            Self::Stdin => f.write_str("stdin"),
            Self::Piped(name, _) => f.write_str(name),
            Self::Table(table) => f.write_str(&table.name),
            Self::Literal(text) if text.chars().count() > 40 => write!(f, "'{text:.37}...'"),
            Self::Literal(text) => write!(f, "'{text}'"),
        }
    }
}
