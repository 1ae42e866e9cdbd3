//! Work that runs in the background, and is read as an iterator.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

use super::Observer;
use crate::error::{Error, Result};
use crate::notes::Note;

/// The items that some work hands over, and then its outcome. The work waits for the reader, so memory stays flat.
pub struct Stream<Item, Outcome> {
    items: Receiver<Item>,
    worker: Option<JoinHandle<Result<Outcome>>>,
    reader: Arc<StreamObserver>,
}

/// The work's end of a [`Stream`].
pub struct Outlet<Item>(SyncSender<Item>);

impl<Item> Outlet<Item> {
    /// Fails once the reader has gone.
    pub fn send(&self, item: Item) -> Result<()> {
        self.0.send(item).map_err(|_| Error::stopped())
    }
}

impl<Item> Clone for Outlet<Item> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// The caller's observer, which also stops work that finds no rows once nobody is reading.
struct StreamObserver {
    callers: Arc<dyn Observer>,
    is_gone: AtomicBool,
}

impl Observer for StreamObserver {
    fn note(&self, note: &Note) {
        self.callers.note(note);
    }

    fn progress(&self, done: usize, total: usize) {
        self.callers.progress(done, total);
    }

    fn should_stop(&self) -> bool {
        self.is_gone.load(Ordering::Relaxed) || self.callers.should_stop()
    }
}

impl<Item: Send + 'static, Outcome: Send + 'static> Stream<Item, Outcome> {
    /// The work gets as many threads as the current `rayon` pool has.
    pub fn start(
        observer: Arc<dyn Observer>,
        work: impl FnOnce(Outlet<Item>, Arc<dyn Observer>) -> Result<Outcome> + Send + 'static,
    ) -> Result<Self> {
        // A pool of its own, as the reader may be the only thread of the current one.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let pool = pool.map_err(std::io::Error::other)?;
        let (sender, items) = sync_channel(2);
        let reader = Arc::new(StreamObserver { callers: observer, is_gone: AtomicBool::new(false) });
        let observer = reader.clone();
        let worker = std::thread::Builder::new().spawn(move || pool.install(|| work(Outlet(sender), observer)))?;
        Ok(Self { items, worker: Some(worker), reader })
    }

    /// `None` when the work has ended, for better or worse.
    pub fn next(&mut self) -> Option<Item> {
        self.items.recv().ok()
    }

    /// How the work ended, given once, after the last item. A panic in it goes on in this thread.
    pub fn outcome(&mut self) -> Option<Result<Outcome>> {
        Some(self.worker.take()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

impl<Item, Outcome> Drop for Stream<Item, Outcome> {
    fn drop(&mut self) {
        self.reader.is_gone.store(true, Ordering::Relaxed);
    }
}
