//! `store`, as a user runs it.

use std::io::Write;
use std::process::Child;
use std::time::Duration;

use crate::support::Town;

const THREE: &str = "i\t9\t0\t0,0\t1,1\ni\t-4\t1.5\t5,5\t5,5\ni\t7\t2\t10,0\t10,4\n";

fn with_three() -> Town {
    let town = Town::new();
    town.write("three.tsv", THREE);
    town.run("store apply a.lssdb three.tsv");
    town
}

/// Starts a writer, and waits until it has committed these lines while its input stays open.
fn feeding(town: &Town, lines: &str, modifications: u64) -> Child {
    let mut child = town.command("store apply a.lssdb -").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(lines.as_bytes()).unwrap();
    let has_committed = |_| {
        std::thread::sleep(Duration::from_millis(20));
        town.json("store info a.lssdb --json")["modifications"] == modifications
    };
    assert!((0..3000).any(has_committed));
    child
}

#[test]
fn generated_answers_verify_in_both_modes_and_plain_sql_agrees() {
    let town = Town::new();
    town.run("generate workload --objects 1500 --loads 20 -o w.tsv");
    let own = town.out("store apply own.lssdb w.tsv --verify");
    assert_eq!(town.out("store apply fixed.lssdb w.tsv --verify --divisions 50x3,41x3,1 --world 0,0,50000,50000"), own);
    assert_eq!(town.json("store info fixed.lssdb --json")["layers"][0]["divisions"], 50);
    assert!(town.json("store info own.lssdb --json")["selectivity"].as_f64().unwrap() < 0.02);
    assert!(town.run("store apply own.lssdb --divisions 5 --world 0,0,1,1").err.contains("ignored"));

    let (job, client) = (
        "store range own.lssdb --bbox 100,100,9000,20000",
        rusqlite::Connection::open(town.path("own.lssdb")).unwrap(),
    );
    let mut select = client.prepare(&town.out(&format!("{job} --sql"))).unwrap();
    let ids: Vec<Vec<f64>> = select.query_map([], |row| Ok(vec![row.get(0)?])).unwrap().map(Result::unwrap).collect();
    assert!(ids.len() > 50 && ids == town.numbers(job));
}

#[test]
fn queries_print_ids_and_leave_no_files() {
    let town = with_three();
    let before = town.file_names();
    assert_eq!(town.out("store range a.lssdb --bbox -1,1,5,5"), "id\n-4\n9\n");
    assert_eq!(town.out("store nearest a.lssdb --at 10,5 --k 2"), "id,distance\n7,1.0\n-4,5.0\n");
    assert_eq!(town.feed("store apply a.lssdb", b"k\t0,0\t9\nr\t90,90\t99,99\n").out, "k\t9,-4,7\nr\t\n");
    town.fails("store nearest a.lssdb --at 1,2,3", 1, &["a.lssdb", "2D"]);
    assert_eq!(town.file_names(), before);
}

#[test]
fn a_store_is_a_layer_with_its_own_ids() {
    let town = with_three();
    for _ in 0..2 {
        assert_eq!(
            town.out("buffer a.lssdb 'POINT(8 5)' --d 3 --left-fields time"),
            "left_id,right_id,left_time\n-4,0,1.5\n7,0,2.0\n"
        );
        assert_eq!(town.out("range a.lssdb --bbox 0,0,2,2 --fields *"), "id,time\n9,0.0\n");
        town.run("index a.lssdb");
    }
}

#[test]
fn a_bad_line_keeps_what_came_before() {
    for bad in ["u\t1\t0\t0,0\t1,1", "i\t9\t0\t0,0\t1,1", "d\t1\t0", "i\t2\t0\t0\t1", "oops"] {
        let town = with_three();
        town.write("bad.tsv", format!("d\t7\t3\n{bad}\nd\t9\t3\n"));
        town.fails("store apply a.lssdb bad.tsv", 1, &["bad.tsv: line 2"]);
        assert_eq!(town.json("store info a.lssdb --json")["objects"], 2);
    }
    let town = with_three();
    for wrong in ["r\t0,0\t1,1\t7", "r\t0,0\t1,1\t", "k\t0,0\t2\t9\t7"] {
        town.write("wrong.tsv", wrong);
        town.fails("store apply a.lssdb wrong.tsv --verify", 1, &["line 1", "differs"]);
    }
}

#[test]
fn other_files_are_refused_untouched() {
    let town = with_three();
    town.run("convert houses.shp houses.gpkg");
    rusqlite::Connection::open(town.path("a.lssdb")).unwrap().execute_batch("PRAGMA user_version = 3").unwrap();
    for (file, fault) in
        [("houses.gpkg", "not an lssgis store"), ("schools.csv", "not an lssgis store"), ("a.lssdb", "version 3")]
    {
        let before = (town.read(file), town.file_names());
        town.fails(&format!("store apply {file} three.tsv"), 1, &[file, fault]);
        assert!((town.read(file), town.file_names()) == before);
    }
}

#[test]
fn one_writer_works_beside_readers_and_survives_a_kill() {
    let town = with_three();
    let mut writer = feeding(&town, "d\t9\t5\n", 4);
    assert_eq!(town.out("range a.lssdb --bbox 0,0,99,99"), "id\n-4\n7\n");
    town.fails("store apply a.lssdb", 1, &["one writer"]);
    writer.kill().unwrap();
    writer.wait().unwrap();
    assert_eq!(town.feed("store apply a.lssdb", b"r\t0,0\t99,99\n").out, "r\t-4,7\n");
}

#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing_committed() {
    let town = with_three();
    town.write("many.tsv", (10..9000).map(|id| format!("i\t{id}\t0\t{id}.1,0.1\t{id}.2,0.2\n")).collect::<String>());
    let script = "trap '' XFSZ; ulimit -f 150; exec \"$0\" store apply a.lssdb many.tsv";
    let run = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_lssgis")])
        .current_dir(town.path(""))
        .output()
        .unwrap();
    assert!(run.status.code() == Some(1) && String::from_utf8_lossy(&run.stderr).contains("a.lssdb"));
    let info = town.json("store info a.lssdb --json");
    assert_eq!(town.numbers("store range a.lssdb --bbox 0,0,1e9,1e9").len() as u64, info["objects"].as_u64().unwrap());
    assert!(info["modifications"].as_u64().unwrap() >= 3);
}

#[test]
fn a_closed_pipe_costs_the_store_nothing() {
    let town = Town::new();
    let mut child = town.command("store apply a.lssdb -").spawn().unwrap();
    drop(child.stdout.take());
    let rows: String = (0..50_000).map(|id| format!("i\t{id}\t0\t{id},0\t{id},1\nr\t0,0\t1,1\n")).collect();
    child.stdin.take().unwrap().write_all(rows.as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(town.json("store info a.lssdb --json")["modifications"], 50_000);
}
