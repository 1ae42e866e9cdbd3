//! A polynomial that stands in for a transform over one square of the source CRS.

use std::array::from_fn;
use std::f64::consts::PI;

use super::Transform;
use crate::geometry::{Point, Rect};

/// How far a polynomial may be from the exact transform, in metres.
const TOLERANCE: f64 = 2e-6;
/// Samples along each axis, which is one more than the polynomial's degree.
const NODES: usize = 6;
/// Chebyshev's polynomials, as coefficients of rising powers.
const CHEBYSHEV: [[f64; NODES]; NODES] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [0.0, 1.0, 0.0, 0.0, 0.0, 0.0],
    [-1.0, 0.0, 2.0, 0.0, 0.0, 0.0],
    [0.0, -3.0, 0.0, 4.0, 0.0, 0.0],
    [1.0, 0.0, -8.0, 0.0, 8.0, 0.0],
    [0.0, 5.0, 0.0, -20.0, 0.0, 16.0],
];

/// A value for each pair of an x and a y index.
type Table = [[Point; NODES]; NODES];

/// A transform over one square, to within [`TOLERANCE`].
pub struct Polynomial {
    centre: Point,
    /// `terms[i][j]` goes with x to the `i` and y to the `j`, from the centre. Those above the degree are zero.
    terms: Table,
    /// The image of a straight edge strays from its chord by at most this many metres, times the square of the
    /// edge's extent along its longer axis.
    pub bend: f64,
}

impl Polynomial {
    /// `None` where the transform is not smooth enough: near a pole, on a seam or at the edge of the map.
    pub fn fit(transform: &Transform, square: &Rect) -> Option<Self> {
        let centre = square.centre();
        let half = square.width() / 2.0;
        let at = |x: f64, y: f64| Point::new(centre.x + half * x, centre.y + half * y);
        let origin = transform.apply(centre)?;
        let nodes: [f64; NODES] = from_fn(|node| (PI * (node as f64 + 0.5) / NODES as f64).cos());
        let mut samples = Table::default();
        for (row, x) in samples.iter_mut().zip(nodes) {
            for (sample, y) in row.iter_mut().zip(nodes) {
                *sample = plus_times(transform.apply(at(x, y))?, origin, -1.0);
            }
        }
        let mut terms = interpolate(&samples, &nodes);
        let bend = bend(&terms, origin, transform) / (half * half);
        for (i, j) in powers() {
            terms[i][j] = plus_times(Point::default(), terms[i][j], half.powi(-((i + j) as i32)));
        }
        terms[0][0] = plus_times(terms[0][0], origin, 1.0);
        let polynomial = Self { centre, terms, bend };

        // The error of such a fit peaks at the corners, and a seam that enters the square parts two of them.
        let tolerance = TOLERANCE / transform.target_unit();
        for x in [-1.0, 0.0, 1.0] {
            for y in [-1.0, 0.0, 1.0] {
                let error = plus_times(transform.apply(at(x, y))?, polynomial.apply(at(x, y)), -1.0);
                let is_close = error.x.abs() + error.y.abs() <= tolerance;
                if !is_close {
                    return None;
                }
            }
        }
        Some(polynomial)
    }

    /// Horner's rule in y, and then in x.
    #[inline(always)]
    pub fn apply(&self, point: Point) -> Point {
        let x = point.x - self.centre.x;
        let y = point.y - self.centre.y;
        let mut sum = self.terms[NODES - 1][0];
        for i in (0..NODES - 1).rev() {
            let mut row = self.terms[i][NODES - 1 - i];
            for j in (0..NODES - 1 - i).rev() {
                row = plus_times(self.terms[i][j], row, y);
            }
            sum = plus_times(row, sum, x);
        }
        sum
    }
}

#[inline(always)]
fn plus_times(sum: Point, term: Point, factor: f64) -> Point {
    Point::new(sum.x + term.x * factor, sum.y + term.y * factor)
}

/// The powers of x and y in each term.
fn powers() -> impl Iterator<Item = (usize, usize)> {
    (0..NODES).flat_map(|i| (0..NODES - i).map(move |j| (i, j)))
}

/// The terms of the Chebyshev series through samples on a square from -1 to 1, cut off at the degree.
fn interpolate(samples: &Table, nodes: &[f64; NODES]) -> Table {
    let weights = from_fn(|order| {
        let share = if order == 0 { 1.0 } else { 2.0 } / NODES as f64;
        nodes.map(|node| share * CHEBYSHEV[order].iter().rev().fold(0.0, |sum, term| sum * node + term))
    });
    let whole = along_both_axes(&weights, samples);
    let mut series = Table::default();
    for (i, j) in powers() {
        series[i][j] = whole[i][j];
    }
    along_both_axes(&from_fn(|power| CHEBYSHEV.map(|terms| terms[power])), &series)
}

/// Multiplies by a matrix along each axis. Each pass also swaps the axes.
fn along_both_axes(matrix: &[[f64; NODES]; NODES], table: &Table) -> Table {
    let dot = |row: &[Point; NODES], weights: &[f64; NODES]| {
        row.iter().zip(weights).fold(Point::default(), |sum, (&value, &weight)| plus_times(sum, value, weight))
    };
    let pass = |table: &Table| from_fn(|i| from_fn(|j| dot(&table[j], &matrix[i])));
    pass(&pass(table))
}

/// [`Polynomial::bend`], for terms on a square from -1 to 1 that leave out `origin`.
///
/// A curve strays from its chord by at most an eighth of its second derivative. Along an edge of extent 1,
/// that of a term of degree n is at most n(n - 1) times its coefficient.
fn bend(terms: &Table, origin: Point, transform: &Transform) -> f64 {
    let mut second_derivative = Point::default();
    let mut half_height = 0.0;
    for (i, j) in powers() {
        let size = Point::new(terms[i][j].x.abs(), terms[i][j].y.abs());
        let degree = (i + j) as f64;
        second_derivative = plus_times(second_derivative, size, degree * (degree - 1.0));
        half_height += size.y;
    }
    if transform.gives_degrees() {
        second_derivative.x *= (origin.y.abs() - half_height).max(0.0).to_radians().cos();
    }
    second_derivative.x.hypot(second_derivative.y) * transform.target_unit() / 8.0
}
