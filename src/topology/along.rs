//! How far along a line a point of it is.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::Ruler;
use super::overlap::sole_dimension;
use super::relation::Dimension;
use crate::distance::{Frame, Metric, foot};
use crate::geometry::{Point, Rect, Shape};

/// A point found on a line lies within this share of its coordinates' size from it.
const SLACK: f64 = 1e-9;
/// The most vertices whose distances one thread keeps.
const MAX_KEPT: usize = 1 << 20;

/// One thread's working memory for measuring along lines.
#[derive(Default)]
pub struct Chainage {
    /// For the lines met lately, by id: the distance from the start to each vertex.
    to_vertices: FxHashMap<u32, Vec<f64>>,
    /// How many distances those are in all.
    kept: usize,
}

impl Chainage {
    /// The distance from the start of `line`, through its parts in order, to a point on it. There is none if the
    /// feature is no line. `id` tells it from the others that are given.
    pub fn along(&mut self, line: &Shape, id: u32, point: Point, metric: Metric, ruler: &Ruler) -> Option<f64> {
        if sole_dimension(line) != Some(Dimension::Line) {
            return None;
        }
        let (vertex, place) = locate(line, point, metric)?;
        if self.kept > MAX_KEPT && !self.to_vertices.contains_key(&id) {
            *self = Self::default();
        }
        let to_vertices = self.to_vertices.entry(id).or_insert_with(|| {
            self.kept += line.vertices.len();
            distances_to_vertices(line, ruler)
        });
        Some(to_vertices[vertex] + ruler.length(line.vertices[vertex], place)).filter(|along| along.is_finite())
    }
}

fn distances_to_vertices(line: &Shape, ruler: &Ruler) -> Vec<f64> {
    let mut distances = Vec::with_capacity(line.vertices.len());
    let mut total = 0.0;
    for (_, path) in line.paths() {
        distances.push(total);
        for edge in path.windows(2) {
            total += ruler.length(edge[0], edge[1]);
            distances.push(total);
        }
    }
    distances
}

/// The vertex that starts the first segment nearest to `point`, and the point's place on that segment.
fn locate(line: &Shape, point: Point, metric: Metric) -> Option<(usize, Point)> {
    let slack = SLACK * line.bounds.magnitude().max(point.x.abs());
    let near = Rect::at(point).grown(slack, slack);
    let mut nearest = None;
    let mut least = f64::INFINITY;
    // The whole line is searched only if no run is near, as for a pole that is named by another longitude.
    for is_thorough in [false, true] {
        let turns = metric.turns(&near, &line.bounds);
        for turn in if turns.is_empty() { 0..=0 } else { turns } {
            let point = Point::new(point.x + 360.0 * f64::from(turn), point.y);
            let window = near.turned(turn);
            let _ = line.each_run(
                |run| is_thorough || run.meets(&window),
                |starts| {
                    for start in starts {
                        let part = line.parts.partition_point(|part| part.end as usize <= start);
                        let end = (start + 1).min(line.parts[part].end as usize - 1);
                        let place = foot(point, (line.vertices[start], line.vertices[end]), &Frame::unit());
                        let gap = (place.x - point.x).hypot(place.y - point.y);
                        if gap < least {
                            least = gap;
                            nearest = Some((start, place));
                        }
                    }
                    ControlFlow::<()>::Continue(())
                },
            );
        }
        if nearest.is_some() {
            break;
        }
    }
    nearest
}
