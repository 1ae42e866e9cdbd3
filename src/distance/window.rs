//! Whether a feature meets a window, exactly.

use std::ops::ControlFlow;

use super::contain::contains;
use super::segment::orientation;
use crate::geometry::{Point, Rect, Segment, Shape, segments_of};

/// Whether the feature and the window share a point.
pub fn meets_window(shape: &Shape, window: &Rect) -> bool {
    if window.contains(&shape.bounds) {
        return !shape.is_empty();
    }
    let corners = window.corners();
    let meets = |segment: Segment| segment_meets_window(segment, window, &corners);
    // A segment that meets the window lies in a run whose box meets it too.
    let search = shape.each_run(
        |run| run.meets(window),
        |starts| {
            let is_met = shape.chains(starts).any(|(_, chain)| segments_of(chain).any(meets));
            if is_met { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        },
    );
    // With no edge in it, the window lies wholly inside the feature or wholly outside.
    search.is_break() || contains(shape, corners[0])
}

/// Two convex shapes meet unless the line of some edge parts them: here, a side of the window or the segment.
#[inline]
fn segment_meets_window((a, b): Segment, window: &Rect, corners: &[Point; 4]) -> bool {
    let all_corners_on = |side: f64| corners.iter().all(|&corner| orientation(a, b, corner) * side > 0.0);
    Rect::spanning(a, b).meets(window) && !all_corners_on(1.0) && !all_corners_on(-1.0)
}

#[cfg(test)]
mod tests {
    use geo::Intersects;

    use super::*;
    use crate::testing::{awkward_geometries, batch_of, random};

    #[test]
    fn it_agrees_with_geo() {
        let geometries = awkward_geometries(200, 14);
        let mut random = random(15);
        for (shape, geometry) in batch_of(&geometries).shapes().zip(&geometries) {
            let centre = shape.bounds.centre();
            for _ in 0..20 {
                let at = Point::new(centre.x.round() + random.whole(-40..40), centre.y.round() + random.whole(-40..40));
                let window = Rect::at(at).grown(random.whole(1..12), random.whole(1..12));
                let theirs = geo::Rect::new((window.west, window.south), (window.east, window.north));
                assert_eq!(meets_window(&shape, &window), theirs.intersects(geometry));
            }
        }
    }
}
