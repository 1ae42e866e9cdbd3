use geo::{BoundingRect, Intersects, Rect};
use rand::{RngExt, SeedableRng};

use crate::support::Town;

const KINDS: [&str; 3] = ["rtree", "lss", "grid"];

#[test]
fn windows_agree_with_geo_through_every_kind_and_none() {
    let town = Town::new();
    let windows: Vec<Rect> = (0..40)
        .map(f64::from)
        .map(|n| {
            Rect::new((500_000.0 + 33.0 * n, 5_000_900.0 - 21.0 * n), (500_000.0 + 40.0 * n, 5_000_900.0 - 12.0 * n))
        })
        .collect();
    town.write(
        "windows.csv",
        windows
            .iter()
            .map(|w| format!("{},{},{},{}\r\n", w.min().x, w.min().y, w.max().x, w.max().y))
            .collect::<String>(),
    );
    let roads = town.geometries("roads.shp");
    let expected = |meets: &dyn Fn(&Rect, &geo::Geometry) -> bool| -> Vec<Vec<f64>> {
        let all = (0..40).flat_map(|window| (0..roads.len()).map(move |id| (window, id)));
        all.filter(|&(window, id)| meets(&windows[window], &roads[id]))
            .map(|(window, id)| vec![window as f64, id as f64])
            .collect()
    };
    for kind in [None].into_iter().chain(KINDS.map(Some)) {
        kind.map(|kind| town.run(&format!("index roads.shp --kind {kind}")));
        assert_eq!(
            town.numbers("range roads.shp --windows windows.csv"),
            expected(&|window, road| window.intersects(road))
        );
        let boxes = expected(&|window, road| window.intersects(&road.bounding_rect().unwrap()));
        assert_eq!(town.numbers("range roads.shp --windows windows.csv --boxes-only"), boxes);
    }
}

#[test]
fn every_kind_serves_both_joins_in_both_metrics() {
    let (town, mut random) = (Town::new(), rand_chacha::ChaCha8Rng::seed_from_u64(16));
    for (name, count) in [("a.wkt", 300), ("b.wkt", 3000)] {
        let line = |n: usize| {
            let (x, y, size) = (
                random.random_range(179.9..180.1),
                random.random_range(10.0..10.2),
                if n.is_multiple_of(50) { 0.05 } else { 0.001 },
            );
            let x: f64 = if x > 180.0 { x - 360.0 } else { x };
            format!("LINESTRING({x} {y},{} {})\n", x - size, y + size)
        };
        town.write(name, (0..count).map(line).collect::<String>());
    }
    let jobs = [
        "buffer --d 0.004",
        "nearest --k 2",
        "buffer --d 400 --crs EPSG:4326 --emit counts",
        "nearest --crs EPSG:4326",
    ];
    let jobs = jobs.map(|job| format!("{job} a.wkt b.wkt"));
    let (expected, candidates) = (jobs.each_ref().map(|job| town.out(job)), town.stats(&jobs[0])["candidates"].clone());
    for kind in KINDS {
        town.run(&format!("index b.wkt --kind {kind}"));
        assert!(jobs.each_ref().map(|job| town.out(job)) == expected, "{kind}");
        let stats = town.stats(&jobs[0]);
        assert!(stats["right_index"] == kind && stats["candidates"] == candidates);
    }
}

#[test]
fn an_extract_keeps_geometry_and_fields() {
    let town = Town::new();
    town.run("range houses.shp --bbox 500000,5000000,500400,5000400 -o extract.geojson");
    let ids = town.numbers("range houses.shp --bbox 500000,5000000,500400,5000400 --fields floors");
    assert!(!ids.is_empty());
    assert_eq!(town.numbers("range extract.geojson --bbox -1e9,-1e9,1e9,1e9 --id id --fields floors"), ids);
}

#[test]
fn lss_reports_its_layers_as_the_paper_defines_them() {
    let town = Town::new();
    town.write(
        "a.wkt",
        "LINESTRING(0.25 0.25,0.75 0.75)\nLINESTRING(0.5 0.5,1.5 1.5)\nLINESTRING(1 1,3 3)\nPOINT(9 9)\n",
    );
    town.run("index a.wkt --kind lss --divisions 4,2,1 --world 0,0,4,4");
    let index = &town.json("info a.wkt --json")["index"];
    assert_eq!([0, 1, 2].map(|layer| index["layers"][layer]["objects"].as_u64().unwrap()), [1, 1, 2]);
    assert_eq!(index["selectivity"], (1.0 / 16.0 + 0.25 + 2.0) / 4.0);
    assert_eq!(index["dead_space"], (3.0 * 0.75 + 1.0) / 4.0);
}

#[test]
fn malformed_settings_show_an_example() {
    let town = Town::new();
    for divisions in ["5y3", "0", "7x2", "4000000000x3"] {
        town.fails(&format!("index roads.shp --kind lss --divisions {divisions}"), 2, &["50x3,41x3,1"]);
    }
    town.fails("index roads.shp --kind lss --world 0,0,0,9", 2, &["--world"]);
    town.fails("range roads.shp --bbox 3,0,1,9", 2, &["W,S,E,N"]);
    assert!(!town.file_names().iter().any(|name| name.contains("lssidx") || name.contains(".part")));
}
