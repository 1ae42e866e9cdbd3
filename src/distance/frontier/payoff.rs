//! The kinds of pair on which finding frontiers saves more time than it takes.
//!
//! The thresholds come from timing both searches on real vegetation, roads, railways, rivers and coasts, with the
//! pairs grouped by their vertices, their boxes and the limit. They affect only speed.

use crate::distance::Frame;
use crate::geometry::{Shape, lesser};

/// Whether the frontier algorithm is likely to beat a plain descent. `enough` and `limit` are squared, and are
/// those of the search.
#[inline]
pub fn pays(a: &Shape, b: &Shape, frame: &Frame, enough: f64, limit: f64) -> bool {
    let fewer_vertices = a.vertices.len().min(b.vertices.len());
    // A feature that fits in one vector is scanned in less time than its frontier is found.
    if fewer_vertices <= 8 {
        return false;
    }
    let slack = slack(a, b, frame, limit);
    // A search that may stop early often does so at the two facing vertices, before any frontier is needed.
    if enough > 0.0 {
        return fewer_vertices > 16 || (fewer_vertices > 12 && slack > 0.25) || slack > 1.0;
    }
    // A feature with no run boxes is scanned whole, which costs most when it is nearly large enough to have them.
    let larger = if a.vertices.len() > b.vertices.len() { a } else { b };
    let is_long_scan = larger.vertices.len() > 16 && larger.runs.is_empty();
    (fewer_vertices > 16 && slack > 1.0) || (is_long_scan && slack > 3.0)
}

/// How far the limit reaches past the gap between the boxes, in diagonals of the smaller box.
///
/// A plain scan skips only the segments that are past the limit, so the more slack there is, the less it skips.
fn slack(a: &Shape, b: &Shape, frame: &Frame, limit: f64) -> f64 {
    let squared_diagonal = |shape: &Shape| frame.squared(shape.bounds.width(), shape.bounds.height());
    let past_gap = limit - frame.min_dist(&a.bounds, &b.bounds);
    let slack = (past_gap / lesser(squared_diagonal(a), squared_diagonal(b))).sqrt();
    // Where the boxes meet, a plain scan skips as little at a quarter of the slack.
    if a.bounds.meets(&b.bounds) { 4.0 * slack } else { slack }
}
