//! Lower bounds on the geodesic distance that hold all over the globe, from the chord through the Earth.
//!
//! No geodesic curves less than a circle of the greatest radius of curvature, so one of a given length has a chord
//! no longer than that circle's. The bound is short by 20 m at 1,000 km, and by 2 cm at 100 km. Every chord that
//! is passed around is squared.

use fearless_simd::{dispatch, prelude::*};

use super::ellipsoid::{
    ECCENTRICITY_SQUARED, GREATEST_RADIUS, HALF_WAY_ROUND, LEAST_RADIUS, RADIUS, SHORTEST_DEGREE, least_long_distance,
    longest_diagonal,
};
use super::sine::{cos, rough_cos, rough_sin, sin};
use crate::distance::bounds::EightBoxes;
use crate::distance::lanes::{LANES, Lanes, Mask, WIDTH, each_lane, half_of, splat};
use crate::distance::{Boxes, Frame};
use crate::geometry::{Point, Rect, Segment};

/// More than the rough sines can change a chord by, as a factor.
const ROUGHNESS: f64 = 1.0 + 1e-7;
/// Under this chord, the bound is too good to be worth improving.
const FAR: f64 = 1e6;

/// No two points within this distance have a longer chord, as it is computed here.
#[inline]
pub fn longest_chord(distance: f64) -> f64 {
    (chord_of_arc(distance.min(HALF_WAY_ROUND)) * ROUGHNESS).powi(2)
}

/// No two points with this chord, which is not squared, are farther apart. No geodesic curves more than a circle
/// of the least radius of curvature.
#[inline]
pub fn longest_arc(chord: f64) -> f64 {
    let sine = chord * ROUGHNESS / (2.0 * LEAST_RADIUS);
    if sine < 1.0 { 2.0 * LEAST_RADIUS * sine.asin() } else { HALF_WAY_ROUND }
}

/// Not squared.
#[inline]
fn chord_of_arc(distance: f64) -> f64 {
    2.0 * GREATEST_RADIUS * sin((distance / (2.0 * GREATEST_RADIUS)).to_degrees())
}

/// How far an edge can lie from the straight line through space between its ends.
///
/// That is an eighth of its greatest second derivative, whose three terms are bounded here one by one.
#[inline]
pub fn sag((from, to): Segment) -> f64 {
    let across = (to.x - from.x).abs().to_radians();
    let along = (to.y - from.y).abs().to_radians();
    let widest_parallel = (cos(from.y) + along).min(1.0);
    sag_of(across, along, widest_parallel)
}

/// For an edge that spans these radians, where no parallel is wider than this share of the equator.
#[inline]
pub fn sag_of(across: f64, along: f64, widest_parallel: f64) -> f64 {
    1.02 * GREATEST_RADIUS / 8.0 * (along * along + 2.0 * along * across + widest_parallel * across * across)
}

/// Eight latitudes as points of a meridian's ellipse.
#[derive(Clone, Copy)]
pub struct OnMeridian<S: Simd> {
    /// From the Earth's axis.
    pub radius: Lanes<S>,
    /// From the equator's plane.
    pub height: Lanes<S>,
}

impl<S: Simd> OnMeridian<S> {
    #[inline(always)]
    pub fn at(simd: S, latitude: Lanes<S>) -> Self {
        let cos = rough_cos(simd, latitude);
        // The series of 1 / sqrt(1 - u).
        let u = (splat(simd, 1.0) - cos * cos) * ECCENTRICITY_SQUARED;
        let normal = (((u * (5.0 / 16.0) + 3.0 / 8.0) * u + 0.5) * u + 1.0) * RADIUS;
        Self { radius: normal * cos, height: normal * rough_sin(simd, latitude) * (1.0 - ECCENTRICITY_SQUARED) }
    }
}

/// A difference of longitudes, taken the short way round.
#[inline(always)]
pub fn wrapped<S: Simd>(degrees: Lanes<S>) -> Lanes<S> {
    degrees - (degrees * (1.0 / 360.0)).round_ties_even() * 360.0
}

/// Up to eight points in space, with the last repeated. The x axis points to longitude `meridian`.
#[inline(always)]
pub fn in_space<S: Simd>(simd: S, points: &[Point], meridian: f64) -> [Lanes<S>; 3] {
    let at = |lane: usize| points[lane.min(points.len() - 1)];
    let longitudes = Lanes::load_array(simd, std::array::from_fn(|lane| at(lane).x));
    let latitudes = Lanes::load_array(simd, std::array::from_fn(|lane| at(lane).y));
    let half = wrapped(longitudes - meridian) * 0.5;
    let half_sin = rough_sin(simd, half);
    let OnMeridian { radius, height } = OnMeridian::at(simd, latitudes);
    let twice = radius * half_sin * 2.0;
    [radius - twice * half_sin, twice * rough_cos(simd, half), height]
}

impl<S: Simd> EightBoxes<S> {
    /// A squared chord is that between its two latitudes on one meridian, plus 4 r₁ r₂ sin²(Δλ / 2). Each of
    /// those is taken at its least over the two boxes.
    #[inline(always)]
    fn min_chord(&self, rect: &Rect) -> Lanes<S> {
        let simd = self.simd;
        let own_nearest = splat(simd, rect.south).max(self.south).min(self.north);
        let other_nearest = own_nearest.max(rect.south).min(rect.north);
        let own = OnMeridian::at(simd, own_nearest);
        let other = OnMeridian::at(simd, other_nearest);
        let inward = own.radius - other.radius;
        let upward = own.height - other.height;

        let between_centres = wrapped((self.west + self.east) * 0.5 - rect.centre().x).abs();
        let longitudes = (between_centres - (self.east - self.west + rect.width()) * 0.5).max(0.0);
        let half_sin = rough_sin(simd, longitudes * 0.5);
        let own_radius = OnMeridian::at(simd, self.north.max(-self.south)).radius;
        let other_radius = OnMeridian::at(simd, splat(simd, rect.north.max(-rect.south))).radius;
        inward * inward + upward * upward + own_radius * other_radius * half_sin * half_sin * 4.0
    }
}

impl Boxes {
    /// For each of `lanes`, a chord that is no longer than [`longest_chord`] of any distance between its box and
    /// `rect`. Past `enough`, no trouble is taken to make it tight.
    #[inline]
    pub fn min_chords(&self, lanes: Mask, rect: &Rect, enough: f64, frame: &Frame) -> [f64; LANES] {
        let mut chords = [0.0; LANES];
        dispatch!(frame.level, simd => {
            for half in 0..2 {
                if half_of(lanes, half) != 0 {
                    self.half(simd, half).min_chord(rect).store_slice(&mut chords[half * WIDTH..][..WIDTH]);
                }
            }
        });
        for lane in each_lane(lanes) {
            if chords[lane] > FAR * FAR && chords[lane] <= enough {
                chords[lane] = tightened(chords[lane], &self.get(lane), rect);
            }
        }
        chords
    }
}

/// A better bound for boxes that are far apart, where the chord's falls short by more than their size.
fn tightened(chord: f64, a: &Rect, b: &Rect) -> f64 {
    let squared_sine = chord / (4.0 * GREATEST_RADIUS * GREATEST_RADIUS);
    let shortfall = 0.004 * chord.sqrt() * squared_sine / (1.0 - squared_sine);
    if shortfall < SHORTEST_DEGREE * (a.half_perimeter() + b.half_perimeter()) {
        return chord;
    }
    // No point of a box is over half a diagonal from its centre, so the triangle inequality gives a bound.
    let between_centres = least_long_distance(a.centre(), b.centre());
    let distance = between_centres - (longest_diagonal(a) + longest_diagonal(b)) / 2.0;
    chord.max(chord_of_arc(distance.max(0.0)).powi(2))
}

/// [`Boxes::min_chords`] for one pair of boxes.
pub fn min_chord(a: &Rect, b: &Rect, enough: f64) -> f64 {
    let mut boxes = Boxes::EMPTY;
    boxes.set(0, a);
    boxes.min_chords(1, b, enough, &Frame::unit())[0]
}
