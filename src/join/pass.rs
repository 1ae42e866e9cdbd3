//! One pass over the left layer: chunk by chunk where it is in spatial order, and in waves where it is not.

use std::ops::Range;

use super::scope::Interruption;
use super::wave::{Wave, WavePlan};
use super::worker::{Emit, TaskContext, Worker};
use super::{Counters, Encode, schedule};
use crate::error::{Error, Result};
use crate::layer::{Features, stop_if_damaged};
use crate::parallel::{Deliver, in_order};

/// Takes a piece of output, and the left position that it reaches.
pub type WritePiece<'a, P> = &'a mut (dyn FnMut(P, usize) -> Result<()> + Send);

/// A pass, under way.
pub struct Pass<'a, E: Encode> {
    pub context: &'a TaskContext<'a>,
    /// The left and the right layer's.
    pub features: [&'a Features; 2],
    pub encoder: &'a E,
    pub write: WritePiece<'a, E::Piece>,
    /// The left positions still to be joined. It shrinks as their rows are written.
    pub unwritten: &'a mut Range<usize>,
    pub counters: &'a mut Counters,
}

/// How a pass, or a stretch of one, has ended.
#[derive(PartialEq)]
pub enum Ending {
    Done,
    /// The right layer must be thinned before it goes on.
    AtPile,
}

/// What a thread hands on for writing.
enum Handed<P> {
    Rows { piece: P, end: usize, counters: Counters },
    Pile,
}

impl<E: Encode> Pass<'_, E> {
    pub fn run(&mut self) -> Result<Ending> {
        let context = self.context;
        let [left, _] = self.features;
        let mut plan = WavePlan::new(context.join, context.right);
        let mut wave = Wave::default();
        while self.unwritten.start < self.unwritten.end {
            let Some(len) = plan.next_len(self.unwritten, context.pace) else {
                wave = Wave::default();
                if self.stream(&plan)? == Ending::AtPile {
                    return Ok(Ending::AtPile);
                }
                continue;
            };
            wave.load(left, self.unwritten, len, &plan, context)?;
            match wave.search(&mut plan, context) {
                Ok(counters) => {
                    self.counters.add(&counters);
                    let parts = wave.parts(context.rows_in_piece);
                    self.write_all(parts, |worker, part, emit| part.emit(worker, context, emit).map(|()| None))?;
                }
                Err(Interruption::TooManyPairs) => {}
                Err(Interruption::Pile) => return Ok(Ending::AtPile),
                Err(Interruption::Stopped) => return Err(Error::stopped()),
            }
        }
        Ok(Ending::Done)
    }

    /// Joins chunk by chunk, until a wave would pay.
    fn stream(&mut self, plan: &WavePlan) -> Result<Ending> {
        let context = self.context;
        let end = self.unwritten.end;
        let tasks = schedule::tasks(self.features[0], self.unwritten.clone(), context.pace);
        let tasks = tasks.take_while(|task| plan.next_len(&(task.positions.start..end), context.pace).is_none());
        self.write_all(tasks, |worker, task, emit| worker.run(&task, context, emit))
    }

    /// Does the tasks on all threads, and writes what they emit in order.
    fn write_all<T>(
        &mut self,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut Worker, T, Emit) -> Result<Option<Interruption>> + Sync,
    ) -> Result<Ending> {
        let Self { features, encoder, .. } = *self;
        let encode_task = |worker: &mut Worker, task: T, deliver: Deliver<_>| {
            let interruption = work(worker, task, &mut |found, counters| {
                let piece = encoder.encode(found)?;
                stop_if_damaged(&features)?;
                deliver(Handed::Rows { piece, end: found.positions().end, counters })
            })?;
            if interruption.is_some() { deliver(Handed::Pile) } else { Ok(()) }
        };
        let mut ending = Ending::Done;
        let outcome = in_order(tasks, encode_task, |handed| match handed {
            Handed::Rows { piece, end, counters } => {
                self.counters.add(&counters);
                self.unwritten.start = end;
                (self.write)(piece, end)
            }
            Handed::Pile => {
                ending = Ending::AtPile;
                Err(Error::stopped())
            }
        });
        if ending == Ending::Done {
            outcome?;
        }
        Ok(ending)
    }
}
