//! Each Parquet type: the array that holds it, and how its values print.

use std::sync::Arc;

use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
    Int96, Int96Type,
};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::file::ParquetFile;
use super::logical::Annotation;
use super::pages::{ColumnPages, PageSlice};
use super::{bulk, open};
use crate::format::testing::values;
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{ArrayType, Column, FieldType};
use crate::testing::random;

const UTC_MICROS: ArrayType = ArrayType::Timestamp { nanoseconds: false, utc: true };
const LOCAL_MICROS: ArrayType = ArrayType::Timestamp { nanoseconds: false, utc: false };
const LOCAL_NANOS: ArrayType = ArrayType::Timestamp { nanoseconds: true, utc: false };

/// A file of null geometry and one more column, as `int32 a (DATE)`, in pages of seven rows.
fn file_of<T: DataType>(declaration: &str, rows: &[Option<T::T>]) -> Bytes {
    let schema = format!("message m {{ optional binary geometry; optional {declaration}; }}");
    let schema = parse_message_type(&schema).unwrap();
    let properties = WriterProperties::builder().set_data_page_row_count_limit(7).set_write_batch_size(7).build();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into()).unwrap();
    let mut group = writer.next_row_group().unwrap();

    let mut geometry = group.next_column().unwrap().unwrap();
    geometry.typed::<ByteArrayType>().write_batch(&[], Some(&vec![0; rows.len()]), None).unwrap();
    geometry.close().unwrap();

    let present: Vec<T::T> = rows.iter().flatten().cloned().collect();
    let levels: Vec<i16> = rows.iter().map(|row| row.is_some().into()).collect();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<T>().write_batch(&present, Some(&levels), None).unwrap();
    column.close().unwrap();

    group.close().unwrap();
    writer.into_inner().unwrap().into()
}

/// Checks the field of a column of these values and then a null, and how they print.
#[track_caller]
fn assert_reads<T: DataType>(declaration: &str, stored: &[T::T], array_type: ArrayType, printed: &str) -> FieldType {
    let rows: Vec<_> = stored.iter().cloned().map(Some).chain([None]).collect();
    let reader = open(file_of::<T>(declaration, &rows).into(), &Default::default(), &Notes::default()).unwrap();
    let field = &reader.fields().unwrap()[0];
    assert_eq!(field.array_type, array_type);
    assert_eq!(reader.read_values(0, &[0]).unwrap()[0].array().array_type(), array_type);
    assert_eq!(values(&*reader, 0).unwrap(), format!("{printed}|null"));
    field.kind
}

fn error_of<T: DataType>(declaration: &str, rows: &[Option<T::T>]) -> String {
    let reader = open(file_of::<T>(declaration, rows).into(), &Default::default(), &Notes::default()).unwrap();
    values(&*reader, 0).unwrap_err().to_string()
}

fn int96(days_since_1970: i32, nanoseconds: u32) -> Int96 {
    vec![nanoseconds, 0, (2_440_588 + days_since_1970) as u32].into()
}

#[test]
fn the_schema_settles_most_types() {
    assert_reads::<BoolType>("boolean a", &[true, false], ArrayType::Boolean, "true|false");
    assert_reads::<Int32Type>("int32 a", &[-1], ArrayType::Int64, "-1");
    assert_reads::<Int32Type>("int32 a (INTEGER(32,false))", &[-1], ArrayType::Int64, "4294967295");
    assert_reads::<FloatType>("float a", &[0.1], ArrayType::Float64, "0.1");
    assert_reads::<DoubleType>("double a", &[2.0, f64::NAN], ArrayType::Float64, "2.0|NaN");
    assert_reads::<Int32Type>("int32 a (DECIMAL(9,3))", &[-5, 1500], ArrayType::Float64, "-0.005|1.500");
    assert_reads::<Int32Type>("int32 a (DATE)", &[-1], ArrayType::Date32, "1969-12-31");
    assert_reads::<Int32Type>("int32 a (TIME(MILLIS,true))", &[61_500], ArrayType::Text, "00:01:01.500");
    assert_reads::<Int64Type>("int64 a (TIMESTAMP(MILLIS,true))", &[-750], UTC_MICROS, "1969-12-31T23:59:59.250Z");
    assert_reads::<Int64Type>("int64 a (TIMESTAMP(NANOS,false))", &[1], LOCAL_NANOS, "1970-01-01T00:00:00.000000001");
    assert_reads::<ByteArrayType>("binary a (STRING)", &["東京".into(), "".into()], ArrayType::Text, "東京|");
    assert_reads::<ByteArrayType>("binary a (JSON)", &["[1,\n2]".into()], ArrayType::Text, "[1, 2]");
    assert_reads::<ByteArrayType>("binary a", &[vec![0, 255].into()], ArrayType::Binary, "00FF");
    let uuid = [Vec::from_iter(0..16).into()];
    let printed = "00010203-0405-0607-0809-0a0b0c0d0e0f";
    assert_reads::<FixedLenByteArrayType>("fixed_len_byte_array(16) a (UUID)", &uuid, ArrayType::Text, printed);
}

#[test]
fn the_values_settle_the_rest() {
    let unsigned = "int64 a (INTEGER(64,false))";
    assert_eq!(assert_reads::<Int64Type>(unsigned, &[7], ArrayType::Int64, "7"), FieldType::Integer);
    let kind = assert_reads::<Int64Type>(unsigned, &[7, -1], ArrayType::Text, "7|18446744073709551615");
    assert_eq!(kind, FieldType::Decimal);

    let wide = "binary a (DECIMAL(50,2))";
    assert_reads::<ByteArrayType>(
        wide,
        &[vec![0xFF, 0x6A].into(), vec![0; 17].into()],
        ArrayType::Float64,
        "-1.50|0.00",
    );
    let least = [i128::MIN.to_be_bytes().to_vec().into()];
    assert_reads::<ByteArrayType>(wide, &least, ArrayType::Text, "-1701411834604692317316873037158841057.28");

    let fine = "1970-01-01T00:00:00.000000001";
    let distant = "0001-01-01T00:00:00";
    assert_reads::<Int96Type>("int96 a", &[int96(0, 1)], LOCAL_NANOS, fine);
    assert_reads::<Int96Type>("int96 a", &[int96(-719_162, 0)], LOCAL_MICROS, distant);
    let both = [int96(0, 1), int96(-719_162, 0)];
    assert_reads::<Int96Type>("int96 a", &both, ArrayType::Text, &format!("{fine}|{distant}"));
}

#[test]
fn a_bad_value_is_an_error_that_names_its_feature() {
    let out_of_range = "field a: feature 1: the date or time is out of range";
    assert_eq!(error_of::<Int32Type>("int32 a (DATE)", &[None, Some(i32::MAX)]), out_of_range);
    assert_eq!(error_of::<Int64Type>("int64 a (TIMESTAMP(MILLIS,true))", &[None, Some(i64::MAX)]), out_of_range);
    assert_eq!(error_of::<Int64Type>("int64 a (TIMESTAMP(MICROS,true))", &[None, Some(i64::MIN)]), out_of_range);
    // End to end, these two bytes would be a letter.
    let halves = [Some(vec![0xC3].into()), Some(vec![0xA9].into())];
    assert_eq!(error_of::<ByteArrayType>("binary a (STRING)", &halves), "field a: feature 0: the text is not UTF-8");
    let error = error_of::<Int64Type>("int64 a (DECIMAL(12,2))", &[Some(i64::MAX)]);
    assert!(error.contains("more than the 12 digits"), "{error}");
}

/// Compares the two ways of reading, on runs of rows that start and end within pages.
fn assert_bulk_agrees<T: DataType>(declaration: &str, make: fn(i32) -> T::T) {
    let mut random = random(7);
    let mut row = |_| {
        let number = random.whole(-90_000_000..90_000_000) as i32;
        (number % 9 != 0).then(|| make(number))
    };
    let rows: Vec<_> = (0..100).map(&mut row).collect();
    let file = ParquetFile::open(file_of::<T>(declaration, &rows).into(), "", None).unwrap();
    let pages = ColumnPages::find(&file, 1).unwrap();
    assert!((0..pages.groups.len()).map(|group| pages.locations(&file, group).unwrap().len()).sum::<usize>() > 10);
    let descriptor = file.metadata.file_metadata().schema_descr().column(1);
    let annotation = Annotation::of(&descriptor);
    let field = annotation.field("a", descriptor.physical_type());

    for run in [0..100, 3..5, 5..61, 99..100] {
        let slices: Vec<PageSlice> = pages.slices(&file, run.clone()).map(Result::unwrap).collect();
        let column = Column::new(field.kind, bulk::to_array(&slices, annotation, field.array_type).unwrap());
        assert_eq!(column.len(), run.len());
        let stored = slices.iter().flat_map(|slice| slice.rows.clone().map(|row| slice.page.get(row)));
        let mut buffer = String::new();
        for (row, physical) in stored.enumerate() {
            assert_eq!(physical.is_some(), rows[run.start + row].is_some());
            let expected = physical.map(|physical| annotation.value(physical, &mut buffer).unwrap());
            assert_eq!(column.get(row), expected, "{declaration}");
        }
    }
}

#[test]
fn reading_in_bulk_agrees_with_reading_each_value() {
    assert_bulk_agrees::<BoolType>("boolean a", |number| number > 0);
    for declaration in ["int32 a", "int32 a (INTEGER(32,false))", "int32 a (DATE)"] {
        assert_bulk_agrees::<Int32Type>(declaration, |number| number);
    }
    for annotation in ["", "(TIMESTAMP(MILLIS,true))", "(TIMESTAMP(MICROS,false))", "(TIMESTAMP(NANOS,true))"] {
        assert_bulk_agrees::<Int64Type>(&format!("int64 a {annotation}"), |number| i64::from(number) * 77_777);
    }
    assert_bulk_agrees::<DoubleType>("double a", |number| f64::from(number) / 7.0);
    for declaration in ["binary a", "binary a (STRING)"] {
        assert_bulk_agrees::<ByteArrayType>(declaration, |number| ByteArray::from(format!("é{number}").as_str()));
    }
}

/// A file of one row group. Each leaf has its values, definition levels and repetition levels.
fn nested_file(schema: &str, geo: &str, leaves: &[(&[f64], &[i16], &[i16])]) -> Bytes {
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
    // Each row gets a page, as the decoder looks ahead at a header where a list may go on.
    let properties = parquet::file::properties::WriterProperties::builder().set_write_batch_size(1);
    let properties = Arc::new(properties.set_data_page_row_count_limit(1).build());
    let mut writer = parquet::file::writer::SerializedFileWriter::new(Vec::new(), schema, properties).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for &(values, definitions, repetitions) in leaves {
        let mut column = group.next_column().unwrap().unwrap();
        let repetitions = Some(repetitions).filter(|levels| !levels.is_empty());
        column.typed::<parquet::data_type::DoubleType>().write_batch(values, Some(definitions), repetitions).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.append_key_value_metadata(parquet::file::metadata::KeyValue::new("geo".into(), geo.to_owned()));
    writer.into_inner().unwrap().into()
}

#[test]
fn nested_columns_are_geometry_members_and_json() {
    use crate::format::testing::{features, path, values};
    use crate::geometry::{Kind, Role};

    let schema = "message m {
        optional group g (LIST) { repeated group list { required group element (LIST) { repeated group list {
            required group element { required double x; required double y; } } } } }
        optional group size { optional double width; }
        optional group tags (MAP) { repeated group key_value { required double key; repeated double value; } } }";
    let geo = r#"{"primary_column": "g", "columns": {"g": {"encoding": "multilinestring"}}}"#;
    // Two lines with an empty one between them, then a null, then no line at all.
    let (definitions, repetitions) = (&[3, 3, 2, 3, 3, 0, 1][..], &[0, 2, 1, 1, 2, 0, 0][..]);
    let leaves: [(&[f64], &[i16], &[i16]); 5] = [
        (&[1.0, 2.0, 3.0, 4.0], definitions, repetitions),
        (&[5.0, 6.0, 7.0, 8.0], definitions, repetitions),
        (&[2.5], &[0, 2, 1], &[]),
        (&[1.0, 2.0], &[2, 2, 0, 1], &[0, 1, 0, 0]),
        (&[0.5, 1.5], &[3, 3, 2, 0, 1], &[0, 2, 1, 0, 0]),
    ];
    let reader = open(nested_file(schema, geo, &leaves).into(), &Default::default(), &Notes::default()).unwrap();
    let lines = vec![path(Role::Line, &[(1, 5), (2, 6)]), path(Role::Line, &[(3, 7), (4, 8)])];
    assert_eq!(
        features(&*reader).unwrap(),
        [(Kind::MultiLine, lines), (Kind::Null, vec![]), (Kind::MultiLine, vec![])]
    );
    assert_eq!(reader.fields().unwrap()[0].name, "size.width");
    assert_eq!(values(&*reader, 0).unwrap(), "null|2.5|null");
    assert_eq!(values(&*reader, 1).unwrap(), r#"{"1.0":[0.5,1.5],"2.0":[]}|null|{}"#);
}
