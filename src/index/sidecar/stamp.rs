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
    /// When the content last changed, in seconds and nanoseconds.
    modified: (i64, i64),
    /// When the content or the metadata last changed.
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

    /// Waits until the file system's clock has moved on from the last change. An edit within the same tick
    /// would leave the times as they are.
    fn wait_for_next_tick(&self) {
        let (seconds, nanoseconds) = self.changed;
        // A file system that keeps no fractions may count in steps of two seconds.
        let tick = Duration::from_millis(if nanoseconds == 0 { 2000 } else { 20 });
        let changed = UNIX_EPOCH + Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        if let Ok(wait) = (changed + tick).duration_since(SystemTime::now()) {
            std::thread::sleep(wait.min(tick));
        }
    }
}

/// One source file, as it was when the sidecar was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    /// In lower case. It tells a file from its companions, and survives a renaming of them all.
    extension: String,
    size: u64,
    identity: Option<Identity>,
    hash: u64,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The hash of the hashes of a file's pieces, so that all threads can share the work.
fn hash(path: &Path) -> io::Result<u64> {
    let pieces: Vec<u64> = Bytes::open(path)?.par_chunks(4 << 20).map(xxh3_64).collect();
    Ok(xxh3_64(bytemuck::cast_slice(&pieces)))
}

impl Stamp {
    /// Take stamps before reading the files: an edit in between then makes the sidecar stale.
    pub fn take(path: &Path) -> Result<Self> {
        let metadata = fs::metadata(path).in_file(path.display())?;
        let identity = Identity::of(&metadata);
        if let Some(identity) = &identity {
            identity.wait_for_next_tick();
        }
        let hash = hash(path).in_file(path.display())?;
        Ok(Self { extension: extension(path), size: metadata.len(), identity, hash })
    }

    fn fits(&self, path: &Path) -> bool {
        if self.extension != extension(path) {
            return false;
        }
        let Ok(metadata) = fs::metadata(path) else { return false };
        if metadata.len() != self.size {
            return false;
        }
        let is_untouched = self.identity.is_some() && self.identity == Identity::of(&metadata);
        is_untouched || hash(path).is_ok_and(|hash| hash == self.hash)
    }

    /// Whether these are the files that were stamped, in any order, with the same content.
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
