use geo::{Distance, Euclidean};

use crate::support::Town;

#[test]
fn the_town_agrees_with_geo_in_both_orders() {
    let town = Town::new();
    for (left, right, d) in
        [("houses.shp", "lines.shp", 50.0), ("roads.shp", "houses.shp", 200.0), ("roads.shp", "lines.shp", 0.0)]
    {
        let (a, b) = (town.geometries(left), town.geometries(right));
        let all = (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j)));
        let expected: Vec<_> =
            all.map(|(i, j)| (i, j, Euclidean.distance(&a[i], &b[j]))).filter(|pair| pair.2 <= d).collect();
        let rows = town.numbers(&format!("buffer {left} {right} --d {d} --with distance"));
        assert!(!rows.is_empty() && rows.len() == expected.len());
        for (row, (i, j, distance)) in rows.iter().zip(expected) {
            assert!(row[..2] == [i as f64, j as f64] && (row[2] - distance).abs() < 1e-8);
        }
        assert!(town.numbers(&format!("buffer {left} {right} --d {d}")).iter().eq(rows.iter().map(|row| &row[..2])));
    }
}

#[test]
fn methods_and_threads_change_no_byte() {
    let town = Town::new();
    for job in [
        "houses.shp parks.geojson --d 150",
        "houses.shp sheet.isif --d 30 --with distance",
        "houses.shp --d 400 --emit counts",
    ] {
        let expected = town.out(&format!("buffer {job}"));
        assert!(expected.lines().count() > 20);
        for option in
            ["--threads 1", "--threads 5", "--filters none", "--filters box", "--refine frontier", "--refine brute"]
        {
            assert!(town.out(&format!("buffer {job} {option}")) == expected, "{job} {option}");
        }
        assert!(
            town.command(&format!("buffer {job}")).env("LSSGIS_SIMD", "baseline").output().unwrap().stdout
                == expected.as_bytes()
        );
    }
}

#[test]
fn each_emit_of_a_self_join() {
    let town = Town::new();
    town.write("a.wkt", "POINT(500 0)\nPOINT EMPTY\nPOINT(500 0)\nPOINT(509 0)\nPOINT(900 0)\n");
    for (emit, expected) in [
        ("pairs", "left_id,right_id\n0,2\n0,3\n2,0\n2,3\n3,0\n3,2\n"),
        ("matched", "left_id\n0\n2\n3\n"),
        ("unmatched", "left_id\n1\n4\n"),
        ("counts", "left_id,count\n0,2\n1,0\n2,2\n3,2\n4,0\n"),
        ("total", "6\n"),
    ] {
        assert_eq!(town.out(&format!("buffer a.wkt --d 9 --emit {emit}")), expected);
    }
}

#[test]
fn a_crowd_is_split_into_pieces_without_losing_a_pair() {
    let town = Town::new();
    town.write("few.wkt", "POINT(900 900)\n".repeat(3000) + &"POINT(0 0)\n".repeat(250));
    town.write("crowd.wkt", "POINT(0 0)\n".repeat(6000));
    let expected: String = (3000..3250).flat_map(|i| (0..6000).map(move |j| format!("{i},{j}\n"))).collect();
    assert!(town.out("buffer few.wkt crowd.wkt --d 1 --threads 1") == format!("left_id,right_id\n{expected}"));
}

#[test]
fn every_candidate_is_counted_once() {
    let town = Town::new();
    let count = |stats: &serde_json::Value, name: &str| stats[name].as_u64().unwrap();
    let job = "buffer houses.shp roads.shp --d 300";
    let (filtered, plain) = (town.stats(job), town.stats(&format!("{job} --filters none")));
    let outcomes =
        ["accepted_0_object", "accepted_1_object", "rejected_1_object", "refined"].map(|name| count(&filtered, name));
    assert!(outcomes.iter().all(|&outcome| outcome > 0));
    assert_eq!([outcomes.iter().sum(), count(&plain, "refined")], [count(&filtered, "candidates"); 2]);
}

/// The lines are too short for run boxes, so a search with no frontiers measures all 900 pairs of segments.
#[test]
fn the_frontier_skips_segments_whether_boxes_meet_or_not() {
    let town = Town::new();
    let slope = |west: i32, south: i32| {
        let vertices: Vec<_> = (0..=30).map(|step| format!("{} {}", west + 10 * step, south + 10 * step)).collect();
        format!("LINESTRING({})\n", vertices.join(","))
    };
    town.write("left.wkt", slope(1000, 1000));
    for (boxes, west, south) in [("meet", 1280, 1270), ("are apart", 1320, 1310)] {
        town.write("right.wkt", slope(west, south));
        let job = |method| format!("buffer left.wkt right.wkt --d 5000 --with distance --refine {method}");
        let segment_pairs = |method| town.stats(&job(method))["segment_pairs"].as_u64().unwrap();
        assert_eq!(town.out(&job("frontier")), town.out(&job("brute")));
        assert_eq!(segment_pairs("brute"), 900);
        assert!((1..50).contains(&segment_pairs("frontier")), "the boxes {boxes}");
        assert_eq!(segment_pairs("auto"), segment_pairs("frontier"), "the boxes {boxes}");
    }
}

#[test]
fn stdin_is_recognised_by_content() {
    let town = Town::new();
    for file in ["parks.geojson", "sheet.isif"] {
        let piped = town.feed("buffer - houses.shp --d 40", &town.read(file));
        assert_eq!(piped.out, town.out(&format!("buffer {file} houses.shp --d 40")));
    }
    assert_eq!(town.feed("buffer - 'POINT(0 0)' --d 5", b"point (3 4)\r\n").out, "left_id,right_id\n0,0\n");
}
