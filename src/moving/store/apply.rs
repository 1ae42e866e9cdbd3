//! Running a workload: when to commit, what to print, and what to verify.

use std::io::Write;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use super::writer::{Outcome, Writer};
use crate::error::{Context, Error, ErrorKind, Result, bail};
use crate::moving::feed::{Lines, Operation, parse_ahead, write_ids};
use crate::notes::Notes;
use crate::storage::Destination;

/// A batch ends at this many modifications, at this age, or when the input is quiet for this long.
pub const BATCH: i64 = 500_000;
const OLDEST: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(50);

/// What `--verify` found.
#[derive(Default)]
struct Verdict {
    unanswered: u64,
    wrong: u64,
    first_wrong: Option<u64>,
}

impl Verdict {
    fn check(&mut self, line: u64, operation: Operation, mut found: Vec<i64>) {
        let (count, [mut must, mut may]) = match operation {
            Operation::Range { answer: Some(ids), .. } => (ids.len(), [ids, Vec::new()]),
            Operation::Nearest { k, answer: Some([must, may]), .. } => (k.min(must.len() + may.len()), [must, may]),
            _ => return self.unanswered += 1,
        };
        [&mut found, &mut must, &mut may].into_iter().for_each(|ids| ids.sort_unstable());
        let has = |ids: &[i64], id| ids.binary_search(id).is_ok();
        if found.len() != count
            || !must.iter().all(|id| has(&found, id))
            || !found.iter().all(|id| has(&must, id) || has(&may, id))
        {
            self.wrong += 1;
            self.first_wrong.get_or_insert(line);
        }
    }
}

/// A reader that has seen enough, as `head` does, must not cost the store the rest of the workload.
fn unless_closed(written: Result<()>) -> Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::ClosedPipe { Ok(()) } else { Err(error) })
}

fn print(out: &mut Destination, text: &mut Vec<u8>) -> Result<()> {
    unless_closed(out.put(&std::mem::take(text)).and_then(|()| Ok(out.flush()?)))
}

/// `store` names the store in errors.
pub fn apply(
    writer: &mut Writer,
    store: &str,
    lines: Lines,
    mut out: Destination,
    verify: bool,
    notes: &Notes,
) -> Result<()> {
    let (name, blocks) = (lines.name.clone(), parse_ahead(lines, Operation::parse)?);
    let (mut verdict, mut text, mut batch_began) = (Verdict::default(), Vec::new(), Instant::now());
    // Only a failure of the store itself leaves at once; after any other, what came before is committed.
    let stopped: Result<()> = loop {
        let block = match blocks.recv_timeout(PAUSE) {
            Err(RecvTimeoutError::Timeout) => writer.commit().in_file(store).map(|()| blocks.recv().ok())?,
            received => received.ok(),
        };
        let block = match block.transpose() {
            Ok(Some(block)) => block,
            end => break end.map(drop),
        };
        let mut refusal: Option<Error> = None;
        for (line, operation) in block {
            match writer.run(&operation).in_file(store)? {
                Outcome::Modified => {}
                Outcome::Found(ids) => {
                    text.push(if matches!(operation, Operation::Range { .. }) { b'r' } else { b'k' });
                    write_ids(&mut text, &ids);
                    text.push(b'\n');
                    verify.then(|| verdict.check(line, operation, ids));
                }
                Outcome::Refused(error) => refusal = Some(error.at(format_args!("{name}: line {line}"))),
            }
            if text.len() > 1 << 20 {
                refusal = refusal.or(print(&mut out, &mut text).err());
            }
            if refusal.is_some() {
                break;
            }
        }
        let printed = print(&mut out, &mut text);
        if let Some(error) = refusal.or(printed.err()) {
            break Err(error);
        }
        if writer.uncommitted() >= BATCH || batch_began.elapsed() >= OLDEST {
            writer.commit().in_file(store)?;
            batch_began = Instant::now();
        }
    };
    writer.finish().in_file(store)?;
    stopped.and_then(|()| unless_closed(out.finish()))?;
    if verdict.unanswered > 0 {
        notes.warn(format_args!("{name}: {} queries carry no answer, and were not verified", verdict.unanswered));
    }
    if let Some(line) = verdict.first_wrong {
        bail!("{name}: line {line}: the store's answer differs from the workload's ({} differ in all)", verdict.wrong);
    }
    Ok(())
}
