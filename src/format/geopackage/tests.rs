use std::fs;
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::*;
use crate::error::ErrorKind;
use crate::format::round_trip::{Codec, EVERY_TYPE};
use crate::format::testing::values;
use crate::format::{Plan, ReadOptions};
use crate::message::Setting;
use crate::notes::Notes;
use crate::table::FieldType::{Date, DateTime, Decimal, Integer, Text};
use crate::table::{ArrayType, Value};
use crate::testing::awkward_batch;

const CODEC: Codec = Codec { create, open: |path| open(path, &ReadOptions::default(), &Notes::default()) };

/// Three features with a field of every type, in a folder whose name has to be escaped in a URI.
fn sample() -> (tempfile::TempDir, PathBuf) {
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
    let error = CODEC.read_all(&path).unwrap_err();
    assert_eq!(error.message().cause(), "there are 2 layers: sites, twice");
    assert!(error.message().settings().contains(&Setting::Layer));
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

    fs::write(&path, &crashed[0]).unwrap();
    fs::write(&log, &crashed[1]).unwrap();
    CODEC.assert_holds(&path, &edited);
    assert_eq!(files(), 2);
    assert!([&path, &log].map(|file| fs::read(file).unwrap()) == crashed);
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

/// A column's declared type, and its values as SQL, as `REAL: 1.5|NULL`.
fn stored(path: &Path, column: &str) -> String {
    let sql = format!(
        "SELECT (SELECT type FROM pragma_table_info('sites') WHERE name = '{column}')
             || ': ' || group_concat(quote({column}), '|') FROM sites"
    );
    Connection::open(path).unwrap().query_row(&sql, [], |row| row.get(0)).unwrap()
}

#[test]
fn values_are_stored_in_their_own_types() {
    let (_folder, path) = sample();
    assert_eq!(stored(&path, "flag"), "BOOLEAN: 1|NULL|0");
    assert_eq!(stored(&path, "count"), "INTEGER: -9223372036854775808|NULL|9007199254740993");
    assert_eq!(stored(&path, "day"), "DATE: '1969-12-31'|NULL|'2024-02-29'");
    assert_eq!(stored(&path, "raw"), "BLOB: X'00FF'|X''|NULL");
    assert_eq!(CODEC.write(&path, awkward_batch(3, 1), &[("a", Decimal, "1.50|2|null")]), "");
    assert_eq!(stored(&path, "a"), "REAL: 1.5|2.0|NULL");
}

#[test]
fn a_field_that_only_text_holds_is_stored_as_it_was_written() {
    let (_folder, path) = sample();
    for (kind, written, expected) in [
        (Decimal, "1.50|0.25|NaN", "TEXT: '1.50'|'0.25'|'NaN'"),
        (Date, "2023-02-30|null|2024-02-29", "TEXT: '2023-02-30'|NULL|'2024-02-29'"),
        (
            DateTime,
            "2024-01-01T09:00:00+09:00|2024-01-01T25:00|null",
            "TEXT: '2024-01-01T09:00:00+09:00'|'2024-01-01T25:00'|NULL",
        ),
    ] {
        let notes = CODEC.write(&path, awkward_batch(3, 1), &[("a", kind, written)]);
        assert!(notes.contains("as text") && !notes.contains("UTC"), "{notes}");
        assert_eq!(stored(&path, "a"), expected);
    }
}

#[test]
fn the_values_of_a_column_settle_its_array() {
    let (_folder, path) = sample();
    let utc = ArrayType::Timestamp { nanoseconds: false, utc: true };
    for (declared, first, others, array_type, printed) in [
        ("INTEGER", "1", "2.5", ArrayType::Float64, "1|2.5|2.5"),
        ("INTEGER", "9007199254740993", "2.5", ArrayType::Text, "9007199254740993|2.5|2.5"),
        ("BOOLEAN", "1", "2", ArrayType::Text, "true|2|2"),
        ("DATE", "'2024-02-29'", "NULL", ArrayType::Date32, "2024-02-29|null|null"),
        ("DATE", "'2024-02-29'", "' 2024-2-29'", ArrayType::Text, "2024-02-29| 2024-2-29| 2024-2-29"),
        ("DATETIME", "'2024-02-29 01:02:03.5Z'", "NULL", utc, "2024-02-29T01:02:03.5Z|null|null"),
        ("", "7", "NULL", ArrayType::Int64, "7|null|null"),
        ("TEXT", "CAST(X'E9' AS TEXT)", "'é'", ArrayType::Text, "é|é|é"),
    ] {
        CODEC.write(&path, awkward_batch(3, 1), &[]);
        let sql = format!("ALTER TABLE sites ADD a {declared}; UPDATE sites SET a = iif(fid = 1, {first}, {others})");
        Connection::open(&path).unwrap().execute_batch(&sql).unwrap();
        let (notes, made) = Notes::recording();
        let reader = open(&path, &ReadOptions::default(), &notes).unwrap();
        assert_eq!(reader.fields().unwrap()[1].array_type, array_type, "{sql}");
        assert_eq!(values(&*reader, 1).unwrap(), printed);
        assert_eq!(made().contains("Windows-1252"), declared == "TEXT");
        if array_type == ArrayType::Float64 {
            assert_eq!(reader.read_values(0, &[1]).unwrap()[0].typed(0), Some(Value::Double(1.0)));
        }
    }
}
