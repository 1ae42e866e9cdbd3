//! Working on all threads, while the results reach their destination in order.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// A request that some work should end, which is cheap enough to look at in an inner loop. A clone shares it.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn ask(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_asked(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Fails once it has been asked.
    pub fn check(&self) -> Result<()> {
        if self.is_asked() { Err(Error::stopped()) } else { Ok(()) }
    }
}

/// Hands one piece of a task's result on. It waits while too many pieces are ahead of their turn,
/// which keeps memory flat, and fails once the run has.
pub type Deliver<'a, P> = &'a mut dyn FnMut(P) -> Result<()>;

/// Runs `work` on each task, with one `State` for each thread, and gives the pieces to `sink` in the
/// order of the tasks. The error returned is the first in that order too.
pub fn in_order<T, P: Send, State: Default>(
    tasks: impl Iterator<Item = T> + Send,
    work: impl Fn(&mut State, T, Deliver<P>) -> Result<()> + Sync,
    sink: impl FnMut(P) -> Result<()> + Send,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let tasks = Mutex::new(tasks.fuse().enumerate());
    let sequencer =
        Sequencer { queue: Mutex::default(), moved: Condvar::new(), sink: Mutex::new(sink), room: 2 * threads };
    let worker = || {
        let _guard = StopOnPanic { queue: &sequencer.queue, moved: &sequencer.moved };
        let mut state = State::default();
        loop {
            let Some((ticket, task)) = lock(&tasks).next() else { break };
            let outcome = work(&mut state, task, &mut |piece| sequencer.hand_in(ticket, Delivery::Piece(piece)));
            if sequencer.hand_in(ticket, Delivery::End(outcome)).is_err() {
                break;
            }
        }
    };
    // Work that has its own pool must keep out of the global one, whose threads do not survive a fork.
    let has_own_pool = rayon::current_thread_index().is_some();
    let helper = || {
        if !has_own_pool {
            worker();
        } else if let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(1).build() {
            pool.install(worker);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // A thread that cannot start only leaves more work for the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, helper);
        }
        worker();
    });
    let outcome = lock(&sequencer.queue).failure.take();
    outcome.map_or(Ok(()), Err)
}

/// [`in_order`] for work that gives one piece a task.
pub fn map_in_order<T, P: Send>(
    tasks: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> Result<P> + Sync,
    sink: impl FnMut(P) -> Result<()> + Send,
) -> Result<()> {
    in_order(tasks, |(), task, deliver| deliver(work(task)?), sink)
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a task hands in: any number of pieces, and then its outcome.
enum Delivery<P> {
    Piece(P),
    End(Result<()>),
}

struct Queue<P> {
    /// The task whose turn it is, and what it and each later task have handed in.
    head: usize,
    waiting: VecDeque<VecDeque<Delivery<P>>>,
    pieces: usize,
    /// Whether some thread is passing pieces to the sink.
    draining: bool,
    failure: Option<Error>,
}

impl<P> Default for Queue<P> {
    fn default() -> Self {
        Self { head: 0, waiting: VecDeque::new(), pieces: 0, draining: false, failure: None }
    }
}

/// Takes pieces from all threads, and passes them to the sink in the order of their tasks.
struct Sequencer<P, Sink> {
    queue: Mutex<Queue<P>>,
    moved: Condvar,
    sink: Mutex<Sink>,
    /// How many pieces may wait.
    room: usize,
}

/// Releases the other threads when one panics, as they would wait for its task for ever.
struct StopOnPanic<'a, P> {
    queue: &'a Mutex<Queue<P>>,
    moved: &'a Condvar,
}

impl<P> Drop for StopOnPanic<'_, P> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.queue).failure.get_or_insert_with(|| Error::data("a thread has panicked"));
            self.moved.notify_all();
        }
    }
}

impl<P, Sink: FnMut(P) -> Result<()>> Sequencer<P, Sink> {
    /// `ticket` is the task's number. This waits while too many pieces are ahead of their turn.
    fn hand_in(&self, ticket: usize, item: Delivery<P>) -> Result<()> {
        let mut queue = lock(&self.queue);
        let place = ticket - queue.head;
        let is_end = matches!(item, Delivery::End(_));
        if queue.waiting.len() <= place {
            queue.waiting.resize_with(place + 1, VecDeque::new);
        }
        queue.pieces += usize::from(!is_end);
        queue.waiting[place].push_back(item);
        if !queue.draining {
            queue = self.drain(queue);
        }
        // The task at the head must go on once its pieces are written, or nothing would move.
        let must_wait = |queue: &mut Queue<P>| {
            let leads = ticket < queue.head || ticket == queue.head && queue.waiting[0].is_empty();
            queue.failure.is_none() && queue.pieces > self.room && !leads
        };
        let queue = self.moved.wait_while(queue, must_wait).unwrap_or_else(PoisonError::into_inner);
        queue.failure.clone().map_or(Ok(()), Err)
    }

    /// Whichever thread finds the head's pieces ready writes them, so no thread is set aside for it.
    fn drain<'a>(&'a self, mut queue: MutexGuard<'a, Queue<P>>) -> MutexGuard<'a, Queue<P>> {
        queue.draining = true;
        while queue.failure.is_none()
            && let Some(item) = queue.waiting.front_mut().and_then(VecDeque::pop_front)
        {
            let outcome = match item {
                Delivery::Piece(piece) => {
                    drop(queue);
                    let outcome = lock(&self.sink)(piece);
                    queue = lock(&self.queue);
                    queue.pieces -= 1;
                    outcome
                }
                Delivery::End(outcome) => {
                    queue.waiting.pop_front();
                    queue.head += 1;
                    outcome
                }
            };
            queue.failure = queue.failure.take().or(outcome.err());
            self.moved.notify_all();
        }
        queue.draining = false;
        queue
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(threads: usize, fails: fn(usize) -> bool) -> (Vec<(usize, usize)>, Result<()>) {
        let mut seen = Vec::new();
        let work = |(): &mut (), task: usize, deliver: Deliver<_>| {
            if fails(task) {
                return Err(Error::data(task));
            }
            (0..task % 23).try_for_each(|piece| deliver((task, piece)))
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let sink = |piece| {
            seen.push(piece);
            Ok(())
        };
        let outcome = pool.install(|| in_order(0..500, work, sink));
        (seen, outcome)
    }

    fn pieces_of(tasks: usize) -> Vec<(usize, usize)> {
        (0..tasks).flat_map(|task| (0..task % 23).map(move |piece| (task, piece))).collect()
    }

    #[test]
    fn a_panic_in_a_task_unwinds_to_the_caller() {
        let fails = |task| if task == 40 { panic!("on purpose") } else { false };
        assert!(std::panic::catch_unwind(|| run(4, fails)).is_err());
    }

    #[test]
    fn pieces_and_the_first_error_come_in_order() {
        for threads in [1, 2, 7] {
            assert_eq!(run(threads, |_| false).0, pieces_of(500));
            let (seen, outcome) = run(threads, |task| task >= 300);
            assert_eq!((seen, outcome.unwrap_err().to_string()), (pieces_of(300), "300".into()));
        }
    }
}
