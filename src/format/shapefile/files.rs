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

const COMPANIONS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

impl Files {
    /// The .shp at `path`, and those of its companions that exist.
    pub fn beside(path: &Path) -> Result<Self> {
        let shp = Bytes::open(path)?;
        let [shx, dbf, prj, cpg] = COMPANIONS
            .map(|extension| companion(path, extension).map(|path| Bytes::open(&path).at(path.display())).transpose());
        Ok(Self { shp, shx: shx?, dbf: dbf?, prj: prj?, cpg: cpg? })
    }
}

/// The .shx, .dbf, .prj and .cpg that exist beside a .shp.
pub fn companions(path: &Path) -> Vec<PathBuf> {
    COMPANIONS.iter().filter_map(|extension| companion(path, extension)).collect()
}

/// Tries each letter case, the .shp's own first: that is cheaper than listing a large folder.
fn companion(shp: &Path, extension: &str) -> Option<PathBuf> {
    let all_upper = (1 << extension.len()) - 1;
    let preferred = if shp.extension() == Some(OsStr::new("SHP")) { all_upper } else { 0 };
    let spelled = |upper: usize| -> String {
        extension.char_indices().map(|(n, c)| if upper >> n & 1 == 1 { c.to_ascii_uppercase() } else { c }).collect()
    };
    (0..=all_upper).map(|flips| shp.with_extension(spelled(preferred ^ flips))).find(|path| path.exists())
}
