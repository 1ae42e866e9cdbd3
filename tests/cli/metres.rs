use geo::{Distance, Geodesic, Point};
use rand::{RngExt, SeedableRng};

use crate::support::Town;

#[test]
fn known_distances_on_the_ellipsoid() {
    let town = Town::new();
    for (a, b, metres) in [
        ("POINT(179.5 0)", "POINT(-179.5 0)", 111_319.490_793),
        ("POINT(350 0)", "LINESTRING(-9 -40,-9 40)", 111_319.490_793),
        ("POINT(0 0)", "POINT(77 90)", 10_001_965.729),
        ("POINT(33 -89)", "POLYGON((-180 -90,180 -90,180 -70,-180 -70,-180 -90))", 0.0),
        ("POINT(300 10)", "POLYGON((-70 0,-50 0,-50 20,-70 20,-70 0))", 0.0),
        ("POINT(0 60)", "LINESTRING(-80 60,80 60)", 0.0),
    ] {
        let layers = format!("'{a}' '{b}' --crs EPSG:4326");
        let printed = town.numbers(&format!("nearest {layers}"))[0][3];
        assert!((printed - metres).abs() < 1e-3, "{a} {b}: {printed}");
        assert_eq!(town.out(&format!("buffer {layers} --d {printed} --emit total")), "1\n");
    }
}

#[test]
fn points_all_over_the_globe_agree_with_geo() {
    let (town, mut random) = (Town::new(), rand_chacha::ChaCha8Rng::seed_from_u64(9));
    let mut layer = |name: &str, west: f64| -> Vec<Point> {
        let points: Vec<_> = (0..200)
            .map(|_| Point::new(west + random.random_range(0.0..360.0), random.random_range(-90.0..90.0)))
            .collect();
        town.write(
            name,
            points.iter().map(|point| format!("SRID=4326;POINT({} {})\n", point.x(), point.y())).collect::<String>(),
        );
        points
    };
    let (a, b) = (layer("a.wkt", 0.0), layer("b.wkt", -180.0));
    let apart: Vec<Vec<f64>> = a.iter().map(|&a| b.iter().map(|&b| Geodesic.distance(a, b)).collect()).collect();
    for d in [300_000.0, 2_500_000.0, 15_000_000.0] {
        let all = (0..200).flat_map(|i| (0..200).map(move |j| (i, j)));
        let expected: Vec<_> = all.filter(|&(i, j)| apart[i][j] <= d).map(|(i, j)| vec![i as f64, j as f64]).collect();
        assert!(town.numbers(&format!("buffer a.wkt b.wkt --d {d}")) == expected);
        assert_eq!(town.out(&format!("buffer a.wkt b.wkt --d {d} --emit total")).trim(), expected.len().to_string());
    }
    for (row, apart) in town.numbers("nearest a.wkt b.wkt").iter().zip(&apart) {
        let least = apart.iter().copied().fold(f64::INFINITY, f64::min);
        assert!((row[3] - least).abs() < f64::max(1e-3, 1e-7 * least), "{row:?} {least}");
    }
}

#[test]
fn layers_in_different_crs_meet_in_metres() {
    let town = Town::new();
    let job = "nearest houses.shp hydrants.geojson --with points";
    let (on_ground, on_grid) = (town.numbers(job), town.numbers(&format!("{job} --metric planar")));
    assert_eq!(on_ground.len(), 389);
    for (ground, grid) in on_ground.iter().zip(on_grid) {
        // On its central meridian, UTM shrinks lengths to 0.9996.
        assert!((ground[3] * 0.9996 - grid[3]).abs() < 1e-3 && (ground[6] - grid[6]).abs() < 1e-3);
    }
}

#[test]
fn web_mercator_is_measured_on_the_ground() {
    let town = Town::new();
    let job = "nearest 'POINT(0 8399737.89)' 'POINT(100 8399737.89)' --crs EPSG:3857";
    assert!((town.numbers(job)[0][3] - 50.126).abs() < 1e-3);
    let planar = town.run(&format!("{job} --metric planar"));
    assert!(planar.out.ends_with(",100.0\n") && planar.err.contains("--metric geodesic"));
}

#[test]
fn a_bare_number_is_metres_also_on_a_grid_in_feet() {
    let town = Town::new();
    let job = "buffer 'POINT(990000 200000)' 'POINT(990100 200000)' --crs EPSG:2263 --emit total --d";
    for (d, total) in
        [("30.5", "1\n"), ("30.4", "0\n"), ("101ft", "1\n"), ("99ft", "0\n"), ("0.031km", "1\n"), ("0.018mi", "0\n")]
    {
        assert_eq!(town.out(&format!("{job} {d}")), total, "{d}");
    }
    assert!(town.run(&format!("{job} 31")).err.contains("feet"));
}

#[test]
fn a_doubtful_crs_names_the_flag_that_helps() {
    let town = Town::new();
    town.write("gps.wkt", "POINT(9.005 45.157)");
    town.fails("buffer sheet.isif hydrants.geojson --d 5", 1, &["sheet.isif", "--left-crs"]);
    town.fails("buffer houses.shp gps.wkt --d 5", 1, &["gps.wkt", "--right-crs"]);
    town.fails("buffer sheet.isif --d 5km", 2, &["--crs"]);
    town.fails("buffer 'POINT(35.6 139.7)' hydrants.geojson --d 5", 1, &["swapped"]);
    town.fails("buffer houses.shp --d 5 --crs EPSG:1", 2, &["--crs"]);
    assert!(town.run("buffer 'POINT(9.005 45.157)' houses.shp --d 5").err.contains("--left-crs"));
    assert!(town.run("buffer sheet.isif houses.shp --d 5").err.contains("takes that of houses.shp"));
    town.write("houses.prj", "PROJCS[");
    town.fails("buffer houses.shp roads.shp --d 5", 1, &["houses.shp", "--left-crs"]);
}

#[test]
fn one_unsupported_projection_joins_with_itself_only() {
    let town = Town::new();
    let expected = town.out("buffer houses.shp lines.shp --d 50");
    let odd = String::from_utf8(town.read("houses.prj"))
        .unwrap()
        .replace("Transverse_Mercator", "Homemade")
        .replace("UTM", "X");
    town.write("houses.prj", &odd);
    town.fails("buffer houses.shp lines.shp --d 50", 1, &["Homemade", "--left-crs"]);
    town.write("lines.prj", &odd);
    assert_eq!(town.out("buffer houses.shp lines.shp --d 50"), expected);
}

#[test]
fn features_that_touch_in_their_own_crs_are_at_zero() {
    let town = Town::new();
    for (crs, x, y, unit) in [(3857, 1e6, 6e6, 1.0), (32633, 3e5, 5e6, 1.0), (4230, 2.0, 41.0, 1.0 / 65536.0)] {
        let at = |east: f64, north: f64| format!("{} {}", x + east * unit, y + north * unit);
        town.write("line.wkt", format!("LINESTRING({},{})", at(0.0, 0.0), at(7000.0, 3500.0)));
        let on_and_off = |n: i32| {
            [0.0, 1.0 / 64.0].map(|off| format!("POINT({})\n", at(f64::from(n) * 34.0, f64::from(n) * 17.0 + off)))
        };
        town.write("points.wkt", (1..200).flat_map(on_and_off).collect::<String>());
        let options = format!("--crs EPSG:{crs} --metric geodesic --d 0");
        let touching = (0..199).map(|n| f64::from(2 * n));
        assert!(
            town.numbers(&format!("buffer points.wkt line.wkt {options}"))
                .iter()
                .map(|row| row[0])
                .eq(touching.clone())
        );
        let rows = town.numbers(&format!("buffer line.wkt points.wkt {options} --with distance"));
        assert!(rows.iter().map(|row| (row[1], row[2])).eq(touching.map(|id| (id, 0.0))));
    }
}
