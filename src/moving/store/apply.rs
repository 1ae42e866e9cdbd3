//! Running a workload: when to commit, what to print, and what to verify.

use std::io::Write;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::writer::{Outcome, StoreWriter};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::message::Message;
use crate::moving::feed::{Lines, StoreOperation, parse_ahead, write_ids};
use crate::notes::Notes;
use crate::storage::Destination;

/// A transaction ends at this many modifications.
pub const BATCH: i64 = 500_000;
/// It also ends at this age.
pub(super) const LONGEST_TRANSACTION: Duration = Duration::from_secs(2);
/// It also ends when the input is quiet for this long.
pub(super) const PAUSE: Duration = Duration::from_millis(50);
/// Answers are printed after each block of operations, or sooner if they take this many bytes.
const MOST_UNPRINTED: usize = 1 << 20;

/// Operations, each after the number of its line.
type Operations = Vec<(u64, StoreOperation)>;

/// How the store's answers compare with those in the workload.
#[derive(Default)]
struct Verification {
    /// The queries for which the workload has no answer.
    unanswered: u64,
    wrong: u64,
    first_wrong_line: Option<u64>,
}

impl Verification {
    fn check(&mut self, line: u64, query: StoreOperation, found: Vec<i64>) {
        let is_right = match query {
            StoreOperation::Range { answer: Some(required), .. } => {
                found.len() == required.len() && has_right_ids(found, required, Vec::new())
            }
            StoreOperation::Nearest { k, answer: Some([required, optional]), .. } => {
                let count = k.min(required.len() + optional.len());
                found.len() == count && has_right_ids(found, required, optional)
            }
            _ => {
                self.unanswered += 1;
                return;
            }
        };
        if !is_right {
            self.wrong += 1;
            self.first_wrong_line.get_or_insert(line);
        }
    }

    /// Fails if any answer was wrong.
    fn report(&self, workload_name: &str, notes: &Notes) -> Result<()> {
        if self.unanswered > 0 {
            let cause = format!("{} queries carry no answer, and were not verified", self.unanswered);
            notes.warn(Message::new(cause).in_file(workload_name));
        }
        if let Some(line) = self.first_wrong_line {
            let cause = format!("the store's answer differs from the workload's ({} differ in all)", self.wrong);
            return Err(Error::data(cause).at(format_args!("line {line}")).in_file(workload_name));
        }
        Ok(())
    }
}

/// Whether every required id was found, and no other that is not optional.
fn has_right_ids(mut found: Vec<i64>, mut required: Vec<i64>, mut optional: Vec<i64>) -> bool {
    found.sort_unstable();
    required.sort_unstable();
    optional.sort_unstable();
    let has_required = required.iter().all(|id| found.binary_search(id).is_ok());
    let has_no_other = found.iter().all(|id| required.binary_search(id).is_ok() || optional.binary_search(id).is_ok());
    has_required && has_no_other
}

/// A reader that has seen enough, as `head` does, must not cost the store the rest of the workload.
fn ignore_closed_pipe(written: Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == ErrorKind::ClosedPipe => Ok(()),
        other => other,
    }
}

/// A workload that is being run.
///
/// Its steps can fail in two ways. `Err` is a failure of the store itself, after which nothing more is committed.
/// `Ok(Some(error))` is a fault in the workload or the output, and what came before that is to be committed.
struct WorkloadRun<'a, 'c> {
    writer: &'a mut StoreWriter<'c>,
    store_name: &'a str,
    workload_name: &'a str,
    out: Destination,
    /// The lines of answers that are still to be printed.
    unprinted: Vec<u8>,
    verification: Option<Verification>,
}

impl WorkloadRun<'_, '_> {
    fn run_all(&mut self, blocks: &Receiver<Result<Operations>>) -> Result<Option<Error>> {
        let mut transaction_began = Instant::now();
        while let Some(block) = self.next_block(blocks)? {
            let operations = match block {
                Ok(operations) => operations,
                Err(bad_line) => return Ok(Some(bad_line)),
            };
            let fault = self.run_block(operations)?;
            // The answers before a fault are printed too.
            let printed = self.print_answers();
            if let Some(error) = fault.or(printed.err()) {
                return Ok(Some(error));
            }
            if self.writer.uncommitted() >= BATCH || transaction_began.elapsed() >= LONGEST_TRANSACTION {
                self.commit()?;
                transaction_began = Instant::now();
            }
        }
        Ok(None)
    }

    /// Commits before any long wait. `None` is the end of the workload.
    fn next_block(&mut self, blocks: &Receiver<Result<Operations>>) -> Result<Option<Result<Operations>>> {
        match blocks.recv_timeout(PAUSE) {
            Ok(block) => Ok(Some(block)),
            Err(RecvTimeoutError::Disconnected) => Ok(None),
            Err(RecvTimeoutError::Timeout) => {
                self.commit()?;
                Ok(blocks.recv().ok())
            }
        }
    }

    fn run_block(&mut self, operations: Operations) -> Result<Option<Error>> {
        for (line, operation) in operations {
            let outcome = self.writer.run(&operation).in_file(self.store_name)?;
            match outcome {
                Outcome::Modified => {}
                Outcome::Found(ids) => self.add_answer(line, operation, ids),
                Outcome::Refused(error) => {
                    let error = error.at(format_args!("line {line}")).in_file(self.workload_name);
                    return Ok(Some(error));
                }
            }
            if self.unprinted.len() > MOST_UNPRINTED
                && let Err(error) = self.print_answers()
            {
                return Ok(Some(error));
            }
        }
        Ok(None)
    }

    fn add_answer(&mut self, line: u64, query: StoreOperation, ids: Vec<i64>) {
        let letter = if matches!(query, StoreOperation::Range { .. }) { b'r' } else { b'k' };
        self.unprinted.push(letter);
        write_ids(&mut self.unprinted, &ids);
        self.unprinted.push(b'\n');
        if let Some(verification) = &mut self.verification {
            verification.check(line, query, ids);
        }
    }

    fn print_answers(&mut self) -> Result<()> {
        let text = std::mem::take(&mut self.unprinted);
        let written = self.out.put(&text).and_then(|()| Ok(self.out.flush()?));
        ignore_closed_pipe(written)
    }

    fn commit(&mut self) -> Result<()> {
        self.writer.commit().in_file(self.store_name)
    }
}

/// Runs the workload in `lines`, and prints the answers to `out`. With `verify`, an answer that differs from the
/// workload's own is an error at the end.
pub fn apply(
    writer: &mut StoreWriter,
    store_name: &str,
    lines: Lines,
    out: Destination,
    verify: bool,
    notes: &Notes,
) -> Result<()> {
    let workload_name = lines.name.clone();
    let blocks = parse_ahead(lines, StoreOperation::parse)?;
    let mut run = WorkloadRun {
        writer,
        store_name,
        workload_name: &workload_name,
        out,
        unprinted: Vec::new(),
        verification: verify.then(Verification::default),
    };
    let fault = run.run_all(&blocks)?;
    run.writer.finish().in_file(store_name)?;
    if let Some(error) = fault {
        return Err(error);
    }
    ignore_closed_pipe(run.out.finish())?;
    match run.verification {
        Some(verification) => verification.report(&workload_name, notes),
        None => Ok(()),
    }
}
