use chrono::NaiveDate;

use super::dbf::{BLOCK, DECIMALS_AT, END_OF_FIELDS, TYPE_AT, WIDTH_AT};
use super::tests::{files, open_with_notes, points};
use super::{Files, open};
use crate::format::testing::{features, values};
use crate::format::{ReadOptions, Reader};
use crate::geometry::Kind;
use crate::message::Setting;
use crate::notes::Notes;
use crate::table::{ArrayType, FieldType, Value};

/// The size of the header of a table with one field.
const HEADER: usize = 2 * BLOCK + 1;

/// A table with one field. Its cells are padded on the right.
fn table(type_letter: u8, width: u8, decimals: u8, cells: &[&[u8]]) -> Vec<u8> {
    let mut dbf = vec![3, 0, 0, 0];
    dbf.extend((cells.len() as u32).to_le_bytes());
    dbf.extend((HEADER as u16).to_le_bytes());
    dbf.extend((u16::from(width) + 1).to_le_bytes());
    dbf.resize(2 * BLOCK, 0);
    dbf[BLOCK] = b'f';
    dbf[BLOCK + TYPE_AT] = type_letter;
    dbf[BLOCK + WIDTH_AT] = width;
    dbf[BLOCK + DECIMALS_AT] = decimals;
    dbf.push(END_OF_FIELDS);
    for cell in cells {
        dbf.push(b' ');
        dbf.extend(*cell);
        dbf.extend(vec![b' '; usize::from(width) - cell.len()]);
    }
    dbf
}

fn with_dbf(shapes: usize, dbf: &[u8]) -> Files {
    let (shp, _) = points(shapes);
    Files { dbf: Some(dbf.to_vec().into()), ..files(&shp, None) }
}

fn one_field(type_letter: u8, width: u8, decimals: u8, cells: &[&[u8]]) -> Box<dyn Reader> {
    let (reader, _) = open_with_notes(with_dbf(cells.len(), &table(type_letter, width, decimals, cells)));
    reader
}

/// A field of numbers, right-aligned as most programs write them.
fn numbers(decimals: u8, cells: &[&str]) -> Box<dyn Reader> {
    let aligned: Vec<String> = cells.iter().map(|cell| format!("{cell:>24}")).collect();
    let cells: Vec<&[u8]> = aligned.iter().map(String::as_bytes).collect();
    one_field(b'N', 24, decimals, &cells)
}

#[test]
fn values_keep_their_type_and_digits() {
    use FieldType::*;
    let check = |type_letter, width, decimals, cells: &[&[u8]], kind, expected: &str| {
        let reader = one_field(type_letter, width, decimals, cells);
        assert_eq!(reader.fields().unwrap()[0].kind, kind, "{expected}");
        assert_eq!(values(&*reader, 0).unwrap(), expected);
    };
    check(b'N', 20, 0, &[b" +007", b"-0", b"***", b"", b"9007199254740993"], Integer, "7|0|null|null|9007199254740993");
    check(b'N', 20, 0, &[b"1", b"99999999999999999999"], Decimal, "1|99999999999999999999");
    check(b'F', 9, 3, &[b"12.500", b"3.000", b"-.5", b"1,5"], Decimal, "12.5|3.0|-0.5|1.5");
    check(b'F', 9, 3, &[b"1.50E+02", b"nan", b"-inf"], Decimal, "1.5e+02|NaN|-inf");
    check(b'N', 4, 0, &[b"1", b"n/a", b"1e"], Text, "1|n/a|1e");
    check(b'L', 1, 0, &[b"y", b"F", b"?", b""], Boolean, "true|false|null|null");
    check(b'D', 8, 0, &[b"20240229", b"00000000", b"00000101"], Date, "2024-02-29|null|0000-01-01");
    check(b'D', 8, 0, &[b"20230229", b"20230228"], Text, "20230229|2023-02-28");
    check(b'C', 12, 0, &[b"a b", b"", b"c\0junk"], Text, "a b|null|c");
    check(b'I', 4, 0, &[&(-7i32).to_le_bytes()], Integer, "-7");
    check(b'B', 8, 0, &[&0.1f64.to_le_bytes()], Decimal, "0.1");
    check(b'Y', 8, 4, &[&(-50i64).to_le_bytes(), &120_000i64.to_le_bytes()], Decimal, "-0.005|12.0");
    check(b'Q', 2, 0, &[b"\x00\xFF"], Binary, "00FF");
    let leap_day = (3_723_004 << 32 | 2_451_604u64).to_le_bytes();
    check(b'T', 8, 0, &[&leap_day, b""], DateTime, "2000-02-29T01:02:03.004|null");
}

#[test]
fn a_field_gets_an_array_that_holds_every_value_exactly() {
    let check = |reader: Box<dyn Reader>, array_type, first: Value, printed: &str| {
        assert_eq!(reader.fields().unwrap()[0].array_type, array_type, "{printed}");
        assert_eq!(reader.read_values(0, &[0]).unwrap()[0].typed(0), Some(first));
        assert_eq!(values(&*reader, 0).unwrap(), printed);
    };
    let odd = "9007199254740993";
    check(numbers(0, &[odd, "-7"]), ArrayType::Int64, Value::Integer((1 << 53) + 1), "9007199254740993|-7");
    check(numbers(0, &["2", "0.5"]), ArrayType::Float64, Value::Double(2.0), "2|0.5");
    check(numbers(0, &[odd, "0.5"]), ArrayType::Text, Value::Text(odd), "9007199254740993|0.5");
    check(numbers(3, &["1.500", "-0.000"]), ArrayType::Float64, Value::Double(1.5), "1.5|-0.0");
    check(numbers(3, &["1.500", "1e999"]), ArrayType::Text, Value::Text("1.5"), "1.5|1.0e999");

    let rounded = "1234.567000000000007";
    check(numbers(15, &[rounded]), ArrayType::Float64, Value::Double(1234.567), rounded);
    let too_fine = "1234.567000000000008";
    check(numbers(15, &[too_fine]), ArrayType::Text, Value::Text(too_fine), too_fine);
    let fortune = "922337203685477.5807";
    check(one_field(b'Y', 8, 4, &[&i64::MAX.to_le_bytes()]), ArrayType::Text, Value::Text(fortune), fortune);

    let date = Value::Date(NaiveDate::from_ymd_opt(2024, 2, 29).unwrap());
    check(one_field(b'D', 8, 0, &[b"20240229"]), ArrayType::Date32, date, "2024-02-29");
    check(one_field(b'L', 1, 0, &[b"T"]), ArrayType::Boolean, Value::Boolean(true), "true");
}

#[test]
fn the_survey_reaches_the_last_row_and_needs_no_rows() {
    let mut cells = vec!["0.25"; 3000];
    cells.push("0.12345678901234567891");
    assert!(numbers(20, &cells).fields().unwrap()[0].is_held_as_text());
    assert_eq!(numbers(20, &[]).fields().unwrap()[0].array_type, ArrayType::Float64);
}

#[test]
fn encodings_are_tried_in_order() {
    let check = |option: Option<&str>, cpg: &str, language, text: &[u8], expected: &str, warns| {
        let mut dbf = table(b'C', 4, 0, &[text]);
        dbf[29] = language;
        let files = Files { cpg: Some(cpg.as_bytes().to_vec().into()), ..with_dbf(1, &dbf) };
        let options = ReadOptions { encoding: option.map(Into::into), ..ReadOptions::default() };
        let notes = Notes::default();
        assert_eq!(values(&*open(files, &options, &notes).unwrap(), 0).unwrap(), expected);
        let has_warned = notes.warnings().iter().any(|warning| warning.settings() == [Setting::Encoding]);
        assert_eq!(has_warned, warns, "{expected}");
    };
    check(Some("cp1253"), "1251", 0x02, b"\xE4", "δ", false);
    check(None, "1251", 0x02, b"\xE4", "д", false);
    check(None, "", 0x02, b"\xE4", "õ", false);
    check(None, "", 0x57, "ä".as_bytes(), "ä", false);
    check(None, "", 0, b"Caf\xE9", "Café", false);
    check(None, "UTF-8", 0, b"Caf\xE9", "Café", true);
    check(None, "UTF-8", 0, &"東京".as_bytes()[..4], "東", false);
    check(None, "Klingon", 0, b"a", "a", true);
}

#[test]
fn deleted_missing_and_lost_rows_shift_nothing() {
    let mut dbf = table(b'C', 1, 0, &[b"a", b"b", b"c"]);
    let second_row = HEADER + 2;
    dbf[second_row] = b'*';
    let (reader, said) = open_with_notes(with_dbf(4, &dbf));
    let kinds: Vec<_> = features(&*reader).unwrap().into_iter().map(|(kind, _)| kind).collect();
    assert_eq!(kinds, [Kind::Point, Kind::Null, Kind::Point, Kind::Point]);
    assert_eq!(values(&*reader, 0).unwrap(), "a|null|c|null");
    assert!(said.contains("3 rows for 4 shapes"));

    for cut in 0..dbf.len() {
        let (reader, said) = open_with_notes(with_dbf(3, &dbf[..cut]));
        assert_eq!(features(&*reader).unwrap().len(), 3);
        assert!(said.contains("cut short"));
        assert!(reader.fields().is_err());
    }
}
