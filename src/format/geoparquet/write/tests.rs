//! The pages are our own, so the `parquet` crate's reader is their oracle.

use arrow_array::UInt32Array;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field as Stored;

use super::*;
use crate::format::row_groups::GROUP_ROWS;
use crate::table::{ColumnBuilder, FieldType};
use crate::testing::random;

/// Columns of each type, with few or many distinct values, in runs or not, with and without nulls.
fn sample(rows: usize) -> (Vec<Field>, Vec<Column>) {
    let mut random = random(3);
    let (mut fields, mut columns) = (Vec::new(), Vec::new());
    let kinds = [FieldType::Integer, FieldType::Decimal, FieldType::Text, FieldType::Boolean, FieldType::Date];
    for (kind, (distinct, run, nulls)) in kinds
        .into_iter()
        .flat_map(|kind| [(1, 1, 0), (300, 1, 0), (300, 9, 3), (90_000, 1, 2), (5, 1, 10)].map(|form| (kind, form)))
    {
        let field = Field::new(format!("f{}", fields.len()), kind);
        let mut values = ColumnBuilder::new(&field, rows);
        for _ in 0..rows {
            let n = random.whole(0..distinct) as i32 - 2;
            let text = n.to_string();
            let value = match kind {
                FieldType::Integer => Value::Integer(i64::from(n) << 40),
                FieldType::Decimal => Value::Double(f64::from(n) / 3.0),
                FieldType::Boolean => Value::Boolean(n % 2 == 0),
                FieldType::Date => Value::Date(chrono::NaiveDate::from_epoch_days(n).unwrap()),
                _ => Value::Text(&text),
            };
            values.push_option((random.whole(0..10) >= f64::from(nulls)).then_some(value));
        }
        fields.push(field);
        columns.push(values.finish().pick(&(0..rows as u32).map(|row| row / run).collect()));
    }
    (fields, columns)
}

fn written(fields: &[Field], columns: &[Column], piece: usize) -> bytes::Bytes {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.parquet");
    let writer = create(&Plan { path: Some(path.clone()), fields: fields.to_vec(), ..Plan::default() }).unwrap();
    let len = columns[0].len();
    for start in (0..len).step_by(piece) {
        let rows: UInt32Array = (start as u32..len.min(start + piece) as u32).collect();
        let columns = columns.iter().map(|column| column.pick(&rows)).collect();
        writer.prepare(Rows { len: rows.len(), columns, geometry: None }).unwrap()().unwrap();
    }
    writer.finish().unwrap();
    std::fs::read(path).unwrap().into()
}

fn stored(value: Option<Value>) -> Stored {
    match value {
        Some(Value::Integer(integer)) => Stored::Long(integer),
        Some(Value::Double(number)) => Stored::Double(number),
        Some(Value::Boolean(flag)) => Stored::Bool(flag),
        Some(Value::Date(date)) => Stored::Date(date.to_epoch_days()),
        Some(value) => Stored::Str(value.text().into_owned()),
        None => Stored::Null,
    }
}

fn assert_holds(file: bytes::Bytes, columns: &[Column]) {
    let mut rows = 0;
    let reader = SerializedFileReader::new(file).unwrap();
    for row in reader.get_row_iter(None).unwrap() {
        for ((name, got), column) in row.unwrap().into_columns().into_iter().zip(columns) {
            assert_eq!(got, stored(column.get(rows)), "{name}, row {rows}");
        }
        rows += 1;
    }
    assert_eq!(rows, columns[0].len());
}

#[test]
fn every_value_reads_back() {
    for rows in [0, 1, 9, 17_000] {
        let (fields, columns) = sample(rows);
        assert_holds(written(&fields, &columns, 5000), &columns);
    }
}

#[test]
fn the_bytes_do_not_depend_on_how_the_rows_arrive() {
    let long = "x".repeat(100_000);
    let field = Field::new("a", FieldType::Text);
    let mut texts = ColumnBuilder::new(&field, 2);
    texts.push(Value::Text("short"));
    texts.push(Value::Text(&long));
    let rows = GROUP_ROWS as u32 + 1000;
    let columns = [texts.finish().pick(&(0..rows).map(|row| u32::from(row < 200)).collect())];
    let fields = [field];
    let file = written(&fields, &columns, 77);
    assert!(file == written(&fields, &columns, rows as usize));
    let reader = SerializedFileReader::new(file).unwrap();
    let groups: Vec<i64> = reader.metadata().row_groups().iter().map(|group| group.num_rows()).collect();
    assert_eq!(groups, [168, GROUP_ROWS as i64, 832]);
}

#[test]
fn a_row_group_states_its_least_and_greatest_values() {
    let columns = [Column::integers(vec![Some(4), None, Some(-9)]), Column::doubles(vec![0.0, 1.0, f64::NAN])];
    let fields = [Field::new("a", FieldType::Integer), Field::new("b", FieldType::Decimal)];
    let reader = SerializedFileReader::new(written(&fields, &columns, 2)).unwrap();
    let [integers, doubles] = [0, 1].map(|index| reader.metadata().row_group(0).column(index).statistics().unwrap());
    assert_eq!(integers.min_bytes_opt(), Some(&(-9i64).to_le_bytes()[..]));
    assert_eq!(integers.max_bytes_opt(), Some(&4i64.to_le_bytes()[..]));
    assert_eq!(integers.null_count_opt(), Some(1));
    assert_eq!(doubles.max_bytes_opt(), None);
}
