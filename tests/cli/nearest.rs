use geo::{Distance, Euclidean};

use crate::support::Town;

#[test]
fn the_town_agrees_with_geo() {
    let town = Town::new();
    for (left, right, k) in
        [("houses.shp", "roads.shp", 1), ("roads.shp", "houses.shp", 7), ("houses.shp", "lines.shp", 99)]
    {
        let (a, b) = (town.geometries(left), town.geometries(right));
        let rows = town.numbers(&format!("nearest {left} {right} --k {k} --with points"));
        assert_eq!(rows.len(), a.len() * k.min(b.len()));
        for row in rows {
            let &[i, j, rank, distance, x1, y1, x2, y2] = &row[..] else { panic!("{row:?}") };
            let mut all: Vec<f64> = b.iter().map(|other| Euclidean.distance(&a[i as usize], other)).collect();
            let own = all[j as usize];
            all.sort_by(f64::total_cmp);
            assert!(
                [own, all[rank as usize - 1], (x1 - x2).hypot(y1 - y2)]
                    .iter()
                    .all(|value| (value - distance).abs() < 1e-8)
            );
        }
    }
}

#[test]
fn it_is_the_head_of_the_buffer_join_in_both_metrics() {
    let town = Town::new();
    for layers in ["houses.shp", "houses.shp sheet.isif", "hydrants.geojson parks.geojson"] {
        let mut all = town.numbers(&format!("buffer {layers} --d 300 --with distance"));
        all.sort_by(|a, b| [a[0], a[2], a[1]].partial_cmp(&[b[0], b[2], b[1]]).unwrap());
        let expected = all.chunk_by(|a, b| a[0] == b[0]).flat_map(|rows| rows.iter().take(3).cloned());
        let got = town.numbers(&format!("nearest {layers} --k 3 --max-d 300"));
        assert!(!got.is_empty() && got.iter().map(|row| vec![row[0], row[1], row[3]]).eq(expected), "{layers}");
    }
}

#[test]
fn ties_limits_bearings_and_boundaries() {
    let town = Town::new();
    town.write("b.wkt", "POINT(9 9)\nPOINT(5 0)\nPOINT(0 -5)\nPOINT(5 0)\n");
    let rows = |options: &str| town.out(&format!("nearest {options}")).lines().skip(1).collect::<Vec<_>>().join(" ");
    assert_eq!(rows("'POINT(0 0)' b.wkt"), "0,1,1,5.0");
    assert_eq!(rows("'POINT(0 0)' b.wkt --ties --with bearing"), "0,1,1,5.0,90.0 0,2,2,5.0,180.0 0,3,3,5.0,90.0");
    assert_eq!(rows("'POINT(0 0)' b.wkt --max-d 4.9 --emit unmatched"), "0");
    assert_eq!(rows("b.wkt --max-d 0 --with bearing"), "1,3,1,0.0, 3,1,1,0.0,");
    assert_eq!(
        rows("'POINT(3 5)' 'POLYGON((0 0,10 0,10 10,0 10,0 0))' --boundary --with points"),
        "0,0,1,3.0,3.0,5.0,0.0,5.0"
    );
    town.fails("nearest b.wkt --k 0", 2, &["--k"]);
}
