//! Conditions on fields, and distances from fields, against a scan of every pair.

use crate::support::Town;

/// A feature's fields `a`, `b` and `r`.
type Fields = [Option<u64>; 3];

/// Some options, and what they make of a left and a right feature's fields.
type Case<T> = (&'static str, fn(Fields, Fields) -> T);
/// Lists the pairs whose fields and distance pass a test, as rows of two positions and a distance.
type PairsWhere<'a> = &'a dyn Fn(&dyn Fn(Fields, Fields, f64) -> bool) -> Vec<Vec<f64>>;

/// Where the features of a layer lie.
#[derive(Clone, Copy)]
enum Place {
    Plane,
    /// Nearly all at two points.
    Piles,
    /// On both sides of the antimeridian.
    Globe,
}

/// Writes a seeded layer of points, or of points and lines. Most have the same `a`, and one has a huge `r`.
fn write_layer(town: &Town, name: &str, place: Place, has_lines: bool, seed: u64) -> Vec<Fields> {
    let mut state = seed;
    let mut below = |end: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % end
    };
    let len = if matches!(place, Place::Piles) { 260 } else { 70 };
    let mut text = String::from("a,b,r,wkt\n");
    let mut features = Vec::new();
    for position in 0..len {
        let [east, north] = [below(100) as f64, below(100) as f64];
        let (x, y, step) = match place {
            Place::Piles if position % 20 != 0 => (500.0, f64::from(position % 9 == 0), 0.0),
            Place::Plane | Place::Piles => (500.0 + east, north, 7.0),
            Place::Globe => ((east * 2e-5 + 359.999) % 360.0 - 180.0, 60.0 + north * 1e-5, 7e-5),
        };
        let reach = if position == 5 { 30_000_000 } else { below(30) };
        let fields = [below(40).saturating_sub(36), below(4), reach].map(|value| (below(25) > 0).then_some(value));
        for field in fields {
            text += &field.map_or(",".to_owned(), |value| format!("{value},"));
        }
        if has_lines && step > 0.0 && position % 2 == 0 {
            text += &format!("\"LINESTRING({x} {y},{x} {})\"\n", y + step);
        } else {
            text += &format!("POINT({x} {y})\n");
        }
        features.push(fields);
    }
    town.write(name, text);
    features
}

/// Calls `check` for several pairs of layers, with the arguments that name them.
fn for_each_join(places: &[Place], check: impl Fn(&Town, &str, PairsWhere)) {
    let town = Town::new();
    for (seed, &place) in (1..).zip(places) {
        let mixed = write_layer(&town, "mixed.csv", place, true, seed);
        let points = write_layer(&town, "points.csv", place, false, seed + 10);
        let crs = if matches!(place, Place::Globe) { "EPSG:4326" } else { "EPSG:32632" };
        for (files, right) in [("mixed.csv points.csv", &points), ("mixed.csv", &mixed)] {
            let layers = format!("{files} --crs {crs}");
            let all = town.numbers(&format!("buffer {layers} --d 1000 --with distance"));
            assert!(all.len() >= mixed.len() * (right.len() - 1));
            check(&town, &layers, &|passes| {
                let is_kept = |row: &&Vec<f64>| passes(mixed[row[0] as usize], right[row[1] as usize], row[2]);
                all.iter().filter(is_kept).cloned().collect()
            });
        }
    }
}

fn assert_buffer(town: &Town, job: &str, expected: &[Vec<f64>]) {
    assert!(!expected.is_empty(), "{job}");
    assert!(town.numbers(job).iter().eq(expected.iter().map(|row| &row[..2])), "{job}");
    assert_eq!(town.out(&format!("{job} --emit total")).trim(), expected.len().to_string(), "{job}");
}

fn differ(left: Option<u64>, right: Option<u64>) -> bool {
    left.is_some() && right.is_some() && left != right
}

fn equal(left: Option<u64>, right: Option<u64>) -> bool {
    left.is_some() && left == right
}

#[test]
fn every_condition_holds_in_buffer_and_nearest() {
    let cases: [Case<bool>; 5] = [
        ("--on a!=a", |left, right| differ(left[0], right[0])),
        ("--on r!=r", |left, right| differ(left[2], right[2])),
        ("--on a --on b", |left, right| equal(left[0], right[0]) && equal(left[1], right[1])),
        ("--on b!=a --on b", |left, right| differ(left[1], right[0]) && equal(left[1], right[1])),
        ("--on a!=b --on b!=b", |left, right| differ(left[0], right[1]) && differ(left[1], right[1])),
    ];
    for_each_join(&[Place::Plane, Place::Piles, Place::Globe], |town, layers, pairs_where| {
        for (on, holds) in cases {
            let near = pairs_where(&|left, right, distance| holds(left, right) && distance <= 30.0);
            assert_buffer(town, &format!("buffer {layers} --d 30 {on}"), &near);

            let mut all = pairs_where(&|left, right, _| holds(left, right));
            all.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[2].total_cmp(&b[2])));
            let nearest: Vec<_> = all.chunk_by(|a, b| a[0] == b[0]).flat_map(|rows| rows.iter().take(3)).collect();
            let found = town.numbers(&format!("nearest {layers} --k 3 {on}"));
            assert!(found.iter().map(|row| &row[..2]).eq(nearest.iter().map(|row| &row[..2])), "{layers} {on}");
        }
    });
}

#[test]
fn a_pairs_limit_is_the_sum_of_its_distances() {
    let cases: [Case<Option<u64>>; 4] = [
        ("--left-d r", |left, _| left[2]),
        ("--right-d r", |_, right| right[2]),
        ("--left-d b --right-d r --d 2", |left, right| Some(left[1]? + right[2]? + 2)),
        ("--left-d r --on b!=b", |left, right| left[2].filter(|_| differ(left[1], right[1]))),
    ];
    for_each_join(&[Place::Plane, Place::Globe], |town, layers, pairs_where| {
        for (options, limit) in cases {
            let near = pairs_where(&|left, right, distance| limit(left, right).is_some_and(|it| distance <= it as f64));
            let job = format!("buffer {layers} {options}");
            assert_buffer(town, &job, &near);
            let matched = near.chunk_by(|a, b| a[0] == b[0]).map(|rows| &rows[0][..1]);
            assert!(town.numbers(&format!("{job} --emit matched")).iter().eq(matched), "{job}");
            let measured = town.numbers(&format!("{job} --with distance"));
            assert_eq!(measured.len(), near.len(), "{job}");
            assert!(measured.iter().zip(&near).all(|(a, b)| a[..2] == b[..2] && (a[2] - b[2]).abs() < 1e-6), "{job}");
        }
    });
}

#[test]
fn a_null_distance_is_counted_and_a_bad_one_is_refused() {
    let town = Town::new();
    town.write("a.csv", "x,y,r,below,word\n500,0,,1,1\n501,0,2,-1,far\n502,0,,1,1\n503,0,0,1,1\n");
    let run = town.run("buffer a.csv --left-d r --right-d r");
    assert_eq!(run.out, "left_id,right_id\n1,3\n3,1\n");
    assert_eq!(run.err.matches("null for 2 features").count(), 1);
    town.fails("buffer a.csv --left-d below --d 5", 1, &["a.csv", "feature 1", "`below`", "-1"]);
    town.fails("buffer a.csv --right-d word", 1, &["a.csv", "feature 1", "far"]);
    let filtered = town.out("buffer a.csv --left-d below --left-where below>0 --right-d r --right-where r=2");
    assert_eq!(filtered, "left_id,right_id\n0,1\n2,1\n3,1\n");
    town.fails("buffer a.csv", 2, &["--d"]);
}

#[test]
fn numbers_and_instants_compare_by_value() {
    let town = Town::new();
    let instants = ["2020-01-01T01:00:00+01:00", "2020-01-01T00:00:00.000Z", "2020-01-01T01:00:00Z"];
    for values in [["-0.0", "0", "0.5"], ["1e2", "100.00", "10"], instants] {
        town.write("a.csv", format!("x,y,v\n{}", values.map(|value| format!("500,0,{value}\n")).concat()));
        assert_eq!(town.out("buffer a.csv --d 1 --on v"), "left_id,right_id\n0,1\n1,0\n");
        assert_eq!(town.out("buffer a.csv --d 1 --on v!=v"), "left_id,right_id\n0,2\n1,2\n2,0\n2,1\n");
    }
}
