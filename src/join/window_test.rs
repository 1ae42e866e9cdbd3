//! Whether a feature meets a window, which may be in a CRS of its own.

use crate::crs::{Crs, Transform};
use crate::distance::{Metric, Refine, Refiner, Unprojector, meets_window};
use crate::error::{Error, Result};
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Rect, Role, Shape, segments_of};
use crate::layer::{Layer, is_on_globe};
use crate::message::Setting;

const EVERYWHERE: Rect = Rect::new(-1e300, -1e300, 1e300, 1e300);
/// How far a window's side may stray when it is drawn in the layer's CRS, in metres.
const TOLERANCE: f64 = 1e-4;

/// Some windows, ready to be held against a layer's features.
pub struct WindowTest {
    /// For each window, a box around it in the layer's coordinates.
    pub boxes: Vec<Rect>,
    /// Whether a feature's longitudes may be a turn from those.
    pub wraps: bool,
    method: Method,
}

enum Method {
    /// The boxes are the windows.
    Boxes,
    /// The windows are polygons in the layer's coordinates.
    Drawn(Batch, Metric),
    /// The windows are polygons in degrees, and each feature is brought to those. A window in degrees may take in
    /// far more of the globe than the layer's grid does.
    InDegrees(Batch, Transform),
}

impl WindowTest {
    /// `own_crs` is the windows'. With none, they are in the layer's.
    pub fn new(windows: Vec<Rect>, own_crs: Option<&Crs>, layer: &Layer) -> Result<Self> {
        let plain = |boxes| Self { boxes, wraps: layer.has_short_edges(), method: Method::Boxes };
        let Some(own_crs) = own_crs else { return Ok(plain(windows)) };
        let Some(layer_crs) = layer.crs(Setting::Crs)? else {
            let error = Error::usage("the layer's own CRS is unknown");
            return Err(error.advise("{} needs it, so give it with {}", &[Setting::BboxCrs, Setting::Crs]));
        };
        let to_layer = Transform::new(own_crs, &layer_crs, &layer.notes)?;
        if to_layer.changes_nothing() {
            return Ok(plain(windows));
        }
        let is_in_degrees = |crs: &Crs| crs.is_geographic() && crs.unit() == 1.0;
        let wraps = is_in_degrees(&layer_crs);
        let rectangles = polygons_of(&windows);
        if is_in_degrees(own_crs) {
            if !is_on_globe(&rectangles.bounds) {
                return Err(Error::usage("a window cannot be lon/lat").advise("correct it, or {}", &[Setting::BboxCrs]));
            }
            let around = |window| Crs::bounds_in(window, own_crs, &layer_crs).unwrap_or(EVERYWHERE);
            let method = Method::InDegrees(rectangles, Transform::new(&layer_crs, own_crs, &layer.notes)?);
            return Ok(Self { boxes: windows.iter().map(around).collect(), wraps, method });
        }
        let mut drawn = BatchBuilder::new(0);
        let mut unprojector = Unprojector::new(&to_layer, true);
        for (number, rectangle) in rectangles.shapes().enumerate() {
            let is_drawn = match wraps {
                true => unprojector.add(&rectangle, &mut drawn).is_ok(),
                false => draw(&rectangle, &to_layer, TOLERANCE / layer_crs.unit(), &mut drawn).is_some(),
            };
            if !is_drawn {
                return Err(Error::data(format_args!(
                    "window {number} leaves the domain of its own CRS or of the layer's"
                )));
            }
        }
        let drawn = drawn.finish();
        let metric = if wraps { Metric::GEODESIC } else { Metric::Planar { unit: 1.0 } };
        Ok(Self { boxes: drawn.boxes().collect(), wraps, method: Method::Drawn(drawn, metric) })
    }

    /// The boxes to search for a window's candidates.
    pub fn search_boxes(&self, window: usize) -> impl Iterator<Item = Rect> {
        let turns = if self.wraps { -1..=1 } else { 0..=0 };
        turns.map(move |turn| self.boxes[window].turned(turn))
    }

    /// With `boxes_only`, it is enough for the feature's box to meet the window's.
    pub fn meets(&self, shape: &Shape, window: usize, boxes_only: bool) -> bool {
        let touch = |a: &Shape, b: &Shape, metric: Metric| {
            if boxes_only {
                return !metric.turns(&a.bounds, &b.bounds).is_empty() && a.bounds.gaps(&b.bounds).1 <= 0.0;
            }
            Refiner::new(metric, Refine::default(), false).within(a, b, &metric.reach(&a.bounds, 0.0))
        };
        match &self.method {
            Method::Boxes => {
                boxes_only
                    || self.search_boxes(window).any(|rect| rect.meets(&shape.bounds) && meets_window(shape, &rect))
            }
            Method::Drawn(windows, metric) => touch(shape, &windows.shape(window), *metric),
            Method::InDegrees(windows, to_degrees) => {
                let mut in_degrees = BatchBuilder::new(0);
                // A feature with no place on the globe is in no window of it.
                Unprojector::new(to_degrees, true).add(shape, &mut in_degrees).is_ok()
                    && touch(&in_degrees.finish().shape(0), &windows.shape(window), Metric::GEODESIC)
            }
        }
    }

    /// Whether each candidate is a match when boxes are enough.
    pub fn has_plain_boxes(&self) -> bool {
        matches!(self.method, Method::Boxes)
    }
}

fn polygons_of(windows: &[Rect]) -> Batch {
    let mut polygons = BatchBuilder::new(0);
    for &Rect { west, south, east, north } in windows {
        polygons.path(
            Role::Shell,
            &[(west, south), (east, south), (east, north), (west, north)].map(|(x, y)| Point::new(x, y)),
        );
        polygons.end_feature(Kind::Polygon);
    }
    polygons.finish()
}

/// Adds a polygon in another grid, with its sides cut until they follow their true course.
/// `None` if a side leaves that grid's domain or crosses a seam of it.
fn draw(polygon: &Shape, transform: &Transform, tolerance: f64, out: &mut BatchBuilder) -> Option<()> {
    const FEWEST_HALVINGS: u32 = 3;
    const MOST_HALVINGS: u32 = 24;
    for (start, end) in segments_of(polygon.vertices) {
        let mut waiting = vec![(start, end, 0)];
        while let Some((from, to, halvings)) = waiting.pop() {
            let middle = from.towards(to, 0.5);
            let [a, b, c] = [transform.apply(from)?, transform.apply(middle)?, transform.apply(to)?];
            let chord_middle = a.towards(c, 0.5);
            if halvings >= FEWEST_HALVINGS && (b.x - chord_middle.x).hypot(b.y - chord_middle.y) <= tolerance {
                out.vertex(a);
            } else if halvings < MOST_HALVINGS {
                waiting.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
            } else {
                return None;
            }
        }
    }
    out.end_part(Role::Shell);
    out.end_feature(Kind::Polygon);
    Some(())
}
