use std::fs;

use crate::support::Town;

const JOB: &str = "buffer houses.shp roads.shp --d 60 --with distance";

#[test]
fn a_sidecar_is_used_and_survives_copying() {
    let (town, elsewhere) = (Town::new(), Town::new());
    let expected = town.out(JOB);
    town.run("index houses.shp roads.shp");
    elsewhere.write("roads.shp.lssidx", town.read("roads.shp.lssidx"));
    for town in [&town, &elsewhere] {
        assert!(town.out(JOB) == expected && town.stats(JOB)["right_index"] == "rtree");
        assert_eq!(town.json("info roads.shp --json")["index"]["state"], "fresh");
    }
    assert_eq!(town.stats(JOB)["left_index"], "none");
    for unsearched in ["--no-index", "--on street=name", "--metric geodesic"] {
        assert_eq!(town.stats(&format!("{JOB} {unsearched}"))["right_index"], "none");
    }
}

#[test]
fn damage_anywhere_changes_no_answer() {
    let town = Town::new();
    town.write("grid.wkt", (0..9000).map(|n| format!("POINT({} {})\n", 500 + n % 100, n / 100)).collect::<String>());
    let job = "buffer grid.wkt --d 1";
    let expected = town.out(job);
    town.run("index grid.wkt");
    let whole = town.read("grid.wkt.lssidx");
    let mut noticed = 0;
    for at in (0..whole.len()).step_by(whole.len() / 14).chain([8, whole.len() - 1]) {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x40;
        town.write("grid.wkt.lssidx", damaged);
        let run = town.run(job);
        assert!(run.out == expected, "byte {at}: {}", run.err);
        noticed += usize::from(run.err.contains("grid.wkt.lssidx"));
    }
    // The filters settle these pairs from boxes, so some blocks are never read.
    assert!(noticed >= 10);
}

#[test]
fn an_edit_that_keeps_size_and_date_is_noticed() {
    let town = Town::new();
    town.write("a.wkt", "POINT(100 0)");
    town.run("index a.wkt");
    let modified = fs::metadata(town.path("a.wkt")).unwrap().modified().unwrap();
    town.write("a.wkt", "POINT(900 0)");
    fs::File::options().write(true).open(town.path("a.wkt")).unwrap().set_modified(modified).unwrap();
    let run = town.run("buffer 'POINT(900 0)' a.wkt --d 1");
    assert!(run.out == "left_id,right_id\n0,0\n" && run.err.contains("a.wkt.lssidx"));
    assert_eq!(town.json("info a.wkt --json")["index"]["state"], "stale");
}

#[test]
fn companions_and_reading_options_count() {
    let town = Town::new();
    town.run("index roads.shp sheet.isif");
    fs::remove_file(town.path("roads.dbf")).unwrap();
    assert_eq!(town.stats(JOB)["right_index"], "none");
    assert!(town.run("info sheet.isif --isif-closed line").err.contains("other reading options"));
}
