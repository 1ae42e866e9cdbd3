//! One thread's share of a join: searching each task's features, and handing on what was found.

use super::buffer::BufferSearch;
use super::keys::Keys;
use super::nearest::NearestSearch;
use super::schedule::{Pace, Task};
use super::{Counters, Found, Join, Matches, Overflow, Query, Scope, Target, Want};
use crate::error::Result;

/// What every task of a join shares.
pub struct TaskContext<'a> {
    pub join: &'a Join<'a>,
    pub right: &'a Target,
    pub keys: Option<&'a Keys<'a>>,
    pub pace: &'a Pace,
    /// About how many rows are handed on at once.
    pub rows_in_piece: usize,
}

/// One thread's working memory. It lasts from task to task, so that a search seldom allocates.
#[derive(Default)]
pub struct Worker {
    buffer: BufferSearch,
    nearest: NearestSearch,
    matches: Matches,
}

impl Worker {
    /// Searches a task's features, as one range unless they have too many pairs, and emits the results in order.
    pub fn run(
        &mut self,
        task: &Task,
        context: &TaskContext,
        emit: &mut dyn FnMut(&Found, Counters) -> Result<()>,
    ) -> Result<()> {
        let &TaskContext { join, right, keys, pace, rows_in_piece } = context;
        let chunk = task.decode(&join.space.left)?;
        let first = chunk.working.first;
        let end = task.positions.end - first;
        let mut start = task.positions.start - first;
        let mut step = end - start;
        while start < end {
            let range = start..end.min(start + step);
            let left_keys = keys.map(|keys| keys.of_left(first + range.start..first + range.end)).transpose()?;
            let scope = Scope {
                left: &chunk.working,
                range: range.clone(),
                keys: left_keys.as_deref(),
                right,
                metric: join.space.metric,
                boundary: join.space.boundary,
                is_self_join: join.right.is_none(),
                want: join.want,
                // One feature cannot be split, so it may have any number of pairs.
                max_pairs: if range.len() > 1 { pace.max_pairs() } else { usize::MAX },
            };
            let Ok(mut counters) = self.search(&join.query, &scope) else {
                step = range.len().div_ceil(4);
                continue;
            };
            if join.want == Want::Links {
                self.matches.add_links(&scope, join.space);
            }
            pace.observe(range.len(), self.matches.stored());
            counters.pairs = self.matches.total();
            for part in self.matches.parts(rows_in_piece) {
                let found = Found { matches: &self.matches, part, left: &chunk.own, offset: range.start, right };
                // The whole range's counters go with its first part.
                emit(&found, std::mem::take(&mut counters))?;
            }
            start = range.end;
        }
        Ok(())
    }

    /// Fills `matches` for one range.
    fn search(&mut self, query: &Query, scope: &Scope) -> Result<Counters, Overflow> {
        self.matches.reset(scope.range.len());
        match query {
            Query::Buffer(query) => self.buffer.run(query, scope, &mut self.matches),
            Query::Nearest(query) => self.nearest.run(query, scope, &mut self.matches),
        }
    }
}
