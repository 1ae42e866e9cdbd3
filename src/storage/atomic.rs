//! Writing beside a target and renaming, so that a failure leaves the old file whole.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file that appears under its name on [`commit`](Self::commit), or not at all.
pub struct AtomicFile {
    scratch: NamedTempFile,
    target: PathBuf,
}

impl AtomicFile {
    pub fn create(target: &Path) -> io::Result<Self> {
        // Following a link keeps it a link.
        let target = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
        if target.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let scratch = tempfile::Builder::new()
            .prefix(".lssgis-")
            .suffix(".part")
            .make_in(folder.unwrap_or(Path::new(".")), |path| {
                File::options().read(true).write(true).create_new(true).open(path)
            })?;
        if let Ok(old) = fs::metadata(&target) {
            scratch.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self { scratch, target })
    }

    /// Where the content is until then, for a library that opens files itself.
    pub fn scratch_path(&self) -> &Path {
        self.scratch.path()
    }

    pub fn commit(self) -> io::Result<()> {
        self.scratch.persist(&self.target).map(drop).map_err(|failure| failure.error)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.scratch.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.scratch.as_file().seek(to)
    }
}
