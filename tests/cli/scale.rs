//! `--memory` and `--shard`.

use crate::support::Town;

fn body(text: &str) -> &str {
    text.split_once('\n').map_or("", |(_, rest)| rest)
}

#[test]
fn shards_add_up_to_the_whole() {
    let town = Town::new();
    town.write("windows.txt", "0,0,1e7,1e7\n0,0,1,1\n500000,5000000,500400,5000400\n");
    for job in [
        "buffer houses.shp lines.shp --d 50 --left-fields *",
        "buffer lines.shp houses.shp --d 90 --emit counts",
        "nearest houses.shp --k 2",
        "range houses.shp --bbox 500000,5000000,500400,5000400",
        "range houses.shp --windows windows.txt",
        "convert houses.shp - --format csv",
    ] {
        let (whole, parts) =
            (town.out(job), (1..=7).map(|n| town.out(&format!("{job} --shard {n}/7"))).collect::<Vec<_>>());
        assert_eq!(parts.iter().map(|part| body(part)).collect::<String>(), body(&whole), "{job}");
        assert!(
            parts.iter().all(|part| part.len() < whole.len() && part.lines().next() == whole.lines().next()),
            "{job}"
        );
    }
    assert!(town.out("buffer houses.shp --d 30").contains(body(&town.out("buffer houses.shp --d 30 --shard 20/40"))));
    town.fails("buffer houses.shp --d 1 --shard 0/4", 2, &["3/8"]);
}

/// A town with a layer that is too large for the least budget, as CSV and as a Shapefile.
fn crowded() -> Town {
    let town = Town::new();
    let row = |n: i64| format!("{},{},{}\n", 499_000 + n * 7919 % 3001, 4_999_000 + n * 104_729 % 2999, n % 3);
    town.write("many.csv", std::iter::once("x,y,kind\n".to_owned()).chain((0..95_000).map(row)).collect::<String>());
    town.run("convert many.csv many.shp");
    town
}

const TIGHT: &str = "--memory 48M --threads 1";

#[test]
fn spilling_changes_no_byte() {
    let town = crowded();
    for job in [
        "nearest houses.shp many.shp --k 2 --geometry right",
        "buffer houses.shp many.csv --d 30 --with distance --right-fields kind",
        "nearest hydrants.geojson many.csv --right-crs EPSG:32632 --geometry right",
        "buffer many.shp --d 1 --on kind --emit total",
        "range many.csv --bbox 499000,4999000,501900,5002000",
    ] {
        assert!(town.out(&format!("{job} {TIGHT}")) == town.out(job), "{job}");
    }
}

#[test]
fn too_little_room_is_named() {
    let town = crowded();
    town.fails("buffer houses.shp --d 1 --memory 5M", 2, &["the least that works is 48M"]);
    let mut job = town.command(&format!("nearest houses.shp many.csv {TIGHT}"));
    let run = job.envs(["TMPDIR", "TMP"].map(|name| (name, town.path("nowhere")))).output().unwrap();
    assert!(run.status.code() == Some(1) && String::from_utf8_lossy(&run.stderr).contains("nowhere"));
}

#[cfg(unix)]
#[test]
fn a_stopped_run_leaves_no_files() {
    let town = crowded();
    let before = town.file_names();
    let mut child = town.command("buffer many.shp --d 500 --threads 1 -o out.gpkg").spawn().unwrap();
    while town.file_names() == before {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    std::process::Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(town.file_names(), before);
}
