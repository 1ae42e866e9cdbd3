//! Work that runs in the background, and is read as an iterator.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

use crate::error::{Error, Result};
use crate::parallel::Stop;

/// The items that some work hands over, and then its outcome. The work waits for the reader, so memory stays flat.
pub struct Stream<Item, Outcome> {
    pub items: Receiver<Item>,
    worker: Option<JoinHandle<Result<Outcome>>>,
    /// Ends work that finds no items, once nobody is reading.
    pub stop: Stop,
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

impl<Item: Send + 'static, Outcome: Send + 'static> Stream<Item, Outcome> {
    pub fn start(
        threads: usize,
        work: impl FnOnce(Outlet<Item>, Stop) -> Result<Outcome> + Send + 'static,
    ) -> Result<Self> {
        // A pool of its own, as the reader may be the only thread of the current one.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(std::io::Error::other)?;
        let (sender, items) = sync_channel(2);
        let stop = Stop::default();
        let works_stop = stop.clone();
        let worker = std::thread::Builder::new().spawn(move || pool.install(|| work(Outlet(sender), works_stop)))?;
        Ok(Self { items, worker: Some(worker), stop })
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
        self.stop.ask();
    }
}
