//! Working on all threads, while the results reach their destination in order.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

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
    let line = Line { queue: Mutex::default(), moved: Condvar::new(), sink: Mutex::new(sink), room: 2 * threads };
    let worker = || {
        let mut state = State::default();
        loop {
            let Some((ticket, task)) = lock(&tasks).next() else { break };
            let outcome = work(&mut state, task, &mut |piece| line.join(ticket, Item::Piece(piece)));
            if line.join(ticket, Item::End(outcome)).is_err() {
                break;
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // A thread that cannot start only leaves more work for the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    let outcome = lock(&line.queue).failure.take();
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

enum Item<P> {
    Piece(P),
    End(Result<()>),
}

struct Queue<P> {
    /// The task whose turn it is, and what it and each later task have handed in.
    head: usize,
    waiting: VecDeque<VecDeque<Item<P>>>,
    pieces: usize,
    draining: bool,
    failure: Option<Error>,
}

impl<P> Default for Queue<P> {
    fn default() -> Self {
        Self { head: 0, waiting: VecDeque::new(), pieces: 0, draining: false, failure: None }
    }
}

struct Line<P, Sink> {
    queue: Mutex<Queue<P>>,
    moved: Condvar,
    sink: Mutex<Sink>,
    room: usize,
}

impl<P, Sink: FnMut(P) -> Result<()>> Line<P, Sink> {
    fn join(&self, ticket: usize, item: Item<P>) -> Result<()> {
        let mut queue = lock(&self.queue);
        let (place, is_end) = (ticket - queue.head, matches!(item, Item::End(_)));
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
                Item::Piece(piece) => {
                    drop(queue);
                    let outcome = lock(&self.sink)(piece);
                    queue = lock(&self.queue);
                    queue.pieces -= 1;
                    outcome
                }
                Item::End(outcome) => {
                    queue.waiting.pop_front();
                    queue.head += 1;
                    outcome
                }
            };
            queue.failure = outcome.err();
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
    fn pieces_and_the_first_error_come_in_order() {
        for threads in [1, 2, 7] {
            assert_eq!(run(threads, |_| false).0, pieces_of(500));
            let (seen, outcome) = run(threads, |task| task >= 300);
            assert_eq!((seen, outcome.unwrap_err().to_string()), (pieces_of(300), "300".into()));
        }
    }
}
