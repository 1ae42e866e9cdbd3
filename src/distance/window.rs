//! Whether a feature meets a window, exactly.

use std::ops::ControlFlow;

use super::contain::contains;
use super::segment::turn;
use crate::geometry::{Rect, Segment, Shape, segments_of};

pub fn meets_window(shape: &Shape, window: &Rect) -> bool {
    if window.contains(&shape.bounds) {
        return !shape.is_empty();
    }
    let corners = window.corners();
    let crosses = |(a, b): Segment| {
        let all_on = |side: f64| corners.iter().all(|&corner| turn(a, b, corner) * side > 0.0);
        Rect::spanning(a, b).meets(window) && !all_on(1.0) && !all_on(-1.0)
    };
    let scan = |starts| match shape.chains(starts).any(|(_, chain)| segments_of(chain).any(crosses)) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    // With no edge in it, the window lies wholly inside the feature or wholly outside.
    shape.each_run(|run| run.meets(window), scan).is_break() || contains(shape, corners[0])
}

#[cfg(test)]
mod tests {
    use geo::Intersects;

    use super::*;
    use crate::geometry::Point;
    use crate::testing::{awkward_geometries, batch_of, random};

    #[test]
    fn it_agrees_with_geo() {
        let (geometries, mut random) = (awkward_geometries(200, 14), random(15));
        for (shape, geometry) in batch_of(&geometries).shapes().zip(&geometries) {
            for _ in 0..20 {
                let centre = shape.bounds.centre();
                let at = Point::new(centre.x.round() + random.whole(-40..40), centre.y.round() + random.whole(-40..40));
                let window = Rect::at(at).grown(random.whole(1..12), random.whole(1..12));
                let theirs = geo::Rect::new((window.west, window.south), (window.east, window.north));
                assert_eq!(meets_window(&shape, &window), theirs.intersects(geometry));
            }
        }
    }
}
