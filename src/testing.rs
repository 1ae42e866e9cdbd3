//! Seeded data for the property tests.

use std::ops::Range;

use geo_types::{Coord, Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Polygon};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use crate::distance::brute_distance;
use crate::geometry::{Batch, BatchBuilder};

pub struct Random(ChaCha8Rng);

pub fn random(seed: u64) -> Random {
    Random(ChaCha8Rng::seed_from_u64(seed))
}

impl Random {
    pub fn real(&mut self, range: Range<f64>) -> f64 {
        self.0.random_range(range)
    }

    pub fn whole(&mut self, range: Range<i32>) -> f64 {
        f64::from(self.0.random_range(range))
    }

    fn near(&mut self, at: Coord, within: i32) -> Coord {
        Coord { x: at.x + self.whole(-within..within + 1), y: at.y + self.whole(-within..within + 1) }
    }

    fn walk(&mut self, mut at: Coord, longest: i32) -> LineString {
        let len = self.whole(2..longest) as usize;
        let step = |_| {
            at = self.near(at, 5);
            at
        };
        (0..len).map(step).collect()
    }

    /// A ring that winds either way, with every vertex between `radius` and twice that from `at`.
    fn star(&mut self, at: Coord, radius: f64) -> LineString {
        let (len, way) = (self.whole(8..70), self.whole(0..2) * 2.0 - 1.0);
        let vertex = |n: i32| {
            let (sin, cos) = (way * f64::from(n) * std::f64::consts::TAU / len).sin_cos();
            at + Coord { x: cos, y: sin } * self.real(radius..2.0 * radius)
        };
        (0..len as i32).map(vertex).collect()
    }

    fn geometry(&mut self, at: Coord) -> Geometry {
        let beside = at + Coord { x: 45.0, y: 0.0 };
        match self.whole(0..9) as u8 {
            0 => Geometry::Point(at.into()),
            1 => MultiPoint::from(vec![at, self.near(at, 40), self.near(at, 40)]).into(),
            2 => self.walk(at, 12).into(),
            3 => self.walk(at, 150).into(),
            4 => MultiLineString(vec![self.walk(at, 30), self.walk(beside, 30)]).into(),
            5 => geo_types::Rect::new(at, at + Coord { x: self.whole(1..9), y: self.whole(1..9) }).to_polygon().into(),
            6 => Polygon::new(self.star(at, 30.0), vec![self.star(at, 10.0)]).into(),
            7 => MultiPolygon([at, beside].map(|at| Polygon::new(self.star(at, 10.0), vec![])).into()).into(),
            _ => Geometry::GeometryCollection(GeometryCollection(vec![self.geometry(at), self.geometry(beside)])),
        }
    }
}

/// Every type, mostly on a small grid, so that touching, collinear and nested features are common.
pub fn awkward_geometries(count: usize, seed: u64) -> Vec<Geometry> {
    let mut random = random(seed);
    let next = |_| {
        let at = random.near(Coord::zero(), 150);
        random.geometry(at)
    };
    (0..count).map(next).collect()
}

pub fn batch_of(geometries: &[Geometry]) -> Batch {
    let mut builder = BatchBuilder::new(0);
    geometries.iter().for_each(|geometry| builder.geometry(geometry));
    builder.finish()
}

pub fn awkward_batch(count: usize, seed: u64) -> Batch {
    batch_of(&awkward_geometries(count, seed))
}
