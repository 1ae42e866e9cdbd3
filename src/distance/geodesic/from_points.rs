//! Sixteen points against large features on the globe, by chords, with each point in a lane.
//!
//! A first pass over each feature bounds its distance closely from both sides, and notes the few chains of edges
//! that could be the nearest. Only those of the features that are still wanted at the end are measured.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};

use super::best::Shortest;
use super::chord::{OnMeridian, in_space, longest_arc, longest_chord, sag, wrapped};
use super::ellipsoid::LEAST_RADIUS;
use super::scan::{Chain, ChainInSpace, Finalist, MAX_EDGES, dot, scan};
use super::sine::rough_sin;
use super::with_margin;
use crate::distance::Frame;
use crate::distance::lanes::{LANES, Lanes, Mask, WIDTH, bits, each_lane, half_of, splat};
use crate::distance::points::{FAN_OUT, Gauge, PointSet, Walk, load, store};
use crate::geometry::{PartTree, Point, Rect, Shape};

/// A chain whose edges may sag by more metres than this has each edge bounded by itself.
const SMALL_SAG: f64 = 5.0;

/// Some consecutive edges that may be the nearest to a point.
struct Approach {
    feature: u32,
    vertices: Range<usize>,
    /// For each lane, a lower bound on the chord, which is not squared.
    min_chords: [f64; LANES],
}

/// The chains noted so far.
#[derive(Default)]
pub struct GlobeLanes {
    approaches: Vec<Approach>,
    finalists: Vec<Finalist>,
    pub measurements: u64,
}

/// The first pass over one feature.
struct FirstPass<'a> {
    points: PointSet<'a>,
    shape: &'a Shape<'a>,
    feature: u32,
    meridian: f64,
    /// The points' x, y and z, and their distance from the Earth's axis.
    axes: [[f64; LANES]; 3],
    radii: [f64; LANES],
    /// An upper bound on each point's least chord, which is not squared.
    max_chords: [f64; LANES],
    /// Squared chords.
    bounds: [f64; LANES],
    approaches: &'a mut Vec<Approach>,
}

impl GlobeLanes {
    /// Forgets the features so far.
    pub fn clear(&mut self) {
        self.approaches.clear();
    }

    /// Notes where a feature's outline comes nearest to each point, unless that is past the lane's squared chord in
    /// `cutoffs`. Returns an upper bound on each distance.
    pub fn approach(
        &mut self,
        walk: &mut Walk,
        points: PointSet,
        (shape, tree): (&Shape, Option<&PartTree>),
        feature: u32,
        cutoffs: &[f64; LANES],
    ) -> [f64; LANES] {
        let meridian = points.around.centre().x;
        let mut corners = [Point::new(meridian, 0.0); LANES];
        let mut bounds = [-1.0; LANES];
        for lane in each_lane(points.lanes) {
            corners[lane] = points.boxes.corner(lane);
            bounds[lane] = cutoffs[lane];
        }
        let mut pass = FirstPass {
            points,
            shape,
            feature,
            meridian,
            axes: [[0.0; LANES]; 3],
            radii: [0.0; LANES],
            max_chords: [f64::INFINITY; LANES],
            bounds,
            approaches: &mut self.approaches,
        };
        let first = pass.approaches.len();
        dispatch!(Frame::unit().level, simd => {
            for half in 0..2 {
                let [x, y, z] = in_space(simd, &corners[half * WIDTH..], meridian);
                store(x, &mut pass.axes[0], half);
                store(y, &mut pass.axes[1], half);
                store(z, &mut pass.axes[2], half);
                store(OnMeridian::at(simd, points.half(simd, half).y).radius, &mut pass.radii, half);
            }
            walk.run(simd, shape, tree, &mut pass);
        });
        let FirstPass { max_chords, bounds, .. } = pass;
        // What a later chain has beaten is ruled out now, as the final limits may be those of a farther feature.
        let reach = bounds.map(|bound| if bound < 0.0 { f64::NEG_INFINITY } else { bound.sqrt() });
        for approach in &mut self.approaches[first..] {
            for (chord, reach) in approach.min_chords.iter_mut().zip(reach) {
                *chord = if *chord <= reach { *chord } else { f64::INFINITY };
            }
        }
        max_chords.map(|chord| if chord < f64::INFINITY { with_margin(longest_arc(chord)) } else { chord })
    }

    /// Gives `take` each noted feature that is within `limit` of a lane's point, with its distance.
    pub fn measure<'s>(
        &mut self,
        (lane, point): (usize, Point),
        limit: f64,
        touch: f64,
        shape_of: impl Fn(u32) -> Shape<'s>,
        mut take: impl FnMut(u32, f64),
    ) {
        let reach = longest_chord(with_margin(limit)).sqrt();
        let is_near = |approach: &&Approach| approach.min_chords[lane] <= reach;
        for of_feature in self.approaches.chunk_by(|a, b| a.feature == b.feature) {
            let Some(nearest) =
                of_feature.iter().filter(is_near).min_by(|a, b| a.min_chords[lane].total_cmp(&b.min_chords[lane]))
            else {
                continue;
            };
            let shape = shape_of(nearest.feature);
            let mut shortest = Shortest::new(limit.max(touch), touch);
            let others = of_feature.iter().filter(is_near).filter(|other| !std::ptr::eq(*other, nearest));
            for approach in std::iter::once(nearest).chain(others) {
                if approach.min_chords[lane] <= shortest.chord_bound.sqrt() {
                    let chain = Chain { vertices: &shape.vertices[approach.vertices.clone()], whole: None };
                    let _ = scan(Chain { vertices: &[point], whole: None }, chain, &mut self.finalists, &mut shortest);
                }
            }
            self.measurements += shortest.measurements;
            let distance = if shortest.link.distance <= touch { 0.0 } else { shortest.link.distance };
            if distance <= limit {
                take(nearest.feature, distance);
            }
        }
    }
}

impl FirstPass<'_> {
    /// Bounds the distance to some `edges` of a chain, which have these `vertices` in the shape.
    #[inline(always)]
    fn bound_edges<S: Simd>(
        &mut self,
        simd: S,
        chain: &ChainInSpace,
        edges: Range<usize>,
        sag: f64,
        lanes: Mask,
        vertices: Range<usize>,
    ) {
        let mut min_chords = [f64::INFINITY; LANES];
        let mut wanted: Mask = 0;
        for half in 0..2 {
            if half_of(lanes, half) == 0 {
                continue;
            }
            let point =
                [load(simd, &self.axes[0], half), load(simd, &self.axes[1], half), load(simd, &self.axes[2], half)];
            let mut least = splat(simd, f64::INFINITY);
            for edge in edges.clone() {
                let ([x, y, z], end) = (chain.vertex(edge), chain.vertex(edge + 1));
                let step = [end[0] - x, end[1] - y, end[2] - z];
                // The tiny term keeps this finite for an edge of no length.
                let inverse = 1.0 / (step[0] * step[0] + step[1] * step[1] + step[2] * step[2] + 1e-200);
                let offset = [point[0] - x, point[1] - y, point[2] - z];
                let along =
                    ((offset[0] * step[0] + offset[1] * step[1] + offset[2] * step[2]) * inverse).max(0.0).min(1.0);
                let chord = [offset[0] - along * step[0], offset[1] - along * step[1], offset[2] - along * step[2]];
                least = least.min(dot(chord, chord));
            }
            let chord = least.sqrt();
            let bound = load(simd, &self.bounds, half);
            let min_chord = (chord - sag).max(0.0);
            wanted |= bits((min_chord * min_chord).simd_le(bound), half);
            store(min_chord, &mut min_chords, half);
            let max_chord = (chord + sag).min(load(simd, &self.max_chords, half));
            store(max_chord, &mut self.max_chords, half);
            let rival = longest_rival(max_chord);
            store(bound.min(rival * rival), &mut self.bounds, half);
        }
        if wanted != 0 {
            self.approaches.push(Approach { feature: self.feature, vertices, min_chords });
        }
    }
}

/// The longest chord that a link can have and still be measured as shorter than one with this chord.
///
/// That is the chord on the flattest circle of the arc over this chord on the tightest. With x the squared sine of
/// half that arc's angle, it is longer by x / 300 of itself at first, and by 1% at most.
#[inline(always)]
fn longest_rival<S: Simd>(chord: Lanes<S>) -> Lanes<S> {
    let x = chord * chord * (1.0 / (4.0 * LEAST_RADIUS * LEAST_RADIUS));
    chord * (x * 0.004 + x * x * x * x * 0.007 + (1.0 + 1e-6)) + 1e-3
}

impl Gauge for FirstPass<'_> {
    #[inline(always)]
    fn bounds(&self) -> &[f64; LANES] {
        &self.bounds
    }

    /// As [`Boxes::min_chords`](crate::distance::Boxes::min_chords) does, but each latitude is placed only once.
    #[inline(always)]
    fn min_dists<S: Simd>(&self, simd: S, rects: &[Rect], out: &mut [[f64; LANES]; FAN_OUT]) {
        let mut latitudes = [0.0; WIDTH];
        for (pair, rect) in latitudes.chunks_exact_mut(2).zip(rects) {
            pair.copy_from_slice(&[rect.south, rect.north]);
        }
        let sides = OnMeridian::at(simd, Lanes::load_array(simd, latitudes));
        let (side_radii, side_heights) = (sides.radius.to_array(), sides.height.to_array());
        for (number, (rect, out)) in rects.iter().zip(out).enumerate() {
            let (south, north) = (2 * number, 2 * number + 1);
            let least_radius = side_radii[south].min(side_radii[north]);
            for half in 0..2 {
                let point = self.points.half(simd, half);
                let radius = load(simd, &self.radii, half);
                let height = load(simd, &self.axes[2], half);
                let is_south = point.y.simd_lt(rect.south);
                let inward = radius - is_south.select(splat(simd, side_radii[south]), splat(simd, side_radii[north]));
                let upward =
                    height - is_south.select(splat(simd, side_heights[south]), splat(simd, side_heights[north]));
                let is_beyond = is_south | point.y.simd_gt(rect.north);
                let on_meridian = is_beyond.select(inward * inward + upward * upward, splat(simd, 0.0));
                let longitudes = (wrapped(point.x - rect.centre().x).abs() - rect.width() / 2.0).max(0.0);
                let half_sin = rough_sin(simd, longitudes * 0.5);
                store(on_meridian + radius * half_sin * half_sin * (4.0 * least_radius), out, half);
            }
        }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, starts: Range<usize>, lanes: Mask) {
        let shape = self.shape;
        for (_, whole) in shape.chains(starts) {
            let offset = shape.vertices.element_offset(&whole[0]).unwrap_or_default();
            for first in (0..(whole.len() - 1).max(1)).step_by(MAX_EDGES) {
                let chain = Chain { vertices: &whole[first..whole.len().min(first + MAX_EDGES + 1)], whole: None };
                let in_space = ChainInSpace::new(simd, &chain, self.meridian);
                let vertices = offset + first..offset + first + chain.vertices.len();
                if in_space.sag <= SMALL_SAG {
                    self.bound_edges(simd, &in_space, 0..chain.edges(), in_space.sag, lanes, vertices);
                    continue;
                }
                for (edge, start) in (0..chain.edges()).zip(vertices) {
                    self.bound_edges(simd, &in_space, edge..edge + 1, sag(chain.edge(edge)), lanes, start..start + 2);
                }
            }
        }
    }
}
