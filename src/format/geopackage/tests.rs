use std::fs;

use rusqlite::Connection;

use super::*;
use crate::error::ErrorKind;
use crate::format::round_trip::{Codec, EVERY_TYPE};
use crate::format::testing::values;
use crate::format::{Plan, ReadOptions};
use crate::notes::Notes;
use crate::table::FieldType::{DateTime, Integer, Text};
use crate::testing::awkward_batch;

const CODEC: Codec = Codec { create, open: |path| open(path, &ReadOptions::default(), &Notes::default()) };

fn sample() -> (tempfile::TempDir, std::path::PathBuf) {
    let folder = tempfile::Builder::new().prefix("a %41#").tempdir().unwrap();
    let path = folder.path().join("sites.gpkg");
    CODEC.write(&path, awkward_batch(3, 1), &EVERY_TYPE);
    (folder, path)
}

#[test]
fn geometry_and_values_read_back() {
    CODEC.assert_round_trips(&sample().1);
}

#[test]
fn damage_is_an_error() {
    CODEC.assert_survives_damage(&sample().1, 211);
}

#[test]
fn a_fid_field_keeps_its_values_and_order() {
    let (_folder, path) = sample();
    for (ids, is_key) in [("0|5|9", true), ("9|5|7", false), ("1|1|2", false), ("1|null|2", false)] {
        assert_eq!(CODEC.write(&path, awkward_batch(3, 1), &[("fid", Integer, ids)]).is_empty(), is_key);
        CODEC.assert_holds(&path, &[("fid", Integer, ids)]);
    }
}

#[test]
fn clashing_names_are_changed_with_a_note() {
    let (_folder, path) = sample();
    let notes = CODEC.write(&path, awkward_batch(1, 1), &[("a", Text, "x"), ("A", Text, "y"), ("Geom", Text, "z")]);
    assert!(notes.contains("A_2") && notes.contains("Geom_2"));
    CODEC.assert_holds(&path, &[("fid", Integer, "1"), ("A_2", Text, "y"), ("Geom_2", Text, "z")]);
}

#[test]
fn a_view_is_one_of_several_layers() {
    let (_folder, path) = sample();
    let sql = "PRAGMA foreign_keys = OFF;
        CREATE VIEW twice AS SELECT fid AS id, geom FROM sites UNION ALL SELECT fid, geom FROM sites;
        INSERT INTO gpkg_geometry_columns VALUES ('twice', 'geom', 'GEOMETRY', 0, 0, 0)";
    Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    let message = CODEC.read_all(&path).unwrap_err().to_string();
    assert!(message.contains("--layer") && message.contains("sites, twice"));
    let options = ReadOptions { layer: Some("Twice".into()), ..ReadOptions::default() };
    assert_eq!(values(&*open(&path, &options, &Notes::default()).unwrap(), 0).unwrap(), "1|1|2|2|3|3");
}

#[test]
fn a_log_is_read_and_nothing_is_written() {
    let (folder, path) = sample();
    let files = || fs::read_dir(folder.path()).unwrap().count();
    let [log, ..] = database::journals(&path);
    let editor = Connection::open(&path).unwrap();
    editor.execute_batch("PRAGMA journal_mode = WAL; UPDATE sites SET count = 'many' WHERE fid = 1").unwrap();
    let edited = [("count", Text, "many|null|9007199254740993")];
    CODEC.assert_holds(&path, &edited);
    let crashed = [&path, &log].map(|file| fs::read(file).unwrap());
    drop(editor);
    CODEC.assert_holds(&path, &edited);
    assert_eq!(files(), 1);

    [&path, &log].iter().zip(&crashed).for_each(|(file, bytes)| fs::write(file, bytes).unwrap());
    CODEC.assert_holds(&path, &edited);
    assert!(files() == 2 && [&path, &log].map(|file| fs::read(file).unwrap()) == crashed);
    CODEC.write(&path, awkward_batch(1, 1), &[]);
    assert_eq!(files(), 1);
}

#[test]
fn stdout_and_inputs_are_refused() {
    let (_folder, path) = sample();
    for plan in [Plan::default(), Plan { path: Some(path.clone()), inputs: vec![path], ..Plan::default() }] {
        assert_eq!(create(&plan).err().unwrap().kind(), ErrorKind::Usage);
    }
}

#[test]
fn times_are_stored_in_utc_to_the_millisecond() {
    let (_folder, path) = sample();
    let given = [("t", DateTime, "2024-03-01T01:02:03+09:00|2024-02-29T01:02:03.5Z|2024-02-29T01:02:03")];
    assert!(CODEC.write(&path, awkward_batch(3, 1), &given).contains("in UTC"));
    let editor = Connection::open(&path).unwrap();
    let stored: String = editor.query_row("SELECT group_concat(t, '|') FROM sites", [], |row| row.get(0)).unwrap();
    assert_eq!(stored, "2024-02-29T16:02:03.000Z|2024-02-29T01:02:03.500Z|2024-02-29T01:02:03.000");
    editor.execute("UPDATE sites SET t = '2024-02-29T01:02Z' WHERE fid = 2", []).unwrap();
    CODEC.assert_holds(&path, &[("t", DateTime, "2024-02-29T16:02:03Z|2024-02-29T01:02:00Z|2024-02-29T01:02:03")]);
}

#[test]
fn columns_may_take_the_names_of_the_row_id() {
    let (_folder, path) = sample();
    let fields = ["_ROWID_", "rowid", "oid"].map(|name| (name, Integer, "9|null|2"));
    for count in 1..=3 {
        CODEC.write(&path, awkward_batch(3, 1), &fields[..count]);
        CODEC.assert_holds(&path, &fields[..count]);
    }
}
