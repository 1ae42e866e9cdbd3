//! Files in the making, which must not outlive the run.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
#[cfg(feature = "remote")]
use std::sync::Arc;
use std::sync::{Mutex, Once, OnceLock};

use tempfile::TempPath;

use crate::parallel::lock;

static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
#[cfg(feature = "remote")]
static TO_UNDO: Mutex<Vec<Undo>> = Mutex::new(Vec::new());
static BEFORE_FIRST: OnceLock<fn()> = OnceLock::new();
static PREPARED: Once = Once::new();

#[cfg(feature = "remote")]
type Undo = Arc<dyn Fn() + Send + Sync>;

/// A hidden name, removed when this is dropped, or by [`remove_scratch_files`].
pub struct ScratchName(TempPath);

impl ScratchName {
    pub fn make<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        prepare();
        let mut in_use = lock(&IN_USE);
        let (made, path) =
            tempfile::Builder::new().prefix(".lssgis-").suffix(".part").make_in(folder, create)?.into_parts();
        in_use.push(path.to_path_buf());
        Ok((made, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for ScratchName {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.path());
        lock(&IN_USE).retain(|path| path != self.path());
    }
}

/// Work that has to be undone unless it is dismissed: when this is dropped, or by [`remove_scratch_files`].
#[cfg(feature = "remote")]
pub struct Unfinished(Undo);

#[cfg(feature = "remote")]
impl Unfinished {
    pub fn new(undo: impl Fn() + Send + Sync + 'static) -> Self {
        prepare();
        let undo: Undo = Arc::new(undo);
        lock(&TO_UNDO).push(undo.clone());
        Self(undo)
    }

    /// Says whether it was still to be undone.
    pub fn dismiss(&self) -> bool {
        lock(&TO_UNDO).extract_if(.., |undo| Arc::ptr_eq(undo, &self.0)).count() > 0
    }
}

#[cfg(feature = "remote")]
impl Drop for Unfinished {
    fn drop(&mut self) {
        if self.dismiss() {
            (self.0)();
        }
    }
}

fn prepare() {
    if let Some(prepare) = BEFORE_FIRST.get() {
        PREPARED.call_once(prepare);
    }
}

/// Has `prepare` called before the first name is made. A program can then start to watch for signals,
/// which is not a library's business.
#[cfg(feature = "cli")]
pub fn before_first_scratch_file(prepare: fn()) {
    BEFORE_FIRST.get_or_init(|| prepare);
}

/// For a process that is about to end. No more are made while the result is held.
#[cfg(feature = "cli")]
pub fn remove_scratch_files() -> impl Sized {
    let in_use = lock(&IN_USE);
    for path in in_use.iter() {
        let _ = fs::remove_file(path);
    }
    #[cfg(feature = "remote")]
    lock(&TO_UNDO).drain(..).for_each(|undo| undo());
    in_use
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    fn link_to(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// `None` on a file system that has no such files.
    pub fn create_nameless(folder: &Path) -> Option<File> {
        let file =
            rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(0o666));
        file.ok().map(File::from).filter(|file| link_to(file).exists())
    }

    pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, link_to(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create_nameless(_folder: &Path) -> Option<File> {
        None
    }

    pub fn give_name(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

pub use nameless::{create_nameless, give_name};
