//! Noticing that an input is changed while it is being read.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// So many bytes at each end tell a file that has only grown from one that has been written anew.
const EDGE: u64 = 512;

/// What a file was when it was opened.
pub struct OpenedFile {
    path: PathBuf,
    metadata: Metadata,
    edges: Vec<u8>,
}

/// The first and the last of a file's first `len` bytes.
fn edges_of(path: &Path, len: u64) -> Option<Vec<u8>> {
    let mut file = File::open(path).ok()?;
    let mut edges = Vec::new();
    for start in [0, len.saturating_sub(EDGE)] {
        file.seek(SeekFrom::Start(start)).ok()?;
        (&mut file).take(EDGE.min(len)).read_to_end(&mut edges).ok()?;
    }
    Some(edges)
}

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

#[cfg(not(unix))]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    one.created().ok() == other.created().ok()
}

impl OpenedFile {
    /// `None` for what is no regular file, as that is read only once.
    pub fn at(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(Metadata::is_file)?;
        Some(Self { path: path.to_owned(), edges: edges_of(path, metadata.len())?, metadata })
    }

    /// What was read before this passes is what the file held when it was opened. A file that has been replaced,
    /// removed or added to still holds that.
    pub fn check_unchanged(&self) -> Result<()> {
        let Some(now) = self.path.metadata().ok().filter(|now| is_same_file(now, &self.metadata)) else {
            return Ok(());
        };
        let len = self.metadata.len();
        let fault = match now.len().cmp(&len) {
            std::cmp::Ordering::Less => "cut short",
            std::cmp::Ordering::Equal if now.modified().ok() != self.metadata.modified().ok() => "changed",
            std::cmp::Ordering::Greater if edges_of(&self.path, len).as_ref() != Some(&self.edges) => "changed",
            _ => return Ok(()),
        };
        Err(changed_while_read(fault).in_file(self.path.display()))
    }
}

/// A file that is read as a stream. If it is cut short meanwhile, that is an error and not an early end.
pub struct CheckedFile {
    file: File,
    opened: Option<OpenedFile>,
}

impl CheckedFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { opened: OpenedFile::at(path), file: File::open(path)? })
    }
}

impl Read for CheckedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(buffer)?;
        match self.opened.as_ref().map_or(Ok(()), OpenedFile::check_unchanged) {
            Ok(()) => Ok(len),
            Err(error) => Err(io::Error::other(error.message().cause())),
        }
    }
}

/// `fault` is what was done to the file.
pub fn changed_while_read(fault: &str) -> Error {
    Error::data(format_args!("it was {fault} while it was being read"))
        .advise("try again when nothing is writing to it", &[])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_change_to_what_was_there_counts() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.csv");
        for (later, passes) in [("x,y\n1,2\n3,4\n", true), ("x,y\n", false), ("x,y\n5,6\n7,8\n", false)] {
            std::fs::write(&path, "x,y\n1,2\n").unwrap();
            let opened = OpenedFile::at(&path).unwrap();
            std::fs::write(&path, later).unwrap();
            assert_eq!(opened.check_unchanged().is_ok(), passes, "{later}");
        }
    }
}
