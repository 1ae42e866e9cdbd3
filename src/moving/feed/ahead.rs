//! Parsing on a thread of its own, so that whoever takes the results can tell when the input pauses.

use std::sync::mpsc::{Receiver, sync_channel};

use super::Lines;
use crate::error::Result;

const BLOCK: usize = 2048;

/// Each item with its line's number.
type Block<T> = Vec<(u64, T)>;

/// What the lines hold, in blocks. An error comes last.
pub fn parse_ahead<T: Send + 'static>(
    mut lines: Lines,
    parse: fn(&[u8]) -> Result<Option<T>>,
) -> Result<Receiver<Result<Block<T>>>> {
    let (sender, receiver) = sync_channel(4);
    let work = move || {
        let mut block = Vec::new();
        loop {
            let parsed = lines.next_line().map(|line| line.map(parse));
            let failure = match parsed {
                Ok(Some(Ok(item))) => {
                    block.extend(item.map(|item| (lines.number, item)));
                    let is_ready = block.len() == BLOCK || !block.is_empty() && !lines.has_line();
                    if is_ready && sender.send(Ok(std::mem::take(&mut block))).is_err() {
                        return;
                    }
                    continue;
                }
                Ok(None) => None,
                Ok(Some(Err(error))) => Some(error.at(lines.place())),
                Err(error) => Some(error),
            };
            return std::iter::once(Ok(block)).chain(failure.map(Err)).for_each(|last| _ = sender.send(last));
        }
    };
    std::thread::Builder::new().spawn(work)?;
    Ok(receiver)
}
