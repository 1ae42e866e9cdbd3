//! The frontier algorithm against brute force.

use geo_types::{Geometry, LineString, Polygon};

use super::*;
use crate::distance::{Frame, Metric, Refine, Refiner, segment};
use crate::testing::{awkward_geometries, batch_of, random};

/// Rings and lines through random places, so that they cross themselves and their holes lie anywhere.
fn tangles(count: usize) -> Vec<Geometry> {
    let mut random = random(3);
    let mut tangle = |_| {
        let west = random.real(-60.0..60.0);
        let south = random.real(-60.0..60.0);
        let size = random.real(1.0..90.0);
        let mut chain = || -> LineString {
            let len = random.whole(3..40) as usize;
            (0..len).map(|_| (west + random.real(0.0..size), south + random.real(0.0..size))).collect()
        };
        [chain().into(), Polygon::new(chain(), vec![chain()]).into()]
    };
    (0..count / 2).flat_map(&mut tangle).collect()
}

/// Measures every pair that it is shown, so that only the search can prune.
struct PlainProbe {
    frame: Frame,
    best: f64,
    segment_pairs: usize,
}

impl PlainProbe {
    fn new(frame: Frame) -> Self {
        Self { frame, best: f64::INFINITY, segment_pairs: 0 }
    }
}

impl Probe for PlainProbe {
    fn min_dist(&self, a: &Rect, b: &Rect) -> f64 {
        self.frame.min_dist(a, b)
    }

    fn bound(&self) -> f64 {
        self.best
    }

    fn scan(&mut self, a: &[Point], b: &[Point]) -> ControlFlow<()> {
        for one in segments_of(a) {
            for other in segments_of(b) {
                self.best = self.best.min(segment::squared(one, other, &self.frame));
                self.segment_pairs += 1;
            }
        }
        ControlFlow::Continue(())
    }
}

#[test]
fn any_geometry_in_any_frame_gives_the_bits_of_brute_force() {
    let geometries = [awkward_geometries(50, 11), tangles(20)].concat();
    let batch = batch_of(&geometries);
    let frames = [Frame::unit(), Frame::scaled(0.3, 1.7), Frame::scaled(0.0, 1.1)];
    for (i, j) in (0..geometries.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let a = batch.shape(i);
        let b = batch.shape(j);
        let frame = frames[(i + j) % frames.len()];
        let mut brute = PlainProbe::new(frame);
        let _ = descent::scan_all(&a, 0..a.vertices.len(), &b, 0..b.vertices.len(), &mut brute);
        let exact = brute.best;

        for method in [Refine::Frontier, Refine::Auto] {
            let mut refiner = Refiner::new(Metric::Planar { unit: 1.0 }, method, true);
            assert_eq!(refiner.between_edges(&a, &b, &frame, 0.0, f64::INFINITY), exact, "{method:?} {i} {j}");
            assert_eq!(refiner.between_edges(&b, &a, &frame, exact, exact), exact, "{method:?} {i} {j}");
            let short = exact.next_down();
            assert!(refiner.between_edges(&a, &b, &frame, short, short) > short, "{method:?} {i} {j}");
        }
    }
}

/// These lines are too short for run boxes, so whatever is saved on a pair is saved by the case of boxes that meet.
#[test]
fn chains_whose_boxes_meet_are_pruned() {
    let mut random = random(4);
    let mut slope = |_| {
        let west = random.real(0.0..40.0);
        let south = random.real(0.0..40.0);
        let vertex = |step: i32| (west + f64::from(step), south + f64::from(step) + random.real(-1.0..1.0));
        Geometry::from((0..30).map(vertex).collect::<LineString>())
    };
    let batch = batch_of(&(0..30).map(&mut slope).collect::<Vec<_>>());
    let mut pairs = 0;
    let mut by_frontier = 0;
    let mut by_descent = 0;
    for (i, j) in (0..30).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let a = batch.shape(i);
        let b = batch.shape(j);
        if !a.bounds.meets(&b.bounds) {
            continue;
        }
        let mut frontier = PlainProbe::new(Frame::unit());
        let mut plain = PlainProbe::new(Frame::unit());
        let _ = search(&a, &b, &mut frontier);
        let _ = descent::search(&a, &b, &mut plain);
        assert_eq!(frontier.best, plain.best, "{i} {j}");
        // No pair is measured twice, apart from the two vertices that give the first bound.
        assert!(frontier.segment_pairs <= plain.segment_pairs + 1, "{i} {j}");
        pairs += 1;
        by_frontier += frontier.segment_pairs;
        by_descent += plain.segment_pairs;
    }
    assert!(pairs > 200, "{pairs}");
    assert!(4 * by_frontier < 3 * by_descent, "{by_frontier} of {by_descent}");
}

#[test]
fn a_frontier_faces_the_other_box_or_enters_it() {
    let diamond = [(0.0, 2.0), (2.0, 0.0), (0.0, -2.0), (-2.0, 0.0), (0.0, 2.0)].map(|(x, y)| Point::new(x, y));
    let frontier = |other: Rect| Chain::new(&diamond).frontier(&other) & 0b1111;
    assert_eq!(frontier(Rect::new(5.0, -1.0, 6.0, 1.0)), 0b0011);
    assert_eq!(frontier(Rect::new(-6.0, -1.0, -5.0, 1.0)), 0b1100);
    assert_eq!(frontier(Rect::new(5.0, 5.0, 6.0, 6.0)), 0b0001);
    assert_eq!(frontier(Rect::new(-6.0, -6.0, -1.5, -1.5)), 0b0100);
}
