//! Buildings on both sides of every street, larger, older and closer together near the market.

use geo::{Coord, Distance, Euclidean, LineString, MapCoords, Point, Polygon, Rect};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use shapefile::dbase::Date;

use crate::town::{Town, left_of};

pub struct House {
    pub outline: Polygon,
    pub street: &'static str,
    pub number: u32,
    pub floors: u32,
    pub built: Date,
}

pub fn along_streets(town: &Town) -> Vec<House> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut houses = Vec::new();
    for street in &town.streets {
        let setback = 6.0 + 1.5 * f64::from(street.capacity);
        for (side, mut number) in [(1.0, 1), (-1.0, 2)] {
            let mut along = 10.0;
            while along < street.length() - 40.0 {
                // 0 at the market, about 1 at the edge of town.
                let remoteness = Euclidean.distance(Point(street.beside(along, 0.0).0), town.market) / 800.0;
                let (width, footprint) = footprint(&mut rng, remoteness);
                let (door, heading) = street.beside(along + width / 2.0, side * (setback + rng.random_range(0.0..3.0)));
                let outline =
                    footprint.map_coords(|c| door + heading * (c.x - width / 2.0) + left_of(heading) * side * c.y);
                if !is_vacant(town, &houses, &outline) {
                    along += 5.0;
                    continue;
                }
                let floors = rng.random_range(1..=2) + (4.0 * (0.7 - remoteness)).max(0.0) as u32;
                let year = 1880 + (90.0 * remoteness) as u32 + rng.random_range(0..50);
                let built = Date::new(rng.random_range(1..=28), rng.random_range(1..=12), year).expect("a valid date");
                houses.push(House { outline, street: street.name, number, floors, built });
                number += 2;
                along += width + 4.0 + remoteness * remoteness * rng.random_range(5.0..50.0);
            }
        }
    }
    houses
}

/// A building's width and its shape, with x along the street and y away from it.
fn footprint(rng: &mut ChaCha8Rng, remoteness: f64) -> (f64, Polygon) {
    let rectangle = |low: Coord, high: Coord| Rect::new(low, high).to_polygon();
    if remoteness < 0.3 && rng.random_bool(0.15) {
        let size = Coord::from((rng.random_range(36.0..48.0), rng.random_range(32.0..40.0)));
        let wing = Coord::from((10.0, 10.0));
        let courtyard = rectangle(wing, size - wing).into_inner().0;
        return (size.x, Polygon::new(rectangle(Coord::zero(), size).into_inner().0, vec![courtyard]));
    }
    let scale = 1.25 - 0.45 * remoteness;
    let (width, depth) = (scale * rng.random_range(11.0..19.0), scale * rng.random_range(11.0..17.0));
    if rng.random_bool(0.7) {
        return (width, rectangle(Coord::zero(), (width, depth).into()));
    }
    let (wing, back) = (0.5 * width, 1.7 * depth);
    let corners = vec![(0.0, 0.0), (width, 0.0), (width, depth), (wing, depth), (wing, back), (0.0, back)];
    (width, Polygon::new(LineString::from(corners), vec![]))
}

fn is_vacant(town: &Town, houses: &[House], plot: &Polygon) -> bool {
    town.streets.iter().all(|street| Euclidean.distance(plot, &street.path) > 6.0)
        && town.power_lines.iter().all(|line| Euclidean.distance(plot, &line.path) > 2.0)
        && town.parks.iter().all(|(_, park)| Euclidean.distance(plot, park) > 3.0)
        && Euclidean.distance(plot, &town.lake) > 10.0
        && houses.iter().all(|house| Euclidean.distance(plot, &house.outline) > 3.0)
}
