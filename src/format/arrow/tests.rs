use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::builder::{Int32Builder, ListBuilder, MapBuilder, StringBuilder};
use arrow_array::types::Int8Type;
use arrow_array::*;
use arrow_buffer::OffsetBuffer;
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use arrow_schema::{Field, Schema};

use crate::error::Result;
use crate::format::testing::{features, path, values};
use crate::format::{DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{Kind, Role};
use crate::input::unpack::Allowance;
use crate::notes::Notes;

fn open(bytes: &[u8]) -> Result<Box<dyn Reader>> {
    super::open(bytes.to_vec().into(), Allowance::of(bytes), &ReadOptions::default(), &Notes::default())
}

/// As a compressed file, and as a stream of one row a batch.
fn both_forms(batch: &RecordBatch) -> [Vec<u8>; 2] {
    let options = IpcWriteOptions::default().try_with_compression(Some(arrow_ipc::CompressionType::ZSTD)).unwrap();
    let mut file = FileWriter::try_new_with_options(Vec::new(), &batch.schema(), options).unwrap();
    file.write(batch).unwrap();
    let mut stream = StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    (0..batch.num_rows()).for_each(|row| stream.write(&batch.slice(row, 1)).unwrap());
    [file.into_inner().unwrap(), stream.into_inner().unwrap()]
}

fn table() -> RecordBatch {
    let mut list = ListBuilder::new(Int32Builder::new());
    list.append_value([Some(1), None]);
    list.append_null();
    let mut map = MapBuilder::new(None, Int32Builder::new(), StringBuilder::new());
    map.keys().append_value(7);
    map.values().append_value("a\"");
    map.append(true).unwrap();
    map.append(true).unwrap();
    let member: ArrayRef = Arc::new(Float32Array::from(vec![0.1, 2.0]));
    let nested = StructArray::new(
        vec![Field::new("b", member.data_type().clone(), true)].into(),
        vec![member],
        Some(vec![true, false].into()),
    );
    let columns: [(&str, ArrayRef); 9] = [
        ("lon", Arc::new(Float64Array::from(vec![Some(9.0), None]))),
        ("lat", Arc::new(StringViewArray::from(vec!["45,0", "NA"]))),
        ("list", Arc::new(list.finish())),
        ("map", Arc::new(map.finish())),
        ("a", Arc::new(nested)),
        ("kind", Arc::new(["x", "x"].into_iter().collect::<DictionaryArray<Int8Type>>())),
        ("big", Arc::new(UInt64Array::from(vec![u64::MAX, 1]))),
        ("price", Arc::new(Decimal128Array::from(vec![150, -5]).with_precision_and_scale(9, 2).unwrap())),
        ("seen", Arc::new(TimestampSecondArray::from(vec![-1, 60]).with_timezone("+01:00"))),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

#[test]
fn every_type_is_read_and_the_geometry_comes_from_the_fields() {
    for bytes in both_forms(&table()) {
        let reader = open(&bytes).unwrap();
        assert_eq!(reader.crs(), DeclaredCrs::wgs84());
        assert_eq!(
            features(&*reader).unwrap(),
            [(Kind::Point, vec![path(Role::Point, &[(9, 45)])]), (Kind::Null, vec![])]
        );
        assert_eq!(reader.fields().unwrap()[4].name, "a.b");
        let found: Vec<String> = (2..9).map(|field| values(&*reader, field).unwrap()).collect();
        let times = "1969-12-31T23:59:59Z|1970-01-01T00:01:00Z";
        assert_eq!(
            found,
            ["[1,null]|null", r#"{"7":"a\""}|{}"#, "0.1|null", "x|x", "18446744073709551615|1", "1.50|-0.05", times]
        );
    }
}

#[test]
fn interleaved_lines_are_read_from_any_slice() {
    let item = |array: &dyn Array| Arc::new(Field::new("item", array.data_type().clone(), true));
    let numbers = Float64Array::from_iter_values((0..12).map(f64::from));
    let vertices = FixedSizeListArray::new(item(&numbers), 3, Arc::new(numbers), None);
    let lines = ListArray::new(
        item(&vertices),
        OffsetBuffer::from_lengths([2, 0, 2]),
        Arc::new(vertices),
        Some(vec![true, false, true].into()),
    );
    let extension = HashMap::from([("ARROW:extension:name".to_owned(), "geoarrow.linestring".to_owned())]);
    let schema = Schema::new(vec![Field::new("road", lines.data_type().clone(), true).with_metadata(extension)]);
    for bytes in both_forms(&RecordBatch::try_new(Arc::new(schema), vec![Arc::new(lines)]).unwrap()) {
        let line = |vertices: &[(i32, i32)]| (Kind::Line, vec![path(Role::Line, vertices)]);
        assert_eq!(
            features(&*open(&bytes).unwrap()).unwrap(),
            [line(&[(0, 1), (3, 4)]), (Kind::Null, vec![]), line(&[(6, 7), (9, 10)])]
        );
    }
}

#[test]
fn data_that_is_cut_anywhere_is_an_error() {
    for bytes in both_forms(&table()) {
        for cut in (0..bytes.len()).step_by(4) {
            assert!(open(&bytes[..cut]).is_err(), "{cut}");
        }
    }
}
