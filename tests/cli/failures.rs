use crate::support::Town;

#[test]
fn a_bad_file_is_named_and_the_old_output_stays() {
    let town = Town::new();
    town.write("out.csv", "old");
    let before = town.file_names();
    town.fails("buffer missing.shp --d 5 -o out.csv", 1, &["missing.shp"]);
    for file in ["houses.shp", "parks.geojson"] {
        town.write(file, &town.read(file)[..1501]);
        town.fails(&format!("buffer {file} roads.shp --d 5 -o out.csv"), 1, &[file, "cut short"]);
    }
    assert_eq!((town.read("out.csv"), town.file_names()), (b"old".to_vec(), before));
}

#[test]
fn bad_usage_exits_with_2() {
    let town = Town::new();
    for d in ["-1", "nan", "inf", "fifty"] {
        town.fails(&format!("buffer houses.shp --d {d}"), 2, &["--d"]);
    }
    town.fails("buffer parks.geojson --d 5 -o ./parks.geojson", 2, &["is an input"]);
    town.fails("buffer houses.shp --d 5 --emit total --with distance", 2, &["--emit pairs"]);
    town.fails("index -", 2, &["only a file"]);
}

#[test]
fn a_closed_pipe_ends_the_run_silently() {
    let town = Town::new();
    let mut child = town.command("buffer houses.shp --d 9000").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn a_nan_matches_nothing_and_is_reported_unless_quiet() {
    let town = Town::new();
    town.write("a.wkt", "POINT(500 0)\nLINESTRING(500 0,nan 7)\nPOINT(503 0)\n");
    let run = town.run("buffer 'POINT(500 0)' a.wkt --d 99");
    assert!(run.out == "left_id,right_id\n0,0\n0,2\n" && run.err.contains("a.wkt: 1 feature"));
    assert_eq!(town.run("buffer -q 'POINT(500 0)' a.wkt --d 99").err, "");
}

#[test]
fn a_panic_in_the_parquet_decoder_is_an_error_like_any_other() {
    let town = Town::new();
    town.run("convert 'LINESTRING(0 0,1 1)' bad.parquet");
    // A sound page header, which then names its type again as one whose details it lacks.
    let header = b"\x15\0\x15\x02\x15\x02\x2c\x15\x02\x15\0\x15\x06\x15\x06\0\x05\x02\x06\0";
    let mut bytes = town.read("bad.parquet");
    bytes[4..][..header.len()].copy_from_slice(header);
    town.write("bad.parquet", bytes);
    let before = town.file_names();
    town.fails("buffer houses.shp bad.parquet --d 5 -o out.gpkg", 1, &["error: bad.parquet: ", "corrupt"]);
    assert_eq!(town.file_names(), before);
}
