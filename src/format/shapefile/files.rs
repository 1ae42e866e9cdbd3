//! Finding the files that make up a Shapefile.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::error::{Context, Result};
use crate::storage::Bytes;

/// The extensions of the files that are read with a .shp.
pub const COMPANIONS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

/// The content of a Shapefile's files. Only the .shp is needed.
#[derive(Clone)]
pub struct Files {
    /// The shapes.
    pub shp: Bytes,
    /// Where each shape lies in the .shp.
    pub shx: Option<Bytes>,
    /// The attributes.
    pub dbf: Option<Bytes>,
    /// The CRS, as WKT.
    pub prj: Option<Bytes>,
    /// The name of the attributes' encoding.
    pub cpg: Option<Bytes>,
}

impl Files {
    /// The .shp at `path`, and those of its companions that exist.
    pub fn beside(path: &Path) -> Result<Self> {
        let open = |extension| match companion(path, extension) {
            Some(path) => Bytes::open(&path).in_file(path.display()).map(Some),
            None => Ok(None),
        };
        Ok(Self { shp: Bytes::open(path)?, shx: open("shx")?, dbf: open("dbf")?, prj: open("prj")?, cpg: open("cpg")? })
    }
}

/// The .shx, .dbf, .prj and .cpg that exist beside a .shp.
pub fn companions(path: &Path) -> Vec<PathBuf> {
    COMPANIONS.iter().filter_map(|extension| companion(path, extension)).collect()
}

/// Trying each letter case is cheaper than listing a large folder.
fn companion(shp: &Path, extension: &str) -> Option<PathBuf> {
    spellings(shp, extension).find(|path| path.exists())
}

/// A companion's path in the letter case of the .shp.
pub fn own_spelling(shp: &Path, extension: &str) -> PathBuf {
    spellings(shp, extension).next().unwrap_or_default()
}

/// A companion's path in every letter case, the .shp's own first.
pub fn spellings(shp: &Path, extension: &str) -> impl Iterator<Item = PathBuf> {
    let all_capitals = (1 << extension.len()) - 1;
    let own_capitals = if shp.extension() == Some(OsStr::new("SHP")) { all_capitals } else { 0 };
    (0..=all_capitals).map(move |flips| shp.with_extension(with_capitals(extension, own_capitals ^ flips)))
}

/// `capitals` has a bit for each letter.
fn with_capitals(word: &str, capitals: usize) -> String {
    let spell =
        |(at, letter): (usize, char)| if capitals >> at & 1 == 1 { letter.to_ascii_uppercase() } else { letter };
    word.char_indices().map(spell).collect()
}
