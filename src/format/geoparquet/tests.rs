use std::path::Path;

use parquet::basic::Encoding;
use parquet::data_type::{ByteArray, ByteArrayType, Int64Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use tempfile::NamedTempFile;

use super::file::ParquetFile;
use super::*;
use crate::error::ErrorKind;
use crate::format::DeclaredCrs;
use crate::format::round_trip::{Codec, EVERY_TYPE};
use crate::format::testing::{features, path};
use crate::geometry::{Kind, Role};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::FieldType;
use crate::testing::{awkward_batch, random};

const CODEC: Codec =
    Codec { create, open: |path| open(Bytes::open(path)?.into(), &Default::default(), &Notes::default()) };

/// One row group of the points (n, 0), where every seventh is null, and a field n.
fn write_points(file: &Path, count: i32, properties: WriterPropertiesBuilder) {
    let schema = parse_message_type("message m { optional binary geometry; required int64 n; }").unwrap();
    let file = std::fs::File::create(file).unwrap();
    let mut writer = SerializedFileWriter::new(file, schema.into(), properties.build().into()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let point = |n: i32| ByteArray::from([&[1, 1, 0, 0, 0][..], &f64::from(n).to_le_bytes(), &[0; 8]].concat());
    let points: Vec<_> = (0..count).filter(|n| n % 7 > 0).map(point).collect();
    let levels: Vec<i16> = (0..count).map(|n| (n % 7 > 0).into()).collect();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<ByteArrayType>().write_batch(&points, Some(&levels), None).unwrap();
    column.close().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<Int64Type>().write_batch(&Vec::from_iter(0..count.into()), None, None).unwrap();
    column.close().unwrap();
    group.close().unwrap();
    writer.close().unwrap();
}

/// Settings that between them use dictionaries, plain values, deltas and split streams.
fn encodings() -> [WriterPropertiesBuilder; 4] {
    let plain = || WriterProperties::builder().set_dictionary_enabled(false);
    let split = plain()
        .set_column_encoding("geometry".into(), Encoding::DELTA_LENGTH_BYTE_ARRAY)
        .set_column_encoding("n".into(), Encoding::BYTE_STREAM_SPLIT);
    [WriterProperties::builder(), plain(), plain().set_writer_version(WriterVersion::PARQUET_2_0), split]
}

#[test]
fn geometry_and_values_read_back() {
    CODEC.assert_round_trips(NamedTempFile::new().unwrap().path());
}

#[test]
fn pages_of_any_size_and_encoding_give_the_same_rows() {
    let file = NamedTempFile::new().unwrap();
    let count = 22_000;
    let point = |n| if n % 7 > 0 { (Kind::Point, vec![path(Role::Point, &[(n, 0)])]) } else { (Kind::Null, vec![]) };
    let numbers = (0..count).map(|n| n.to_string()).collect::<Vec<_>>().join("|");
    for (properties, rows) in encodings().into_iter().zip([1000, 30_000, 5000, 30_000]) {
        write_points(file.path(), count, properties.set_data_page_row_count_limit(rows));
        let reader = (CODEC.open)(file.path()).unwrap();
        assert!(reader.chunks().len() > 3);
        assert!(features(&*reader).unwrap().into_iter().eq((0..count).map(point)));
        CODEC.assert_holds(file.path(), &[("n", FieldType::Integer, &numbers)]);
    }
}

/// One row group of these values.
fn write_wkb(file: &Path, values: &[Option<Vec<u8>>], properties: WriterPropertiesBuilder) {
    let schema = parse_message_type("message m { optional binary geometry; }").unwrap();
    let file = std::fs::File::create(file).unwrap();
    let mut writer = SerializedFileWriter::new(file, schema.into(), properties.build().into()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let present: Vec<_> = values.iter().flatten().cloned().map(ByteArray::from).collect();
    let levels: Vec<i16> = values.iter().map(|value| value.is_some().into()).collect();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<ByteArrayType>().write_batch(&present, Some(&levels), None).unwrap();
    column.close().unwrap();
    group.close().unwrap();
    writer.close().unwrap();
}

#[test]
fn pages_read_in_place_agree_with_the_decoder() {
    let file = NamedTempFile::new().unwrap();
    let read = |values: &[Option<Vec<u8>>], properties: WriterPropertiesBuilder| {
        write_wkb(file.path(), values, properties.set_write_batch_size(50).set_data_page_row_count_limit(150));
        features(&*(CODEC.open)(file.path()).unwrap()).unwrap()
    };
    let mut random = random(5);
    for oddity_in in [2, 30, 400, 100_000] {
        let wkb_of = |kind: u8, x: f64, y: f64| [&[1, kind, 0, 0, 0][..], &x.to_le_bytes(), &y.to_le_bytes()].concat();
        let mut value = || match (random.whole(0..oddity_in) as i32, random.whole(0..5) as i32) {
            (0, 0) => None,
            (0, 1) => Some(wkb_of(1, f64::NAN, f64::NAN)),
            (0, 2) => Some(wkb_of(1, 1.0, f64::INFINITY)),
            (0, 3) => Some(wkb_of(2, 0.0, 0.0)),
            (0, _) => Some(Vec::new()),
            _ => Some(wkb_of(1, random.whole(0..30), random.whole(0..30))),
        };
        let values: Vec<_> = (0..1500).map(|_| value()).collect();
        let [dictionary, plain, _, delta] = encodings();
        let expected = read(&values, delta);
        let overflowing = dictionary.clone().set_dictionary_page_size_limit(6000);
        for properties in [dictionary, overflowing, plain.set_encoding(Encoding::PLAIN)] {
            for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
                assert!(read(&values, properties.clone().set_writer_version(version)) == expected);
            }
        }
    }
}

#[test]
fn a_very_large_dictionary_is_read() {
    let file = NamedTempFile::new().unwrap();
    let padded_point = |x: i32| [&[1, 1, 0, 0, 0][..], &f64::from(x).to_le_bytes(), &vec![0; 3 << 20]].concat();
    let values = [1, 2, 3].map(|x| Some(padded_point(x)));
    let properties = WriterProperties::builder().set_dictionary_page_size_limit(1 << 30);
    write_wkb(file.path(), &values, properties.set_compression(parquet::basic::Compression::SNAPPY));
    let expected = [1, 2, 3].map(|x| (Kind::Point, vec![path(Role::Point, &[(x, 0)])]));
    assert_eq!(features(&*(CODEC.open)(file.path()).unwrap()).unwrap(), expected);
}

#[test]
fn damage_is_an_error() {
    let file = NamedTempFile::new().unwrap();
    CODEC.write(file.path(), awkward_batch(3, 1), &EVERY_TYPE);
    CODEC.assert_survives_damage(file.path(), 2);
    for properties in encodings() {
        write_points(file.path(), 12, properties);
        CODEC.assert_survives_damage(file.path(), 1);
    }
}

#[test]
fn the_metadata_gives_the_crs_and_the_encoding() {
    let file = NamedTempFile::new().unwrap();
    let crs = |column: &str| {
        let geo = format!(r#"{{"primary_column": "geometry", "columns": {{"geometry": {{{column}}}}}}}"#);
        let pairs = vec![KeyValue::new("geo".into(), geo)];
        write_points(file.path(), 1, WriterProperties::builder().set_key_value_metadata(Some(pairs)));
        (CODEC.open)(file.path()).map(|reader| reader.crs())
    };
    assert_eq!(crs(r#""encoding": "WKB""#).unwrap(), DeclaredCrs::Text("EPSG:4326".into()));
    assert_eq!(crs(r#""crs": null"#).unwrap(), DeclaredCrs::Unknown);
    assert!(crs(r#""encoding": "point""#).unwrap_err().to_string().contains("GeoArrow"));
}

/// The header of a data page that goes on to say that it is of the second version, whose details it lacks.
/// The checks pass it, and the decoder panics on it.
const TWO_FACED_HEADER: &[u8] = b"\x15\x00\x15\x00\x15\x00\x2C\x15\x02\x15\x00\x15\x06\x15\x06\x00\x05\x02\x06\x00";

#[test]
fn a_panic_in_the_decoder_is_an_error_that_names_the_file() {
    let file = NamedTempFile::new().unwrap();
    write_points(file.path(), 12, WriterProperties::builder().set_dictionary_enabled(false));
    let whole = std::fs::read(file.path()).unwrap();
    let metadata = ParquetFile::open(Bytes::from(whole.clone()).into(), "", None).unwrap().metadata;
    let open_with_damage_in = |column: usize| {
        let start = metadata.row_group(0).column(column).data_page_offset() as usize;
        let mut damaged = whole.clone();
        damaged[start..][..TWO_FACED_HEADER.len()].copy_from_slice(TWO_FACED_HEADER);
        open(Bytes::from(damaged).into(), &Default::default(), &Notes::default().about("a.parquet"))
    };
    let cause = "the file is corrupt or cut short (it cannot be decoded)";

    let error = features(&*open_with_damage_in(0).unwrap()).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Data);
    assert_eq!(error.to_string(), format!("a.parquet: {cause}"));

    // The reader outlives the panic: it gives the same error again, and what is sound can still be read.
    let reader = open_with_damage_in(1).unwrap();
    for _ in 0..2 {
        assert_eq!(reader.read_values(0, &[0]).unwrap_err().to_string(), format!("a.parquet: field n: {cause}"));
    }
    assert_eq!(features(&*reader).unwrap().len(), 12);
    assert!(!crate::format::unwind::is_decoding());
}

#[test]
fn a_schema_may_be_wide_but_not_deep() {
    let file = NamedTempFile::new().unwrap();
    let open_with = |columns: String| {
        let schema = format!("message m {{ optional binary geometry; optional int32 n (INTEGER(8,true)); {columns} }}");
        let schema = parse_message_type(&schema).unwrap();
        let out = std::fs::File::create(file.path()).unwrap();
        SerializedFileWriter::new(out, schema.into(), Default::default()).unwrap().close().unwrap();
        CODEC.read_all(file.path())
    };
    let nested =
        |depth| format!("{} optional binary s (STRING); {}", "optional group g {".repeat(depth), "}".repeat(depth));
    open_with(nested(60).repeat(5)).unwrap();
    assert!(open_with(nested(100)).unwrap_err().to_string().contains("nested more than 100 deep"));
}

#[test]
fn plain_wkb_is_found_under_any_name_and_chosen_among_several() {
    let file = NamedTempFile::new().unwrap();
    let point = |x: f64| [&[1, 1, 0, 0, 0][..], &x.to_le_bytes(), &[0; 8]].concat();
    let read = |columns: &[(&str, Vec<u8>)], asked: Option<&str>| {
        let declared: String = columns.iter().map(|(name, _)| format!("optional binary {name};")).collect();
        let schema = parse_message_type(&format!("message m {{ {declared} }}")).unwrap();
        let out = std::fs::File::create(file.path()).unwrap();
        let mut writer = SerializedFileWriter::new(out, schema.into(), Default::default()).unwrap();
        let mut group = writer.next_row_group().unwrap();
        for (_, value) in columns {
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<ByteArrayType>().write_batch(&[value.clone().into()], Some(&[0, 1]), None).unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
        writer.close().unwrap();
        let reader = open(
            Bytes::open(file.path()).unwrap().into(),
            &crate::format::ReadOptions { geometry_column: asked.map(Into::into), ..Default::default() },
            &Notes::default(),
        )?;
        let mut geometry = crate::geometry::BatchBuilder::new(0);
        reader.read_geometry(0, &mut geometry)?;
        let names: Vec<String> = reader.fields()?.iter().map(|field| field.name.clone()).collect();
        crate::error::Result::Ok((geometry.finish().bounds.west, names.join(",")))
    };
    let columns = [("photo", b"JFIF".to_vec()), ("start", point(1.0)), ("stop", point(2.0))];
    let failure = |asked| -> crate::error::Error { read(&columns, asked).unwrap_err() };
    assert_eq!(read(&columns[..2], None).unwrap(), (1.0, "photo".into()));
    assert_eq!(read(&columns, Some("STOP")).unwrap(), (2.0, "photo".into()));
    assert!(failure(None).to_string().contains("(start, stop); choose with the option `geometry_column`"));
    assert!(failure(Some("end")).to_string().contains("are: start, stop"));
}

#[test]
fn wide_attributes_make_short_chunks() {
    let file = NamedTempFile::new().unwrap();
    let schema = parse_message_type("message m { required binary geometry; required binary note (STRING); }").unwrap();
    let mut writer = SerializedFileWriter::new(file.reopen().unwrap(), schema.into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let point = [&[1, 1, 0, 0, 0][..], &[0; 16]].concat();
    for value in [point, vec![b'a'; 10_000]] {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<ByteArrayType>().write_batch(&vec![ByteArray::from(value); 2000], None, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.close().unwrap();
    let reader = (CODEC.open)(file.path()).unwrap();
    assert_eq!(features(&*reader).unwrap().len(), 2000);
    assert!(reader.chunks().iter().all(|rows| rows.len() * 10_000 <= 4 << 20), "{:?}", reader.chunks());
}
