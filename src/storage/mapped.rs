//! The input files that are mapped. To touch a page that another program has cut off its file raises SIGBUS.
//!
//! The command catches that, and asks here which file it was. A host that may not catch signals has its files copied
//! instead, as far as that is cheap.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::parallel::lock;

/// A larger file takes longer to copy than most joins take to run.
const LARGEST_COPY: usize = 32 << 20;

/// By the address of its start, each map's length and file.
static MAPS: Mutex<BTreeMap<usize, (usize, PathBuf)>> = Mutex::new(BTreeMap::new());
/// The bytes that copies may still take.
static ROOM_FOR_COPIES: AtomicUsize = AtomicUsize::new(0);

/// Keeps a map on the list.
pub struct Listing(usize);

impl Listing {
    pub fn of(map: &[u8], path: &Path) -> Self {
        let start = map.as_ptr() as usize;
        lock(&MAPS).insert(start, (map.len(), path.to_owned()));
        Self(start)
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        lock(&MAPS).remove(&self.0);
    }
}

/// The input whose map holds this address.
#[cfg(feature = "cli")]
pub fn file_mapped_at(address: usize) -> Option<PathBuf> {
    let maps = lock(&MAPS);
    let (start, (len, path)) = maps.range(..=address).next_back()?;
    (address - start < *len).then(|| path.clone())
}

/// From now on, small inputs are copied to memory, up to so many bytes at one time.
#[cfg(feature = "bindings")]
pub fn copy_small_inputs(room: usize) {
    ROOM_FOR_COPIES.store(room, Ordering::Relaxed);
}

/// The right to hold a copy of so many bytes.
pub struct CopyRoom(usize);

impl CopyRoom {
    pub fn claim(len: u64) -> Option<Self> {
        let len = usize::try_from(len).ok().filter(|&len| len <= LARGEST_COPY)?;
        ROOM_FOR_COPIES.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |room| room.checked_sub(len)).ok()?;
        Some(Self(len))
    }
}

impl Drop for CopyRoom {
    fn drop(&mut self) {
        ROOM_FOR_COPIES.fetch_add(self.0, Ordering::Relaxed);
    }
}
