use flatgeobuf::geozero::{ColumnValue, FeatureProcessor, GeomProcessor, PropertyProcessor};
use flatgeobuf::{ColumnType, FgbWriter, GeometryType};

use super::*;
use crate::crs::Crs;
use crate::error::Result;
use crate::format::testing::{features, features_of, path, values};
use crate::format::write_testing::{table, write_rows};
use crate::format::{DeclaredCrs, Plan, Reader};
use crate::geometry::{Batch, Kind, Role};
use crate::notes::Notes;
use crate::table::{ArrayType, Column, Field, FieldType::*};
use crate::testing::awkward_batch;

fn written((fields, columns): (Vec<Field>, Vec<Column>), geometry: Option<Batch>) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.fgb");
    let plan = Plan { path: Some(path.clone()), fields, crs: Crs::parse("EPSG:6677").ok(), ..Plan::default() };
    write_rows(create(&plan)?, columns, geometry)?;
    Ok(std::fs::read(path)?)
}

fn opened(bytes: &[u8]) -> Result<Box<dyn Reader>> {
    open(bytes.to_vec().into(), &Notes::default())
}

#[test]
fn geometry_and_crs_come_back() {
    for count in [0, 5000] {
        let batch = awkward_batch(count, 3);
        let expected = features_of(&batch);
        let bounds = batch.bounds;
        let reader = opened(&written(table(&[]), Some(batch)).unwrap()).unwrap();
        assert!(features(&*reader).unwrap() == expected);
        assert_eq!(reader.claimed_bounds(), (count > 0).then_some(bounds));
        let DeclaredCrs::Text(crs) = reader.crs() else { panic!("no CRS") };
        assert_eq!(Crs::parse(&crs).unwrap().epsg(), Some(6677));
    }
}

#[test]
fn values_of_every_type_come_back() {
    let given = [
        ("b", Boolean, "true|null|false"),
        ("i", Integer, "-9223372036854775808|null|9007199254740993"),
        ("x", Decimal, "0.30000000000000004|NaN|1e-300"),
        ("t", Text, " 東京 |null|"),
        ("d", Date, "2024-02-29|null|0001-01-01"),
        ("dt", DateTime, "2024-02-29T01:02:03.5+09:00|null|null"),
        ("j", Json, "[1]|null|{}"),
        ("raw", Binary, "00FF|null|"),
    ];
    let reader = opened(&written(table(&given), None).unwrap()).unwrap();
    assert_eq!(reader.fields().unwrap(), table(&given).0);
    for (field, (.., cells)) in given.iter().enumerate() {
        assert_eq!(values(&*reader, field).unwrap(), *cells);
    }
    assert_eq!(features(&*reader).unwrap(), vec![(Kind::Null, vec![]); 3]);
    for lossy in ["1.5|9007199254740993", "1.5|1e999"] {
        let error = written(table(&[("x", Decimal, lossy)]), None).unwrap_err().to_string();
        assert!(error.starts_with("row 1: field \"x\""), "{error}");
    }
}

#[test]
fn the_values_of_a_column_of_times_settle_its_array() {
    for (times, array_type) in [
        ("2024-02-29T01:02:03+09:00|2024-02-29T01:02:03Z", ArrayType::Timestamp { nanoseconds: false, utc: true }),
        ("2024-02-29T01:02:03.000000001|null", ArrayType::Timestamp { nanoseconds: true, utc: false }),
        ("2024-02-29T01:02:03|2024-02-29T01:02:03Z", ArrayType::Text),
        ("2024-02-30T01:02:03|null", ArrayType::Text),
    ] {
        let reader = opened(&written(table(&[("t", DateTime, times)]), None).unwrap()).unwrap();
        assert_eq!(reader.fields().unwrap()[0].array_type, array_type);
        assert_eq!(values(&*reader, 0).unwrap(), times);
    }
}

#[test]
fn decimals_are_stored_as_doubles() {
    for (given, expected) in [("1.50|2", "1.5|2.0"), ("0.12345678901234567890|2", "0.12345678901234568|2.0")] {
        let reader = opened(&written(table(&[("x", Decimal, given)]), None).unwrap()).unwrap();
        assert_eq!(values(&*reader, 0).unwrap(), expected);
    }
}

#[test]
fn an_indexed_file_with_narrow_types_is_read() {
    let cells = [
        (ColumnType::Byte, ColumnValue::Byte(-3), "-3"),
        (ColumnType::UShort, ColumnValue::UShort(65535), "65535"),
        (ColumnType::Int, ColumnValue::Int(-70000), "-70000"),
        (ColumnType::Float, ColumnValue::Float(0.1), "0.1"),
        (ColumnType::ULong, ColumnValue::ULong(u64::MAX), "18446744073709551615"),
    ];
    let mut writer = FgbWriter::create("a", GeometryType::Point).unwrap();
    for (n, (stored, value, _)) in cells.iter().enumerate() {
        writer.add_column(&n.to_string(), *stored, |_, _| ());
        writer.property(n, &n.to_string(), value).unwrap();
    }
    writer.point_begin(0).unwrap();
    writer.xy(1.0, 2.0, 0).unwrap();
    writer.point_end(0).unwrap();
    writer.feature_end(0).unwrap();
    let mut bytes = Vec::new();
    writer.write(&mut bytes).unwrap();
    let reader = opened(&bytes).unwrap();
    assert_eq!(features(&*reader).unwrap(), [(Kind::Point, vec![path(Role::Point, &[(1, 2)])])]);
    for (field, (.., text)) in cells.iter().enumerate() {
        assert_eq!(values(&*reader, field).unwrap(), *text);
    }
    let unsigned = &reader.fields().unwrap()[4];
    assert_eq!(unsigned.kind, Decimal);
    assert!(unsigned.is_held_as_text());
}

fn read_all(bytes: &[u8]) -> Result<()> {
    let reader = opened(bytes)?;
    for field in 0..reader.fields()?.len() {
        values(&*reader, field)?;
    }
    features(&*reader).map(drop)
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    let bytes = written(table(&[("t", Text, "a|b|c")]), Some(awkward_batch(3, 5))).unwrap();
    assert!((0..bytes.len()).all(|len| opened(&bytes[..len]).is_err()));
    let mut refused = 0;
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x84;
        refused += usize::from(read_all(&damaged).is_err());
    }
    assert!(refused > 100);
}

#[test]
fn extreme_lengths_and_offsets_never_panic() {
    let bytes = written(table(&[("t", Text, "a|b|c")]), Some(awkward_batch(3, 5))).unwrap();
    let mut refused = 0;
    for at in (0..bytes.len() - 3).step_by(2) {
        for extreme in [0, 1, -1, i32::MIN, i32::MAX] {
            let mut damaged = bytes.clone();
            damaged[at..at + 4].copy_from_slice(&extreme.to_le_bytes());
            refused += usize::from(read_all(&damaged).is_err());
        }
    }
    assert!(refused > 100);
}
