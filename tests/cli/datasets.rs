//! Folders and globs, sorted files, and reading only what a job needs.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::Town;

/// Writes a file, and the folders above it.
fn put(town: &Town, name: &str, text: &str) {
    std::fs::create_dir_all(town.path(name).parent().unwrap()).unwrap();
    town.write(name, text);
}

fn table(town: &Town, layer: &str) -> String {
    town.out(&format!("convert {layer} - --format csv --geometry none"))
}

/// Writes `sorted.parquet`, of several row groups, and the same rows as `sorted.csv`, which has no statistics.
pub fn write_sorted(town: &Town, [west, south, east, north]: [f64; 4], crs: &str) {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let mut text = "x,y,n,band,note\n".to_owned();
    for n in 0..30_000 {
        let (along, up): (f64, f64) = (random.random(), random.random());
        let (x, y) = (west + along * (east - west), south + up * (north - south));
        let x = if crs == "EPSG:4326" && x > 180.0 { x - 360.0 } else { x };
        writeln!(text, "{x},{y},{n},{},note{:x}", (along * 10.0) as u8, random.random::<u64>()).unwrap();
    }
    town.write("unsorted.csv", text + ",,30000,,nowhere\n");
    town.out(&format!("convert unsorted.csv sorted.parquet --sort hilbert --crs {crs} --fields n,band,note"));
    town.out("convert sorted.parquet sorted.csv");
}

#[test]
fn folders_and_globs_take_their_files_in_byte_order() {
    let town = Town::new();
    for (n, name) in ["B", "a-1/z", "a", "a/deep/x", "a/part-10", "a/part-2", "_old/x", "a/.x"].into_iter().enumerate()
    {
        put(&town, &format!("set[1]/{name}.csv"), &format!("n,wkt\n{n},POINT({n} 500)\n"));
    }
    put(&town, "set[1]/README.md", "not a layer");
    for (pattern, expected) in
        [("", "012345"), ("*.csv", "02"), ("*/*", "145"), ("a/part-?.csv", "5"), ("**/[xB].csv", "03"), ("a/**", "345")]
    {
        assert_eq!(table(&town, &format!("set[1]/{pattern} --no-header")).replace('\n', ""), expected, "{pattern}");
    }
    town.fails("info set[1]/*.shp", 1, &["*.shp", "no such file"]);
    town.fails("convert set[1] set[1]/a.csv", 2, &["is an input"]);
    put(&town, "set[1]/odd.wkt", "POINT(0 0)");
    town.fails("info set[1]", 1, &["odd.wkt", "one format"]);
}

#[test]
fn fields_are_united_and_folders_add_theirs() {
    let town = Town::new();
    put(&town, "set/year=1/town=a%2Fb/x.csv", "wkt,size,code,blank\nPOINT(0 500),9007199254740993,12,\n");
    put(&town, "set/year=2/town=__HIVE_DEFAULT_PARTITION__/x.csv", "blank,wkt,code,size\n4,POINT(1 500),A1,2.5\n");
    put(&town, "set/year=3/town=no/x.csv", "wkt,town\nPOINT(2 500),own\n");
    assert_eq!(table(&town, "set"), "size,code,blank,year,town\n9007199254740993,12,,1,a/b\n2.5,A1,4,2,\n,,,3,own\n");
    let types = &town.json("info set --json")["field_types"];
    assert_eq!(types, &serde_json::json!(["decimal", "text", "integer", "integer", "text"]));
    assert_eq!(town.out("range set --bbox 0,0,9,900 --where year>1"), "id\n1\n2\n");
}

#[test]
fn parts_of_a_layer_join_as_the_whole_does() {
    let job = |layer: &str| format!("buffer lines.shp {layer} --d 80 --right-fields *");
    for extension in ["shp", "gpkg", "parquet"] {
        let town = Town::new();
        std::fs::create_dir(town.path("set")).unwrap();
        town.out(&format!("convert houses.shp whole.{extension}"));
        for part in 1..=12 {
            town.out(&format!("convert whole.{extension} set/{part:02}.{extension} --shard {part}/12"));
        }
        let expected = town.out(&job(&format!("whole.{extension}")));
        assert!(expected.lines().count() > 10);
        assert_eq!(town.out(&job("set")), expected);
        town.out("index set");
        assert_eq!(town.json(&format!("info set/07.{extension} --json"))["index"]["state"], "fresh");
        assert_eq!(town.out(&job("set")), expected);

        town.out(&format!("convert houses.shp set/other.{extension} --out-crs EPSG:4326"));
        town.fails("info set", 1, &["other.", "one CRS"]);
    }
}

#[test]
fn skipping_changes_no_answer() {
    for (bounds, crs, near, window) in [
        ([1000.0, 1000.0, 9000.0, 9000.0], "EPSG:32632", "1500,8000\n8990,1010", "2000,2000,2400,2400"),
        ([179.9, 70.0, 180.1, 70.1], "EPSG:4326", "179.9995,70.01", "179.9,70,179.91,70.01"),
    ] {
        let town = Town::new();
        write_sorted(&town, bounds, crs);
        town.write("near.csv", format!("x,y\n{near}\n"));
        let whole = town.stats("range sorted.parquet --bbox -1e4,-1e4,1e4,1e4 --fields *")["bytes_read"].as_u64();
        for (job, skips) in [
            (&*format!("range @ --bbox {window} --fields *"), true),
            ("range @ --bbox -1e4,-1e4,1e4,1e4 --fields * --where band=9", true),
            ("buffer @ near.csv --d 150m --left-fields *", true),
            ("buffer near.csv @ --d 150m --right-fields * --right-where n>900", true),
            ("nearest near.csv @ --max-d 150m --right-fields *", true),
            ("nearest near.csv @ --right-fields *", false),
            ("buffer @ near.csv --d 150m --emit counts --left-where n<900 --left-fields *", false),
            ("join @ near.csv --d 150m --how anti --format wkt", false),
            ("join near.csv @ --d 150m --summary count,sum(n)", true),
            ("buffer @ --d 20m --shard 2/30 --right-fields *", true),
        ] {
            let on = |layer: &str| format!("{} --crs {crs}", job.replace('@', layer));
            let expected = town.out(&on("sorted.csv"));
            assert!(expected.lines().count() > 1, "{job}");
            assert_eq!(town.out(&on("sorted.parquet")), expected, "{job}");
            if skips {
                assert!(
                    town.stats(&on("sorted.parquet"))["bytes_read"].as_u64() < whole.map(|all| all * 9 / 10),
                    "{job}"
                );
            }
        }
    }
}

#[test]
fn skipping_changes_no_answer_across_two_crs() {
    // The second layer lies around the South Pole.
    for (bounds, crs, near) in [
        ([500e3, 5000e3, 508e3, 5008e3], "EPSG:32632", "9.001,45.155\n9.1,45.22"),
        ([-1000.0, -2000.0, 7000.0, 6000.0], "EPSG:3031", "0,-90\n-179.9,-89.99"),
    ] {
        let town = Town::new();
        write_sorted(&town, bounds, crs);
        town.write("near.csv", format!("lon,lat\n{near}\n"));
        let job = |layer: &str| format!("buffer near.csv {layer} --d 150m --right-fields * --right-crs {crs}");
        let expected = town.out(&job("sorted.csv"));
        assert!(expected.lines().count() > 20);
        assert_eq!(town.out(&job("sorted.parquet")), expected);
        let read = town.stats(&job("sorted.parquet"))["bytes_read"].as_u64().unwrap() as usize;
        assert!(read < town.read("sorted.parquet").len() / 2, "{read}");
    }
}

#[test]
fn a_damaged_sidecar_in_a_folder_changes_no_answer() {
    let town = Town::new();
    std::fs::create_dir(town.path("set")).unwrap();
    town.out("convert houses.shp set/a.geojson");
    let expected = town.out("convert set -");
    town.out("index set");
    let sidecar = town.read("set/a.geojson.lssidx");
    for tenth in 1..10 {
        let mut damaged = sidecar.clone();
        damaged[sidecar.len() * tenth / 10] ^= 0x55;
        town.write("set/a.geojson.lssidx", damaged);
        assert_eq!(town.out("convert set -"), expected);
    }
}

#[test]
fn sorting_keeps_every_row_and_brings_neighbours_together() {
    let town = Town::new();
    write_sorted(&town, [1000.0, 1000.0, 9000.0, 9000.0], "EPSG:32632");
    let sorted = town.out("convert sorted.parquet - --format csv --fields n --geometry none --no-header");
    let mut numbers: Vec<usize> = sorted.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(numbers.last(), Some(&30_000));
    let unsorted = town.numbers("convert unsorted.csv - --format csv --fields x,y --geometry none --where n<30000");
    let step = |pair: &[usize]| {
        (unsorted[pair[0]][0] - unsorted[pair[1]][0]).hypot(unsorted[pair[0]][1] - unsorted[pair[1]][1])
    };
    assert!(numbers[..30_000].windows(2).map(step).all(|step| step < 400.0));
    numbers.sort_unstable();
    assert!(numbers.into_iter().eq(0..=30_000));

    let job = "convert unsorted.csv - --sort hilbert --format csv --fields n --geometry none --no-header";
    let parts = [1, 2, 3].map(|part| town.out(&format!("{job} --shard {part}/3 --memory 48M --threads 1")));
    assert_eq!(parts.concat(), sorted);
}
