//! The fetched parts of remote objects, which are kept for a while in case they are wanted again.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use crate::error::Result;
use crate::parallel::lock;
use crate::storage::Stretch;

/// Over all objects. All but the smallest pieces lie in the temporary folder.
const MOST_BYTES: usize = 1 << 30;
const MOST_PIECES: usize = 4096;
/// This many stay however large they are, as threads are at work on them.
const FEWEST_PIECES: usize = 64;
/// Fetching a gap this small costs less than another request.
const LARGEST_GAP: usize = 16 << 10;
/// Ranges are not joined past this, so that they come over several connections.
const LARGEST_JOINED: usize = 4 << 20;

/// What keeps pieces alive, the oldest first.
static KEPT: Mutex<VecDeque<Arc<Piece>>> = Mutex::new(VecDeque::new());

/// The first thread that needs it fetches it, and any other waits for that.
pub struct Piece {
    pub range: Range<usize>,
    pub content: OnceLock<Result<Stretch>>,
}

/// One object's pieces.
#[derive(Default)]
pub struct Pieces(Mutex<Vec<Weak<Piece>>>);

fn covering(pieces: &[Weak<Piece>], range: &Range<usize>) -> Option<Arc<Piece>> {
    let covers = |piece: &Arc<Piece>| piece.range.start <= range.start && range.end <= piece.range.end;
    pieces.iter().rev().filter_map(Weak::upgrade).find(covers)
}

fn add(pieces: &mut Vec<Weak<Piece>>, range: Range<usize>) -> Arc<Piece> {
    let piece = Arc::new(Piece { range, content: OnceLock::new() });
    let mut kept = lock(&KEPT);
    kept.push_back(piece.clone());
    let mut bytes: usize = kept.iter().map(|piece| piece.range.len()).sum();
    while kept.len() > MOST_PIECES || (bytes > MOST_BYTES && kept.len() > FEWEST_PIECES) {
        bytes -= kept.pop_front().map_or(0, |oldest| oldest.range.len());
    }
    pieces.retain(|piece| piece.strong_count() > 0);
    pieces.push(Arc::downgrade(&piece));
    piece
}

impl Pieces {
    /// A piece that holds this range, or will.
    pub fn holding(&self, range: Range<usize>) -> Arc<Piece> {
        let mut pieces = lock(&self.0);
        covering(&pieces, &range).unwrap_or_else(|| add(&mut pieces, range))
    }

    /// New pieces for those of these ranges that have none. Neighbours share one.
    pub fn add_missing(&self, mut ranges: Vec<Range<usize>>) -> Vec<Arc<Piece>> {
        let mut pieces = lock(&self.0);
        ranges.retain(|range| !range.is_empty() && covering(&pieces, range).is_none());
        coalesce(ranges).into_iter().map(|range| add(&mut pieces, range)).collect()
    }
}

impl Drop for Pieces {
    fn drop(&mut self) {
        let own = lock(&self.0);
        lock(&KEPT).retain(|kept| own.iter().all(|piece| piece.as_ptr() != Arc::as_ptr(kept)));
    }
}

fn coalesce(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.sort_by_key(|range| range.start);
    let mut joined: Vec<Range<usize>> = Vec::new();
    for range in ranges {
        match joined.last_mut() {
            Some(last) if range.end <= last.end => {}
            Some(last) if range.start <= last.end + LARGEST_GAP && range.end - last.start <= LARGEST_JOINED => {
                last.end = range.end;
            }
            _ => joined.push(range),
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_fetched_together_and_once() {
        let pieces = Pieces::default();
        let added = |ranges| -> Vec<_> { pieces.add_missing(ranges).iter().map(|piece| piece.range.clone()).collect() };
        let far = 1 << 20;
        assert_eq!(added(vec![far..far + 9, 50..60, 0..10, 5..5, 52..55]), [0..60, far..far + 9]);
        assert_eq!(added(vec![20..30, far + 9..3 * far, 3 * far..6 * far]), [far + 9..3 * far, 3 * far..6 * far]);
        assert_eq!(pieces.holding(1..2).range, 0..60);
    }
}
