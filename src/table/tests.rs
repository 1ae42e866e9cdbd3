use arrow_array::UInt32Array;

use super::FieldType::{Binary, Boolean, Date, DateTime, Decimal, Integer, Json, Text};
use super::number::{fits_double, prints_as};
use super::*;
use crate::testing::random;

type Written<'a> = Option<(FieldType, &'a str)>;

fn column_of(values: &[Written]) -> (Field, Column) {
    let mut survey = TypeSurvey::default();
    values.iter().flatten().for_each(|&(kind, text)| survey.add(Value::Written(kind, text)));
    let field = survey.field("a");
    let mut builder = ColumnBuilder::new(&field, values.len());
    values.iter().for_each(|value| builder.push_option(value.map(|(kind, text)| Value::Written(kind, text))));
    (field, builder.finish())
}

fn assert_holds(column: &Column, values: &[Written]) {
    let got: Vec<_> = column.values().map(|value| value.map(|value| (value.kind(), value.text()))).collect();
    let wanted: Vec<_> = values.iter().map(|value| value.map(|(kind, text)| (kind, text.into()))).collect();
    assert_eq!(got, wanted);
}

const UTC: ArrayType = ArrayType::Timestamp { nanoseconds: false, utc: true };
const FINE: ArrayType = ArrayType::Timestamp { nanoseconds: true, utc: false };

const CASES: &[(ArrayType, &[(FieldType, &str)])] = &[
    (ArrayType::Boolean, &[(Boolean, "true"), (Boolean, "false")]),
    (ArrayType::Int64, &[(Integer, "9223372036854775807"), (Integer, "-0"), (Integer, "-7")]),
    (ArrayType::Float64, &[(Decimal, "1.5"), (Decimal, "1.50"), (Integer, "2"), (Decimal, "1E3"), (Decimal, "NaN")]),
    (ArrayType::Text, &[(Decimal, "0.12345678901234567890"), (Decimal, "1.5")]),
    (ArrayType::Text, &[(Integer, "9007199254740993"), (Decimal, "1.5")]),
    (ArrayType::Text, &[(Text, "007"), (Integer, "7"), (Json, "[1]"), (Text, ""), (Boolean, "true")]),
    (ArrayType::Text, &[(Json, "{}")]),
    (ArrayType::Date32, &[(Date, "2024-02-29"), (Date, "0001-01-01")]),
    (UTC, &[(DateTime, "2024-01-01T00:00:00Z"), (DateTime, "2024-01-01T01:00:00.5+01:00")]),
    (FINE, &[(DateTime, "2024-01-01T00:00:00.123456789"), (DateTime, "2024-01-01T00:00:00.1234567891")]),
    (ArrayType::Text, &[(DateTime, "2024-01-01T00:00:00Z"), (DateTime, "2024-01-01T00:00:00")]),
    (ArrayType::Binary, &[(Binary, "00FF"), (Binary, "")]),
];

#[test]
fn every_value_comes_back_as_written_from_an_array_of_its_type() {
    for &(array_type, values) in CASES {
        let values: Vec<Written> = values.iter().flat_map(|&value| [Some(value), None]).collect();
        let (field, column) = column_of(&values);
        assert_eq!(field.array_type, array_type, "{values:?}");
        assert_holds(&column, &values);
        let array = column.to_arrow().unwrap();
        assert_eq!(array.data_type(), field.to_arrow().data_type());
        assert_eq!(array.null_count(), values.len() / 2);
    }
}

#[test]
fn picks_compose_and_spools_join_chunks() {
    for &(_, values) in CASES {
        let values: Vec<Written> = values.iter().map(|&value| Some(value)).chain([None]).collect();
        let (field, column) = column_of(&values);
        let picked = column.pick(&UInt32Array::from(vec![Some(0), None, Some(1)])).pick(&vec![2, 1, 0, 0].into());
        assert_holds(&picked, &[values[1], None, values[0], values[0]]);
        assert_eq!(picked.to_arrow().unwrap().len(), 4);

        let mut nulls = ColumnBuilder::new(&field, 1);
        nulls.push_null();
        let nulls = nulls.finish();
        let mut spool = ColumnSpool::new(&field);
        [&nulls, &column, &nulls, &column, &nulls].iter().for_each(|chunk| spool.append(chunk).unwrap());
        assert_holds(&spool.finish().unwrap(), &[&[None][..], &values, &[None], &values, &[None]].concat());
        assert_eq!(ColumnSpool::new(&field).finish().unwrap().len(), 0);
    }
}

#[test]
fn a_respelled_number_is_still_a_number_in_its_array() {
    let (_, column) = column_of(&[Some((Decimal, "1.50")), Some((Integer, "2"))]);
    assert_eq!([column.typed(0), column.typed(1)], [Some(Value::Double(1.5)), Some(Value::Double(2.0))]);
    assert!(!column_of(&[Some((Decimal, "1.5"))]).1.has_written_values());
}

#[test]
fn the_quick_test_of_a_spelling_agrees_with_printing() {
    let mut random = random(1);
    for _ in 0..50_000 {
        let mut digits = |most: i32| -> String {
            let len = random.whole(1..most) as usize;
            (0..len).map(|_| char::from(b"00019357"[random.whole(0..8) as usize])).collect()
        };
        let whole: u64 = digits(15).parse().unwrap();
        let text = format!("{whole}.{}", digits(10));
        let value: f64 = text.parse().unwrap();
        assert_eq!(prints_as(value, &text), zmij::Buffer::new().format(value) == text, "{text}");
    }
}

#[test]
fn a_double_fits_only_if_no_digit_is_lost() {
    for text in ["0", "-0.0", "1.50", "0.10000000000000001", "1234.567000000000007", "1E300", "inf", "NaN"] {
        assert!(fits_double(text), "{text}");
    }
    for text in ["9007199254740993", "0.12345678901234567890", "1e999", "1e-999"] {
        assert!(!fits_double(text), "{text}");
    }
}
