//! Parsing on a thread of its own, so that whoever takes the results can tell when the input pauses.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::Lines;
use crate::error::Result;

/// The most items in a block.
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
        let outcome = send_blocks(&mut lines, parse, &mut block, &sender);
        // A send fails only when the receiver has gone, and then nothing is left to do.
        let _ = sender.send(Ok(block));
        if let Err(error) = outcome {
            let _ = sender.send(Err(error));
        }
    };
    std::thread::Builder::new().spawn(work)?;
    Ok(receiver)
}

/// Sends a block whenever it is full or the input pauses. What has not been sent stays in `block`.
fn send_blocks<T>(
    lines: &mut Lines,
    parse: fn(&[u8]) -> Result<Option<T>>,
    block: &mut Block<T>,
    sender: &SyncSender<Result<Block<T>>>,
) -> Result<()> {
    while let Some(line) = lines.next_line()? {
        if let Some(item) = parse(line).map_err(|error| error.at(lines.place()))? {
            block.push((lines.number, item));
        }
        let is_ready = block.len() == BLOCK || (!block.is_empty() && !lines.has_line());
        if is_ready && sender.send(Ok(std::mem::take(block))).is_err() {
            break;
        }
    }
    Ok(())
}
