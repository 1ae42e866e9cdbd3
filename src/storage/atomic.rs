//! Writing beside a target and renaming, so that a failure leaves the old file whole.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::scratch::{self, ScratchName};

/// A file that appears under its name on [`commit`](Self::commit), or not at all.
pub struct AtomicFile {
    file: File,
    /// What the content is called until the commit, if it has a name.
    name: Option<ScratchName>,
    target: PathBuf,
}

fn folder_of(target: &Path) -> &Path {
    target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl AtomicFile {
    /// Where the system allows, the content has no name until the commit, so not even a kill leaves it behind.
    pub fn create(target: &Path) -> io::Result<Self> {
        Self::open(target, scratch::create_nameless)
    }

    /// Also gives the content's path until the commit, for a library that opens files itself.
    pub fn create_with_path(target: &Path) -> io::Result<(Self, PathBuf)> {
        let file = Self::open(target, |_| None)?;
        let path = file.name.as_ref().map(|name| name.path().to_owned()).unwrap_or_default();
        Ok((file, path))
    }

    fn open(target: &Path, create_nameless: fn(&Path) -> Option<File>) -> io::Result<Self> {
        // Following a link keeps it a link.
        let target = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
        if target.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let folder = folder_of(&target);
        let (file, name) = match create_nameless(folder) {
            Some(file) => (file, None),
            None => {
                let (file, name) = ScratchName::make(folder, create)?;
                (file, Some(name))
            }
        };
        if let Ok(old) = fs::metadata(&target) {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { file, name, target })
    }

    /// Replaces the target with what was written.
    pub fn commit(self) -> io::Result<()> {
        // Otherwise a power cut could leave an empty file where the old one was. A new file has nothing to lose.
        if self.target.exists() {
            self.file.sync_all()?;
        }
        let name = match self.name {
            Some(name) => name,
            // Only a rename replaces a file in one step, and that needs a name to start from.
            None => {
                let link = |path: &Path| scratch::give_name(&self.file, path);
                let ((), name) = ScratchName::make(folder_of(&self.target), link)?;
                name
            }
        };
        drop(self.file);
        fs::rename(name.path(), &self.target)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_a_name_or_without_only_a_commit_leaves_a_file() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let count = || fs::read_dir(folder.path()).unwrap().count();
        for create in [AtomicFile::create, |path: &Path| AtomicFile::create_with_path(path).map(|(file, _)| file)] {
            create(&target).unwrap().write_all(b"lost").unwrap();
            assert_eq!(count(), 0);
            let mut file = create(&target).unwrap();
            file.write_all(b"kept").unwrap();
            file.commit().unwrap();
            assert_eq!(fs::read(&target).unwrap(), b"kept");
            assert_eq!(count(), 1);
            fs::remove_file(&target).unwrap();
        }
    }
}
