//! Boolean operations on one fixed grid, which always give valid polygons.
//!
//! They are those of `i_overlay`, as `geo`'s are. But `geo` snaps each operation to a 32-bit grid of its own, which is
//! too coarse for the narrow zone of a large feature. These have 64 bits, and snapping a second time moves nothing.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use super::Zone;
use crate::geometry::{Point, Rect};

/// The steps in the shortest length that matters.
const STEPS_IN_DETAIL: f64 = (1 << 20) as f64;
/// The most steps from the origin that `i_overlay` is given. Only a map's point at infinity is farther.
const MOST_STEPS: f64 = (1_u64 << 58) as f64;
/// So many zones are united at once.
const UNITED_AT_ONCE: usize = 8;

/// The multiples of a power of two, which an f64 holds exactly.
#[derive(Clone, Copy)]
pub struct Grid {
    step: f64,
}

impl Grid {
    /// For coordinates up to `magnitude`, and shapes of the size `detail`. With no size, it is as fine as can be.
    pub fn new(magnitude: f64, detail: f64) -> Self {
        let step = (magnitude * f64::EPSILON).max(detail / STEPS_IN_DETAIL).max(f64::MIN_POSITIVE);
        Self { step: libm::ldexp(1.0, libm::ilogb(step)) }
    }

    pub fn snapped(self, point: Point) -> Point {
        self.point_at(self.node_near(point))
    }

    /// What lies within an odd number of the rings, however they cross or wind.
    pub fn even_odd<'a>(self, rings: impl IntoIterator<Item = &'a [Point]>) -> Zone {
        self.overlay(rings, FillRule::EvenOdd, None)
    }

    /// What the rings wind around, either way.
    pub fn fill<'a>(self, rings: impl IntoIterator<Item = &'a [Point]>) -> Zone {
        self.overlay(rings, FillRule::NonZero, None)
    }

    /// The part of [`fill`](Self::fill) that is within a window.
    pub fn fill_within<'a>(self, rings: impl IntoIterator<Item = &'a [Point]>, window: &Rect) -> Zone {
        self.overlay(rings, FillRule::NonZero, Some(window))
    }

    pub fn union(self, zones: &[Zone]) -> Zone {
        self.fill(zones.iter().flat_map(Zone::rings))
    }

    /// Unites a few at a time, so that the edges inside are gone before they can cross many others.
    pub fn union_of_many(self, mut zones: Vec<Zone>) -> Zone {
        while zones.len() > 1 {
            zones = zones.chunks(UNITED_AT_ONCE).map(|few| self.union(few)).collect();
        }
        zones.pop().unwrap_or_default()
    }

    fn overlay<'a>(self, rings: impl IntoIterator<Item = &'a [Point]>, fill: FillRule, window: Option<&Rect>) -> Zone {
        let nodes = |ring: &[Point]| ring.iter().map(|&vertex| self.node_near(vertex)).collect::<Vec<_>>();
        let mut overlay = Overlay::<i64>::new_custom(0, IntOverlayOptions::ogc(), Default::default());
        for ring in rings {
            overlay.add_contour(&nodes(ring), ShapeType::Subject);
        }
        let mut rule = OverlayRule::Subject;
        if let Some(window) = window {
            overlay.add_contour(&nodes(&super::map::ring_around(window)), ShapeType::Clip);
            rule = OverlayRule::Intersect;
        }
        let ring = |nodes: &Vec<IntPoint<i64>>| nodes.iter().map(|&node| self.point_at(node)).collect();
        Zone(overlay.overlay(rule, fill).iter().map(|polygon| polygon.iter().map(ring).collect()).collect())
    }

    fn node_near(self, point: Point) -> IntPoint<i64> {
        let steps = |coordinate: f64| (coordinate / self.step).round().clamp(-MOST_STEPS, MOST_STEPS) as i64;
        IntPoint::new(steps(point.x), steps(point.y))
    }

    fn point_at(self, node: IntPoint<i64>) -> Point {
        Point::new(node.x as f64 * self.step, node.y as f64 * self.step)
    }
}
