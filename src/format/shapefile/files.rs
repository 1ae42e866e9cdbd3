//! Finding the files that make up a Shapefile.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::error::{Context, Result};
use crate::storage::Bytes;

#[derive(Clone)]
pub struct Files {
    pub shp: Bytes,
    pub shx: Option<Bytes>,
    pub dbf: Option<Bytes>,
    pub prj: Option<Bytes>,
    pub cpg: Option<Bytes>,
}

pub const COMPANIONS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

impl Files {
    /// The .shp at `path`, and those of its companions that exist.
    pub fn beside(path: &Path) -> Result<Self> {
        let shp = Bytes::open(path)?;
        let [shx, dbf, prj, cpg] = COMPANIONS.map(|extension| {
            companion(path, extension).map(|path| Bytes::open(&path).in_file(path.display())).transpose()
        });
        Ok(Self { shp, shx: shx?, dbf: dbf?, prj: prj?, cpg: cpg? })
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
    let all_upper = (1 << extension.len()) - 1;
    let preferred = if shp.extension() == Some(OsStr::new("SHP")) { all_upper } else { 0 };
    let spelled = |upper: usize| -> String {
        extension.char_indices().map(|(n, c)| if upper >> n & 1 == 1 { c.to_ascii_uppercase() } else { c }).collect()
    };
    (0..=all_upper).map(move |flips| shp.with_extension(spelled(preferred ^ flips)))
}
