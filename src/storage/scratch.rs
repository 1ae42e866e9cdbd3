//! Files in the making, which must not outlive the run.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use crate::parallel::lock;

static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A hidden name, removed when this is dropped or the process is told to stop.
pub struct ScratchName(TempPath);

impl ScratchName {
    pub fn make<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        #[cfg(unix)]
        clear_up_on_signals();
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

/// For a process that is about to end. No more are made while the result is held.
pub fn remove_scratch_files() -> impl Sized {
    let in_use = lock(&IN_USE);
    in_use.iter().for_each(|path| _ = fs::remove_file(path));
    in_use
}

#[cfg(unix)]
fn clear_up_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let (ready, wait) = std::sync::mpsc::channel::<()>();
        let _ = std::thread::Builder::new().spawn(move || {
            let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                let _no_more_files = remove_scratch_files();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
        let _ = wait.recv();
    });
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
