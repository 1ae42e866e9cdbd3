//! Sidecars and stores that earlier versions wrote are still used. See `fixtures/formats/README.md`.

use geo::{Distance, Euclidean, Geometry, HasDimensions, Intersects, Point, Rect};
use serde_json::json;
use wkt::TryFromWkt;

use crate::support::Town;

/// Each kind of sidecar, and the lines of the source that it was made from.
const SIDECARS: [(&str, usize); 3] = [("rtree", 520), ("lss", 520), ("grid", 1040)];

/// A town with `shapes.wkt` and its old sidecar, and the shapes that are not empty as the `wkt` crate reads them.
fn with_sidecar(kind: &str, features: usize) -> (Town, Vec<(f64, Geometry)>) {
    let town = Town::new();
    let source = String::from_utf8(town.read("formats/v1-shapes.wkt")).unwrap();
    let lines: Vec<&str> = source.split_inclusive('\n').take(features).collect();
    town.write("shapes.wkt", lines.concat());
    town.write("shapes.wkt.lssidx", town.read(&format!("formats/v1-{kind}.lssidx")));
    let shapes = lines.iter().map(|line| Geometry::try_from_wkt_str(line.split_once(';').unwrap().1).unwrap());
    (town, (0..).map(f64::from).zip(shapes).filter(|(_, shape)| !shape.is_empty()).collect())
}

#[test]
fn version_1_sidecars_serve_joins() {
    for (kind, features) in SIDECARS {
        let (town, shapes) = with_sidecar(kind, features);
        let probes: Vec<Point> =
            (0..49).map(|n| Point::new(f64::from(n % 7) * 125.0 + 0.3, f64::from(n / 7) * 125.0 + 125.4)).collect();
        let line = |probe: &Point| format!("SRID=32632;POINT({} {})\n", probe.x(), probe.y());
        town.write("probes.wkt", probes.iter().map(line).collect::<String>());

        let mut expected = Vec::new();
        for (left, probe) in (0..).map(f64::from).zip(&probes) {
            let near = shapes.iter().filter(|(_, shape)| Euclidean.distance(probe, shape) <= 40.0);
            expected.extend(near.map(|(right, _)| vec![left, *right]));
        }
        assert!(expected.len() > 100);
        let buffer = "buffer probes.wkt shapes.wkt --d 40";
        assert_eq!(town.numbers(buffer), expected, "{kind}");

        for join in [buffer, "nearest shapes.wkt --k 2"] {
            let run = town.run(join);
            assert_eq!((run.out, run.err.as_str()), (town.out(&format!("{join} --no-index")), ""), "{kind}");
            assert_eq!(town.stats(join)["right_index"], kind);
        }
    }
}

#[test]
fn version_1_sidecars_serve_windows() {
    for (kind, features) in SIDECARS {
        let (town, shapes) = with_sidecar(kind, features);
        let info = town.json("info shapes.wkt --json");
        assert_eq!(json!([info["index"]["kind"], info["index"]["state"]]), json!([kind, "fresh"]));
        assert_eq!(json!([info["features"], info["empty"], info["crs"]]), json!([features, 1, "EPSG:32632"]));

        for [west, south, east, north] in [[210.0, 210.0, 290.0, 290.0], [380.0, 350.0, 700.0, 640.0]] {
            let window = Rect::new((west, south), (east, north));
            let expected = shapes.iter().filter(|(_, shape)| shape.intersects(&window)).map(|(id, _)| vec![*id]);
            let found = town.numbers(&format!("range shapes.wkt --bbox {west},{south},{east},{north}"));
            assert!(!found.is_empty());
            assert_eq!(found, expected.collect::<Vec<_>>(), "{kind}");
        }
    }
}

#[test]
fn a_version_1_store_answers_and_takes_more() {
    let town = Town::new();
    let state = || {
        let info = town.json("store info formats/v1-store.lssdb --json");
        json!([info["mode"], info["objects"], info["modifications"]])
    };
    assert_eq!(state(), json!(["self-maintaining", 1100, 1540]));
    let layer = &town.json("store info formats/v1-store.lssdb --json")["layers"][0];
    assert_eq!(json!([layer["divisions"], layer["objects"]]), json!([59, 1100]));
    assert_eq!(town.json("info formats/v1-store.lssdb --json")["features"], 1100);

    // The first queries come before any modification, so they go by the keys as they were written.
    assert_eq!(town.out("store apply formats/v1-store.lssdb formats/v1-store-next.tsv --verify").lines().count(), 32);
    assert_eq!(state(), json!(["self-maintaining", 1100, 1650]));
}

#[test]
fn a_version_2_store_answers_and_takes_more() {
    let town = Town::new();
    let store = "formats/v2-store.lssdb";
    let info = town.json(&format!("store info {store} --json"));
    assert_eq!(json!([info["objects"], info["crs"]]), json!([6, "EPSG:4326"]));
    assert!(
        town.out(&format!("store nearest {store} --at 4.0887,51.9481")).starts_with("id,distance\n999000001,0.0\n")
    );
    town.write("later.csv", "mmsi,time,lon,lat\n999000001,2026-03-05 00:00,5,53\n999000002,2026-03-01 00:00,5,53\n");
    town.run(&format!("store load {store} later.csv"));
    let moved = town.out(&format!("range {store} --bbox 4.9,52.9,5.1,53.1 --fields time"));
    assert_eq!(moved, "id,time\n999000001,2026-03-05T00:00:00\n");
}
