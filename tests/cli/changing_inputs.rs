//! Inputs that change in mid-run, pages that do not fit, and signals.

use std::fs::File;
use std::io::Read;
use std::process::Command;

use crate::support::Town;

/// Far more rows than a pipe holds.
fn crowd(town: &Town, name: &str) {
    let rows: String = (0..60_000).map(|n| format!("{},{},{n},0\n", 1000 + n % 250, 1000 + n / 250)).collect();
    town.write("crowd.csv", format!("x,y,n,v\n{rows}"));
    town.run(&format!("convert crowd.csv {name}"));
}

/// Makes a change while the program waits on a full stdout, and gives the error that it must end with.
fn error_after(town: &Town, line: &str, change: impl FnOnce()) -> String {
    let mut child = town.command(&format!("{line} --threads 1")).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 100]).unwrap();
    change();
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{line}: {said}");
    said
}

#[test]
fn an_input_that_is_cut_short_is_an_error() {
    let town = Town::new();
    for (name, cut) in
        [("a.shp", "a.shp"), ("b.shp", "b.dbf"), ("a.fgb", "a.fgb"), ("a.csv", "a.csv"), ("a.gpkg", "a.gpkg")]
    {
        // The loss of a few bytes raises no signal, as the rest of their page reads as zeros.
        for lost in [3, 500_000] {
            crowd(&town, name);
            let file = File::options().write(true).open(town.path(cut)).unwrap();
            let cut_short = || file.set_len(file.metadata().unwrap().len() - lost).unwrap();
            let said = error_after(&town, &format!("convert {name} - --format csv"), cut_short);
            assert!(said.contains(cut) && said.contains("while it was being read"), "{said}");
        }
    }
}

#[test]
fn a_geopackage_that_is_edited_is_an_error() {
    let town = Town::new();
    for journal in ["delete", "wal"] {
        crowd(&town, &format!("{journal}.gpkg"));
        let editor = rusqlite::Connection::open(town.path(&format!("{journal}.gpkg"))).unwrap();
        editor.execute_batch(&format!("PRAGMA journal_mode = {journal}")).unwrap();
        let edit = || editor.execute_batch(&format!("UPDATE `{journal}` SET v = 1")).unwrap();
        let said = error_after(&town, &format!("convert {journal}.gpkg - --format csv"), edit);
        assert!(said.contains(&format!("{journal}.gpkg: it was changed")), "{said}");
    }
}

#[test]
fn a_page_that_is_too_large_for_the_budget_is_an_error() {
    let town = Town::new();
    town.write("a.csv", format!("x,y,note\n500,500,{}\n", "long ".repeat(6 << 20)));
    town.run("convert a.csv a.parquet");
    town.fails("convert a.parquet b.csv --memory 50M --threads 1", 1, &["a.parquet", "note", "--memory"]);
    town.run("convert a.parquet b.csv --memory 50M --threads 1 --fields x");
    town.run("convert a.parquet b.csv --memory 200M");
}

#[test]
fn a_signal_that_is_ignored_stays_ignored() {
    let town = Town::new();
    crowd(&town, "a.fgb");
    let script = r#"trap '' INT; "$0" convert a.fgb a.gpkg & while kill -INT $! 2>/dev/null && [ ! -e a.gpkg ]; do sleep 0.01; done; wait $!"#;
    let status =
        Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_lssgis")]).current_dir(town.path("")).status();
    assert!(status.unwrap().success());
    assert_eq!(town.json("info a.gpkg --json")["features"], 60_000);
}
