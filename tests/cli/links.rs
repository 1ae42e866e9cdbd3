//! Bearings, closest points and links, on turned grids and at the map's edge.

use crate::support::Town;

/// The width of the world in Web Mercator.
const WORLD: f64 = 40_075_016.685_578_49;

/// The parts of the one link that `nearest` finds, each as x, y, x, y.
fn link(town: &Town, arguments: &str) -> Vec<Vec<f64>> {
    let text = town.out(&format!("nearest {arguments} --geometry link"));
    let wkt = &text[text.find('(').unwrap()..];
    let numbers: Vec<f64> = wkt.split(['(', ')', ',', ' ', '"']).filter_map(|word| word.parse().ok()).collect();
    numbers.chunks(4).map(<[f64]>::to_vec).collect()
}

fn length(parts: &[Vec<f64>]) -> f64 {
    parts.iter().map(|part| (part[2] - part[0]).hypot(part[3] - part[1])).sum()
}

#[test]
fn a_planar_bearing_is_from_grid_north() {
    let town = Town::new();
    for (epsg, along_x, along_y) in
        [(2053, 270.0, 180.0), (5513, 180.0, 270.0), (5514, 90.0, 0.0), (3031, 90.0, 0.0), (31467, 90.0, 0.0)]
    {
        for (end, bearing) in [("1010 1000", along_x), ("1000 1010", along_y)] {
            let line = format!("nearest 'POINT(1000 1000)' 'POINT({end})' --crs EPSG:{epsg} --with bearing");
            assert_eq!(town.numbers(&line)[0][4], bearing, "{line}");
        }
    }
}

#[test]
fn a_link_over_the_edge_of_the_map_goes_the_short_way() {
    let town = Town::new();
    // Each pair is 0.2 degrees apart, on either side of that CRS's edge.
    for (from, to, epsg, longest) in [
        ("179.9 10", "-179.9 10", 4326, 0.21),
        ("179.9 10", "-179.9 10", 3857, 23e3),
        ("-179.9 50", "179.9 50", 8857, 23e3),
        ("-30.1 10", "-29.9 10", 3832, 23e3),
        ("-177.8 10", "-177.6 10", 4807, 0.23),
        ("83.9 40", "84.1 40", 5070, 23e3),
        ("-171 0.1", "-171 -0.1", 32632, 23e3),
    ] {
        let layers = format!("'POINT({from})' 'POINT({to})' --crs EPSG:4326 --out-crs EPSG:{epsg}");
        let drawn = length(&link(&town, &layers));
        assert!(longest / 2.0 < drawn && drawn < longest, "{layers}: {drawn}");
    }
    let own = link(&town, "'POINT(20030000 0)' 'POINT(-20030000 0)' --crs EPSG:3857");
    assert!((own[0][2] - (WORLD - 20_030_000.0)).abs() < 1e-3, "{own:?}");
    let planar = link(&town, "'POINT(700000 5540000)' 'POINT(730000 5540000)' --crs EPSG:32660 --out-crs EPSG:3857");
    assert!(length(&planar) < 50e3, "{planar:?}");
}

#[test]
fn a_link_needs_a_place_only_where_it_is_written() {
    let town = Town::new();
    let layers = "'POINT(500000 100000)' 'POINT(100 0)' --left-crs EPSG:32632 --right-crs EPSG:4326";
    assert_eq!(link(&town, &format!("{layers} --out-crs EPSG:4326"))[0][2..], [100.0, 0.0]);
    town.fails(&format!("nearest {layers} --geometry link"), 1, &["left feature 0", "--out-crs"]);
}

#[test]
fn closest_points_are_where_the_files_have_them() {
    let town = Town::new();
    for (left, right, epsg, left_x, right_x) in [
        ("POLYGON((185 0,195 0,195 20,185 20,185 0))", "POINT(-170 10)", 4326, 190.0, 190.0),
        ("LINESTRING(170 10,190 10)", "POINT(-175 11)", 4326, 185.0, -175.0),
        ("MULTIPOINT(-170 50,190 0,-175 -50)", "POINT(-170 1)", 4326, 190.0, -170.0),
        ("MULTIPOINT(-180 0,180 50)", "POINT(179 0)", 4326, -180.0, 179.0),
        ("LINESTRING(190 10,210 10)", "POINT(-195 11)", 4807, 205.0, 205.0),
        ("LINESTRING(19000000 0,21000000 0)", "POINT(20500000 1000)", 3857, 20.5e6, 20.5e6),
        ("LINESTRING(17000000 0,18000000 0)", "POINT(17500000 10)", 8857, 17.5e6, 17.5e6),
        ("LINESTRING(1000000 16000000,1000100 16000000)", "POINT(1000200 16000000)", 5070, 1_000_100.0, 1_000_200.0),
    ] {
        let line = format!("nearest '{left}' '{right}' --crs EPSG:{epsg} --metric geodesic --with points");
        let row = &town.numbers(&line)[0];
        assert!((row[4] - left_x).abs() < 0.01 && (row[6] - right_x).abs() < 0.01, "{line}: {row:?}");
    }
}
