//! Noticing that the left layer is in no spatial order, as a file sorted by time or by customer is.

use std::sync::atomic::{AtomicI8, Ordering::Relaxed};

use crate::geometry::{Batch, Point};

/// The features sampled from a chunk.
const SAMPLE: usize = 48;
/// A shorter chunk holds features so large that their order hardly matters.
const SHORTEST_CHUNK: usize = 4 * SAMPLE;
/// How far the score can go either way, so that one odd chunk changes nothing.
const MAX_SCORE: i8 = 2;

/// A running verdict on the chunks decoded lately. It changes only how the work is cut, never the result.
#[derive(Default)]
pub struct Disorder {
    score: AtomicI8,
}

impl Disorder {
    pub fn observe(&self, batch: &Batch) {
        let step = if is_scattered(batch) { 1 } else { -1 };
        self.score.store((self.score.load(Relaxed) + step).clamp(-MAX_SCORE, MAX_SCORE), Relaxed);
    }

    pub fn is_scattered(&self) -> bool {
        self.score.load(Relaxed) > 0
    }
}

/// Whether the two halves of a batch cover the same ground.
///
/// In a random order, half of a sample have their nearest neighbour in the other half of the batch. In a spatial
/// order few do. That holds at any scale, and however the features cluster.
fn is_scattered(batch: &Batch) -> bool {
    if batch.len() < SHORTEST_CHUNK {
        return false;
    }
    let boxes = (0..SAMPLE).map(|n| batch.bounds_of(n * batch.len() / SAMPLE));
    let sample: Vec<Point> = boxes.filter(|rect| !rect.is_empty()).map(|rect| rect.centre()).collect();
    let (early, late) = sample.split_at(sample.len() / 2);
    let nearer_to_other = |own: &[Point], other: &[Point]| {
        own.iter().filter(|&&point| least_distance(point, other) < least_distance(point, own)).count()
    };
    let mixed = nearer_to_other(early, late) + nearer_to_other(late, early);
    mixed * 10 > sample.len() * 3
}

/// Squared, and to the nearest of `others` that is not at the same place.
fn least_distance(point: Point, others: &[Point]) -> f64 {
    let distances = others.iter().map(|other| (other.x - point.x).powi(2) + (other.y - point.y).powi(2));
    distances.fold(f64::INFINITY, |least, distance| if distance > 0.0 && distance < least { distance } else { least })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::BatchBuilder;
    use crate::testing::random;

    #[test]
    fn random_points_are_scattered_and_tiles_of_them_are_not() {
        let mut random = random(12);
        for (tiles, expected) in [(1, true), (8, false)] {
            let disorder = Disorder::default();
            for _ in 0..4 {
                let mut builder = BatchBuilder::new(0);
                for n in 0..4096 {
                    let tile = f64::from(n * tiles / 4096);
                    builder.point(Point::new(tile + random.real(0.0..1.0), random.real(0.0..1.0)));
                }
                disorder.observe(&builder.finish());
            }
            assert_eq!(disorder.is_scattered(), expected);
        }
    }
}
