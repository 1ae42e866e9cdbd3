//! Many points: in no order, in polygons, and in piles.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::Town;

/// Whole numbers under `side`, so that ties are common and exact.
fn scatter(count: usize, side: i32, seed: u64) -> Vec<(i32, i32)> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| (random.random_range(0..side), random.random_range(0..side))).collect()
}

/// Saves a CSV file with a geometry for each place, and a field `kind` that has three values.
fn save(town: &Town, name: &str, places: &[(i32, i32)], wkt: impl Fn(usize, f64, f64) -> String) {
    let mut text = String::from("wkt,kind\n");
    for (n, &(x, y)) in places.iter().enumerate() {
        writeln!(text, "\"{}\",{}", wkt(n, x.into(), y.into()), n % 3).unwrap();
    }
    town.write(name, text);
}

fn point(_: usize, x: f64, y: f64) -> String {
    format!("POINT({x} {y})")
}

/// A point, a line, a triangle, or a star with many vertices.
fn any_shape(n: usize, x: f64, y: f64) -> String {
    let ring = |vertices: usize, radius: f64| {
        let vertex = |at: usize| {
            let (sin, cos) = ((at % vertices) as f64 / vertices as f64 * std::f64::consts::TAU).sin_cos();
            let radius = radius * (1 + at % vertices % 2) as f64;
            format!("{} {}", x + (radius * cos).round(), y + (radius * sin).round())
        };
        format!("POLYGON(({}))", (0..=vertices).map(vertex).collect::<Vec<_>>().join(","))
    };
    match n % 4 {
        0 => point(n, x, y),
        1 => format!("LINESTRING({x} {y},{} {})", x + 9.0, y - 6.0),
        2 => ring(3, 5.0),
        _ => ring(50, 14.0),
    }
}

/// The rows of a job, joined in shards that are each too short to be sorted in a wave.
fn in_short_shards(town: &Town, job: &str) -> String {
    (1..=3).map(|shard| town.out(&format!("{job} --no-header --shard {shard}/3"))).collect()
}

#[test]
fn a_scattered_layer_is_sorted_in_waves_and_gives_the_same_bytes() {
    let town = Town::new();
    let places = scatter(36_000, 1000, 1);
    save(&town, "points.csv", &places, |n, x, y| if n % 999 == 0 { String::new() } else { point(n, x, y) });
    save(&town, "mixed.csv", &places, |n, x, y| any_shape(n % 3, x, y));
    save(&town, "shapes.csv", &scatter(80, 1000, 2), any_shape);
    for job in [
        "buffer points.csv shapes.csv --d 2 --with distance,points --on kind --left-fields kind",
        "buffer points.csv shapes.csv --d 0 --emit unmatched",
        "buffer points.csv --d 2 --emit counts",
        "buffer mixed.csv shapes.csv --d 1 --memory 90M --threads 2",
        "nearest points.csv --k 2",
    ] {
        let whole = town.out(&format!("{job} --no-header"));
        assert!(whole.len() > 5000 && whole == in_short_shards(&town, job), "{job}");
    }

    // Sorted, the points of a leaf are near each other, and so meet far fewer features.
    let reached =
        |shard: &str| town.stats(&format!("nearest points.csv --shard {shard}"))["candidates"].as_u64().unwrap();
    assert!(reached("1/1") < 2 * reached("1/3"));
}

#[test]
fn a_wave_with_too_many_pairs_is_joined_again_in_shorter_ones() {
    let town = Town::new();
    let mut places = scatter(40_000, 1000, 3);
    places[30_000..33_000].fill((2000, 2000));
    save(&town, "points.csv", &places, point);
    save(&town, "pile.csv", &[[(2000, 2000); 400], [(5, 5); 400]].concat(), point);
    let job = "buffer points.csv pile.csv --d 1 --memory 48M --threads 1";
    let whole = town.out(&format!("{job} --no-header"));
    assert!(whole.lines().count() >= 1_200_000 && whole == in_short_shards(&town, job));
}

#[test]
fn points_in_lanes_agree_with_the_general_method_on_either_side() {
    let town = Town::new();
    save(&town, "points.csv", &scatter(600, 200, 4), point);
    save(&town, "shapes.csv", &scatter(60, 200, 5), any_shape);
    // On the globe, the same layers straddle the antimeridian and reach the pole.
    let in_degrees = |text: String| {
        let place = |pair: &str| {
            let (x, y) = pair.split_once(' ').unwrap();
            let (x, y): (f64, f64) = (x.parse().unwrap(), y.parse().unwrap());
            let turn = if text.starts_with("POINT") && x > 100.0 { 360.0 } else { 0.0 };
            format!("{} {}", 180.0 + (x - 100.0) / 64.0 - turn, (87.0 + y / 64.0).min(90.0))
        };
        let (start, end) = (text.rfind('(').unwrap() + 1, text.find(')').unwrap());
        let places: Vec<String> = text[start..end].split(',').map(place).collect();
        format!("{}{}{}", &text[..start], places.join(","), &text[end..])
    };
    save(&town, "polar-points.csv", &scatter(160, 200, 4), |n, x, y| in_degrees(point(n, x, y)));
    save(&town, "polar-shapes.csv", &scatter(24, 200, 5), |n, x, y| in_degrees(any_shape(n, x, y)));

    let planar = ("points.csv", "shapes.csv", "", [0, 3, 150]);
    let polar = ("polar-points.csv", "polar-shapes.csv", "--crs EPSG:4326", [0, 300, 9000]);
    for (points, shapes, crs, distances) in [planar, polar] {
        for layers in [format!("{points} {shapes}"), format!("{shapes} {points}")] {
            for d in distances {
                for options in ["", "--with distance", "--emit counts", "--emit matched", "--boundary", "--on kind"] {
                    let job = format!("buffer {layers} --d {d} {crs} {options}");
                    assert!(town.out(&job) == town.out(&format!("{job} --filters none")), "{job}");
                }
            }
            assert!(town.numbers(&format!("buffer {layers} --d 0 {crs}")).len() > 10);
        }
    }
}

#[test]
fn the_nearest_to_points_are_the_first_by_distance_and_id() {
    let town = Town::new();
    save(&town, "points.csv", &scatter(300, 60, 6), point);
    save(&town, "others.csv", &scatter(400, 60, 7), point);
    save(&town, "shapes.csv", &scatter(40, 200, 8), any_shape);
    for (layers, options) in [("points.csv others.csv", ""), ("points.csv", ""), ("points.csv shapes.csv", "--on kind")]
    {
        let mut all = town.numbers(&format!("buffer {layers} --d 1000 --with distance --filters none {options}"));
        all.sort_by(|a, b| (a[0], a[2], a[1]).partial_cmp(&(b[0], b[2], b[1])).unwrap());
        for (k, ties) in [(1, ""), (5, ""), (4, "--ties"), (40, "")] {
            let mut expected = Vec::new();
            for rows in all.chunk_by(|a, b| a[0] == b[0]) {
                let kth = rows[k.min(rows.len()) - 1][2];
                let len = if ties.is_empty() { k } else { rows.partition_point(|row| row[2] <= kth) };
                expected.extend(rows.iter().take(len).map(|row| [row[0], row[1], row[2]]));
            }
            let found = town.numbers(&format!("nearest {layers} --k {k} {ties} {options}"));
            assert!(found.iter().map(|row| [row[0], row[1], row[3]]).eq(expected), "{layers} {k} {ties}");
        }
    }
}

#[test]
fn a_pile_costs_no_more_than_its_rows() {
    let town = Town::new();
    let count = 600;
    let spread = scatter(count, 40, 9);
    save(&town, "spread.csv", &spread, point);
    save(&town, "pile.csv", &vec![(20, 20); count], point);
    save(&town, "lines.csv", &vec![(70, 60); count], |_, x, y| any_shape(1, x, y));
    save(&town, "covers.csv", &spread, |n, x, y| {
        format!("POLYGON((-1 -1,{} -1,-1 {},-1 -1))", x + 90.0, y + 90.0 + n as f64)
    });
    save(&town, "star.csv", &spread, |_, x, y| format!("LINESTRING(50 50,{} {})", x + 51.0, y + 51.0));
    for (job, first_ids) in [
        ("spread.csv pile.csv", [0.0, 1.0]),
        ("pile.csv pile.csv --crs EPSG:4326", [0.0, 1.0]),
        ("spread.csv lines.csv", [0.0, 1.0]),
        ("lines.csv pile.csv", [0.0, 1.0]),
        ("spread.csv covers.csv", [0.0, 1.0]),
        ("spread.csv star.csv", [0.0, 1.0]),
        ("pile.csv covers.csv", [0.0, 1.0]),
        ("pile.csv --on kind", [2.0, 5.0]),
    ] {
        let job = format!("nearest {job} --k 2");
        let rows = town.numbers(&job);
        assert_eq!(rows.len(), 2 * count);
        assert_eq!([rows[2 * count - 2][1], rows[2 * count - 1][1]], first_ids, "{job}");
        assert!(town.stats(&job)["refined"].as_u64().unwrap() < (count * count / 2) as u64, "{job}");
    }
    for job in ["lines.csv lines.csv", "pile.csv --crs EPSG:4326"] {
        let stats = town.stats(&format!("buffer {job} --d 0 --emit counts"));
        let pairs = stats["pairs"].as_u64().unwrap();
        assert!(pairs >= 599 * 600 && stats["refined"].as_u64().unwrap() < pairs / 10, "{job}");
    }
}
