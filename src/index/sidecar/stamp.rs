//! Telling whether a sidecar's source files are still what it was made from.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Context, Result};
use crate::storage::Bytes;

/// What the file system says of a file. No edit leaves it the same, as `changed` cannot be set.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Identity {
    modified: (i64, i64),
    changed: (i64, i64),
    inode: u64,
}

impl Identity {
    #[cfg(unix)]
    fn of(metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        Some(Self {
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
            inode: metadata.ino(),
        })
    }

    /// With no change time to go by, only the content can tell.
    #[cfg(not(unix))]
    fn of(_: &Metadata) -> Option<Self> {
        None
    }

    /// An edit within the same tick of the file system's clock would leave the times as they are.
    fn outwait_tick(&self) {
        let tick = Duration::from_millis(if self.changed.1 == 0 { 2000 } else { 20 });
        let changed = UNIX_EPOCH + Duration::new(self.changed.0.max(0) as u64, self.changed.1 as u32);
        if let Ok(wait) = (changed + tick).duration_since(SystemTime::now()) {
            std::thread::sleep(wait.min(tick));
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    extension: String,
    size: u64,
    identity: Option<Identity>,
    hash: u64,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn hash(path: &Path) -> io::Result<u64> {
    let pieces: Vec<u64> = Bytes::open(path)?.par_chunks(4 << 20).map(xxh3_64).collect();
    Ok(xxh3_64(bytemuck::cast_slice(&pieces)))
}

impl Stamp {
    /// Take stamps before reading the files: an edit in between then makes the sidecar stale.
    pub fn take(path: &Path) -> Result<Self> {
        let metadata = fs::metadata(path).in_file(path.display())?;
        let identity = Identity::of(&metadata);
        identity.inspect(Identity::outwait_tick);
        Ok(Self {
            extension: extension(path),
            size: metadata.len(),
            identity,
            hash: hash(path).in_file(path.display())?,
        })
    }

    fn fits(&self, path: &Path) -> bool {
        self.extension == extension(path)
            && fs::metadata(path).is_ok_and(|metadata| {
                let untouched = self.identity.is_some() && self.identity == Identity::of(&metadata);
                metadata.len() == self.size && (untouched || hash(path).is_ok_and(|hash| hash == self.hash))
            })
    }

    pub fn all_fit(stamps: &[Self], files: &[PathBuf]) -> bool {
        stamps.len() == files.len() && files.iter().all(|file| stamps.iter().any(|stamp| stamp.fits(file)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_no_change_time_the_content_decides() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.wkt");
        fs::write(&path, "POINT(1 2)").unwrap();
        let stamp = Stamp { identity: None, ..Stamp::take(&path).unwrap() };
        assert!(stamp.fits(&path));
        fs::write(&path, "POINT(1 3)").unwrap();
        assert!(!stamp.fits(&path));
    }
}
